//! What a front end shows of a camera. Pure.

use std::collections::BTreeMap;
use std::fmt;

use super::Task;
use super::row::{Lock, Row};
use super::saved::Saved;
use crate::control::{Flags, Id, State, Value};
use crate::device::{Reading, Snapshot};
use crate::text::count;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct View {
    pub rows: Vec<Row>,
    pub presets: Vec<String>,
    pub preset: Option<String>,
    /// The number of the last write that these rows take into account.
    pub written: u64,
    /// A preset that is not in force, and has just these values. The rows then compare with it.
    pub saved_as: Option<String>,
    pub can_undo: bool,
}

/// Whether the values are saved.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Standing {
    NoProfile,
    Unsaved(usize),
    Saved,
    SavedAs(String),
}

impl fmt::Display for Standing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoProfile => f.write_str("not saved yet"),
            Self::Unsaved(changes) => write!(f, "{} not saved", count(*changes, "change")),
            Self::Saved => f.write_str("as saved"),
            Self::SavedAs(preset) => write!(f, "saved as preset {preset}"),
        }
    }
}

impl Standing {
    pub fn is_saved(&self) -> bool {
        matches!(self, Self::Saved | Self::SavedAs(_))
    }
}

impl View {
    pub(super) fn new(camera: &Snapshot, saved: &Saved, before: &State) -> Self {
        let row = |Reading { control, value }: &Reading| {
            let is_steady = !control.is_action() && !control.flags.contains(Flags::VOLATILE);
            Row {
                control: control.clone(),
                value: value.clone(),
                saved: None,
                before: before.get(&control.id).filter(|_| is_steady).cloned(),
                lock: Lock::of(control, camera),
            }
        };
        let mut view = Self {
            rows: camera.readings.iter().map(row).collect(),
            presets: saved.presets.iter().map(|(name, _)| name.clone()).collect(),
            preset: saved.preset.clone(),
            ..Self::default()
        };
        if !view.compare_with(&saved.in_force) {
            let same = saved.presets.iter().find(|(_, values)| view.compare_with(values));
            view.saved_as = same.map(|(name, _)| name.clone());
            view.compare_with(same.map_or(&saved.in_force, |(_, values)| values));
        }
        view
    }

    /// Whether the rows are as `saved`.
    fn compare_with(&mut self, saved: &State) -> bool {
        self.rows.iter_mut().for_each(|row| row.saved = saved.get(&row.control.id).cloned());
        self.standing().is_saved()
    }

    pub fn unsaved(&self) -> impl Iterator<Item = &Row> {
        self.rows.iter().filter(|row| row.is_unsaved())
    }

    pub fn standing(&self) -> Standing {
        match self.unsaved().count() {
            _ if self.rows.iter().all(|row| row.saved.is_none()) => Standing::NoProfile,
            0 => self.saved_as.clone().map_or(Standing::Saved, Standing::SavedAs),
            unsaved => Standing::Unsaved(unsaved),
        }
    }
}

/// Values on their way to the camera, with the numbers of their writes. The next change goes on
/// from these, and no news from the camera takes them back.
#[derive(Clone, Debug, Default)]
pub struct Pending {
    values: BTreeMap<Id, (u64, Value)>,
    writes: u64,
}

impl Pending {
    pub fn write(&mut self, values: State) -> Task {
        self.writes += 1;
        self.values.extend(values.iter().map(|(id, value)| (*id, (self.writes, value.clone()))));
        Task::Write { number: self.writes, values }
    }

    /// Forgets the writes that `view` has taken into account, and shows the others in it.
    pub fn show_in(&mut self, view: &mut View) {
        self.values.retain(|_, (number, _)| *number > view.written);
        let pending = |id: Id| self.values.get(&id).map(|(_, value)| value);
        for row in view.rows.iter_mut().filter(|row| !row.control.is_action()) {
            if let Some(value) = pending(row.control.id) {
                row.value = Some(value.clone());
            }
            // A change that follows the switch of a mode must not be asked about it again.
            row.lock.take_if(
                |lock| matches!(lock, Lock::Mode { mode, manual, .. } if pending(mode.id) == Some(manual)),
            );
        }
    }
}

#[cfg(test)]
impl View {
    /// A camera in memory, with every value as saved.
    pub fn of(mut camera: crate::testing::Camera) -> Self {
        let identity = crate::testing::c920_identity();
        let snapshot = super::camera::take_controls(&identity, &mut camera).unwrap();
        let in_force = super::camera::values(&snapshot);
        Self::new(&snapshot, &Saved { in_force, ..Saved::default() }, &State::new())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::session::camera::{take_controls, values};
    use crate::testing::{Camera, c920_identity};

    #[test]
    fn values_are_saved_if_the_profile_in_force_or_any_preset_has_them() {
        let camera = take_controls(&c920_identity(), &mut Camera::webcam()).unwrap();
        let (now, mut other) = (values(&camera), values(&camera));
        other.first_entry().unwrap().insert(Value::Int(1));
        let rest = other.clone().into_iter().skip(1).collect();
        let standing = |in_force: &State, night: &State, before: &State| {
            let presets = vec![("night".into(), night.clone())];
            let saved = Saved { in_force: in_force.clone(), presets, ..Saved::default() };
            View::new(&camera, &saved, before).standing().to_string()
        };
        assert_eq!(standing(&now, &now, &other), "as saved");
        assert_eq!(standing(&other, &other, &now), "1 change not saved");
        assert_eq!(standing(&other, &now, &now), "saved as preset night");
        assert_eq!(standing(&State::new(), &other, &now), "not saved yet");
        assert_eq!(standing(&rest, &rest, &other), "1 change not saved", "no profile names it");
    }
}
