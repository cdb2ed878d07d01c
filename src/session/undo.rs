//! What Esc puts back. Pure.

use std::collections::BTreeSet;

use crate::control::{Flags, Id, State, Value, modes};
use crate::device::Snapshot;
use crate::profile::Choice;

#[derive(Default)]
pub struct Undo {
    /// As of the start or the last save.
    pub values: State,
    pub choice: Option<Choice>,
    /// What other programs changed is not ours to undo.
    pub touched: BTreeSet<Id>,
}

impl Undo {
    pub fn writes(&self, camera: &Snapshot) -> State {
        // An automatic mode moves the values under it.
        let is_touched = |id: Id| {
            self.touched.contains(&id)
                || modes::gates_of(id).any(|gate| self.touched.contains(&gate.mode()))
        };
        let is_writable = |id: Id, value: &Value| {
            let control = camera.reading(id).map(|reading| &reading.control);
            control.is_some_and(|it| it.admits(value) && !it.flags.contains(Flags::READ_ONLY))
        };
        let due =
            self.values.iter().filter(|(id, value)| is_touched(**id) && is_writable(**id, value));
        due.map(|(id, value)| (*id, value.clone())).collect()
    }
}
