//! `save`.

use super::CommandResult;
use super::args::Save;
use super::output::{Output, PLAIN, note_line, styled};
use crate::ops::{self, SaveWhat, Saved};
use crate::store::Store;

pub fn run(args: &Save, store: &Store) -> CommandResult {
    let what =
        SaveWhat { preset: args.preset.clone(), only_changed: args.changed, insist: args.insist };
    Ok(output(&ops::save(store, &args.device.one(store)?, &what)?))
}

pub fn output(saved: &Saved) -> Output {
    let mut output = Output::default();
    output.line(styled(PLAIN, saved.summary()));
    saved.notes.iter().for_each(|note| output.line(note_line(note)));
    output.reply(saved);
    output
}
