//! Writes the values of one stage: one call for each class, and more only to find a culprit.

use std::collections::BTreeMap;

use crate::control::{Control, Id, Value};
use crate::device::{Device, Error, Refusal, Result};

#[derive(Clone, Debug, PartialEq)]
pub enum Attempt {
    Accepted,
    Refused(Error),
    /// It was in a batch that failed, and the driver does not say how far that got.
    InDoubt,
}

type Entry<'a> = (&'a Control, Value);

/// What became of each control that was tried, and whether the device lasted to the end.
pub fn batches(
    device: &mut impl Device,
    mut values: Vec<(Control, Value)>,
    keep_going: bool,
) -> (BTreeMap<Id, Attempt>, Result<()>) {
    values.sort_by_key(|(control, _)| control.id);
    let entries: Vec<Entry<'_>> =
        values.iter().map(|(control, value)| (control, value.clone())).collect();
    // Each action goes alone, so that a second try of its batch cannot fire it twice.
    let together = |a: &Entry<'_>, b: &Entry<'_>| {
        a.0.id.class() == b.0.id.class() && !a.0.is_action() && !b.0.is_action()
    };
    let mut stack: Vec<_> = entries.chunk_by(together).rev().map(<[_]>::to_vec).collect();

    let mut attempts = BTreeMap::new();
    while let Some(mut batch) = stack.pop() {
        let mut mark = |entries: &[Entry<'_>], attempt: Attempt| {
            attempts.extend(entries.iter().map(|(control, _)| (control.id, attempt.clone())));
        };
        let Err(Refusal { error, culprit }) = device.write(&batch) else {
            mark(&batch, Attempt::Accepted);
            continue;
        };
        mark(&batch, Attempt::InDoubt);
        if error.is_final() {
            return (attempts, Err(error));
        }
        let parts: Vec<_> = batch.chunk_by(are_inseparable).rev().map(<[_]>::to_vec).collect();
        match culprit.filter(|&index| index < batch.len()) {
            Some(index) => {
                mark(&[batch.remove(index)], Attempt::Refused(error.clone()));
                stack.extend((!batch.is_empty()).then_some(batch));
            }
            None if parts.len() > 1 => {
                stack.extend(parts);
                continue;
            }
            None => mark(&batch, Attempt::Refused(error.clone())),
        }
        if !keep_going && error != Error::Streaming {
            break;
        }
    }
    (attempts, Ok(()))
}

/// Pan and tilt are one control to a camera, and a size or rate means nothing without its format.
fn are_inseparable((a, _): &Entry<'_>, (b, _): &Entry<'_>) -> bool {
    (a.id, b.id) == (Id::PAN, Id::TILT) || a.id.class() == Id::VIDEO_CLASS
}
