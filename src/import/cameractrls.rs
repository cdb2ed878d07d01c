//! The presets of cameractrls: an INI file that is named after the camera's link in `/dev/v4l`.

use super::draft::{Assignment, Draft};
use super::ini::{self, Item};
use super::paste::Line;
use super::{Imported, Notes, Target};
use crate::control::{Literal, names};

/// The preset that cameractrls restores when the camera is plugged in.
const MAIN_PRESET: u32 = 1;

/// Prefixes of the controls that cameractrls provides itself. Those in our vendor table are imported.
const OWN_CONTROLS: &str = "ankerwork_ color_preset dell_ desktop_ kiyo_ logitech_ preset \
    systemd_";

pub fn recognizes(lines: &[Line]) -> bool {
    let mut items = lines.iter().filter_map(ini::item);
    items.any(|item| matches!(item, Item::Section(name) if preset_number(&name).is_some()))
}

fn preset_number(section: &str) -> Option<u32> {
    section.strip_prefix("preset_")?.parse().ok()
}

pub fn read(lines: &[Line], notes: &mut Notes) -> Vec<Imported> {
    let link = notes.source().path.file_stem().unwrap_or_default().to_string_lossy();
    let target = Some(Target::at(&link)).filter(|target| target.matcher.is_some());
    let mut draft = Draft::new(target.unwrap_or_default());
    let mut preset = None;
    for (line, item) in lines.iter().filter_map(|line| Some((line.number, ini::item(line)?))) {
        match (item, preset) {
            (Item::Section(name), _) => preset = preset_number(&name),
            (Item::Pair(key, value), Some(number)) => {
                draft.preset = (number != MAIN_PRESET).then(|| format!("preset_{number}"));
                // Menus are saved by label and integer menus by value, as text is in a profile.
                set(&mut draft, Assignment::named(line, &key, Literal::Text(value.into())), notes);
            }
            (_, preset) => notes.unreadable(line, preset.is_some()),
        }
    }
    draft.finish(notes).into_iter().collect()
}

/// Takes a setting from a preset file or from `cameractrls -c`.
pub fn set(draft: &mut Draft, assignment: Assignment<'_>, notes: &mut Notes) {
    let Assignment { line, name, .. } = assignment;
    if OWN_CONTROLS.split(' ').any(|it| name.starts_with(it)) && names::known_id(name).is_none() {
        notes.leave_out(line, name, "only cameractrls has it");
    } else if assignment.value.as_text() == Some("") {
        notes.leave_out(line, name, "it has no value");
    } else if let Some((label, angle)) = swapped_angle(&assignment) {
        let why = format!("cameractrls sends the camera {angle}° for its \"{label}\"");
        notes.warn(line, format!("{name} becomes \"{angle}°\": {why}"));
        draft.set(Assignment { value: Literal::Text(angle.to_string()), ..assignment }, notes);
    } else {
        draft.set(assignment, notes);
    }
}

/// cameractrls has two labels of the Anker C310 the wrong way round. The picture is to stay.
fn swapped_angle(assignment: &Assignment<'_>) -> Option<(i64, i64)> {
    let label = assignment.value.as_int().filter(|_| assignment.name == "ankerwork_fov");
    [(65, 95), (95, 65)].into_iter().find(|(known, _)| Some(*known) == label)
}
