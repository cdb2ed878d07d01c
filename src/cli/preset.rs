//! `preset` and `forget`.

use std::path::Path;

use super::args::{DeviceArg, Preset, PresetAction};
use super::output::{ACCENT, BOLD, DIM, Output, PLAIN, note_line, styled};
use super::table::Table;
use super::{CommandResult, runs};
use crate::ops::{self, Presets, Removed};
use crate::profile::schedule::Schedule;
use crate::profile::{NO_PRESET, preset_name};
use crate::store::Store;
use crate::system::clock;
use crate::text::listed;

pub fn run(args: &Preset, store: &Store) -> CommandResult {
    let camera = args.device.one(store)?;
    Ok(match &args.action {
        PresetAction::List => {
            let presets = ops::presets(store, &camera)?;
            Output::of(table(&presets), &presets)
        }
        PresetAction::Use { preset } => {
            let (used, name) = (ops::use_preset(store, &camera, preset)?, preset_name(preset));
            let what = if name == NO_PRESET { "no preset" } else { &name };
            let lasts = used.file.as_ref().map(|file| {
                line(format!(
                    "saved to {}: {what} is in force, also after a reboot",
                    file.display()
                ))
            });
            Output::of(runs::texts(&used.applied) + &lasts.unwrap_or_default(), &used)
        }
        PresetAction::Delete { preset } => {
            let (removed, name) =
                (ops::delete_preset(store, &camera, preset)?, preset_name(preset));
            let text = removal(
                &removed,
                &format!("deleted the preset {name} from"),
                "still has a preset of that name",
            );
            Output::of(text, &removed)
        }
    })
}

pub fn forget(args: &DeviceArg, store: &Store) -> CommandResult {
    let removed = ops::forget(store, &args.one(store)?)?;
    let nothing = removed.written.files.is_empty().then(|| {
        let folder = store.own_folder().map(Path::display);
        line(format!("{} has no saved profile of its own in {}", removed.camera, listed(folder)))
    });
    let text =
        nothing.unwrap_or_default() + &removal(&removed, "removed", "still applies to this camera");
    Ok(Output::of(text, &removed))
}

fn line(text: String) -> String {
    styled(PLAIN, text) + "\n"
}

fn removal(Removed { written, remaining, .. }: &Removed, done: &str, left: &str) -> String {
    let files = written.files.iter().zip(&written.backups).map(|(file, backup)| {
        line(format!(
            "{done} {}; the previous file is kept as {}",
            file.display(),
            backup.display()
        ))
    });
    files
        .chain(remaining.iter().map(|file| note_line(&format!("{} {left}", file.display())) + "\n"))
        .collect()
}

fn table(Presets { camera, selection, state, .. }: &Presets) -> String {
    let mut table = Table::default();
    table.heading(format!("{}: {}", styled(BOLD, camera), styled(PLAIN, state)));
    for name in selection.preset_names() {
        let (style, mark) =
            if state.in_force.name() == name { (ACCENT, "*") } else { (PLAIN, " ") };
        table.row([
            (style, format!("{mark} {name}")),
            (DIM, listed(selection.files_of(name).map(Path::display))),
        ]);
    }
    if selection.preset_names().is_empty() {
        table.heading(note_line("it has none; `v4l2-profile save --preset NAME` makes one"));
    }
    let today = selection.schedule().map(|schedule| line(format!("today: {}", day_plan(schedule))));
    table.render() + &today.unwrap_or_default()
}

/// Today's entries, with the times that the sun gives them.
pub fn day_plan(schedule: &Schedule) -> String {
    let switches = schedule.on_day_of(&clock::now());
    listed(
        switches
            .iter()
            .map(|switch| format!("{} {}", switch.at.strftime("%H:%M"), switch.line.name)),
    )
}
