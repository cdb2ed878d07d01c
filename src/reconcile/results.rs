//! What the driver answered to each write of a run.

use nix::errno::Errno;

use super::plan::{Stage, Write};
use crate::control::{Control, Flags, Id};
use crate::device::Error;

#[derive(Clone, Debug, PartialEq)]
pub enum WriteResult {
    Accepted,
    Refused(Error),
    /// It was in a batch that failed, and the driver does not say how far that got.
    InDoubt,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Attempt {
    pub write: Write,
    pub result: WriteResult,
}

impl Attempt {
    pub fn refusal(&self) -> Option<&Error> {
        match &self.result {
            WriteResult::Refused(error) => Some(error),
            _ => None,
        }
    }

    /// The refusal, unless the device holds the value all the same.
    pub fn failure(&self) -> Option<&Error> {
        self.refusal()
            .filter(|error| !(self.write.is_held() && is_lasting(error, &self.write.control)))
    }
}

/// Whether a refusal is about the control, and not about a device that could not answer.
pub fn is_lasting(error: &Error, control: &Control) -> bool {
    !error.is_transient() || (error.is(Errno::EBUSY) && control.flags.contains(Flags::GRABBED))
}

/// A `Step` as it went. Writes that were never reached are not here.
#[derive(Clone, Debug, PartialEq)]
pub struct StepResult {
    pub stage: Stage,
    pub preparation: Vec<Attempt>,
    pub writes: Vec<Attempt>,
}

impl StepResult {
    /// In the order of their writing.
    pub fn all(&self) -> impl Iterator<Item = &Attempt> {
        self.preparation.iter().chain(&self.writes)
    }

    /// The write of the control's wanted value.
    pub fn attempt(&self, id: Id) -> Option<&Attempt> {
        self.writes.iter().find(|attempt| attempt.write.control.id == id)
    }

    fn touches(&self, id: Id) -> bool {
        self.all().any(|attempt| attempt.write.control.id == id)
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Results {
    pub steps: Vec<StepResult>,
}

impl Results {
    /// Whether the control was part of any write, even of one that failed.
    pub fn touches(&self, id: Id) -> bool {
        self.steps.iter().any(|step| step.touches(id))
    }

    /// The driver's answer to the wanted value, unless a later write has put that in doubt: a
    /// mode can reset the values that were written before it.
    pub fn standing(&self, id: Id) -> Option<&Attempt> {
        let last = self.steps.iter().rposition(|step| step.touches(id))?;
        let (step, later) = self.steps[last..].split_first()?;
        let is_superseded = later.iter().any(|later| later.stage < step.stage);
        step.attempt(id).filter(|attempt| attempt.result != WriteResult::InDoubt && !is_superseded)
    }
}
