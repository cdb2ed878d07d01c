//! The one path from wanted values to a device that holds them.
//!
//! ```text
//! settings ─ resolve ─ Desired ─┐
//!                               ├─ plan ─ Plan ─ execute ─ Results ─ verify ─ Report
//! device ─── observe ─ Observed ┘
//! ```
//!
//! `observe` and `execute` do the I/O and decide nothing. The rest are pure functions.

mod catalog;
mod desired;
mod execute;
mod observe;
mod plan;
mod report;
mod results;
#[cfg(test)]
mod tests;
mod verify;

use std::time::Duration;

pub use catalog::Catalog;
pub use desired::Overrides;
pub use plan::Skip;
pub use report::{Failure, Item, Outcome, Report, Status};

use self::desired::{Desired, resolve};
use self::execute::execute;
use self::observe::{Observed, observe, observe_after, read_back};
use self::plan::{Plan, plan};
use self::results::Results;
use self::verify::{Ending, verify};
use crate::device::{Device, Result};
use crate::profile::{Reapply, Setting};
use crate::text::Fault;

/// Which of the wanted values are written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Writes {
    #[default]
    Differing,
    /// Write-only controls too.
    DifferingAndUnknown,
    /// The driver's cache may hide that the camera forgot. Each kind below writes all, too.
    All,
    /// With no read before, so nothing can be compared or rolled back. uvcvideo passes only the
    /// first read after a plug to the camera, and that one is worth more after the write.
    AllUnread,
    /// As if every file said `insist = true`.
    AllInsisting,
    /// Buttons and moves too, which only a person may ask for.
    AllAndActions,
    /// With the values under its automatic modes: each is written if it can be, and else skipped.
    WholeState,
}

/// What follows a value that is invalid or refused.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum OnError {
    #[default]
    RollBack,
    /// It costs only that value.
    KeepGoing,
}

#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub writes: Writes,
    pub on_error: OnError,
    pub dry_run: bool,
    /// Settings that ask for less than this are left out.
    pub reapply: Reapply,
    /// How long a motor may stand short of its place before it counts as not having arrived.
    /// With none, a motor that is on its way is reported as sent.
    pub motor_time: Option<Duration>,
}

impl Options {
    pub const MOTOR_TIME: Duration = Duration::from_secs(3);

    pub fn new(writes: Writes, on_error: OnError) -> Self {
        let motor_time = Some(Self::MOTOR_TIME);
        Self { writes, on_error, dry_run: false, reapply: Reapply::OnPlug, motor_time }
    }

    pub fn dry_run(on_error: OnError) -> Self {
        Self { dry_run: true, ..Self::new(Writes::Differing, on_error) }
    }

    pub fn keeps_going(self) -> bool {
        self.on_error == OnError::KeepGoing
    }
}

impl Default for Options {
    fn default() -> Self {
        Self::new(Writes::Differing, OnError::RollBack)
    }
}

/// Gives `device` the `settings`, of which the later ones win.
pub fn reconcile(device: &mut impl Device, settings: &[Setting], options: Options) -> Report {
    reconcile_around(device, settings, &Overrides::default(), options)
}

/// The same on a device that other programs have changed.
pub fn reconcile_around(
    device: &mut impl Device,
    settings: &[Setting],
    overrides: &Overrides,
    options: Options,
) -> Report {
    if !device.keeps_values() && !settings.is_empty() {
        return Report {
            is_dry_run: options.dry_run,
            failures: vec![keeps_no_values()],
            ..Report::default()
        };
    }
    let start = Catalog::query(device, settings).and_then(|catalog| {
        let desired = resolve(settings, &catalog, overrides, options);
        Ok((observe(device, catalog, &desired, options)?, desired))
    });
    let (before, desired) = match start {
        Ok(start) => start,
        Err(error) => return Report { is_dry_run: options.dry_run, ..verify::unreached(&error) },
    };
    let (plan, results, written) = converge(device, &desired, &before, options);
    let ending = written.and_then(|()| finish(device, &before, &plan, &results, options));
    Report { is_dry_run: options.dry_run, ..verify(&desired, &before, &plan, &results, ending) }
}

pub fn keeps_no_values() -> Fault {
    Fault::new("a memory-to-memory device keeps its values only for the program that wrote them")
        .help("set them in the program that uses the device")
}

/// Executes one step and plans the rest anew, since a step can change what the device offers.
/// Gives the last plan. The error is that of a device which can be asked nothing more.
fn converge(
    device: &mut impl Device,
    desired: &Desired,
    before: &Observed,
    options: Options,
) -> (Plan, Results, Result<()>) {
    let (mut observed, mut results) = (before.clone(), Results::default());
    loop {
        let plan = plan(desired, &observed, &results, options);
        let Some(step) = plan.steps.first().filter(|_| !options.dry_run) else {
            return (plan, results, Ok(()));
        };
        let (executed, reached) = execute(device, step);
        let after =
            reached.and_then(|()| observe_after(device, observed, desired, &executed, options));
        results.steps.push(executed);
        match after {
            Ok(after) => observed = after,
            Err(error) => return (plan, results, Err(error)),
        }
    }
}

/// Rolls back a run that was aborted, and reads what the device holds in the end.
fn finish(
    device: &mut impl Device,
    before: &Observed,
    plan: &Plan,
    results: &Results,
    options: Options,
) -> Result<Ending> {
    if results.steps.is_empty() {
        return Ok(Ending::NothingWritten);
    }
    if !plan.is_aborted {
        let expected = verify::expectations(plan, results);
        return read_back(device, &expected, options.motor_time).map(Ending::ReadBack);
    }
    let rollback = plan::rollback(plan, before, results);
    for step in &rollback.steps {
        // Refusals are not news here: the read that follows is the judge.
        execute(device, step).1?;
    }
    read_back(device, &rollback.expected, options.motor_time).map(Ending::RolledBack)
}
