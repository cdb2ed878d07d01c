//! Profiles in media requests.

use std::fs::File;
use std::os::fd::AsFd;

use nix::errno::Errno;

use super::{Error, Profile, require_no_errors};
use crate::control::{Control, Value};
use crate::device::{self, KernelDevice, Retrying};
use crate::reconcile::{Options, Outcome, Writes, reconcile};
use crate::text::{Fault, Faults, cause};
use crate::v4l2::{Node, Which};

/// What [`Profile::stage`] put into a request.
#[derive(Clone, Debug)]
pub struct Staged {
    values: Vec<(Control, Value)>,
}

/// One control of a completed request. Values are spelt as in a profile.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StagedValue {
    /// The control's name.
    pub name: String,
    /// What was staged.
    pub wanted: String,
    /// What the device used for the request's frame.
    pub used: String,
}

impl Profile {
    /// Checks the profile against `device`, an open video node, and puts every value into
    /// `request`, from `MEDIA_IOC_REQUEST_ALLOC`. The device changes when the request runs.
    ///
    /// A request holds only V4L2 controls, so `[video]` and vendor controls are errors. So is a
    /// value that would be in range only after another in the profile is written.
    pub fn stage(&self, device: impl AsFd, request: impl AsFd) -> Result<Staged, Error> {
        let node = duplicate(device)?;
        // uvcvideo has no requests, and would write the values at once instead of saying so.
        if node.is_uvc() {
            return Err(Error::RequestsUnsupported);
        }
        let mut device = Retrying::new(KernelDevice::from(node));
        let options = Options { dry_run: true, writes: Writes::All, ..Options::default() };
        let plan = reconcile(&mut device, &self.settings(), options);
        require_no_errors(&plan)?;

        let (mut values, mut faults) = (Vec::new(), Faults::default());
        for item in plan.items.into_iter().filter(|item| item.outcome == Outcome::Pending) {
            let refusal = Fault::new(format!(
                "{} cannot go into a request with this value",
                item.control.name()
            ));
            let wanted = item
                .wanted
                .filter(|_| item.control.id.is_v4l2())
                .ok_or_else(|| item.setting.blame(refusal));
            values.extend(faults.keep(wanted).map(|wanted| (item.control, wanted)));
        }
        faults.or(())?;
        let batch: Vec<_> =
            values.iter().map(|(control, value)| (control, value.clone())).collect();
        device.inner().node().set(Which::Request(request.as_fd()), &batch).map_err(|refusal| {
            match refusal.error {
                device::Error::Os(Errno::EACCES | Errno::EBADR) => Error::RequestsUnsupported,
                device::Error::Os(Errno::EBUSY) => Error::RequestQueued,
                other => explain(other),
            }
        })?;
        Ok(Staged { values })
    }
}

impl Staged {
    /// Reads the staged controls from `request` once it has completed.
    pub fn read_back(
        &self,
        device: impl AsFd,
        request: impl AsFd,
    ) -> Result<Vec<StagedValue>, Error> {
        let readable = || self.values.iter().filter(|(control, _)| control.is_readable());
        let controls: Vec<_> = readable().map(|(control, _)| control).collect();
        let used = duplicate(device)?.get(Which::Request(request.as_fd()), &controls).map_err(
            |error| match error {
                device::Error::Os(Errno::EACCES | Errno::EBUSY) => Error::RequestIncomplete,
                device::Error::Os(Errno::EBADR) => Error::RequestsUnsupported,
                other => explain(other),
            },
        )?;
        let values = readable().zip(used).map(|((control, wanted), used)| StagedValue {
            name: control.name(),
            wanted: control.spell(wanted),
            used: control.spell(&used),
        });
        Ok(values.collect())
    }
}

/// The values were checked against the device, which leaves the request to blame for `EINVAL`.
fn explain(error: device::Error) -> Error {
    if error.is(Errno::EINVAL) { Error::RequestInvalid } else { Error::Device(error.to_string()) }
}

/// The caller's own handle, since a codec keeps its controls for each handle apart.
fn duplicate(device: impl AsFd) -> Result<Node, Error> {
    let copy = device.as_fd().try_clone_to_owned();
    copy.map(|fd| Node::from(File::from(fd))).map_err(|error| Error::Device(cause(&error)))
}
