//! Runs that no one is there to see: from the udev rule, the resume unit and the service.

use std::fmt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::{CameraProfiles, CameraReport, Job};
use crate::device::{Access, Identity};
use crate::profile::{Reapply, Setting};
use crate::reconcile::{Item, Options, Outcome, Status, Writes};
use crate::system::log::{self, Severity};
use crate::system::{self, folders};
use crate::text::{Fault, count, install_file, listed};

pub const REST_IS_USED: &str = "the rest of the file is used";

/// Why a run happens.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Trigger {
    /// Also at boot.
    Plug,
    ServiceStart,
    Resume,
    /// The system wrote its values, and a user's must land after them.
    SystemRun,
    Stream,
    Edit,
    /// Another program may have changed something.
    Drift,
}

impl Trigger {
    fn options(self, device: &Identity) -> Options {
        let (writes, reapply) = match self {
            Self::Plug | Self::ServiceStart | Self::Resume | Self::SystemRun => {
                (Writes::All, Reapply::OnPlug)
            }
            Self::Stream => (Writes::All, Reapply::OnStream),
            Self::Edit => (Writes::DifferingAndUnknown, Reapply::OnPlug),
            Self::Drift => (Writes::Differing, Reapply::Always),
        };
        // What uvcvideo would answer first is either its one true read or its stale cache.
        let read_first = writes != Writes::All || !device.is_uvc();
        Options { writes, reapply, read_first, keep_going: true, ..Options::default() }
    }

    /// udev waits for a plug, and nothing of ours can have the device before it.
    fn longest_wait(self) -> Duration {
        Duration::from_secs(if self == Self::Plug { 1 } else { 5 })
    }
}

impl fmt::Display for Trigger {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Plug => "plug",
            Self::ServiceStart => "service start",
            Self::Resume => "resume",
            Self::SystemRun => "after the system's run",
            Self::Stream => "stream start",
            Self::Edit => "profile edit",
            Self::Drift => "drift",
        })
    }
}

/// Gives `device` what is wanted, and logs one line about it.
pub fn run(
    device: &Identity,
    wanted: &CameraProfiles,
    trigger: Trigger,
    is_in_use: bool,
    earlier: &[Setting],
) -> CameraReport {
    let leave_video = is_in_use || matches!(trigger, Trigger::Stream | Trigger::Drift);
    let job = Job { options: trigger.options(device), preset: None, leave_video, earlier };
    let run = match super::open(device, Access::Unattended(trigger.longest_wait())) {
        Ok(mut open) => job.run(device, &mut open, wanted),
        Err(report) => CameraReport::of(device, *report),
    };
    let has_written = run.report.items.iter().any(|item| item.is_touched);
    if trigger != Trigger::Drift || has_written {
        let severity =
            if run.report.status() == Status::AsWanted { Severity::Info } else { Severity::Error };
        log::write(severity, format_args!("{device}: {trigger}: {}", summary(&run)));
    }
    if trigger != Trigger::Drift && has_written {
        notify_users(device);
    }
    run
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
        (!unconfirmed.is_empty() && report.ended_by.is_none())
            .then(|| format!("sent but not confirmed: {}", listed(unconfirmed))),
    ];
    parts.into_iter().flatten().chain(run.notes.iter().cloned()).collect::<Vec<_>>().join("; ")
}

/// The file that root replaces after each of its runs on `device`.
pub fn stamp(device: &Identity) -> PathBuf {
    Path::new(folders::SYSTEM_RUNS).join(device.node.file_name().unwrap_or_default())
}

/// Has each user's service write its values for `device` again.
pub fn notify_users(device: &Identity) {
    if system::is_root() {
        let told = folders::create(Path::new(folders::SYSTEM_RUNS))
            .and_then(|()| install_file(&stamp(device), b"", 0o644));
        told.unwrap_or_else(|fault| log::write(Severity::Warning, fault));
    }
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
