//! What a front end shows of a camera. Pure.

use std::collections::BTreeMap;

use super::Task;
use super::row::{Lock, Row};
use crate::control::{Id, State, Value};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct View {
    pub rows: Vec<Row>,
    pub presets: Vec<String>,
    pub preset: Option<String>,
    /// The number of the last write that these rows take into account.
    pub written: u64,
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
        let row = |reading: &crate::device::Reading| Row {
            control: reading.control.clone(),
            value: reading.value.clone(),
            saved: reading.value.clone(),
            lock: Lock::of(&reading.control, &snapshot),
        };
        Self { rows: snapshot.readings.iter().map(row).collect(), ..Self::default() }
    }
}
