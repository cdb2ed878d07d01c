//! One run on one camera: which profiles and which preset are for it, and how it went.

mod siblings;
pub mod stamp;
mod trigger;
pub mod unattended;

pub use trigger::Trigger;

use crate::device::{Access, Device, Identity, KernelDevice, OpenError, Retrying};
use crate::profile::{NO_PRESET, Selection, Setting};
use crate::reconcile::{Options, Overrides, Report, Status, reconcile_around};
use crate::store::CameraProfiles;

/// What to do to a device, given what is wanted of it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Job<'a> {
    pub options: Options,
    /// In place of the one in force, for the devices whose profiles have it.
    pub preset: Option<&'a str>,
    /// The run is not about `[video]`.
    pub leave_video: bool,
    pub overrides: Option<&'a Overrides>,
    /// Values that the camera took before an edit, to stand in for ones that it does not take.
    pub earlier: &'a [Setting],
}

/// How the run on one camera went.
#[derive(Clone, Debug, Default)]
pub struct CameraReport {
    pub device: Identity,
    /// The profiles that were used.
    pub selection: Selection,
    pub preset: Option<String>,
    pub report: Report,
    pub notes: Vec<String>,
}

impl CameraReport {
    pub fn of(device: &Identity, report: Report) -> Self {
        Self { device: device.clone(), report, ..Self::default() }
    }

    /// All that a person should know, though nothing went wrong.
    pub fn notes(&self) -> Vec<String> {
        [self.report.notes(), self.notes.clone()].concat()
    }
}

/// Opens `device` and waits for its lock, or gives the report that says why not.
pub fn open(device: &Identity, access: Access) -> Result<Retrying<KernelDevice>, Box<Report>> {
    KernelDevice::open(device, access).map(Retrying::new).map_err(|error| unopened(&error).into())
}

pub fn unopened(error: &OpenError) -> Report {
    let mut report = Report::default();
    let faults = if error.is_out_of_reach() { &mut report.faults } else { &mut report.failures };
    faults.push(error.fault());
    report
}

impl Job<'_> {
    /// Call it with the device open, so that the preset is the one chosen by the run before.
    pub fn run(
        &self,
        identity: &Identity,
        device: &mut impl Device,
        wanted: &CameraProfiles,
    ) -> CameraReport {
        let preset = match self.preset {
            Some(NO_PRESET) => None,
            Some(name) if wanted.selection.preset_names().contains(name) => Some(name.to_owned()),
            _ => wanted.in_force(identity).preset,
        };
        let (settings, notes) = wanted.settings(identity, preset.as_deref());
        let mut settings = self.with_earlier_values(settings);
        settings.retain(|setting| !(self.leave_video && setting.is_video()));
        siblings::excuse_missing(&mut settings, &wanted.selection, identity, device);
        let mut report = reconcile_around(
            device,
            &settings,
            self.overrides.unwrap_or(&Overrides::default()),
            self.options,
        );
        if self.options.keeps_going() {
            report.faults.extend(wanted.selection.unknown_presets());
        }
        let selection = wanted.selection.clone();
        CameraReport { device: identity.clone(), selection, preset, report, notes }
    }

    /// Puts each earlier value just before the one that an edit replaced it with.
    fn with_earlier_values(&self, settings: Vec<Setting>) -> Vec<Setting> {
        let with_earlier = |new: Setting| {
            let is_replaced = |old: &&Setting| {
                old.key.usual() == new.key.usual()
                    && old.is_in_table_of(&new)
                    && old.literal != new.literal
            };
            let old = self.earlier.iter().find(is_replaced).cloned();
            old.into_iter().chain([new])
        };
        settings.into_iter().flat_map(with_earlier).collect()
    }
}

/// Calls `run` for all devices at once, since each spends its time waiting for its camera.
pub fn for_each<T: Sync, R: Send>(devices: &[T], run: impl Fn(&T) -> R + Sync) -> Vec<R> {
    if let [only] = devices {
        return vec![run(only)];
    }
    std::thread::scope(|scope| {
        let threads: Vec<_> = devices.iter().map(|device| scope.spawn(|| run(device))).collect();
        threads
            .into_iter()
            .map(|thread| thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            .collect()
    })
}

pub fn worst<'a>(runs: impl IntoIterator<Item = &'a CameraReport>) -> Status {
    runs.into_iter().map(|run| run.report.status()).max().unwrap_or_default()
}
