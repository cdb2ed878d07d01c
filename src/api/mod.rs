//! The library's public surface. It is a promise to other programs, so it stays small.

mod request;

use std::path::Path;
use std::sync::Arc;

pub use request::{Staged, StagedValue};

use crate::device::{Access, discover};
use crate::profile::{self, Selection, Setting};
use crate::reconcile::{Options, Report, Status, reconcile};
use crate::system::clock;
use crate::text::{Faults, Source, listed, quoted};

/// Why a profile was not applied or staged. The texts are for people, and may change.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The profile is bad or does not fit the device, or there is no such device to open.
    #[error("{0}")]
    BadInput(String),
    /// The device refused, or does not hold what it was given.
    #[error("{0}")]
    Device(String),
    /// The driver has no media requests.
    #[error("this device does not support media requests")]
    RequestsUnsupported,
    /// `EBUSY`: the request is in flight or done, and takes no more values.
    #[error("the request is already queued; stage into one that is new or reinitialised")]
    RequestQueued,
    /// `EACCES` or `EBUSY` on reading: the request has not run yet.
    #[error("the request has not completed; queue it, and wait for POLLPRI on it")]
    RequestIncomplete,
    /// `EINVAL`: the driver does not know the request.
    #[error("the descriptor is not a request of this device's media controller")]
    RequestInvalid,
}

impl From<Faults> for Error {
    fn from(faults: Faults) -> Self {
        Self::BadInput(faults.to_string())
    }
}

/// A parsed profile. The caller chooses the device, so `[match]` is not consulted.
#[derive(Clone, Debug)]
pub struct Profile {
    selection: Selection,
    preset: Option<String>,
}

impl Profile {
    /// Reads a profile or a snapshot from a file.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Ok(Self::of(profile::Profile::read(path.as_ref())?))
    }

    /// Reads a profile from its text.
    pub fn parse(text: &str) -> Result<Self, Error> {
        let source =
            Source::decode(Path::new("<profile>"), text.as_bytes()).map_err(Faults::from)?;
        Ok(Self::of(profile::Profile::parse(&source)?))
    }

    fn of(profile: profile::Profile) -> Self {
        Self { selection: Selection { profiles: vec![Arc::new(profile)] }, preset: None }
    }

    /// The same profile with `[presets.NAME]` applied on top of its controls, in place of the
    /// preset that its `preset` key or its `[schedule]` names.
    pub fn with_preset(&self, name: &str) -> Result<Self, Error> {
        let (name, known) = (profile::preset_name(name), self.selection.preset_names());
        if !known.contains(name.as_str()) {
            return Err(Error::BadInput(format!(
                "no preset {}; there are: {}",
                quoted(&name),
                listed(known)
            )));
        }
        Ok(Self { preset: Some(name), ..self.clone() })
    }

    /// Writes what differs to the device at `node`, as `v4l2-profile apply` does, with read-back
    /// and rollback. Returns whether anything changed.
    pub fn apply(&self, node: impl AsRef<Path>) -> Result<bool, Error> {
        let identity = discover::at_path(node.as_ref()).map_err(Faults::from)?;
        let report = match crate::job::open(&identity, Access::Write) {
            Ok(mut device) => reconcile(&mut device, &self.settings(), Options::default()),
            Err(report) => *report,
        };
        require_no_errors(&report)?;
        if report.status() != Status::AsWanted {
            return Err(Error::Device(report.notes().join("\n")));
        }
        Ok(report.changes().next().is_some())
    }

    fn settings(&self) -> Vec<Setting> {
        let lasting = || self.selection.in_force(None, clock::now).preset;
        self.selection.settings(self.preset.clone().or_else(lasting).as_deref())
    }
}

fn require_no_errors(report: &Report) -> Result<(), Error> {
    match (Faults(report.errors()).or(()), report.status()) {
        (Ok(()), _) => Ok(()),
        (Err(faults), Status::BadInput) => Err(faults.into()),
        (Err(faults), _) => Err(Error::Device(faults.to_string())),
    }
}
