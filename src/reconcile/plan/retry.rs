//! Refusals that call for another try in place of a failure.

use super::Stage;
use crate::control::{Control, Id, modes};
use crate::reconcile::desired::Desired;
use crate::reconcile::observe::Observed;
use crate::reconcile::results::{Attempt, Results};

#[derive(Clone, Debug, PartialEq)]
pub enum Retry {
    /// A camera that refuses a manual value has its automatic mode on, whatever the driver's
    /// cache said. So the modes are written after all, and then every value.
    StaleCache,
}

impl Retry {
    /// Where the run starts over.
    pub fn stage(&self) -> Stage {
        Stage::Modes
    }

    /// Whether an earlier write of `control` no longer counts.
    pub fn repeats(&self, control: &Control) -> bool {
        Stage::of(control) == Stage::Values
    }
}

/// What the last step calls for. A control gets one retry, so that every run ends.
pub fn after(results: &Results, desired: &Desired, _observed: &Observed) -> Option<Retry> {
    let (last, earlier) = results.steps.split_last()?;
    let is_wrong_state = |attempt: &Attempt| attempt.failure().is_some_and(|e| e.is_wrong_state());
    let was_refused =
        |id: Id| earlier.iter().any(|step| step.attempt(id).is_some_and(is_wrong_state));
    let was_trusted = |mode: Id| desired.settings.contains_key(&mode) && !results.touches(mode);
    last.writes
        .iter()
        .filter(|attempt| is_wrong_state(attempt))
        .map(|attempt| attempt.write.control.id)
        .filter(|&id| !was_refused(id))
        .any(|id| modes::gates_of(id).any(|gate| was_trusted(gate.mode())))
        .then_some(Retry::StaleCache)
}
