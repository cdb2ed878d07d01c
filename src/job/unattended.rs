//! Runs that no one is there to see: from the udev rule, the resume unit and the service.

use super::{CameraReport, Job, Trigger};
use crate::device::{Access, Hurry, Identity, KernelDevice, Retrying, users};
use crate::profile::Setting;
use crate::reconcile::{Failure, Item, Options, Outcome, Overrides, Report, Status};
use crate::store::CameraProfiles;
use crate::system::log::{self, Severity};
use crate::text::{Fault, count, listed};
use crate::v4l2::Users;

pub const REST_IS_USED: &str = "the rest of the file is used";

/// What the service knows beyond the profiles.
#[derive(Clone, Debug, Default)]
pub struct History {
    pub overrides: Overrides,
    /// Values that the camera took before an edit.
    pub last_valid: Vec<Setting>,
    /// Whether an open of the node was heard, and no close since.
    pub was_open_heard: Option<bool>,
    pub hurry: Hurry,
    /// What was wanted before the change that the run follows.
    pub wanted_before: Option<Vec<Setting>>,
}

/// None if the run is left for later: to `tune`, or to the program that has the device.
pub fn run(
    device: &Identity,
    wanted: &CameraProfiles,
    trigger: Trigger,
    history: &History,
) -> Option<CameraReport> {
    let mut settings = wanted.selection.profiles.iter().flat_map(|profile| &profile.settings);
    let is_video_due = trigger.covers_video() && settings.any(Setting::is_video);
    let users = match is_video_due {
        true => users::of_node(device, history.was_open_heard, &history.hurry),
        false => Users::None,
    };
    if trigger == Trigger::HolderLeft && users != Users::None {
        return None;
    }
    let open = match KernelDevice::open(device, Access::Unattended(trigger.longest_wait())) {
        // `tune` puts its own values back after its stream start, and the person decides about them.
        Ok(open) if trigger.yields_to_tune() && open.is_being_tuned() => return None,
        Ok(open) => open,
        Err(error) => return Some(CameraReport::of(device, super::unopened(&error))),
    };
    let job = Job {
        options: trigger.options(device),
        preset: None,
        leave_video: !is_video_due,
        overrides: Some(&history.overrides),
        earlier: &history.last_valid,
    };
    let mut open = Retrying::new(open.beside(users, history.hurry.clone()));
    if let Some(before) = &history.wanted_before {
        let options = Options { dry_run: true, ..job.options };
        let trial = Job { options, ..job }.run(device, &mut open, wanted);
        let is_due = |item: &Item| item.outcome == Outcome::Pending && is_new(item, before, wanted);
        let items = || trial.report.items.iter();
        // With nothing to overwrite, a stream under way gets all values: the cache may be stale.
        let is_harmless = trigger == Trigger::InUse && !items().any(Item::differs);
        if !items().any(is_due) && !is_harmless && trial.report.errors().is_empty() {
            return Some(trial);
        }
    }
    let run = job.run(device, &mut open, wanted);
    note_ignored_writes(open.inner(), &run.report);
    Some(run)
}

/// Whether the change wants another value of the control than the camera has, and than was wanted.
fn is_new(item: &Item, before: &[Setting], wanted: &CameraProfiles) -> bool {
    let control = &item.control;
    let is_about = |setting: &&Setting| setting.key.names(control);
    let has_changed = match before.iter().rfind(is_about) {
        Some(old) => {
            old.policy.reapply < item.setting.policy.reapply
                || control.interpret(&old.literal).ok().map(|(value, _)| value) != item.wanted
        }
        // `save --preset` adds "default" for a preset's controls, and must not change the picture.
        None => {
            let presets = wanted.selection.profiles.iter().flat_map(|it| it.presets.values());
            let is_everyday = item.setting.origin.as_ref().is_some_and(|it| !it.in_preset);
            let says_default = item.setting.literal.as_text() == Some("default");
            !(is_everyday && says_default && presets.flatten().any(|it| is_about(&it)))
        }
    };
    has_changed && (item.differs() || !control.is_readable())
}

/// Where nothing was read before the write, the read after it may have been the only true one.
fn note_ignored_writes(device: &KernelDevice, report: &Report) {
    for item in report.items.iter().filter(|item| item.is_touched && item.before.is_none()) {
        if let (Outcome::Failed(Failure::NotHeld), Some(sent), Some(held)) =
            (&item.outcome, &item.wanted, &item.after)
        {
            device.note_ignored(&item.control, sent, held);
        }
    }
}

/// The one line about a run.
pub fn log(run: &CameraReport, trigger: Trigger) {
    let severity = match run.report.status() {
        Status::AsWanted => Severity::Info,
        _ if run.report.errors().is_empty() => Severity::Warning,
        _ => Severity::Error,
    };
    log::write(severity, format_args!("{}: {trigger}: {}", run.device, summary(run)));
}

fn summary(run: &CameraReport) -> String {
    let report = &run.report;
    let change = |item: &Item| {
        let (before, after) = (item.known_before()?, item.known_after()?);
        let control = &item.control;
        Some(format!("{} {} -> {}", control.name(), control.show(before), control.show(after)))
    };
    let changes: Vec<_> = report.changes().filter_map(change).collect();
    let errors = report.errors();
    let (waiting, rest): (Vec<_>, Vec<_>) =
        report.items.iter().partition(|item| item.waits_for().is_some());
    let written = rest.iter().filter(|item| item.is_touched && item.error().is_none()).count();
    let sent = report.items.iter().filter(|item| item.outcome == Outcome::Sent);
    let unconfirmed: Vec<_> = sent.map(|item| item.control.name()).collect();
    let parts = [
        (!errors.is_empty()).then(|| format!("failed: {}", listed(&errors))),
        Some(format!("wrote {}", count(written, "control"))),
        run.preset.as_ref().map(|name| format!("preset {name}")),
        (!changes.is_empty()).then(|| format!("changed {}", listed(changes))),
        (!report.overridden.is_empty())
            .then(|| format!("left as another program set it: {}", listed(&report.overridden))),
        (!unconfirmed.is_empty() && report.ended_by.is_none())
            .then(|| format!("sent but not confirmed: {}", listed(unconfirmed))),
    ];
    let notes = waiting.into_iter().filter_map(Item::note).chain(run.notes.iter().cloned());
    parts.into_iter().flatten().chain(notes).collect::<Vec<_>>().join("; ")
}

/// One line for each of the first few faults of profiles that could not be read.
pub fn log_faults(faults: &[Fault], consequence: &str) {
    const SHOWN: usize = 10;
    for fault in faults.iter().take(SHOWN) {
        log::write(Severity::Error, format_args!("{fault}; {consequence}"));
    }
    if faults.len() > SHOWN {
        log::write(
            Severity::Error,
            format_args!("and {} more; run `v4l2-profile check`", faults.len() - SHOWN),
        );
    }
}
