//! `list`: the devices, none of which is asked for a value.

use super::args::Global;
use super::output::{ACCENT, BOLD, DIM, Output, PLAIN, styled};
use super::table::Table;
use super::{CommandResult, json};
use crate::device::{discover, select};
use crate::job::CameraProfiles;
use crate::profile::MatchKey;
use crate::text::listed;

pub fn run(global: &Global) -> CommandResult {
    let (files, devices) = (global.profile_files(&[])?, discover::attached()?);
    let (mut output, mut table) = (Output::default(), Table::default());
    let has_controls: Vec<_> = devices.iter().map(select::has_controls).collect();
    let mut folded = Vec::new();
    for (device, &is_adjustable) in devices.iter().zip(&has_controls) {
        let wanted = CameraProfiles::matching(&files, device);
        let preset = wanted.remembered_preset(device);
        output.devices.push(json::with(
            json::device(device),
            json::profiles(&wanted.selection, preset.as_deref()),
        ));
        if !is_adjustable && wanted.is_empty() && has_controls.contains(&true) {
            folded.push(device.node.display());
            continue;
        }
        table.heading(format!("\n{}", styled(BOLD, device)));
        let mut row = |key: &str, style, text| table.row([(DIM, key.to_owned()), (style, text)]);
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
        for profile in &wanted.selection.profiles {
            row("profile", ACCENT, profile.path().display().to_string());
        }
        if wanted.is_empty() {
            row("profile", DIM, "none".into());
        }
        for name in wanted.selection.preset_names() {
            let is_chosen = preset.as_deref() == Some(name);
            row(
                "preset",
                if is_chosen { ACCENT } else { PLAIN },
                format!("{name}{}", if is_chosen { " (chosen)" } else { "" }),
            );
        }
    }
    if !folded.is_empty() {
        table
            .heading(format!("\n{}", styled(DIM, format_args!("no controls: {}", listed(folded)))));
    }
    output.text(match devices.is_empty() {
        true => "no camera is attached\n".into(),
        false => table.render().trim_start_matches('\n').to_owned(),
    });
    output.warnings(&files.faults().0);
    Ok(output)
}
