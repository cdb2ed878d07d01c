//! `check`.

use super::CommandResult;
use super::args::Check;
use super::output::{GOOD, Output, PLAIN, note_line, styled};
use super::preset::day_plan;
use crate::store::Store;
use crate::text::count;
use crate::{limits, ops};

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
        let schedules =
            checked.files.profiles().filter_map(|it| Some((it.path(), it.schedule.as_ref()?)));
        for (path, schedule) in
            schedules.filter(|(_, it)| !it.entries.is_empty()).take(limits::FAULTS_SHOWN)
        {
            output.line(note_line(&format!("{} today: {}", path.display(), day_plan(schedule))));
        }
    }
    Ok(output)
}
