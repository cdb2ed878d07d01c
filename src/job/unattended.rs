//! Runs that no one is there to see: from the udev rule, the resume unit and the service.

use std::time::Duration;

use super::{CameraProfiles, CameraReport, Job, Trigger};
use crate::device::{Access, Backoff, Identity};
use crate::profile::Setting;
use crate::reconcile::{Item, Outcome, Overrides, Status};
use crate::system::log::{self, Severity};
use crate::text::{Fault, count, listed};
use crate::v4l2::{Node, Users};

pub const REST_IS_USED: &str = "the rest of the file is used";
/// udev's helpers and the desktop open a new node for a moment, and are not its users.
const BRIEF_OPEN: Duration = Duration::from_millis(500);

/// What the service knows beyond the profiles.
#[derive(Clone, Debug, Default)]
pub struct History {
    pub overrides: Overrides,
    /// Values that the camera took before an edit.
    pub last_valid: Vec<Setting>,
}

pub fn run(
    device: &Identity,
    wanted: &CameraProfiles,
    trigger: Trigger,
    history: &History,
) -> CameraReport {
    let mut settings = wanted.selection.profiles.iter().flat_map(|profile| &profile.settings);
    let is_video_due = (trigger.writes_everything() || trigger == Trigger::Edit)
        && settings.any(Setting::is_video);
    let is_video_in_use = is_video_due && other_users(device) != Users::None;
    let job = Job {
        options: trigger.options(device),
        preset: None,
        leave_video: !is_video_due || is_video_in_use,
        overrides: Some(&history.overrides),
        earlier: &history.last_valid,
    };
    let mut run = match super::open(device, Access::Unattended(trigger.longest_wait())) {
        // `tune` puts its own values back after its stream start, and the person decides about them.
        Ok(open) if trigger.yields_to_tune() && open.inner().is_being_tuned() => {
            return CameraReport {
                is_left_to_tune: true,
                ..CameraReport::of(device, Default::default())
            };
        }
        Ok(mut open) => job.run(device, &mut open, wanted),
        Err(report) => CameraReport::of(device, *report),
    };
    run.notes.extend(
        is_video_in_use.then(|| "[video] is left to the program that has the device open".into()),
    );
    run
}

/// Waits for those that have the device only for a moment.
pub fn other_users(device: &Identity) -> Users {
    let Ok(node) = Node::open_quietly(&device.node) else { return Users::None };
    let mut backoff = Backoff::within(BRIEF_OPEN);
    loop {
        let users = node.lower_priority().and_then(|()| node.other_users()).unwrap_or(Users::None);
        if users == Users::None || !backoff.pause() {
            return users;
        }
    }
}

/// The one line about a run.
pub fn log(run: &CameraReport, trigger: Trigger) {
    let severity =
        if run.report.status() == Status::AsWanted { Severity::Info } else { Severity::Error };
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
    let written =
        report.items.iter().filter(|item| item.is_touched && item.error().is_none()).count();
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
    parts.into_iter().flatten().chain(run.notes.iter().cloned()).collect::<Vec<_>>().join("; ")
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
