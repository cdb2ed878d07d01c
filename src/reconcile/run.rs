//! Takes a plan through its stages.

use super::catalog::Catalog;
use super::plan::{self, Situation, Stage};
use super::resolve::resolve;
use super::undo::Journal;
use super::{Item, Options, Outcome, Report, Writes, verify, write};
use crate::control::{Control, Literal, State, modes};
use crate::device::{Device, Error, Result};
use crate::profile::Setting;
use crate::text::Faults;

pub struct Run<'d, D> {
    device: &'d mut D,
    options: Options,
    catalog: Catalog,
    /// What was read of the items and of the modes that gate them.
    state: State,
    journal: Journal,
    report: Report,
}

impl<'d, D: Device> Run<'d, D> {
    pub fn new(device: &'d mut D, options: Options) -> Self {
        let (catalog, state, journal, report) = Default::default();
        Self { device, options, catalog, state, journal, report }
    }

    pub fn through(mut self, settings: &[Setting]) -> Report {
        if let Err(error) = self.attempt(settings) {
            let fault = self.report.broken_off(&error);
            self.report.failures.push(fault);
        }
        Report { is_dry_run: self.options.dry_run, ..self.report }
    }

    /// Fails only when the device is beyond asking.
    fn attempt(&mut self, settings: &[Setting]) -> Result<()> {
        self.catalog = Catalog::survey(self.device, settings)?;
        self.report = resolve(settings, &self.catalog, self.options);
        self.read_state()?;
        for item in &mut self.report.items {
            item.before = self.state.get(&item.control.id).cloned();
        }
        self.decide(Stage::Input);
        if self.reject_bad_settings() || self.options.dry_run || self.must_stop() {
            return Ok(());
        }

        self.journal = Journal::starting_from(&self.report.items, &self.state);
        self.write_defaults_about_to_be_locked()?;
        self.write_stages()?;
        if self.reopen_if_cache_was_stale() {
            self.write_stages()?;
        }
        if !self.report.items.iter().any(|item| item.is_touched) {
            Ok(())
        } else if self.must_stop() {
            self.journal.roll_back(self.device, &mut self.report, self.options.motor_time)
        } else {
            verify::confirm(self.device, &mut self.report.items, self.options.motor_time)
        }
    }

    fn read_state(&mut self) -> Result<()> {
        let items = &self.report.items;
        let gates = items.iter().flat_map(|item| modes::gates_of(item.control.id));
        let modes = gates.filter_map(|gate| self.catalog.controls.get(&gate.mode()));
        let named = items.iter().map(|item| &item.control).filter(|control| !control.is_action());
        let mut controls: Vec<&Control> = named.chain(modes).collect();
        controls.sort_by_key(|control| control.id);
        controls.dedup_by_key(|control| control.id);
        let values = self.device.read_each(&controls)?;
        self.state = values.into_iter().filter_map(|(id, value)| Some((id, value.ok()?))).collect();
        Ok(())
    }

    fn decide(&mut self, stage: Stage) {
        let situation =
            Situation { catalog: &self.catalog, state: &self.state, options: self.options, stage };
        plan::decide(&mut self.report.items, &situation);
    }

    /// Leaves a report of faults alone, if there are any.
    fn reject_bad_settings(&mut self) -> bool {
        if self.report.status() != super::Status::BadInput {
            return false;
        }
        let (invalid, others): (Vec<_>, _) = self
            .report
            .items
            .drain(..)
            .partition(|item| matches!(item.outcome, Outcome::Invalid(_)));
        self.report.items = others.into_iter().filter(|item| item.error().is_some()).collect();
        self.report.faults.extend(invalid.iter().filter_map(Item::error));
        self.report.faults = Faults(std::mem::take(&mut self.report.faults)).sorted().0;
        true
    }

    fn must_stop(&self) -> bool {
        let has_failed = |item: &Item| item.outcome != Outcome::Kept && item.error().is_some();
        !self.options.keep_going
            && (!self.report.failures.is_empty() || self.report.items.iter().any(has_failed))
    }

    fn write_stages(&mut self) -> Result<()> {
        for stage in Stage::ALL {
            let is_due =
                |item: &Item| item.outcome == Outcome::Pending && Stage::of(&item.control) <= stage;
            if self.must_stop() || !self.report.items.iter().any(is_due) {
                continue;
            }
            if stage > Stage::Modes {
                self.write(stage, is_due)?;
                continue;
            }
            // A mode can reset what looks equal, and the driver's cache would not show it.
            self.options.writes = Writes::All;
            self.decide(stage);
            self.write(stage, is_due)?;
            if !self.must_stop() {
                self.describe_again()?;
                if stage == Stage::Input {
                    self.read_state()?;
                }
                self.decide(stage);
            }
        }
        Ok(())
    }

    fn write(&mut self, stage: Stage, is_due: impl Fn(&Item) -> bool) -> Result<()> {
        let mut due: Vec<_> = self.report.items.iter_mut().filter(|item| is_due(item)).collect();
        self.journal.record(stage, due.iter().map(|item| &item.control), &self.state);
        let values = due
            .iter()
            .filter_map(|item| Some((item.control.clone(), item.wanted.clone()?)))
            .collect();
        let (attempts, ending) = write::batches(self.device, values, self.options.keep_going);
        for item in &mut due {
            let Some(attempt) = attempts.get(&item.control.id) else { continue };
            item.is_touched = true;
            match attempt {
                write::Attempt::Accepted => item.outcome = Outcome::Sent,
                write::Attempt::Refused(Error::Streaming) if !item.differs() => {
                    item.outcome = Outcome::Unchanged
                }
                write::Attempt::Refused(Error::Streaming) => item.outcome = Outcome::Kept,
                write::Attempt::Refused(error) => item.outcome = Outcome::Refused(error.clone()),
                write::Attempt::InDoubt => {}
            }
        }
        ending
    }

    fn describe_again(&mut self) -> Result<()> {
        let mut assuming = State::new();
        for item in self.report.items.iter_mut().filter(|item| item.is_open()) {
            let id = item.control.id;
            match self.device.describe(id, &assuming) {
                Ok(Some(control)) => item.control = control,
                Ok(None) => item.outcome = Outcome::Refused(nix::errno::Errno::ENOTTY.into()),
                Err(error) if error.is_final() => return Err(error),
                Err(error) => item.outcome = Outcome::Refused(error),
            }
            assuming.extend(
                item.control.interpret(&item.setting.literal).ok().map(|(value, _)| (id, value)),
            );
        }
        Ok(())
    }

    /// A reset turns automatic modes on, after which their manual values could not be reset.
    fn write_defaults_about_to_be_locked(&mut self) -> Result<()> {
        let is_last_chance = |item: &&mut Item| {
            matches!(item.outcome, Outcome::PassedOver(_))
                && item.setting.literal == Literal::Default
                && item.differs()
                && !modes::is_inactive(&item.control, &self.state)
        };
        let mut values = Vec::new();
        for item in self.report.items.iter_mut().filter(is_last_chance) {
            item.is_touched = true;
            values.extend(item.wanted.clone().map(|wanted| (item.control.clone(), wanted)));
        }
        self.journal.record(Stage::Values, values.iter().map(|(control, _)| control), &self.state);
        write::batches(self.device, values, true).1
    }

    /// A camera that refuses a manual value has its automatic mode on, whatever the cache said.
    fn reopen_if_cache_was_stale(&mut self) -> bool {
        let items = &self.report.items;
        let was_trusted = |id| {
            items.iter().any(|mode| mode.control.id == id && mode.outcome == Outcome::Unchanged)
        };
        let is_symptom = |item: &Item| {
            matches!(&item.outcome, Outcome::Refused(error) if error.is_wrong_state())
                && modes::gates_of(item.control.id).any(|gate| was_trusted(gate.mode()))
        };
        if !items.iter().any(is_symptom) {
            return false;
        }
        for item in &mut self.report.items {
            if matches!(item.outcome, Outcome::Refused(_) | Outcome::Sent)
                && !item.control.is_action()
            {
                item.outcome = Outcome::Pending;
            }
        }
        self.options.writes = Writes::All;
        self.decide(Stage::Input);
        true
    }
}
