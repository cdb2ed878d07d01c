//! The writes of a plan, and their order.

use crate::control::{Control, Flags, Id, Value, modes};
use crate::reconcile::observe::Observed;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    Input,
    /// The standard or the timings.
    Signal,
    Format,
    Modes,
    Values,
    /// Last, since they cannot be taken back.
    Irreversible,
}

impl Stage {
    pub fn of(control: &Control) -> Self {
        match control.id {
            Id::INPUT => Self::Input,
            Id::STANDARD | Id::TIMINGS => Self::Signal,
            id if id.is_video() => Self::Format,
            _ if control.is_action() || !control.is_readable() => Self::Irreversible,
            // A mode that is itself locked must wait for the one that unlocks it.
            _ if modes::is_mode(control) && !control.flags.contains(Flags::INACTIVE) => Self::Modes,
            _ => Self::Values,
        }
    }

    /// Whether its writes can unlock, reset or re-range the controls of later stages.
    pub fn is_reshaping(self) -> bool {
        self <= Self::Modes
    }
}

/// The writes of one stage.
#[derive(Clone, Debug, PartialEq)]
pub struct Step {
    pub stage: Stage,
    /// Sent first, in calls of their own. They are a means only, so no refusal of one is reported.
    pub preparation: Vec<Write>,
    pub writes: Vec<Write>,
}

impl Step {
    pub fn new(stage: Stage, writes: Vec<Write>) -> Self {
        Self { stage, preparation: Vec::new(), writes }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Write {
    pub control: Control,
    pub value: Value,
    /// What it replaces, if that is known.
    pub previous: Option<Value>,
    /// Whether the rest of its step is pointless once it is refused.
    pub stops_if_refused: bool,
}

impl Write {
    pub fn new(control: &Control, value: Value, observed: &Observed) -> Self {
        let previous = observed.values.get(&control.id).cloned();
        Self { control: control.clone(), value, previous, stops_if_refused: false }
    }

    /// Whether the device has the value already, as far as the driver knows.
    pub fn is_held(&self) -> bool {
        self.previous.as_ref() == Some(&self.value)
    }
}
