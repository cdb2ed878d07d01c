//! The plan that puts a device back as it was found.

use super::{Plan, Stage, Step, Write};
use crate::control::{Control, Value, modes};
use crate::reconcile::observe::{Expectation, Observed};
use crate::reconcile::results::{Attempt, Results};

#[derive(Clone, Debug, PartialEq)]
pub struct Rollback {
    pub steps: Vec<Step>,
    /// The desired controls that were active at the start, with the values that they had.
    pub expected: Vec<Expectation>,
}

pub fn rollback(plan: &Plan, before: &Observed, results: &Results) -> Rollback {
    let undo = |attempts: &[Attempt]| -> Vec<_> {
        let writes = attempts.iter().map(|attempt| &attempt.write);
        writes.filter_map(|write| restore(&write.control, write.previous.as_ref())).collect()
    };
    // Backwards, so that a manual value goes back while its mode still lets it.
    let mut steps = Vec::new();
    for step in results.steps.iter().rev() {
        steps.extend([&step.writes, &step.preparation].map(|a| Step::new(step.stage, undo(a))));
    }

    let found: Vec<_> = (plan.decisions.iter())
        .map(|decision| &before.controls[&decision.control.id])
        .filter(|control| !modes::is_inactive(control, &before.values))
        .filter_map(|control| {
            let value = before.values.get(&control.id).filter(|v| control.is_plausible(v))?;
            Some((control.clone(), Some(value.clone())))
        })
        .collect();
    // Then forwards, for what a restored stage has unlocked, reset or given its range back.
    for stage in [Stage::Signal, Stage::Format, Stage::Values] {
        if results.steps.iter().any(|step| step.stage.is_reshaping() && step.stage < stage) {
            let values = found.iter().filter(|(control, _)| Stage::of(control) == stage);
            let writes = values.filter_map(|(control, value)| restore(control, value.as_ref()));
            steps.push(Step::new(stage, writes.collect()));
        }
    }
    steps.retain(|step| !step.writes.is_empty());
    Rollback { steps, expected: found }
}

fn restore(control: &Control, value: Option<&Value>) -> Option<Write> {
    let value = value.filter(|value| control.admits(value))?.clone();
    Some(Write { control: control.clone(), value, previous: None, stops_if_refused: false })
}
