//! Reads what a device offers and holds: before a run, between its steps, and at its end.

use std::collections::BTreeMap;
use std::time::Duration;

use nix::errno::Errno;

use super::catalog::Catalog;
use super::desired::Desired;
use super::plan::Stage;
use super::results::{StepResult, WriteResult};
use super::{Options, Writes};
use crate::control::{Control, Flags, Id, State, Value, modes};
use crate::device::{Backoff, Device, Error, Result};

/// What is known of the desired controls, and of the modes that gate them.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Observed {
    pub controls: BTreeMap<Id, Control>,
    /// Controls that could not be described. `controls` may have an earlier description.
    pub failed: BTreeMap<Id, Error>,
    /// As read, or as last accepted by the driver.
    pub values: State,
}

/// A control to read back, and the value that a motor is given time to reach.
pub type Expectation = (Control, Option<Value>);
pub type Readings = BTreeMap<Id, Result<Value>>;

pub fn observe(
    device: &mut impl Device,
    catalog: Catalog,
    desired: &Desired,
    options: Options,
) -> Result<Observed> {
    let Catalog { mut controls, failed, .. } = catalog;
    let ids = desired.settings.keys();
    let gates: Vec<_> = ids.flat_map(|id| modes::gates_of(*id)).map(modes::Gate::mode).collect();
    controls.retain(|id, _| desired.settings.contains_key(id) || gates.contains(id));
    let values = read(device, controls.values().filter(|c| is_read_first(c, desired, options)))?;
    Ok(Observed { controls, failed, values })
}

/// Asks again about whatever `step` can have changed.
pub fn observe_after(
    device: &mut impl Device,
    mut observed: Observed,
    desired: &Desired,
    step: &StepResult,
    options: Options,
) -> Result<Observed> {
    let accepted = step.all().filter(|attempt| attempt.result == WriteResult::Accepted);
    observed.values.extend(accepted.map(|a| (a.write.control.id, a.write.value.clone())));
    if step.stage.is_reshaping() {
        describe_again(device, &mut observed, desired, step)?;
    }
    // Each input has values of its own, and each signal a format.
    if step.stage <= Stage::Signal {
        let controls = observed.controls.values().filter(|c| is_read_first(c, desired, options));
        observed.values = read(device, controls)?;
    }
    // What cannot be written may be as wanted already.
    let is_unwritable = |control: &&Control| {
        step.attempt(control.id).is_some_and(|attempt| attempt.refusal().is_some())
            || (step.stage == Stage::Modes && control.flags.contains(Flags::INACTIVE))
    };
    let unread = observed.controls.values().filter(|c| !observed.values.contains_key(&c.id));
    let values = read(device, unread.filter(is_unwritable))?;
    observed.values.extend(values);
    Ok(observed)
}

/// The input and the format are never cached, and a mode that is not written must be known.
fn is_read_first(control: &Control, desired: &Desired, options: Options) -> bool {
    options.writes != Writes::AllUnread
        || control.id.is_video()
        || !desired.settings.contains_key(&control.id)
}

fn describe_again(
    device: &mut impl Device,
    observed: &mut Observed,
    desired: &Desired,
    step: &StepResult,
) -> Result<()> {
    let mut assuming = State::new();
    for (&id, setting) in &desired.settings {
        let is_behind = id.is_video() && Stage::of(&observed.controls[&id]) <= step.stage;
        if is_behind || step.attempt(id).is_some() {
            continue;
        }
        match device.describe(id, &assuming).and_then(|found| Ok(found.ok_or(Errno::ENOTTY)?)) {
            Ok(control) => {
                assuming.extend(control.interpret(&setting.literal).map(|(value, _)| (id, value)));
                observed.controls.insert(id, control);
            }
            Err(error) if error.is_final() => return Err(error),
            Err(error) => drop(observed.failed.insert(id, error)),
        }
    }
    Ok(())
}

fn read<'a>(
    device: &mut impl Device,
    controls: impl Iterator<Item = &'a Control>,
) -> Result<State> {
    let settings: Vec<_> = controls.filter(|control| !control.is_action()).collect();
    let readings = device.read_each(&settings)?;
    Ok(readings.into_iter().filter_map(|(id, value)| Some((id, value.ok()?))).collect())
}

/// Reads the controls, and the motors among them again until they are where they are expected.
/// A reading that would prove nothing is left out.
pub fn read_back(
    device: &mut impl Device,
    expected: &[Expectation],
    motor_time: Option<Duration>,
) -> Result<Readings> {
    let mut readings =
        device.read_each(&expected.iter().map(|(control, _)| control).collect::<Vec<_>>())?;
    let mut backoff = Backoff::within(motor_time.unwrap_or_default());
    loop {
        let is_moving = |(control, goal): &&Expectation| {
            let place = readings.get(&control.id).and_then(|read| read.as_ref().ok());
            control.id.is_motor()
                && place
                    .zip(goal.as_ref())
                    .is_some_and(|(at, goal)| at != goal && control.is_plausible(at))
        };
        let moving: Vec<_> =
            expected.iter().filter(is_moving).map(|(control, _)| control).collect();
        if moving.is_empty() {
            break;
        }
        if motor_time.is_none() || !device.start_waiting() {
            readings.retain(|id, _| moving.iter().all(|motor| motor.id != *id));
            break;
        }
        if !backoff.pause() {
            break;
        }
        readings.extend(device.read_each(&moving)?);
    }
    readings.retain(|id, read| !read.as_ref().is_ok_and(|read| device.is_in_doubt(*id, read)));
    Ok(readings)
}
