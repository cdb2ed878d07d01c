//! Runs that no one is there to see: from the udev rule, the resume unit and the service.

use super::{CameraReport, Job, Trigger};
use crate::device::{Access, Hurry, Identity, KernelDevice, Retrying, users};
use crate::profile::Setting;
use crate::reconcile::{Failure, Item, Outcome, Overrides, Report, Status};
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
    let run = job.run(device, &mut open, wanted);
    note_ignored_writes(open.inner(), &run.report);
    Some(run)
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
