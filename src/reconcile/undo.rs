//! Puts a device back as it was found, and tells how far that worked.

use std::time::Duration;

use super::plan::Stage;
use super::{Item, Outcome, Report, verify, write};
use crate::control::{Control, State, Value, modes};
use crate::device::{Device, Result};

type Values = Vec<(Control, Value)>;

#[derive(Debug, Default)]
pub struct Journal {
    /// The named controls that were active at the start, with their values.
    start: Values,
    /// What each write replaced, in order.
    steps: Vec<(Stage, Values)>,
}

fn values_of<'a>(controls: impl Iterator<Item = &'a Control>, state: &State) -> Values {
    controls
        .filter_map(|control| Some((control.clone(), state.get(&control.id)?.clone())))
        .collect()
}

impl Journal {
    pub fn starting_from(items: &[Item], state: &State) -> Self {
        let active = items
            .iter()
            .map(|item| &item.control)
            .filter(|control| !modes::is_inactive(control, state));
        Self { start: values_of(active, state), steps: Vec::new() }
    }

    pub fn record<'a>(
        &mut self,
        stage: Stage,
        controls: impl Iterator<Item = &'a Control>,
        state: &State,
    ) {
        self.steps.push((stage, values_of(controls, state)));
    }

    pub fn roll_back(
        &self,
        device: &mut impl Device,
        report: &mut Report,
        motor_time: Duration,
    ) -> Result<()> {
        let items = &mut report.items;
        let item = |control: &Control| items.iter().find(|item| item.control.id == control.id);
        // Backwards, so that a manual value goes back while its mode still lets it.
        for (_, replaced) in self.steps.iter().rev() {
            let touched = replaced
                .iter()
                .filter(|(control, _)| item(control).is_some_and(|item| item.is_touched));
            restore(device, touched)?;
        }
        // Then forwards, for what a restored mode has unlocked, reset or given its range back.
        if self.steps.iter().any(|(stage, _)| *stage <= Stage::Modes) {
            restore(
                device,
                self.start.iter().filter(|(control, _)| Stage::of(control) == Stage::Values),
            )?;
        }

        let expectations: Vec<_> =
            self.start.iter().map(|(control, value)| (control, Some(value))).collect();
        let mut held = verify::read_settled(device, &expectations, motor_time)?;
        let mut unrestored = Vec::new();
        for item in items {
            let name = item.control.name();
            match held.remove(&item.control.id) {
                Some(read) => {
                    item.after = read.ok();
                    let (is, was) =
                        (item.show(item.after.as_ref()), item.show(item.before.as_ref()));
                    unrestored.extend(
                        (item.after != item.before)
                            .then(|| format!("{name} is {is} and was {was}")),
                    );
                }
                None if item.is_touched
                    && item.before.is_none()
                    && !matches!(item.outcome, Outcome::Refused(_)) =>
                {
                    unrestored.push(format!("{name} has no known earlier value"));
                    continue;
                }
                None => {}
            }
            if item.is_touched && matches!(item.outcome, Outcome::Sent | Outcome::Pending) {
                item.outcome = Outcome::Undone;
            }
        }
        report.unrestored = Some(unrestored);
        Ok(())
    }
}

/// Refusals are not news here: the read that follows is the judge.
fn restore<'a>(
    device: &mut impl Device,
    values: impl Iterator<Item = &'a (Control, Value)>,
) -> Result<()> {
    write::batches(
        device,
        values.filter(|(control, value)| control.admits(value)).cloned().collect(),
        true,
    )
    .1
}
