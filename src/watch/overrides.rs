//! Which controls other programs have changed during one use of a camera. Pure.

use std::collections::{BTreeMap, BTreeSet};

use crate::control::Id;
use crate::reconcile::Overrides;

#[derive(Debug, Default)]
pub struct OverrideLog {
    /// Each with the number of handles that were open at the time. An event does not say who
    /// wrote, so a change counts as that of the newest handle, and ends with it.
    by_open_handles: BTreeMap<Id, u32>,
    since_stream_start: BTreeSet<Id>,
    /// Extension units send no events, so any writer may have tuned one.
    has_writer_left: bool,
}

impl OverrideLog {
    pub fn note(&mut self, id: Id, handles: u32) {
        self.by_open_handles.insert(id, handles);
        self.since_stream_start.insert(id);
    }

    pub fn forget(&mut self, id: Id) {
        self.by_open_handles.remove(&id);
        self.since_stream_start.remove(&id);
    }

    pub fn note_close(&mut self, handles_left: u32, could_write: bool) {
        self.by_open_handles.retain(|_, handles| *handles <= handles_left);
        self.has_writer_left |= could_write;
    }

    pub fn note_stream_start(&mut self) {
        self.since_stream_start.clear();
        self.has_writer_left = false;
    }

    pub fn for_run(&self, is_repeat: bool) -> Overrides {
        Overrides {
            are_vendor_controls_tuned: is_repeat && self.has_writer_left,
            by_program: self.by_open_handles.keys().copied().collect(),
            tuned: if is_repeat { self.since_stream_start.clone() } else { BTreeSet::new() },
        }
    }
}
