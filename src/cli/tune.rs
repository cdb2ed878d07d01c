//! `tune`: starts the view, and says at its end what was saved and what was not.

use std::io::{IsTerminal, stdin, stdout};

use super::args::Tune;
use super::{CommandResult, save};
use crate::session::picture::{Detail, Source};
use crate::session::row::Row;
use crate::session::{self, Ending};
use crate::store::Store;
use crate::text::{Fault, listed};
use crate::{ops, tune};

pub fn run(args: &Tune, store: &Store) -> CommandResult {
    if !stdin().is_terminal() || !stdout().is_terminal() {
        let help = "over SSH, use `ssh -t`; in a script, use `v4l2-profile set`";
        return Err(Fault::new("tune needs a terminal").help(help).into());
    }
    let camera = args.device.one(store)?;
    store.read(&[])?;
    let snapshot = session::read_controls(&camera)
        .map_err(|report| ops::Error::of_camera(&camera, *report))?;
    let source = args.picture.clone().map_or(Source::Camera(Detail::Small), Source::Streamer);
    let Ending { unsaved, faults, last_save } =
        tune::run(snapshot, source, args.graphics, store.clone())?;
    let mut output = last_save.as_ref().map(save::output).unwrap_or_default();
    output.warnings(&faults);
    output.warnings(not_saved(&unsaved).as_slice());
    Ok(output)
}

fn not_saved(rows: &[Row]) -> Option<Fault> {
    let change = |Row { control, value, .. }: &Row| {
        Some(format!("{} = {}", control.name(), control.show(value.as_ref()?)))
    };
    let fault = Fault::new(format!("not saved: {}", listed(rows.iter().filter_map(change))));
    let help =
        "the camera loses them at the next plug at the latest; `v4l2-profile save` keeps them";
    (!rows.is_empty()).then(|| fault.help(help))
}
