//! Reads back what was written.

use std::collections::BTreeMap;
use std::time::Duration;

use super::{Item, Outcome};
use crate::control::{Control, Id, Value};
use crate::device::{Backoff, Device, Result};

/// Settles the outcome of every item. Those that looked equal are read too: a write may move them.
pub fn confirm(device: &mut impl Device, items: &mut [Item], motor_time: Duration) -> Result<()> {
    let is_checked = |item: &Item| {
        !item.control.is_action()
            && (item.expected().is_some() || matches!(item.outcome, Outcome::Refused(_)))
    };
    let expectations: Vec<_> = items
        .iter()
        .filter(|item| is_checked(item))
        .map(|item| (&item.control, item.expected()))
        .collect();
    let mut held = read_settled(device, &expectations, motor_time)?;
    for item in items {
        let Some(read) = held.remove(&item.control.id) else { continue };
        item.after = read.clone().ok();
        item.outcome = match (read, item.expected()) {
            (_, None) => continue,
            (Err(error), _) => Outcome::Unverified(error),
            (Ok(value), Some(wanted)) if value != *wanted => Outcome::NotHeld,
            (Ok(_), _) if item.is_touched => Outcome::Written,
            (Ok(_), _) => Outcome::Unchanged,
        };
    }
    Ok(())
}

/// Reads the controls, and the motors among them again until they are where they are expected.
pub fn read_settled(
    device: &mut impl Device,
    expectations: &[(&Control, Option<&Value>)],
    motor_time: Duration,
) -> Result<BTreeMap<Id, Result<Value>>> {
    let mut held =
        device.read_each(&expectations.iter().map(|(control, _)| *control).collect::<Vec<_>>())?;
    let mut backoff = Backoff::within(motor_time);
    loop {
        let is_moving = |(control, expected): &&(&Control, Option<&Value>)| {
            let place = held.get(&control.id).and_then(|read| read.as_ref().ok());
            control.id.is_motor() && expected.is_some() && place.is_some() && place != *expected
        };
        let moving: Vec<_> =
            expectations.iter().filter(is_moving).map(|(control, _)| *control).collect();
        if moving.is_empty() || !backoff.pause() {
            return Ok(held);
        }
        held.extend(device.read_each(&moving)?);
    }
}
