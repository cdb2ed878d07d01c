//! Judges a run by its plan, the driver's answers, and what the device holds in the end. Pure.

use super::desired::Desired;
use super::observe::{Expectation, Observed, Readings};
use super::plan::{Action, Decision, Plan, Reason, Skip};
use super::results::{Results, is_lasting};
use super::{Failure, Item, Outcome, Report, Status};
use crate::control::{Value, Wait};
use crate::device::{Error, Result};
use crate::text::{Fault, Faults};

#[derive(Clone, Debug, PartialEq)]
pub enum Ending {
    NothingWritten,
    ReadBack(Readings),
    RolledBack(Readings),
}

/// What to read back. Controls that looked equal are among them, since a write may move them.
pub fn expectations(plan: &Plan, results: &Results) -> Vec<Expectation> {
    let expectation = |decision: &Decision| match outcome_of_writes(decision, results) {
        Outcome::Unchanged | Outcome::Sent => Some(decision.wanted.clone()),
        Outcome::Failed(Failure::Refused(_)) => Some(None),
        _ => None,
    };
    let settings = plan.decisions.iter().filter(|decision| !decision.control.is_action());
    settings.filter_map(|d| Some((d.control.clone(), expectation(d)?))).collect()
}

/// The error is that of a device which could be asked nothing more.
pub fn verify(
    desired: &Desired,
    before: &Observed,
    plan: &Plan,
    results: &Results,
    ending: Result<Ending>,
) -> Report {
    let item = |decision: &Decision| Item {
        setting: decision.setting.clone(),
        control: decision.control.clone(),
        before: before.values.get(&decision.control.id).cloned(),
        wanted: decision.wanted.clone(),
        after: None,
        outcome: outcome_of_writes(decision, results),
        is_touched: results.touches(decision.control.id),
        warning: decision.warning.clone(),
    };
    let rejected = plan.decisions.iter().flat_map(|decision| &decision.rejected);
    let mut report = Report {
        items: plan.decisions.iter().map(item).collect(),
        faults: desired.faults.iter().chain(rejected).cloned().collect(),
        failures: [desired.failures.clone(), desired.forbidden.clone()].concat(),
        skipped: desired.skipped.clone(),
        was_not_ready: before.failed.values().any(Error::is_transient),
        overridden: desired.overridden.clone(),
        ..Report::default()
    };
    match ending {
        Ok(Ending::NothingWritten) if plan.is_aborted && report.status() == Status::BadInput => {
            return only_errors(report);
        }
        Ok(Ending::NothingWritten) => {
            for item in report.items.iter_mut().filter(|item| item.outcome == Outcome::Pending) {
                if item.before.is_some() && item.known_before().is_none() {
                    item.outcome = Outcome::Skipped(Skip::Unknown);
                }
            }
        }
        Ok(Ending::ReadBack(mut readings)) => {
            for item in &mut report.items {
                if let Some(read) = readings.remove(&item.control.id) {
                    (item.outcome, item.after) = (confirmed(item, &read), read.ok());
                }
            }
        }
        Ok(Ending::RolledBack(mut readings)) => {
            let undo = |item: &mut Item| undo(item, readings.remove(&item.control.id));
            report.unrestored = Some(report.items.iter_mut().filter_map(undo).collect());
        }
        Err(error) => {
            report.failures.push(broken_off(&report.items, &error));
            report.ended_by = Some(error);
        }
    }
    report.items.iter_mut().for_each(await_stream);
    report
}

/// Such a control is tried all the same, since not every firmware needs the stream.
fn await_stream(item: &mut Item) {
    let is_open = match item.outcome {
        Outcome::Pending => item.differs(),
        Outcome::Sent | Outcome::Failed(Failure::NotHeld | Failure::Refused(_)) => true,
        _ => false,
    };
    if is_open && item.control.wait == Some(Wait::Stream) {
        item.outcome = Outcome::Skipped(Skip::Waiting(Wait::Stream));
    }
}

/// The report on a device that was lost before anything was planned.
pub fn unreached(error: &Error) -> Report {
    Report {
        failures: vec![broken_off(&[], error)],
        ended_by: Some(error.clone()),
        ..Report::default()
    }
}

/// How things stand before anything is read back.
fn outcome_of_writes(decision: &Decision, results: &Results) -> Outcome {
    let id = decision.control.id;
    match (&decision.action, results.standing(id)) {
        (Action::Keep, _) => Outcome::Unchanged,
        (Action::Skip(skip), _) => Outcome::Skipped(skip.clone()),
        (_, Some(attempt)) => match (attempt.refusal(), attempt.failure()) {
            (None, _) => Outcome::Sent,
            (Some(_), None) => Outcome::Unchanged,
            (_, Some(Error::Streaming)) => Outcome::Failed(Failure::Streaming),
            (_, Some(error)) => Outcome::Failed(Failure::Refused(error.clone())),
        },
        // A precaution is no difference, so a dry run does not list it.
        (Action::Write(Reason::AfterMode), None) if !results.touches(id) => {
            match decision.control.is_readable() {
                true => Outcome::Unchanged,
                false => Outcome::Skipped(Skip::Unknown),
            }
        }
        (_, None) => Outcome::Pending,
    }
}

fn confirmed(item: &Item, read: &Result<Value>) -> Outcome {
    let is_held = read.as_ref().ok() == item.wanted.as_ref();
    let has_moved = item.before.is_some() && item.differs();
    match (&item.outcome, read) {
        (Outcome::Failed(Failure::Refused(error)), _)
            if !is_held || !is_lasting(error, &item.control) =>
        {
            item.outcome.clone()
        }
        (_, Err(error)) => Outcome::Failed(Failure::Unverified(error.clone())),
        (_, Ok(read)) if !item.control.is_plausible(read) => item.outcome.clone(),
        _ if !is_held => Outcome::Failed(Failure::NotHeld),
        _ if item.outcome == Outcome::Sent || has_moved => Outcome::Written,
        _ => Outcome::Unchanged,
    }
}

/// Takes in what was read after the rollback, and says so if the item is not as it was.
fn undo(item: &mut Item, read: Option<Result<Value>>) -> Option<String> {
    let name = item.control.name();
    let was_sent = item.is_touched && matches!(item.outcome, Outcome::Sent | Outcome::Pending);
    if was_sent && item.known_before().is_none() {
        return Some(format!("{name} has no known earlier value"));
    }
    if was_sent {
        item.outcome = Outcome::Undone;
    }
    item.after = read?.ok();
    let (is, was) = (item.show(item.after.as_ref()), item.show(item.before.as_ref()));
    (item.after != item.before).then(|| format!("{name} is {is} and was {was}"))
}

/// For settings that are rejected whole, what would have been written is of no interest.
fn only_errors(mut report: Report) -> Report {
    let invalid: Vec<_> = report.items.extract_if(.., |item| item.is_invalid()).collect();
    report.items.retain(|item| item.error().is_some());
    report.faults.extend(invalid.iter().filter_map(Item::error));
    Report { faults: Faults(report.faults).sorted().0, ..report }
}

/// Says how far a run got that `error` ended.
fn broken_off(items: &[Item], error: &Error) -> Fault {
    let names = |is_named: fn(&&Item) -> bool| {
        items.iter().filter(is_named).map(|item| item.control.name()).collect::<Vec<_>>().join(", ")
    };
    let touched = names(|item| item.is_touched);
    let left = names(|item| !item.is_touched && item.outcome == Outcome::Pending);
    Fault::new(match (touched.is_empty(), left.is_empty()) {
        (true, _) => format!("{error}; nothing was written"),
        (_, true) => format!("{error}; in doubt: {touched}"),
        _ => format!("{error}; in doubt: {touched}; not written: {left}"),
    })
}
