//! The presets of cameractrls: an INI file that is named after the camera's link in `/dev/v4l`.

use std::collections::BTreeMap;

use super::draft::{Assignment, Draft};
use super::ini::{self, Item};
use super::paste::Line;
use super::{Format, Imported, Notes, Target};
use crate::control::{Id, Literal, names};

pub const FORMAT: Format =
    Format { name: "cameractrls", description: "a cameractrls preset file", recognizes, read };

/// The preset that cameractrls restores when the camera is plugged in.
const MAIN_PRESET: u32 = 1;

const VIDEO_KEYS: [(&str, Id); 3] =
    [("pixelformat", Id::PIXEL_FORMAT), ("resolution", Id::FRAME_SIZE), ("fps", Id::FRAME_RATE)];

/// How the controls begin that cameractrls provides itself, and no driver does.
const OWN_CONTROLS: &[&str] =
    &["ankerwork_", "color_preset", "dell_", "desktop_", "kiyo_", "logitech_", "systemd_"];

fn recognizes(lines: &[Line]) -> bool {
    let mut items = lines.iter().filter_map(ini::item);
    items.any(|item| matches!(item, Item::Section(name) if preset_number(&name).is_some()))
}

fn preset_number(section: &str) -> Option<u32> {
    section.strip_prefix("preset_")?.parse().ok()
}

fn read(lines: &[Line], notes: &mut Notes) -> Vec<Imported> {
    let link = notes.source().path.file_stem().unwrap_or_default().to_string_lossy();
    let target = Some(Target::at(&link)).filter(|target| target.matcher.is_some());
    let mut draft = Draft::new(target.unwrap_or_default());
    let (mut preset, mut main_video) = (None, BTreeMap::new());
    for (line, item) in lines.iter().filter_map(|line| Some((line.number, ini::item(line)?))) {
        let (key, value, preset) = match (item, preset) {
            (Item::Section(name), _) => {
                preset = preset_number(&name);
                continue;
            }
            (Item::Pair(key, value), Some(preset)) => (key, value, preset),
            _ => {
                notes.pass_over(line);
                continue;
            }
        };
        // Menus are saved by label and integer menus by value, which is what text means to us.
        let assignment = Assignment::named(line, &key, Literal::Text(value.into()));
        match VIDEO_KEYS.iter().find(|(name, _)| *name == key) {
            Some(&(_, id)) if preset == MAIN_PRESET => {
                main_video.insert(id, value);
                draft.set_video(line, id, value, notes);
            }
            Some((_, id)) if main_video.get(id) == Some(&value) => {}
            Some(_) => notes.leave_out(line, &key, "a preset holds controls, and no video format"),
            None if is_own(&key) => notes.leave_out(line, &key, "only cameractrls has it"),
            None if value.is_empty() => notes.leave_out(line, &key, "it has no value"),
            None if preset == MAIN_PRESET => draft.set(assignment, notes),
            None => draft.set_in_preset(&format!("preset_{preset}"), assignment, notes),
        }
    }
    draft.finish(notes).into_iter().collect()
}

fn is_own(key: &str) -> bool {
    OWN_CONTROLS.iter().any(|start| key.starts_with(start)) && names::known_id(key).is_none()
}
