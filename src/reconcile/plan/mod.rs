//! Decides what becomes of each desired control, and lists the writes that are still to make. Pure.

mod decide;
mod gating;
mod retry;
mod rollback;
mod step;
#[cfg(test)]
mod tests;

pub use rollback::rollback;
pub use step::{Stage, Step, Write};

use self::retry::Retry;
use super::desired::Desired;
use super::observe::Observed;
use super::results::{Attempt, Results};
use super::{Options, Writes};
use crate::control::{Control, Value, Wait, modes};
use crate::device::Error;
use crate::profile::Setting;
use crate::text::Fault;

#[derive(Clone, Debug, PartialEq)]
pub struct Plan {
    /// One for each desired control, the earlier stages first.
    pub decisions: Vec<Decision>,
    pub steps: Vec<Step>,
    /// Something failed and the options do not say to keep going, so there are no steps.
    pub is_aborted: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Decision {
    pub setting: Setting,
    pub control: Control,
    /// None while it cannot be judged.
    pub wanted: Option<Value>,
    /// About the wanted value, such as that it was rounded.
    pub warning: Option<Fault>,
    pub action: Action,
    /// What is wrong with the winning setting, where `setting` is a fallback.
    pub rejected: Option<Fault>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Action {
    /// It holds the value already.
    Keep,
    Write(Reason),
    Skip(Skip),
    /// An earlier step wrote it, and `Results` has the driver's answer.
    Done,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    Differs,
    /// The options ask for it, whatever the device seems to hold.
    Forced,
    /// A mode can reset what looks equal, and the driver's cache would not show it.
    AfterMode,
}

/// Why a value is not written.
#[derive(Clone, Debug, PartialEq)]
pub enum Skip {
    /// Nothing tells whether it differs, and the run is not one that writes such.
    Unknown,
    /// The settings themselves make it inactive.
    Inactive(Fault),
    /// It is inactive, and the settings do not ask for that.
    Blocked(Fault),
    /// The value is not one that the control takes.
    Invalid(Fault),
    /// The device cannot take it yet.
    Waiting(Wait),
    /// The device no longer describes the control.
    Unavailable(Error),
}

/// The rest of a run that has come as far as `results`.
pub fn plan(desired: &Desired, observed: &Observed, results: &Results, options: Options) -> Plan {
    let retry = retry::after(results, desired, observed);
    let decisions = decide::all(desired, observed, results, retry.as_ref(), options);

    let has_failed = !desired.faults.is_empty()
        || !desired.failures.is_empty()
        || decisions.iter().any(|decision| decision.has_failed(results));
    let is_aborted = has_failed && !options.keeps_going();

    let mut steps = if is_aborted { Vec::new() } else { steps(&decisions, observed, options) };
    if let Some(first) = steps
        .first_mut()
        .filter(|_| results.steps.is_empty() && options.writes == Writes::WholeState)
    {
        first.preparation.extend(values_about_to_be_locked(&decisions, observed));
    }
    if let (Some(first), Some(Retry::UnderManualMode { mode, .. })) = (steps.first_mut(), retry) {
        first.preparation.push(*mode);
    }
    Plan { decisions, steps, is_aborted }
}

impl Decision {
    /// What only a stream or its end can settle is reported, but is no reason to hold back the controls.
    fn has_failed(&self, results: &Results) -> bool {
        match &self.action {
            Action::Skip(Skip::Blocked(_) | Skip::Invalid(_) | Skip::Unavailable(_)) => true,
            Action::Done => (results.standing(self.control.id).and_then(Attempt::failure))
                .is_some_and(|error| *error != Error::Streaming && self.control.wait.is_none()),
            _ => false,
        }
    }

    fn write(&self, observed: &Observed) -> Option<Write> {
        Some(Write::new(&self.control, self.wanted.clone()?, observed))
    }
}

fn steps(decisions: &[Decision], observed: &Observed, options: Options) -> Vec<Step> {
    let stages = decisions.chunk_by(|a, b| Stage::of(&a.control) == Stage::of(&b.control));
    let steps = stages.map(|decisions| {
        let mut step = Step::new(Stage::of(&decisions[0].control), Vec::new());
        for decision in decisions.iter().filter(|decision| decision.is_due()) {
            let Some(write) = decision.write(observed) else { continue };
            let insists = decision.setting.policy.insist
                || (options.writes == Writes::AllInsisting
                    && decision.setting.key.is_safe_to_vary());
            let neighbour = write.control.neighbour(&write.value).filter(|_| insists);
            step.preparation.extend(neighbour.map(|value| Write { value, ..write.clone() }));
            let stops_if_refused = !options.keeps_going() && !write.is_held();
            step.writes.push(Write { stops_if_refused, ..write });
        }
        step
    });
    steps.filter(|step| !step.writes.is_empty()).collect()
}

/// A reset or an undo turns automatic modes on, after which their manual values are out of reach.
fn values_about_to_be_locked(decisions: &[Decision], observed: &Observed) -> Vec<Write> {
    let is_last_chance = |decision: &&Decision| {
        matches!(decision.action, Action::Skip(Skip::Inactive(_)))
            && !modes::is_inactive(&decision.control, &observed.values)
    };
    let writes = decisions.iter().filter(is_last_chance).filter_map(|d| d.write(observed));
    writes.filter(|write| !write.is_held()).collect()
}
