//! The rules for one control: which value is meant, and whether it is written.

use super::retry::Retry;
use super::{Action, Decision, Reason, Skip, Stage, gating};
use crate::control::{Control, ValueError, Wait, modes};
use crate::profile::Setting;
use crate::reconcile::desired::Desired;
use crate::reconcile::observe::Observed;
use crate::reconcile::results::Results;
use crate::reconcile::{Options, Writes};
use crate::text::Fault;

/// The earlier stages first, since each decision may depend on those before it.
pub fn all(
    desired: &Desired,
    observed: &Observed,
    results: &Results,
    retry: Option<&Retry>,
    options: Options,
) -> Vec<Decision> {
    let mut controls: Vec<_> =
        desired.settings.iter().map(|(id, setting)| (&observed.controls[id], setting)).collect();
    controls.sort_by_key(|(control, _)| (Stage::of(control), control.id));

    let mut decisions = Vec::new();
    for (control, setting) in controls {
        let standing = results.standing(control.id);
        let standing = standing.filter(|_| !retry.is_some_and(|retry| retry.repeats(control)));
        // A control that is written is judged by the description that it had then.
        let control = standing.map_or(control, |attempt| &attempt.write.control);
        let fallbacks = desired.fallbacks.get(&control.id).into_iter().flatten().rev();
        let decision = strongest_valid(setting, fallbacks, |setting| {
            decide(setting, control, &decisions, observed, options)
        });
        decisions.push(match standing {
            Some(_) => Decision { action: Action::Done, ..decision },
            None => decision,
        });
    }

    let planned = decisions.iter().filter(|d| d.is_due()).map(|d| Stage::of(&d.control));
    let written = results.steps.iter().map(|step| step.stage).chain(retry.map(Retry::stage));
    if let Some(first) = planned.chain(written).min().filter(|stage| stage.is_reshaping()) {
        for decision in decisions.iter_mut().filter(|d| Stage::of(&d.control) >= first) {
            if matches!(decision.action, Action::Keep | Action::Skip(Skip::Unknown)) {
                decision.action = Action::Write(Reason::AfterMode);
            }
        }
    }
    decisions
}

impl Decision {
    pub(super) fn is_due(&self) -> bool {
        matches!(self.action, Action::Write(_))
    }
}

fn strongest_valid<'a>(
    winner: &Setting,
    fallbacks: impl Iterator<Item = &'a Setting>,
    decide: impl Fn(&Setting) -> Decision,
) -> Decision {
    let rejection = |decision: &Decision| match &decision.action {
        Action::Skip(Skip::Invalid(fault)) => Some(decision.setting.blame_value(fault.clone())),
        _ => None,
    };
    let first = decide(winner);
    let Some(fault) = rejection(&first) else { return first };
    let valid = fallbacks.map(decide).find(|fallback| rejection(fallback).is_none());
    valid.map_or(first, |fallback| Decision { rejected: Some(fault), ..fallback })
}

fn decide(
    setting: &Setting,
    control: &Control,
    earlier: &[Decision],
    observed: &Observed,
    options: Options,
) -> Decision {
    let decision = |wanted, warning, action| Decision {
        setting: setting.clone(),
        control: control.clone(),
        wanted,
        warning,
        action,
        rejected: None,
    };
    let (wanted, warning) = match (control.interpret(&setting.literal), reshaper(control, earlier))
    {
        (Ok((value, warning)), _) => (Some(value), warning),
        (Err(ValueError::Range(_)), Some(cause)) => {
            let (name, cause) = (control.name(), cause.name());
            let later = format!(
                "{name} is outside its present range, and is checked once {cause} is written"
            );
            (None, Some(Fault::new(later)))
        }
        (Err(error), _) => {
            return decision(None, None, Action::Skip(Skip::Invalid(error.into_fault())));
        }
    };
    let is_held = wanted.is_some() && wanted.as_ref() == observed.values.get(&control.id);
    let unavailable = observed.failed.get(&control.id).cloned().map(Skip::Unavailable);
    let action = match unavailable.or_else(|| gating::obstacle(control, is_held, earlier, observed))
    {
        Some(Skip::Blocked(why)) if options.writes == Writes::WholeState => {
            Action::Skip(Skip::Inactive(why))
        }
        Some(skip) => Action::Skip(skip),
        None if control.wait == Some(Wait::Holder) => match is_held {
            true => Action::Keep,
            false => Action::Skip(Skip::Waiting(Wait::Holder)),
        },
        None if !control.is_readable() => match options.writes {
            Writes::Differing => Action::Skip(Skip::Unknown),
            _ => Action::Write(Reason::Forced),
        },
        None if !is_held => Action::Write(Reason::Differs),
        None if options.writes >= Writes::All => Action::Write(Reason::Forced),
        None => Action::Keep,
    };
    decision(wanted, warning, action)
}

/// A control that is about to change, and to move the range of `control` with it.
fn reshaper<'a>(control: &Control, earlier: &'a [Decision]) -> Option<&'a Control> {
    let changing = earlier.iter().filter(|other| other.action == Action::Write(Reason::Differs));
    changing.map(|other| &other.control).find(|other| modes::reshapes(other.id, control.id))
}
