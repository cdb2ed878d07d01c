//! Gathers what a file sets on each device, and keeps what a profile can hold.

use std::collections::{BTreeMap, BTreeSet};

use super::known::{self, Spelled};
use super::{Body, Imported, Notes, Target};
use crate::control::{Control, Id, Kind, Literal, Range, Value, modes, names};
use crate::device::links;
use crate::limits;
use crate::profile::render::{self, Line};
use crate::profile::{Alias, Key};
use crate::text::{quoted, shortened};

/// Parts of the video format, which cameractrls and many users list among the controls.
const VIDEO_NAMES: [(&str, Id); 7] = [
    ("pixelformat", Id::PIXEL_FORMAT),
    ("pixel_format", Id::PIXEL_FORMAT),
    ("resolution", Id::FRAME_SIZE),
    ("format", Id::PIXEL_FORMAT),
    ("fps", Id::FRAME_RATE),
    ("max_fps", Id::FRAME_RATE),
    ("framerate", Id::FRAME_RATE),
];
/// The other keys of `v4l2-ctl --set-fmt-video`.
const FORMAT_DETAILS: [&str; 7] =
    ["field", "colorspace", "xfer", "ycbcr", "quantization", "bytesperline", "sizeimage"];

/// One value that a file gives a control.
pub struct Assignment<'a> {
    pub line: usize,
    /// The control's name or label, in any spelling. It may be empty if there is an id.
    pub name: &'a str,
    pub id: Option<Id>,
    pub value: Literal,
}

impl<'a> Assignment<'a> {
    pub fn named(line: usize, name: &'a str, value: Literal) -> Self {
        Self { line, name, id: None, value }
    }

    /// The key for the profile, and the control's name. An id stays unless it is a standard one,
    /// since it is what the other tool used.
    fn key(&self) -> Result<(Key, String), &'static str> {
        let name = names::canonical(&shortened(self.name));
        let key = match self.id {
            Some(id) => Some(Key::Id(id)),
            None => Key::parse(self.name).filter(|_| self.name.len() <= limits::IMPORT_NAME_BYTES),
        };
        match key {
            Some(Key::Id(id)) if !is_control(id) => Err("no control has this id"),
            Some(Key::Id(id)) => Ok(match names::standard_name(id) {
                Some(standard) => (Key::Name(standard.into()), standard.into()),
                None => (Key::Id(id), name),
            }),
            Some(key) if is_usable_name(&name) => Ok((key, name)),
            _ => Err("this is not the name of a control"),
        }
    }
}

/// Each class begins with an entry that only names it.
pub fn is_control(id: Id) -> bool {
    id.is_v4l2() && id.0 >= Id::USER_CLASS && (id.0 & 0xffff != 1 || id.0 >= Id::LEGACY_PRIVATE)
}

/// Whether a profile can have this name as a key under `[controls]`.
pub fn is_usable_name(name: &str) -> bool {
    matches!(Key::parse(name), Some(Key::Name(name)) if !["alias", "reapply", "missing"].contains(&&*name))
}

#[derive(Clone, Debug)]
struct Entry {
    line: usize,
    /// Its place among the table's entries.
    order: usize,
    name: String,
    value: Spelled,
}

#[derive(Debug, Default)]
struct Table(BTreeMap<Key, Entry>);

impl Table {
    /// The later write wins, as it did on the device.
    fn insert(&mut self, key: Key, line: usize, name: String, value: Spelled, notes: &mut Notes) {
        let earlier = self.0.get(&key);
        if let Some(earlier) = earlier.filter(|earlier| earlier.value != value) {
            let what = format!("{key} = {}", earlier.value.toml);
            notes.leave_out(earlier.line, &what, &format!("line {line} sets it again"));
        }
        let order = earlier.map_or(self.0.len(), |earlier| earlier.order);
        self.0.insert(key, Entry { line, order, name, value });
    }

    /// Takes the entries of `other` that it lacks, and that would have an effect.
    fn fill_from(&mut self, other: &Self) {
        for (key, entry) in &other.0 {
            if self.blocker(key, other).is_none() {
                self.0.entry(key.clone()).or_insert_with(|| entry.clone());
            }
        }
    }

    /// The automatic mode, in this table or else in `base`, under which `key` has no effect.
    fn blocker<'a>(&'a self, key: &Key, base: &'a Self) -> Option<&'a Entry> {
        modes::gates_of(key.usual_id()?).find_map(|gate| {
            let mode = Key::Name(names::standard_name(gate.mode())?.into());
            let mode = self.0.get(&mode).or_else(|| base.0.get(&mode))?;
            gate.blocks(&Value::Int(mode.value.number?)).then_some(mode)
        })
    }

    fn lines(&self, base: &Self, notes: &mut Notes) -> Vec<Line> {
        let mut entries: Vec<_> = self.0.iter().collect();
        entries
            .sort_by_key(|(key, entry)| (key.usual_id().filter(|id| id.is_video()), entry.order));
        let line = |(key, entry): (&Key, &Entry)| {
            let mut line = Line::new(key.to_string(), &entry.value.toml);
            line.note = Some(entry.name.clone()).filter(|n| !n.is_empty() && *n != line.key);
            if let Some(Entry { name, value, .. }) = self.blocker(key, base) {
                let why = format!("no effect while {name} is {}", value.toml);
                notes.leave_out(entry.line, &line.key, &why);
                (line.note, line.is_commented_out) = (Some(why), true);
            }
            line
        };
        entries.into_iter().map(line).collect()
    }
}

/// What a file sets on one device.
#[derive(Debug, Default)]
pub struct Draft {
    target: Target,
    alias: Option<String>,
    video: Table,
    controls: Table,
    presets: BTreeMap<String, Table>,
    /// The presets that are called after their time of day, as in `at_07_30`.
    pub schedule: BTreeSet<String>,
    /// The preset that takes the next settings. None is `[controls]`.
    pub preset: Option<String>,
    /// A width or a height that waits for the other: its line, its name and its value.
    half_size: Option<(usize, String, String)>,
}

impl Draft {
    pub fn new(target: Target) -> Self {
        Self { target, ..Self::default() }
    }

    pub fn set(&mut self, assignment: Assignment<'_>, notes: &mut Notes) {
        notes.account_for(assignment.line);
        if assignment.id.is_none() && self.set_format(&assignment, notes) {
            return;
        }
        let table = match &self.preset {
            Some(preset) => self.presets.entry(preset.clone()).or_default(),
            None => &mut self.controls,
        };
        Self::set_in(table, assignment, notes);
        notes.allows(self.presets.len(), limits::IMPORT_PROFILES, "presets");
    }

    /// For a link of a udev rule, such as `cams/left`.
    pub fn set_alias(&mut self, line: usize, link: &str, notes: &mut Notes) {
        let name = link.rsplit('/').next().unwrap_or(link).replace('.', "_");
        if self.alias.is_some() || Alias::check_name(&name).is_err() {
            return notes.leave_out(line, link, "a camera has one alias, a fixed word like left");
        }
        let (old, new) = (shortened(link), links::of_alias(self.alias.insert(name)));
        notes.warn(line, format!("the path is new: {} in place of /dev/{old}", new.display()));
    }

    /// Gives a preset what the one for an enclosing branch sets.
    pub fn inherit(&mut self, name: &str, outer: &str) {
        if let Some(mut table) = self.presets.remove(name) {
            self.presets.get(outer).into_iter().for_each(|outer| table.fill_from(outer));
            self.presets.insert(name.into(), table);
        }
    }

    /// False if the name is not that of a part of the video format.
    fn set_format(&mut self, assignment: &Assignment<'_>, notes: &mut Notes) -> bool {
        let (line, name) = (assignment.line, names::normalize(assignment.name));
        let text =
            assignment.value.as_text().map_or_else(|| assignment.value.to_string(), String::from);
        let text = text.trim_matches(['\'', '"', ' ']);
        if let Some(&(_, id)) = VIDEO_NAMES.iter().find(|(known, _)| *known == name) {
            self.set_video(line, id, text, notes);
        } else if name == "width" || name == "height" {
            match self.half_size.take_if(|(_, other, _)| *other != name) {
                Some((_, _, other)) => {
                    let (width, height) =
                        if name == "width" { (text, &*other) } else { (&*other, text) };
                    self.set_video(line, Id::FRAME_SIZE, &format!("{width}x{height}"), notes);
                }
                None => {
                    self.drop_half_size(notes);
                    self.half_size = Some((line, name, text.into()));
                }
            }
        } else if FORMAT_DETAILS.contains(&name.as_str()) {
            notes.leave_out(line, &name, "a profile has no such setting");
        } else {
            return false;
        }
        true
    }

    fn drop_half_size(&mut self, notes: &mut Notes) {
        if let Some((line, name, _)) = self.half_size.take() {
            notes.leave_out(line, &name, "a size needs both a width and a height");
        }
    }

    fn set_in(table: &mut Table, assignment: Assignment<'_>, notes: &mut Notes) {
        let Assignment { line, name: spelling, id, value } = &assignment;
        let checked = assignment.key().map_err(String::from).and_then(|(key, name)| {
            known::why_not_state(&name).map_or(Ok(()), Err)?;
            if value.as_text().is_some_and(|text| text.len() > limits::IMPORT_LINE_BYTES) {
                return Err("its value is too long".into());
            }
            // A vendor's control may have a standard one's name without its menu.
            Ok((known::spell(&key.to_string(), value)?, key, name))
        });
        match (checked, id) {
            (Ok((value, key, name)), _) => {
                if notes.allows(table.0.len() + 1, limits::IMPORT_SETTINGS, "controls") {
                    table.insert(key, *line, name, value, notes);
                }
            }
            (Err(why), Some(id)) => {
                let name = names::standard_name(*id).map(String::from);
                let name = name.unwrap_or_else(|| names::normalize(spelling));
                notes.leave_out(*line, format!("{name} ({id})").trim_start(), &why);
            }
            (Err(why), None) => notes.leave_out(*line, spelling, &why),
        }
    }

    /// Sets one of the keys of `[video]`.
    pub fn set_video(&mut self, line: usize, id: Id, text: &str, notes: &mut Notes) {
        let key = Key::Id(id);
        notes.account_for(line);
        match spell_video(id, text.trim()) {
            Some(toml) if self.preset.is_some() => {
                if self.video.0.get(&key).is_none_or(|main| main.value.toml != toml) {
                    notes.leave_out(line, &key.to_string(), "a preset cannot hold a video format");
                }
            }
            Some(toml) => {
                self.video.insert(key, line, String::new(), Spelled { toml, number: None }, notes);
            }
            None => {
                let why = format!("it cannot be {}", quoted(&shortened(text)));
                notes.leave_out(line, &key.to_string(), &why);
            }
        }
    }

    /// None if there is nothing to import.
    pub fn finish(mut self, notes: &mut Notes) -> Option<Imported> {
        self.drop_half_size(notes);
        let mut day = Vec::from_iter(std::mem::take(&mut self.schedule));
        day.retain(|name| self.presets.contains_key(name));
        // Under cron a value stays until a later line changes it, also past midnight.
        for at in 1..day.len() * 2 {
            self.inherit(&day[at % day.len()], &day[(at - 1) % day.len()]);
        }
        let own = [(vec!["video"], &self.video), (vec!["controls"], &self.controls)];
        let presets = self.presets.iter().map(|(name, table)| (vec!["presets", name], table));
        let (mut text, mut settings) = (String::new(), usize::from(self.alias.is_some()));
        if self.controls.0.is_empty() && !self.presets.is_empty() && day.is_empty() {
            text += "\n# No control is set until you choose a preset with `apply --preset NAME`.\n";
        }
        for (path, table) in own.into_iter().chain(presets) {
            let lines = table.lines(&self.controls, notes);
            settings += lines.iter().filter(|line| !line.is_commented_out).count();
            text.extend((!lines.is_empty()).then(|| render::table(&path, &lines)));
        }
        let entry = |name: &String| Line::new(name[3..].replace('_', ":"), quoted(name));
        let entries: Vec<_> = day.iter().map(entry).collect();
        text.extend((!day.is_empty()).then(|| render::table(&["schedule"], &entries)));
        // Not every camera has every control.
        let top = if self.target == Target::every_camera() { "missing = \"skip\"\n" } else { "" };
        let alias = self.alias.map(|name| format!("alias = \"{name}\"\n"));
        let body = Body::Tables(alias.unwrap_or_default() + top, text);
        (settings > 0).then_some(Imported { target: self.target, settings, body })
    }
}

fn spell_video(id: Id, text: &str) -> Option<String> {
    let of_kind = |kind| Control::new(id, "", kind, Range::default());
    let control = match id {
        Id::INPUT => return text.parse::<u32>().ok().map(|index| index.to_string()),
        // To v4l2-ctl, a short number is a place in the device's own list of formats.
        Id::PIXEL_FORMAT => {
            let is_fourcc = (3..=7).contains(&text.len()) && text.is_ascii();
            return is_fourcc.then(|| quoted(text));
        }
        Id::STANDARD => known::standard(),
        Id::TIMINGS => return Some(quoted(text)),
        Id::FRAME_SIZE => of_kind(Kind::FrameSize(Vec::new())),
        _ => of_kind(Kind::FrameRate(Vec::new())),
    };
    control.convert(&Literal::Word(text.into())).ok().map(|value| control.spell(&value))
}
