//! Puts a device's present state into its profile. Pure.

use super::{Lines, keys, lines, note};
use crate::control::{Control, Flags, Id, Literal, State, Value, modes, vendor};
use crate::device::{Reading, Snapshot};
use crate::profile::edit::Changes;
use crate::profile::render::Line;
use crate::profile::{Profile, Selection, Setting};
use crate::text::Faults;

/// Where the values go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tables<'a> {
    Controls,
    Preset(&'a str),
    /// This preset is in force. It takes the controls that it names, and `[controls]` the others.
    Both(&'a str),
}

#[derive(Clone, Copy, Debug)]
pub struct Saving<'a> {
    pub snapshot: &'a Snapshot,
    pub file: &'a Profile,
    /// The camera's other profiles.
    pub others: &'a Selection,
    pub tables: Tables<'a>,
    pub only_changed: bool,
}

impl<'a> Saving<'a> {
    /// The profile with the values in it, and the controls that were saved.
    pub fn values(self) -> Result<(Profile, Vec<Reading>), Faults> {
        let (mut profile, (video, controls)) = (self.file.clone(), self.lines());
        let (old_video, old_controls): (Vec<_>, Vec<_>) =
            self.file.settings.iter().partition(|it| it.is_video());
        let video = changes(self.snapshot, &old_video, &video);
        if !video.is_empty() && !matches!(self.tables, Tables::Preset(_)) {
            profile = profile.with_changes(&["video"], &video)?;
        }
        let everyday = self.changes_to(None, old_controls, &controls);
        // In a new file, it goes above the presets.
        if !everyday.is_empty() || self.file.all_settings().next().is_none() {
            profile = profile.with_changes(&["controls"], &everyday)?;
        }
        if let Tables::Preset(name) | Tables::Both(name) = self.tables {
            let old = self.file.presets.get(name).into_iter().flatten().collect();
            let changes = self.changes_to(Some(name), old, &controls);
            if !changes.is_empty() || self.tables == Tables::Preset(name) {
                profile = profile.with_changes(&["presets", name], &changes)?;
            }
        }
        Ok((profile, controls.into_iter().map(|(reading, _)| reading.clone()).collect()))
    }

    /// Lines for `[controls]` that give the default to what only the presets of `profile` name,
    /// whose values would otherwise stay when they end.
    pub fn defaults(self, profile: &Profile) -> Vec<Line> {
        let everyday = self.others.settings(None).into_iter().chain(profile.settings.clone());
        let everyday: Vec<_> = everyday.collect();
        let value = |Reading { control, .. }: &Reading| {
            Some((control.id, wanted(&everyday, control).or(control.default.clone())?))
        };
        let state: State = self.snapshot.readings.iter().filter_map(value).collect();
        let line = |(Reading { control, .. }, key): (&Reading, String)| {
            let is_active = match modes::gates_of(control.id).next() {
                Some(_) => !modes::is_blocked(control.id, &state),
                None => !control.flags.contains(Flags::INACTIVE),
            };
            let would_stay = is_named(profile.presets.values().flatten(), control)
                && !is_named(&everyday, control);
            let default = control.safe_default().filter(|_| would_stay && is_active)?;
            let is_word_understood =
                control.interpret(&Literal::Text("default".into())) == Ok((default.clone(), None));
            let value = if is_word_understood {
                Literal::Default.to_string()
            } else {
                control.spell(&default)
            };
            Some(Line { note: Some(note(control)), ..Line::new(key, value) })
        };
        keys(self.snapshot).filter_map(line).collect()
    }

    /// Those to save: of `[video]`, and of the controls.
    fn lines(self) -> (Lines<'a>, Lines<'a>) {
        let snapshot = self.snapshot;
        let (mut video, mut controls) = lines(snapshot);
        controls
            .extend(snapshot.last_written.iter().filter_map(|sent| unconfirmed(snapshot, sent)));
        for (reading, line) in &mut controls {
            // A line by hand stays for the one that cannot be read, so the other can go with it.
            let is_by_hand = |Reading { control, value }: &Reading| {
                value.as_ref().is_some_and(|value| !control.is_plausible(value))
                    && is_named(self.file.all_settings(), control)
            };
            let is_exact = reading.value.as_ref().is_some_and(|v| reading.control.takes_exactly(v));
            if is_exact && self.partner(reading).is_some_and(is_by_hand) {
                (line.is_commented_out, line.note) = (false, Some(note(&reading.control)));
            }
        }
        controls.retain(|(reading, line)| {
            let is_needed = || {
                [Some(*reading), self.partner(reading)]
                    .into_iter()
                    .flatten()
                    .any(|it| self.is_needed(it))
            };
            !line.is_commented_out && (!self.only_changed || is_needed())
        });
        video.retain(|(_, line)| !line.is_commented_out);
        (video, controls)
    }

    fn partner(self, reading: &Reading) -> Option<&'a Reading> {
        self.snapshot.reading(reading.control.id.partner()?)
    }

    /// Whether the control could come to hold another value if it had no line.
    fn is_needed(self, Reading { control, value }: &Reading) -> bool {
        let mut inherited = self.others.settings(None);
        let is_named_by_preset = match (self.preset_for(control), self.tables) {
            (Some(_), Tables::Both(_)) => true,
            (Some(name), _) => {
                inherited = [self.file.settings.clone(), self.others.settings(Some(name))].concat();
                false
            }
            (None, _) => self.profiles().any(|it| is_named(it.presets.values().flatten(), control)),
        };
        let may_differ = |setting: &Setting| {
            setting.key.names(control)
                && control.interpret(&setting.literal).ok().map(|it| it.0) != *value
        };
        // Its automatic mode leaves it anywhere.
        let is_gated =
            modes::gates_of(control.id).any(|gate| self.snapshot.reading(gate.mode()).is_some());
        *value != control.default
            || is_named_by_preset
            || is_gated
            || inherited.iter().any(may_differ)
    }

    fn profiles(self) -> impl Iterator<Item = &'a Profile> {
        self.others.profiles.iter().map(AsRef::as_ref).chain([self.file])
    }

    /// The preset that takes the value of `control`, if `[controls]` does not.
    fn preset_for(self, control: &Control) -> Option<&'a str> {
        match self.tables {
            Tables::Controls => None,
            Tables::Preset(name) => Some(name),
            Tables::Both(name) => {
                // A value goes with its mode: the everyday one was chosen under another.
                let is_about = |setting: &Setting| {
                    setting.key.names(control)
                        || modes::gates_of(control.id)
                            .any(|gate| setting.key.usual_id() == Some(gate.mode()))
                };
                self.profiles()
                    .filter_map(|it| it.presets.get(name))
                    .flatten()
                    .any(is_about)
                    .then_some(name)
            }
        }
    }

    /// For one table, whose lines about the controls of another stay as they are.
    fn changes_to(self, preset: Option<&str>, mut old: Vec<&Setting>, new: &Lines<'_>) -> Changes {
        let is_here = |control: &Control| {
            // With no known mode, it may be the preset that has made it inactive.
            let is_in_doubt = matches!(self.tables, Tables::Both(_))
                && control.flags.contains(Flags::INACTIVE)
                && modes::gates_of(control.id).next().is_none();
            self.preset_for(control) == preset && !is_in_doubt
        };
        old.retain(|setting| {
            match self.snapshot.readings.iter().find(|it| setting.key.names(&it.control)) {
                Some(reading) => is_here(&reading.control),
                None => preset.is_some() || !matches!(self.tables, Tables::Preset(_)),
            }
        });
        let new: Vec<_> =
            new.iter().filter(|(reading, _)| is_here(&reading.control)).cloned().collect();
        changes(self.snapshot, &old, &new)
    }
}

fn is_named<'a>(settings: impl IntoIterator<Item = &'a Setting>, control: &Control) -> bool {
    settings.into_iter().any(|setting| setting.key.names(control))
}

fn wanted(settings: &[Setting], control: &Control) -> Option<Value> {
    let setting = settings.iter().rfind(|setting| setting.key.names(control))?;
    Some(control.interpret(&setting.literal).ok()?.0)
}

fn unconfirmed<'a>(snapshot: &Snapshot, sent: &'a Reading) -> Option<(&'a Reading, Line)> {
    let (control, value) = (&sent.control, sent.value.as_ref()?);
    let line = Line {
        note: Some(format!("{}; as last written, since it cannot be read", note(control))),
        is_commented_out: snapshot.is_inactive(control),
        ..Line::new(control.name(), control.spell(value))
    };
    Some((sent, line))
}

/// A vendor control that this kernel lists under a standard name. Its old line would be written
/// after the new one, and win.
fn is_superseded(snapshot: &Snapshot, id: Id) -> bool {
    let mut mapped = vendor::with_id(id).filter_map(|definition| definition.kernel_control);
    snapshot.reading(id).is_none() && mapped.any(|mapped| snapshot.reading(mapped).is_some())
}

/// Lines about what this device lacks, or about a value that is not known, stay as they are.
fn changes(snapshot: &Snapshot, old: &[&Setting], new: &[(&Reading, Line)]) -> Changes {
    let mut changes = Changes::default();
    for (setting, origin) in
        old.iter().filter_map(|setting| Some((setting, setting.origin.as_ref()?)))
    {
        let readings = snapshot.last_written.iter().chain(&snapshot.readings);
        let mut readings = readings.filter(|reading| setting.key.names(&reading.control));
        let key = origin.spelling.clone();
        let is_gone = |id| match id {
            // The input has changed to one that has none.
            Id::STANDARD => snapshot.reading(id).is_none(),
            Id::TIMINGS => !snapshot.has_timings,
            _ => snapshot.forbidden.contains(&id) || is_superseded(snapshot, id),
        };
        if setting.key.usual_id().is_some_and(is_gone) {
            changes.remove.push(Line { key, ..Line::default() });
            continue;
        }
        let Some(Reading { control, value: Some(value) }) = readings.next() else { continue };
        match new.iter().find(|(reading, _)| reading.control.id == control.id) {
            // The camera has had no chance to take what the line says.
            _ if control.wait.is_some() => {}
            Some(_) if control.interpret(&setting.literal) == Ok((value.clone(), None)) => {}
            Some((_, line)) => changes.replace.push(Line { key, ..line.clone() }),
            // `insist` may name it, and must not name what the file lacks.
            None if setting.policy.insist && setting.key.usual_id().is_none() => {}
            None if setting.is_video()
                || !control.is_plausible(value)
                || (control.why_not_state().is_some() && !snapshot.is_inactive(control)) => {}
            None => changes.remove.push(Line { key, note: Some(note(control)), ..Line::default() }),
        }
    }
    let is_new = |reading: &Reading| !old.iter().any(|setting| setting.key.names(&reading.control));
    changes.add =
        new.iter().filter(|(reading, _)| is_new(reading)).map(|(_, line)| line.clone()).collect();
    changes
}
