//! Refusals that call for another try in place of a failure.

use super::{Stage, Write};
use crate::control::{Control, Id, modes};
use crate::device::Error;
use crate::reconcile::desired::Desired;
use crate::reconcile::observe::Observed;
use crate::reconcile::results::{Attempt, Results, StepResult};

#[derive(Clone, Debug, PartialEq)]
pub enum Retry {
    /// A camera that refuses a manual value has its automatic mode on, whatever the driver's
    /// cache said. So the modes are written after all, and then every value.
    StaleCache,
    /// The settings ask for an automatic mode, and for a value that this camera takes only in the
    /// manual one. So `mode` is written first; it then differs, and is planned again.
    UnderManualMode { refused: Id, mode: Box<Write> },
}

impl Retry {
    /// Where the run starts over.
    pub fn stage(&self) -> Stage {
        match self {
            Self::StaleCache => Stage::Modes,
            Self::UnderManualMode { .. } => Stage::Values,
        }
    }

    /// Whether an earlier write of `control` no longer counts.
    pub fn repeats(&self, control: &Control) -> bool {
        match self {
            Self::StaleCache => Stage::of(control) == Stage::Values,
            Self::UnderManualMode { refused, .. } => control.id == *refused,
        }
    }
}

/// What the last step calls for. A control gets one retry, so that every run ends.
pub fn after(results: &Results, desired: &Desired, observed: &Observed) -> Option<Retry> {
    let (last, earlier) = results.steps.split_last()?;
    let is_first_refusal = |attempt: &&Attempt| {
        let id = attempt.write.control.id;
        let was_refused =
            |step: &_| StepResult::attempt(step, id).and_then(Attempt::refusal).is_some();
        attempt.failure().is_some_and(|error| !error.is_transient())
            && !earlier.iter().any(was_refused)
    };
    last.writes.iter().filter(is_first_refusal).find_map(|attempt| {
        under_manual_mode(&attempt.write, desired, observed)
            .or_else(|| is_cache_stale(attempt, results, desired).then_some(Retry::StaleCache))
    })
}

fn under_manual_mode(refused: &Write, desired: &Desired, observed: &Observed) -> Option<Retry> {
    let id = refused.control.id;
    if observed.values.get(&id) == Some(&refused.value) {
        return None;
    }
    modes::occasional_gates_of(id).find_map(|gate| {
        let (mode, held) =
            (observed.controls.get(&gate.mode())?, observed.values.get(&gate.mode())?);
        // A mode that the settings do not put back must not be touched.
        let (wanted, _) = mode.interpret(&desired.settings.get(&mode.id)?.literal).ok()?;
        let manual = gate.manual_value(mode).filter(|_| wanted == *held && gate.blocks(held))?;
        Some(Retry::UnderManualMode {
            refused: id,
            mode: Write::new(mode, manual, observed).into(),
        })
    })
}

fn is_cache_stale(attempt: &Attempt, results: &Results, desired: &Desired) -> bool {
    let id = attempt.write.control.id;
    let was_trusted = |mode: Id| desired.settings.contains_key(&mode) && !results.touches(mode);
    let mut gates = modes::gates_of(id).chain(modes::occasional_gates_of(id));
    attempt.refusal().is_some_and(Error::is_wrong_state) && gates.any(|g| was_trusted(g.mode()))
}
