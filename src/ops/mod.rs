//! What a person can ask for. Each operation takes and returns typed values, and prints nothing.

mod alias;
mod apply;
mod check;
mod get;
mod inspect;
mod list;
mod preset;
mod reset;
mod restore;
mod review;
mod save;
mod set;

pub use alias::{Named, alias, remove_alias};
pub use apply::{Applied, Scope, Unmatched, apply};
pub use check::{Checked, check};
pub use get::{Values, get};
pub use inspect::{Inspection, Recorded, Shown, inspect, show, snapshot};
pub use list::{Listed, ListedDevice, list};
#[cfg(feature = "session")]
pub use preset::restore_choice;
pub use preset::{Presets, Removed, Used, delete_preset, forget, presets, use_preset};
pub use reset::reset;
pub use restore::restore;
pub use review::diff_against;
pub use save::{Saved, save};
pub use set::{Assignment, Operator, set};

use crate::device::{Access, Identity, KernelDevice, Retrying, discover, select};
use crate::job::{self, CameraReport};
use crate::reconcile::{Options, Report};
pub use crate::store::SaveWhat;
use crate::store::Store;
use crate::system::interrupt;
use crate::text::{Fault, Faults};

/// Why an operation did nothing.
#[derive(Debug)]
pub enum Error {
    /// What was asked for, or a file, is wrong.
    BadInput(Faults),
    /// The camera cannot be opened or read.
    Camera(Box<CameraReport>),
}

pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub fn of_camera(camera: &Identity, report: Report) -> Self {
        Self::Camera(CameraReport::of(camera, report).into())
    }

    pub fn faults(&self) -> Vec<Fault> {
        match self {
            Self::BadInput(faults) => faults.0.clone(),
            Self::Camera(run) => run.report.errors(),
        }
    }
}

impl From<Faults> for Error {
    fn from(faults: Faults) -> Self {
        Self::BadInput(faults)
    }
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        Self::BadInput(fault.into())
    }
}

/// The device that `-d` names, or else the only camera.
pub fn find(store: &Store, name: Option<&str>) -> std::result::Result<Identity, Fault> {
    name.map_or_else(select::only_camera, |name| crate::alias::select(store, name))
}

/// With the node, where one USB device has several cameras and their names may be the same.
fn name_of(camera: &Identity) -> String {
    match discover::siblings(camera).is_empty() {
        true => camera.short_name().into(),
        false => camera.to_string(),
    }
}

/// Does `work` on the camera while it is open and ours. Signals wait until the report is out.
fn run_on(
    camera: &Identity,
    options: Options,
    work: impl FnOnce(&mut Retrying<KernelDevice>) -> CameraReport,
) -> CameraReport {
    hold_signals(options);
    match job::open(camera, if options.dry_run { Access::Read } else { Access::Write }) {
        Ok(mut device) => work(&mut device),
        Err(report) => CameraReport::of(camera, *report),
    }
}

fn hold_signals(options: Options) {
    if !options.dry_run {
        interrupt::hold();
    }
}
