//! Gathers what a file sets on each device, and keeps what is fit for a profile.

use std::collections::BTreeMap;

use super::known::{self, Spelt};
use super::{Body, Imported, Notes, Target};
use crate::control::{Control, Id, Kind, Literal, Range, Value, modes, names};
use crate::limits;
use crate::profile::Key;
use crate::profile::render::{self, Line};
use crate::text::{quoted, shortened};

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
    /// since it is what the other tool went by.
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
            _ => Err("this is no control's name"),
        }
    }
}

/// Each class begins with an entry that only names it.
pub fn is_control(id: Id) -> bool {
    id.is_v4l2() && id.0 >= Id::USER_CLASS && (id.0 & 0xffff != 1 || id.0 >= Id::LEGACY_PRIVATE)
}

/// Whether a profile can have this name as a key under `[controls]`.
pub fn is_usable_name(name: &str) -> bool {
    matches!(Key::parse(name), Some(Key::Name(name)) if name != "reapply" && name != "missing")
}

#[derive(Debug)]
struct Entry {
    line: usize,
    /// Its place among the table's entries.
    order: usize,
    name: String,
    value: Spelt,
}

#[derive(Debug, Default)]
struct Table(BTreeMap<Key, Entry>);

impl Table {
    /// The later write wins, as it did on the device.
    fn insert(&mut self, key: Key, line: usize, name: String, value: Spelt, notes: &mut Notes) {
        let earlier = self.0.get(&key);
        if let Some(earlier) = earlier.filter(|earlier| earlier.value != value) {
            let what = format!("{key} = {}", earlier.value.toml);
            notes.leave_out(earlier.line, &what, &format!("line {line} sets it again"));
        }
        let order = earlier.map_or(self.0.len(), |earlier| earlier.order);
        self.0.insert(key, Entry { line, order, name, value });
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
        entries.sort_by_key(|(_, entry)| entry.order);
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
#[derive(Debug)]
pub struct Draft {
    target: Target,
    video: Table,
    controls: Table,
    presets: BTreeMap<String, Table>,
}

impl Draft {
    pub fn new(target: Target) -> Self {
        let (video, controls) = Default::default();
        Self { target, video, controls, presets: BTreeMap::new() }
    }

    pub fn set(&mut self, assignment: Assignment<'_>, notes: &mut Notes) {
        Self::set_in(&mut self.controls, assignment, notes);
    }

    pub fn set_in_preset(&mut self, preset: &str, assignment: Assignment<'_>, notes: &mut Notes) {
        let presets = self.presets.len() + usize::from(!self.presets.contains_key(preset));
        if notes.allows(presets, limits::IMPORT_PROFILES, "presets") {
            Self::set_in(self.presets.entry(preset.into()).or_default(), assignment, notes);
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
        match spell_video(id, text.trim()) {
            Some(toml) => {
                self.video.insert(key, line, String::new(), Spelt { toml, number: None }, notes);
            }
            None => {
                let why = format!("it cannot be {}", quoted(&shortened(text)));
                notes.leave_out(line, &key.to_string(), &why);
            }
        }
    }

    /// None if nothing was carried over.
    pub fn finish(self, notes: &mut Notes) -> Option<Imported> {
        let own = [(vec!["video"], &self.video), (vec!["controls"], &self.controls)];
        let presets = self.presets.iter().map(|(name, table)| (vec!["presets", name], table));
        let (mut text, mut settings) = (String::new(), 0);
        for (path, table) in own.into_iter().chain(presets) {
            let lines = table.lines(&self.controls, notes);
            settings += lines.iter().filter(|line| !line.is_commented_out).count();
            text.extend((!lines.is_empty()).then(|| render::table(&path, &lines)));
        }
        (settings > 0).then_some(Imported {
            target: self.target,
            settings,
            body: Body::Tables(text),
        })
    }
}

fn spell_video(id: Id, text: &str) -> Option<String> {
    let literal = Literal::Word(text.into());
    let kind = match id {
        Id::INPUT => return text.parse::<u32>().ok().map(|index| index.to_string()),
        // To v4l2-ctl, a short number is a place in the device's own list of formats.
        Id::PIXEL_FORMAT => {
            let is_fourcc = (3..=7).contains(&text.len()) && text.is_ascii();
            return is_fourcc.then(|| quoted(text));
        }
        Id::FRAME_SIZE => Kind::FrameSize(Vec::new()),
        _ => Kind::FrameRate(Vec::new()),
    };
    let control = Control::new(id, "", kind, Range::default());
    control.convert(&literal).ok().map(|value| control.spell(&value))
}

/// The drafts of a file that may speak of several devices.
#[derive(Debug, Default)]
pub struct Drafts(Vec<Draft>);

impl Drafts {
    /// None if the file has too many devices.
    pub fn of(&mut self, target: &Target, notes: &mut Notes) -> Option<&mut Draft> {
        let index = self.0.iter().position(|draft| draft.target == *target).unwrap_or(self.0.len());
        if index == self.0.len() && notes.allows(index + 1, limits::IMPORT_PROFILES, "devices") {
            self.0.push(Draft::new(target.clone()));
        }
        self.0.get_mut(index)
    }

    pub fn finish(self, notes: &mut Notes) -> Vec<Imported> {
        self.0.into_iter().filter_map(|draft| draft.finish(notes)).collect()
    }
}
