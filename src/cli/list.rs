//! `list`.

use super::CommandResult;
use super::output::{ACCENT, BOLD, DIM, Output, PLAIN, styled};
use super::table::Table;
use crate::ops::{self, ListedDevice};
use crate::profile::schedule::Switch;
use crate::profile::{MatchKey, Reason};
use crate::store::{PresetState, Store};
use crate::text::listed;

pub fn run(store: &Store) -> CommandResult {
    let all = ops::list(store)?;
    let has_any_controls = all.devices.iter().any(|device| device.has_controls);
    let (mut table, mut folded) = (Table::default(), Vec::new());
    for ListedDevice { identity: device, has_controls, alias, links, selection, presets } in
        &all.devices
    {
        if !has_controls && selection.profiles.is_empty() && has_any_controls {
            folded.push(device.node.display());
            continue;
        }
        table.heading(format!("\n{}", styled(BOLD, device)));
        let mut row = |key: &str, style, text| table.row([(DIM, key.to_owned()), (style, text)]);
        alias.iter().for_each(|alias| row("alias", ACCENT, alias.clone()));
        if let several @ [_, _, ..] = device.nodes() {
            row("nodes", PLAIN, listed(several.iter().map(|node| node.display())));
        }
        for (key, text) in MatchKey::ALL.into_iter().filter_map(|key| Some((key, key.of(device)?)))
        {
            row(key.name(), PLAIN, text);
            if key == MatchKey::Name && device.node_name != device.name {
                row("or name", PLAIN, device.node_name.clone());
            }
        }
        links.iter().for_each(|link| row("link", PLAIN, link.display().to_string()));
        for profile in &selection.profiles {
            row("profile", ACCENT, profile.path().display().to_string());
        }
        if selection.profiles.is_empty() {
            row("profile", DIM, "none".into());
        }
        let PresetState { in_force, next } = presets;
        for name in selection.preset_names() {
            let (style, why) = match in_force.reason.as_ref().filter(|_| in_force.name() == name) {
                Some(Reason::Choice) => (ACCENT, " (chosen)"),
                Some(Reason::Schedule(_)) => (ACCENT, " (in force, by the schedule)"),
                Some(Reason::Key(_)) => (ACCENT, " (in force)"),
                None => (PLAIN, ""),
            };
            row("preset", style, format!("{name}{why}"));
        }
        if let Some(Switch { at, line }) = next {
            row("next", PLAIN, format!("{} at {}", line.name, at.strftime("%H:%M on %F")));
        }
    }
    if !folded.is_empty() {
        table
            .heading(format!("\n{}", styled(DIM, format_args!("no controls: {}", listed(folded)))));
    }
    let text = match all.devices.is_empty() {
        true => "no camera is attached\n".into(),
        false => table.render().trim_start_matches('\n').to_owned(),
    };
    Ok(Output::of(text, &all))
}
