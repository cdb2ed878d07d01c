//! The one path from wanted values to a device that holds them.
//!
//! `catalog` asks the device what it has. `resolve` and `plan` decide, with no I/O. `run` takes
//! the plan through its stages with `write`, `verify` and `undo`, and `report` tells of it.

mod catalog;
mod plan;
mod report;
mod resolve;
mod run;
#[cfg(test)]
mod tests;
mod undo;
mod verify;
mod write;

use std::time::Duration;

pub use report::{Item, Outcome, Report, Status};
pub use resolve::action_fault;

use crate::device::Device;
use crate::profile::{Reapply, Setting};

/// Which of the wanted values are written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Writes {
    #[default]
    Differing,
    /// Write-only controls too.
    DifferingAndUnknown,
    /// The driver's cache may hide that the camera forgot.
    All,
}

#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub writes: Writes,
    pub dry_run: bool,
    /// After a failure, write the rest instead of rolling back.
    pub keep_going: bool,
    /// Settings that ask for less than this are left out.
    pub reapply: Reapply,
    pub allow_actions: bool,
    /// Treat an inactive control as if the settings had turned its automatic mode on.
    pub pass_over_inactive: bool,
    /// How long a motor may stand short of its place before it counts as not having arrived.
    pub motor_time: Duration,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            writes: Writes::Differing,
            dry_run: false,
            keep_going: false,
            reapply: Reapply::OnPlug,
            allow_actions: false,
            pass_over_inactive: false,
            motor_time: Duration::from_secs(3),
        }
    }
}

/// Gives `device` the `settings`, of which the later ones win.
pub fn reconcile(device: &mut impl Device, settings: &[Setting], options: Options) -> Report {
    run::Run::new(device, options).through(settings)
}
