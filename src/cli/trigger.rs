//! What the udev rule and the resume unit run.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::time::Duration;

use super::args::Cause;
use super::{CommandResult, Output};
use crate::alias;
use crate::control::Wait;
use crate::control::vendor::installed;
use crate::device::{Identity, discover};
use crate::job::unattended::{self, History};
use crate::job::{self, CameraReport, Trigger, stamp};
use crate::reconcile::Status;
use crate::store::{CameraProfiles, ProfileFiles, Store};
use crate::system::log::{self, Severity};
use crate::system::{interrupt, udevd};
use crate::text::{Fault, cause};

/// udev is promised ten seconds, of which starting and ending take some on a slow machine.
const DEADLINE: Duration = Duration::from_secs(8);

pub fn run(cause: Cause, node: Option<&Path>, is_supervised: bool) -> CommandResult {
    let done = match (cause, node) {
        (Cause::Plug, Some(node)) if !is_supervised => supervise(node),
        (Cause::Plug, _) => apply(Trigger::Plug, node),
        (Cause::Resume, _) => apply(Trigger::Resume, node),
    };
    let mut output = Output::default();
    output.status = done.unwrap_or_else(|fault| {
        log::write(Severity::Error, fault);
        Status::Differs
    });
    Ok(output)
}

/// Prints nothing for a node with no link. The work has a thread, in case a mount is dead.
pub fn link(node: PathBuf) -> Output {
    udevd::use_present_host_name();
    let (sender, receiver) = mpsc::channel();
    let late = Fault::new(format!("{}: gave up looking for an alias", node.display()));
    std::thread::spawn(move || sender.send(alias::rule::link_for(&Store::of_process(&[]), &node)));
    let mut output = Output::default();
    match receiver.recv_timeout(DEADLINE).unwrap_or(Err(late)) {
        Ok(name) => name.into_iter().for_each(|name| output.line(name)),
        Err(fault) => log::write(Severity::Error, fault),
    }
    output
}

/// A process that waits for a USB transfer or a dead mount cannot even be killed in time, so the
/// work is done by a child, which we can leave behind.
fn supervise(node: &Path) -> Result<Status, Fault> {
    udevd::use_present_host_name();
    let mut command = Command::new("/proc/self/exe");
    command.args(["trigger", "plug", "--supervised"]).arg(node);
    // udev waits for its pipes to close.
    command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
    let failure = |why: String| Fault::new(format!("{}: plug: failed: {why}", node.display()));
    let mut child =
        command.spawn().map_err(|error| failure(format!("cannot start: {}", cause(&error))))?;
    let id = nix::unistd::Pid::from_raw(child.id().cast_signed());
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || sender.send(child.wait()));
    match receiver.recv_timeout(DEADLINE).map(|ending| ending.ok().and_then(|status| status.code()))
    {
        Ok(Some(0)) => Ok(Status::AsWanted),
        Ok(Some(1 | 2)) => Ok(Status::Differs),
        Ok(_) => Err(failure("the run was killed".into())),
        Err(_) => {
            // One that has reached the device holds the signal until the device is whole.
            let _ = nix::sys::signal::kill(id, nix::sys::signal::SIGTERM);
            let seconds = DEADLINE.as_secs();
            Err(failure(format!(
                "gave up after {seconds} s of waiting for the camera or a profile folder"
            )))
        }
    }
}

fn apply(trigger: Trigger, node: Option<&Path>) -> Result<Status, Fault> {
    let devices = match node {
        Some(node) => discover::beginning_at(node)?.into_iter().collect(),
        None => discover::attached()?,
    };
    if devices.is_empty() {
        return Ok(Status::AsWanted);
    }
    let files = Store::of_process(&[]).profiles();
    unattended::log_faults(&files.faults_of_whole_files(), "the file is skipped");
    unattended::log_faults(&files.faults_of_entries(), unattended::REST_IS_USED);
    unattended::log_faults(&installed::faults(), installed::OTHERS_ARE_USED);
    interrupt::hold();
    let runs = job::for_each(&devices, |device| serve(device, &files, trigger));
    Ok(job::worst(runs.iter().flatten()).max(if files.faults().0.is_empty() {
        Status::AsWanted
    } else {
        Status::BadInput
    }))
}

fn serve(device: &Identity, files: &ProfileFiles, trigger: Trigger) -> Option<CameraReport> {
    let wanted = CameraProfiles::matching(files, device);
    let run = wanted
        .has_values()
        .then(|| unattended::run(device, &wanted, trigger, &History::default()))
        .flatten();
    run.iter().for_each(|run| unattended::log(run, trigger));
    match (&run, trigger) {
        (Some(run), Trigger::Plug)
            if !run.report.is_incomplete() && !run.report.waits_for(Wait::Holder) =>
        {
            stamp::note_served_plug(device, &wanted)
        }
        (None, Trigger::Plug) => {}
        // A user's service may have a profile where the system has none.
        _ => stamp::note_run(device),
    }
    run
}
