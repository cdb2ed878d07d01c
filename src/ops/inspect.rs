//! Reads the whole of a camera: for `show`, `snapshot` and `doctor`.

use super::{Error, Result, name_of};
use crate::control::{Id, State, names};
use crate::device::{
    Access, Device, Hurry, Identity, KernelDevice, Reading, Retrying, Snapshot, discover,
};
use crate::job::{self, CameraReport, Job};
use crate::profile::Matcher;
use crate::reconcile::{Item, OnError, Options, Report};
use crate::store::{CameraProfiles, Store};
use crate::text::Fault;
use crate::v4l2::Users;

const COMMENT: &str = "A snapshot by v4l2-profile. `v4l2-profile restore FILE` puts [controls] back.\n\
    [captured] describes the device, for `check --against` and `diff --against`.";

/// A camera beside what is wanted of it.
#[derive(Debug)]
pub struct Inspection {
    pub snapshot: Snapshot,
    /// A dry run of its profiles.
    pub run: CameraReport,
}

#[derive(Debug)]
pub struct Shown {
    pub inspection: Inspection,
    /// The controls by class, and then the video settings.
    pub readings: Vec<Reading>,
    pub warnings: Vec<Fault>,
}

#[derive(Debug)]
pub struct Recorded {
    pub snapshot: Snapshot,
    /// What to call the camera.
    pub name: String,
    pub text: String,
    pub warnings: Vec<Fault>,
}

impl Shown {
    /// What the profiles want of this control.
    pub fn item(&self, reading: &Reading) -> Option<&Item> {
        self.inspection.run.report.items.iter().find(|item| item.control.id == reading.control.id)
    }
}

/// Also gives the device, open and locked. `users` are those for whom `[video]` would wait.
pub fn inspect(
    camera: &Identity,
    wanted: &CameraProfiles,
    users: Users,
) -> Result<(Inspection, Retrying<KernelDevice>)> {
    let (snapshot, mut device) = read(camera, users)?;
    let job = Job { options: Options::dry_run(OnError::KeepGoing), ..Job::default() };
    let run = job.run(camera, &mut device, wanted);
    Ok((Inspection { snapshot, run }, device))
}

pub fn show(store: &Store, camera: &Identity) -> Result<Shown> {
    let files = store.read(&[])?;
    let (inspection, mut device) =
        inspect(camera, &CameraProfiles::matching(&files, camera), Users::None)?;
    let Inspection { snapshot, run } = &inspection;
    // To read the timings makes the receiver measure the signal, so a profile must ask for it.
    let timings = run.report.items.iter().map(|item| item.control.id).find(|id| *id == Id::TIMINGS);
    let video = timings.into_iter().chain([Id::PIXEL_FORMAT, Id::FRAME_SIZE, Id::FRAME_RATE]);
    let mut readings = snapshot.readings.clone();
    readings.extend(video.filter_map(|id| reading(&mut device, id)));
    readings.sort_by_key(|reading| (reading.control.id.is_video(), reading.control.id));
    let warnings = [files.faults().0, run.report.errors(), unread(snapshot)].concat();
    Ok(Shown { inspection, readings, warnings })
}

pub fn snapshot(camera: &Identity) -> Result<Recorded> {
    let (snapshot, _) = read(camera, Users::None)?;
    let matcher = Matcher::of(camera, camera.distinction(&discover::attached()?));
    let text = crate::snapshot::render(&snapshot, Some(&matcher), COMMENT);
    Ok(Recorded { name: name_of(camera), text, warnings: unread(&snapshot), snapshot })
}

pub(super) fn read(camera: &Identity, users: Users) -> Result<(Snapshot, Retrying<KernelDevice>)> {
    let device = KernelDevice::open(camera, Access::Read)
        .map_err(|error| Error::of_camera(camera, job::unopened(&error)))?;
    let mut device = Retrying::new(device.beside(users, Hurry::default()));
    let snapshot = Snapshot::take(camera, &mut device)
        .map_err(|error| Error::of_camera(camera, Report::failure(error)))?;
    Ok((snapshot, device))
}

fn reading(device: &mut impl Device, id: Id) -> Option<Reading> {
    let control = device.describe(id, &State::new()).ok()??;
    Some(Reading { value: device.read(&[&control]).ok()?.pop(), control })
}

/// A warning for each control that could not be read.
pub(super) fn unread(snapshot: &Snapshot) -> Vec<Fault> {
    let failure = |(id, error): &(_, _)| {
        let name = snapshot.reading(*id).map(|reading| reading.control.name());
        let name = name.or_else(|| Some(names::name_of(*id)?.to_owned()));
        Fault::new(format!(
            "cannot read {}: {error}",
            name.unwrap_or_else(|| format!("control {id}"))
        ))
    };
    snapshot.failed.iter().map(failure).collect()
}
