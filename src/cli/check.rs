//! `check`.

use super::CommandResult;
use super::args::Check;
use super::output::{GOOD, Output, PLAIN, styled};
use crate::ops;
use crate::store::Store;
use crate::text::count;

pub fn run(args: &Check, store: &Store) -> CommandResult {
    let checked = ops::check(store, &args.files, args.against.as_deref())?;
    let mut what = count(checked.files.profiles().count(), "profile");
    if let Some((device, reviewed)) = &checked.against {
        what += &format!(", {reviewed} of them against {device}");
    }
    if let files @ 1.. = checked.definition_files.len() {
        what += &format!(" and {} of vendor definitions", count(files, "file"));
    }
    let mut output = Output::default();
    output.reply(&checked);
    if checked.errors.is_empty() {
        output.line(format_args!("{} checked {}", styled(GOOD, "ok:"), styled(PLAIN, what)));
    }
    Ok(output)
}
