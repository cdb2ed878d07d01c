//! What `save` does not save, though a person would expect it to.

use super::{WITH_PARTNER, has_inexact_partner};
use crate::device::{Reading, Snapshot};

/// A note for each value that a person would expect among the `saved` ones, and that is not.
pub fn left_out(snapshot: &Snapshot, saved: &[Reading]) -> Vec<String> {
    let note = |Reading { control, value }: &Reading| {
        let is_state = control.why_not_state().is_none() && !snapshot.is_inactive(control);
        let is_saved = saved.iter().any(|reading| reading.control.id == control.id);
        let value = value.as_ref().filter(|_| is_state && !is_saved)?;
        let (name, shown) = (control.name(), control.show(value));
        if !control.is_plausible(value) {
            let misread = control.misread(value);
            Some(format!("{misread}, so it is not saved; write the value into the file"))
        } else if !control.takes_exactly(value) {
            let range = control.expectation();
            Some(format!(
                "{name} is {shown}, which is off its own step ({range}), so it is not saved"
            ))
        } else {
            let is_held_back = has_inexact_partner(snapshot, control);
            is_held_back.then(|| format!("{name} is not saved, since {WITH_PARTNER}"))
        }
    };
    snapshot.readings.iter().filter_map(note).collect()
}
