//! Which preset is in force, and why. Pure.

use jiff::{Timestamp, ZonedDateTime};

use super::schedule::Schedule;
use super::{Profile, Selection};
use crate::text::{Fault, Place, closest, listed, quoted, shortened};

/// What `--preset` takes to go back to `[controls]` alone.
pub const NO_PRESET: &str = "none";

/// Case and outer spaces do not tell presets apart.
pub fn preset_name(spelling: &str) -> String {
    spelling.trim().to_lowercase()
}

/// The `preset` key, or an entry of the schedule.
#[derive(Clone, Debug, PartialEq)]
pub struct PresetLine {
    /// It may be `NO_PRESET`.
    pub name: String,
    pub place: Place,
}

/// What `apply --preset` chose.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Choice {
    /// It may be `NO_PRESET`.
    pub name: String,
    pub at: Timestamp,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct InForce {
    pub preset: Option<String>,
    /// None if nothing names a preset, not even `none`.
    pub reason: Option<Reason>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reason {
    Choice,
    Schedule(Place),
    Key(Place),
}

impl InForce {
    fn of(name: &str, reason: Reason) -> Self {
        Self { preset: (name != NO_PRESET).then(|| name.into()), reason: Some(reason) }
    }

    pub fn name(&self) -> &str {
        self.preset.as_deref().unwrap_or(NO_PRESET)
    }
}

impl PresetLine {
    pub fn preset(&self) -> Option<&str> {
        Some(self.name.as_str()).filter(|name| *name != NO_PRESET)
    }

    /// The fault of this line, if none of the `known` presets has its name.
    pub fn unknown<'a>(&self, known: impl Iterator<Item = &'a str> + Clone) -> Option<Fault> {
        let name = self.preset().filter(|name| !known.clone().any(|known| known == *name))?;
        let help = match closest(name, known.clone()) {
            Some(likely) => format!("did you mean {}?", quoted(likely)),
            None => format!(
                "the choices are {}; `v4l2-profile save --preset NAME` makes another",
                listed(known.chain([NO_PRESET]).map(quoted))
            ),
        };
        Some(
            Fault::new(format!("there is no preset {}", quoted(&shortened(name))))
                .help(help)
                .at(&self.place),
        )
    }
}

impl Profile {
    /// Its `preset` key and the entries of its schedule.
    pub fn preset_lines(&self) -> impl Iterator<Item = &PresetLine> {
        self.preset.iter().chain(self.schedule.iter().flat_map(Schedule::lines))
    }
}

impl Selection {
    /// The last file's, unless that is empty or names a preset that no file has.
    pub fn schedule(&self) -> Option<&Schedule> {
        let last = self.profiles.iter().rev().find_map(|profile| profile.schedule.as_ref())?;
        let is_valid = last.lines().all(|line| self.knows(&line.name));
        Some(last).filter(|_| is_valid && !last.entries.is_empty())
    }

    pub fn preset_key(&self) -> Option<&PresetLine> {
        let last = self.profiles.iter().rev().find_map(|profile| profile.preset.as_ref());
        last.filter(|line| self.knows(&line.name))
    }

    /// Whether `name` is one of its presets, or `NO_PRESET`.
    pub fn knows(&self, name: &str) -> bool {
        name == NO_PRESET || self.profiles.iter().any(|profile| profile.presets.contains_key(name))
    }

    /// A fault for each line that names a preset which none of these files has.
    pub fn unknown_presets(&self) -> Vec<Fault> {
        let known = self.preset_names();
        let lines = self.profiles.iter().flat_map(|profile| profile.preset_lines());
        lines.filter_map(|line| line.unknown(known.iter().copied())).collect()
    }

    /// The first of the `choices` that still holds, or else the schedule, or else the `preset` key.
    pub fn in_force(
        &self,
        choices: impl IntoIterator<Item = Choice>,
        now: impl FnOnce() -> ZonedDateTime,
    ) -> InForce {
        let schedule = self.schedule().map(|schedule| (schedule, now()));
        let latest = schedule.as_ref().and_then(|(schedule, now)| schedule.latest(now));
        let holds = |choice: &Choice| {
            let has_no_entry_passed = |(schedule, now): &(&Schedule, ZonedDateTime)| {
                schedule.latest(&choice.at.to_zoned_datetime(now.time_zone().clone())) == latest
            };
            self.knows(&choice.name) && schedule.as_ref().is_none_or(has_no_entry_passed)
        };
        match (choices.into_iter().find(holds), &latest, self.preset_key()) {
            (Some(choice), ..) => InForce::of(&choice.name, Reason::Choice),
            (_, Some(entry), _) => {
                InForce::of(&entry.line.name, Reason::Schedule(entry.line.place.clone()))
            }
            (_, _, Some(key)) => InForce::of(&key.name, Reason::Key(key.place.clone())),
            _ => InForce::default(),
        }
    }
}
