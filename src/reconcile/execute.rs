//! Sends one step of a plan: one call for each class, and more only to find a culprit.

use std::collections::BTreeMap;

use super::plan::{Step, Write};
use super::results::{Attempt, StepResult, WriteResult};
use crate::control::Id;
use crate::device::{Device, Error, Refusal, Result};

/// The error is that of a device which can be asked nothing more.
pub fn execute(device: &mut impl Device, step: &Step) -> (StepResult, Result<()>) {
    let (preparation, reached) = send(device, &step.preparation);
    let (writes, reached) =
        if reached.is_ok() { send(device, &step.writes) } else { (Vec::new(), reached) };
    (StepResult { stage: step.stage, preparation, writes }, reached)
}

fn send(device: &mut impl Device, writes: &[Write]) -> (Vec<Attempt>, Result<()>) {
    let mut sorted: Vec<_> = writes.iter().collect();
    sorted.sort_by_key(|write| write.control.id);
    let mut batches: Vec<_> = sorted.chunk_by(share_a_call).rev().map(<[_]>::to_vec).collect();

    let (mut attempts, mut reached) = (BTreeMap::new(), Ok(()));
    while let Some(mut batch) = batches.pop() {
        let mut record = |writes: &[&Write], result: WriteResult| {
            for &write in writes {
                let attempt = Attempt { write: write.clone(), result: result.clone() };
                attempts.insert(write.control.id, attempt);
            }
        };
        let values: Vec<_> =
            batch.iter().map(|write| (&write.control, write.value.clone())).collect();
        let Err(Refusal { error, culprit }) = device.write(&values) else {
            record(&batch, WriteResult::Accepted);
            continue;
        };
        // The kernel checks priorities before the driver sees anything.
        if error != Error::RecordPriority {
            record(&batch, WriteResult::InDoubt);
        }
        if error.is_final() {
            reached = Err(error);
            break;
        }
        let parts: Vec<_> = batch.chunk_by(are_inseparable).rev().map(<[_]>::to_vec).collect();
        let refused = match culprit.filter(|&index| index < batch.len()) {
            Some(index) => {
                let culprit = batch.remove(index);
                batches.extend((!batch.is_empty()).then_some(batch));
                vec![culprit]
            }
            None if parts.len() > 1 => {
                batches.extend(parts);
                continue;
            }
            None => batch,
        };
        record(&refused, WriteResult::Refused(error));
        if refused.iter().any(|write| write.stops_if_refused) {
            break;
        }
    }
    (attempts.into_values().collect(), reached)
}

/// Each action goes alone, so that a second try of its batch cannot fire it twice.
fn share_a_call(a: &&Write, b: &&Write) -> bool {
    let (a, b) = (&a.control, &b.control);
    a.id.class() == b.id.class() && !a.is_action() && !b.is_action()
}

/// Pan and tilt are one control to a camera, and a size or rate means nothing without its format.
fn are_inseparable(a: &&Write, b: &&Write) -> bool {
    let (a, b) = (a.control.id, b.control.id);
    (a, b) == (Id::PAN, Id::TILT) || a.is_video()
}
