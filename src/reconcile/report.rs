//! What a run found and did.

use super::Skip;
use crate::control::{Control, Value, Wait, modes, names};
use crate::device::Error;
use crate::profile::{Key, Setting};
use crate::text::{Fault, listed, shortened};

/// Also the exit status.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    #[default]
    AsWanted = 0,
    Differs = 1,
    BadInput = 2,
}

/// What came of one wanted value.
#[derive(Clone, Debug, PartialEq)]
pub enum Outcome {
    /// It held the value already.
    Unchanged,
    /// The run ended before it was written, as a dry run does.
    Pending,
    /// It was written and read back.
    Written,
    /// It was written, and nothing confirms it.
    Sent,
    /// It was written, and then the run was rolled back.
    Undone,
    Skipped(Skip),
    Failed(Failure),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Failure {
    Refused(Error),
    /// A stream holds the device to its present value.
    Streaming,
    /// The write was accepted, and the device holds something else.
    NotHeld,
    /// The read that should confirm it failed.
    Unverified(Error),
}

/// One control's line in a report.
#[derive(Clone, Debug, PartialEq)]
pub struct Item {
    pub setting: Setting,
    pub control: Control,
    pub before: Option<Value>,
    /// None while it cannot be judged.
    pub wanted: Option<Value>,
    /// As read after the last write of the run.
    pub after: Option<Value>,
    pub outcome: Outcome,
    /// Whether it was part of any write, even of one that failed.
    pub is_touched: bool,
    /// A warning about the wanted value.
    pub warning: Option<Fault>,
}

impl Item {
    pub fn is_invalid(&self) -> bool {
        matches!(self.outcome, Outcome::Skipped(Skip::Invalid(_)))
    }

    pub fn waits_for(&self) -> Option<Wait> {
        if let Outcome::Skipped(Skip::Waiting(wait)) = self.outcome { Some(wait) } else { None }
    }

    pub fn known_before(&self) -> Option<&Value> {
        self.before.as_ref().filter(|value| self.control.is_plausible(value))
    }

    pub fn known_after(&self) -> Option<&Value> {
        self.after.as_ref().filter(|value| self.control.is_plausible(value))
    }

    /// Whether the device was found without the wanted value, as far as it could tell.
    pub fn differs(&self) -> bool {
        self.control.is_readable() && (self.wanted.is_none() || self.wanted != self.before)
    }

    /// Whether the run left it other than it was, or may have.
    pub fn is_changed(&self) -> bool {
        match (&self.after, &self.outcome) {
            (_, Outcome::Sent) => true,
            (Some(after), _) => Some(after) != self.before.as_ref(),
            (None, Outcome::Written | Outcome::Failed(Failure::Unverified(_))) => true,
            (None, _) => false,
        }
    }

    pub fn show(&self, value: Option<&Value>) -> String {
        value.map_or_else(|| "unknown".into(), |value| self.control.show(value))
    }

    pub fn show_wanted(&self) -> String {
        let as_written = || shortened(&self.setting.literal.to_string());
        self.wanted.as_ref().map_or_else(as_written, |wanted| self.control.show(wanted))
    }

    /// What went wrong with it, if anything did.
    pub fn error(&self) -> Option<Fault> {
        let (name, wanted) = (self.control.name(), self.show_wanted());
        let held = self.show(self.after.as_ref().or(self.before.as_ref()));
        let fault = match &self.outcome {
            Outcome::Skipped(Skip::Invalid(fault)) => {
                return Some(self.setting.blame_value(fault.clone()));
            }
            Outcome::Skipped(Skip::Blocked(fault)) => fault.clone(),
            Outcome::Skipped(Skip::Unavailable(error))
            | Outcome::Failed(Failure::Refused(error)) => {
                let fault = Fault::new(format!("cannot set {name} to {wanted}: {error}"));
                let gate =
                    modes::occasional_gates_of(self.control.id).find(|_| error.is_wrong_state());
                let mode = gate.and_then(|gate| names::standard_name(gate.mode()));
                let help =
                    mode.map(|mode| format!("some cameras take it only while {mode} is manual"));
                Fault { help, ..fault }
            }
            Outcome::Failed(Failure::NotHeld) if self.is_touched => {
                Fault::new(format!("the device accepted {name} = {wanted} but holds {held}"))
            }
            Outcome::Failed(Failure::NotHeld) => {
                Fault::new(format!("another write moved {name} from {wanted} to {held}"))
            }
            Outcome::Failed(Failure::Unverified(error)) => {
                Fault::new(format!("cannot confirm that {name} is {wanted}: {error}"))
            }
            Outcome::Failed(Failure::Streaming) => Fault::new(format!(
                "the device is streaming, so its {name} stays {held}, not {wanted}"
            ))
            .help("apply again when the stream has ended"),
            _ => return None,
        };
        Some(self.setting.blame(fault))
    }

    /// What a person should know about it, though nothing went wrong.
    pub fn note(&self) -> Option<String> {
        let name = self.control.name();
        match &self.outcome {
            Outcome::Skipped(Skip::Inactive(why)) => {
                Some(format!("{}, so it is skipped", why.message))
            }
            Outcome::Skipped(Skip::Waiting(Wait::Stream)) => {
                Some(format!("{name} is waiting for a stream: the camera takes it only then"))
            }
            Outcome::Skipped(Skip::Waiting(Wait::Holder)) => Some(format!(
                "[video] is left to the program that has the device open, so {name} is not {} yet",
                self.show_wanted()
            )),
            Outcome::Sent => {
                let misread = self.control.misread(self.after.as_ref()?);
                Some(format!("{misread}, so the write cannot be confirmed"))
            }
            Outcome::Skipped(Skip::Unknown) if self.before.is_some() => {
                let misread = self.control.misread(self.before.as_ref()?);
                Some(format!("{misread}, so it cannot be compared, and every apply writes it"))
            }
            Outcome::Skipped(Skip::Unknown) => {
                Some(format!("{name} cannot be read, so only a forced run writes it (--force)"))
            }
            _ => None,
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Report {
    pub items: Vec<Item>,
    /// What is wrong with the settings, apart from any one item.
    pub faults: Vec<Fault>,
    /// What went wrong with the device, apart from any one item.
    pub failures: Vec<Fault>,
    /// Controls that the device lacks, and may.
    pub skipped: Vec<Key>,
    /// Controls that keep someone else's value.
    pub overridden: Vec<Key>,
    /// After a rollback: what it did not put back, in words.
    pub unrestored: Option<Vec<String>>,
    /// Why the device could be asked nothing more, if it came to that.
    pub ended_by: Option<Error>,
    /// Whether a control could not be described for a reason that may pass.
    pub was_not_ready: bool,
    pub is_dry_run: bool,
}

impl Report {
    pub fn failure(error: Error) -> Self {
        Self { failures: vec![Fault::new(error.to_string())], ..Self::default() }
    }

    pub fn status(&self) -> Status {
        let is_off = |item: &Item| {
            item.error().is_some()
                || item.waits_for().is_some()
                || (item.outcome == Outcome::Pending && item.differs())
        };
        if !self.faults.is_empty() || self.items.iter().any(Item::is_invalid) {
            Status::BadInput
        } else if !self.failures.is_empty() || self.items.iter().any(is_off) {
            Status::Differs
        } else {
            Status::AsWanted
        }
    }

    pub fn waits_for(&self, wait: Wait) -> bool {
        self.items.iter().any(|item| item.waits_for() == Some(wait))
    }

    pub fn has_written(&self) -> bool {
        self.items.iter().any(|item| item.is_touched)
    }

    /// Whether the device was not ready or not to be had, so that a later run may do better.
    pub fn is_incomplete(&self) -> bool {
        let is_transient = |item: &Item| match &item.outcome {
            Outcome::Failed(Failure::Refused(error) | Failure::Unverified(error)) => {
                error.is_transient()
            }
            _ => false,
        };
        self.ended_by.is_some() || self.was_not_ready || self.items.iter().any(is_transient)
    }

    /// The items that changed or, in a dry run, that would.
    pub fn changes(&self) -> impl Iterator<Item = &Item> {
        self.items.iter().filter(|item| match self.is_dry_run {
            true => {
                item.outcome == Outcome::Pending && (item.differs() || !item.control.is_readable())
            }
            false => item.is_changed(),
        })
    }

    pub fn errors(&self) -> Vec<Fault> {
        let in_items = self.items.iter().filter_map(Item::error);
        let unrestored = self.unrestored.as_ref().filter(|left| !left.is_empty());
        let rollback =
            unrestored.map(|left| Fault::new(format!("the rollback failed: {}", listed(left))));
        self.faults
            .iter()
            .cloned()
            .chain(in_items)
            .chain(self.failures.iter().cloned())
            .chain(rollback)
            .collect()
    }

    pub fn warnings(&self) -> Vec<Fault> {
        self.items
            .iter()
            .filter_map(|item| Some(item.setting.blame_value(item.warning.clone()?)))
            .collect()
    }

    pub fn notes(&self) -> Vec<String> {
        let skipped = (!self.skipped.is_empty())
            .then(|| format!("skipped, since the device has none: {}", listed(&self.skipped)));
        self.items.iter().filter_map(Item::note).chain(skipped).collect()
    }
}
