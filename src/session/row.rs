//! One control as a front end shows it, and what it takes to change it. Pure.

use crate::control::{Control, Flags, Kind, State, Value, modes};
use crate::device::{Reading, Snapshot};

#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    pub control: Control,
    /// None if it cannot be read.
    pub value: Option<Value>,
    /// What the installed profiles want.
    pub saved: Option<Value>,
    /// Its value at the start or the last save, unless it moves by itself.
    pub before: Option<Value>,
    pub lock: Option<Lock>,
}

/// Why a control cannot be moved now.
#[derive(Clone, Debug, PartialEq)]
pub enum Lock {
    /// `mode` has the value `automatic`, and `manual` would free the control.
    Mode {
        mode: Box<Control>,
        automatic: Value,
        manual: Value,
    },
    Inactive,
    ReadOnly,
}

impl Lock {
    pub fn of(control: &Control, snapshot: &Snapshot) -> Option<Self> {
        let by_mode = modes::gates_of(control.id).find_map(|gate| {
            let Reading { control: mode, value } = snapshot.reading(gate.mode())?;
            let manual = gate.manual_value(mode)?;
            // uvcvideo also locks under a mode that V4L2 calls manual.
            let automatic = value.clone().filter(|value| *value != manual)?;
            snapshot.is_inactive(control).then(|| Self::Mode {
                mode: mode.clone().into(),
                automatic,
                manual,
            })
        });
        let read_only = control.flags.contains(Flags::READ_ONLY).then_some(Self::ReadOnly);
        read_only.or(by_mode).or(snapshot.is_inactive(control).then_some(Self::Inactive))
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Move {
    Steps(i64),
    Tenths(i64),
    /// To this share of the range, from 0 to 1.
    To(f64),
}

/// What it takes to give a control a value.
#[derive(Clone, Debug, PartialEq)]
pub enum Change {
    /// It has that value.
    Nothing,
    Write(State),
    /// The values include the switch of a mode to manual, which the person must agree to.
    Switch {
        offer: String,
        values: State,
    },
    /// With the reason.
    Refused(String),
}

impl Row {
    pub fn change_to(&self, value: Value) -> Change {
        let id = self.control.id;
        match &self.lock {
            None if self.value.as_ref() == Some(&value) && !self.control.is_action() => {
                Change::Nothing
            }
            None => Change::Write([(id, value)].into()),
            Some(Lock::Mode { mode, manual, .. }) => Change::Switch {
                offer: self.offer().unwrap_or_default(),
                values: [(mode.id, manual.clone()), (id, value)].into(),
            },
            Some(_) => Change::Refused(self.refusal()),
        }
    }

    /// The switch that would free a control that is under an automatic mode.
    pub fn offer(&self) -> Option<String> {
        let Lock::Mode { mode, manual, .. } = self.lock.as_ref()? else { return None };
        Some(format!("switch {} to {}", mode.name(), text(mode, manual)))
    }

    /// For a control that is locked.
    pub fn refusal(&self) -> String {
        format!("{} is {}.", self.control.name(), self.reason().unwrap_or_default())
    }

    /// If it has a value that is not saved: the saved one, or else the one that it had before.
    pub fn unsaved_from(&self) -> Option<&Value> {
        let (value, kept) = (self.value.as_ref()?, self.saved.as_ref().or(self.before.as_ref())?);
        (self.lock.is_none() && value != kept).then_some(kept)
    }

    pub fn is_unsaved(&self) -> bool {
        self.unsaved_from().is_some()
    }

    /// Whether it is a number in a known range.
    pub fn has_bar(&self) -> bool {
        let Control { kind, dims, flags, .. } = &self.control;
        kind.is_number()
            && dims.is_empty()
            && !flags.contains(Flags::DISABLED)
            && !self.control.is_action()
    }

    /// None for a control whose values have no order.
    pub fn moved(&self, movement: Move) -> Option<Value> {
        let control = &self.control;
        let known = self.value.as_ref().filter(|value| control.is_plausible(value));
        let number = known.or(control.default.as_ref()).and_then(Value::as_int);
        if control.is_action() || !control.dims.is_empty() {
            return None;
        }
        if control.kind.is_menu() {
            let last = control.menu.len().checked_sub(1)? as i64;
            let at = control.menu.iter().position(|item| Some(item.index.into()) == number);
            let place = moved_within(at.map_or(-1, |at| at as i64), (0, last, 1), movement);
            return Some(Value::Int(control.menu[place as usize].index.into()));
        }
        let is_stepwise = control.kind == Kind::Boolean
            || (control.kind.is_number() && matches!(movement, Move::Steps(_)));
        let range = control.range;
        (self.has_bar() || is_stepwise).then(|| {
            let number = moved_within(
                number.unwrap_or(range.min),
                (range.min, range.max, range.step),
                movement,
            );
            Value::Int(range.nearest(number))
        })
    }

    pub fn reason(&self) -> Option<String> {
        Some(match self.lock.as_ref()? {
            Lock::Mode { mode, automatic, .. } => {
                format!("{} is {}", mode.name(), text(mode, automatic))
            }
            Lock::Inactive => "inactive in this mode".into(),
            Lock::ReadOnly => "read-only".into(),
        })
    }
}

fn moved_within(number: i64, (min, max, step): (i64, i64, u64), movement: Move) -> i64 {
    let (number, min, max, step) =
        (i128::from(number), i128::from(min), i128::from(max), i128::from(step.max(1)));
    let moved = match movement {
        Move::Steps(count) => number + i128::from(count) * step,
        Move::Tenths(count) => number + i128::from(count) * ((max - min + 5) / 10).max(step),
        Move::To(share) => min + ((max - min) as f64 * share).round() as i128,
    };
    moved.clamp(min, max.max(min)) as i64
}

/// A value as `show` has it, but for quotes around a label, and with a switch as on or off.
pub fn text(control: &Control, value: &Value) -> String {
    match (&control.kind, value.as_int()) {
        (Kind::Boolean, Some(0)) => "off".into(),
        (Kind::Boolean, Some(1)) => "on".into(),
        (kind, Some(_)) if kind.is_menu() => control.show(value).trim_matches('"').into(),
        _ => control.show(value),
    }
}
