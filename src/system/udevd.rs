//! The udev daemon: having it load its rules, and working from within its sandbox.

use std::fs::{self, File};
use std::path::Path;
use std::process::Command;
use std::time::{Duration, SystemTime};

use nix::sched::{CloneFlags, setns};

use super::folders;
use crate::text::{Fault, cause, install_file};

/// For the time of a reload. It marks `/dev/null`, which every machine has.
const TEST_RULE: &str = "/run/udev/rules.d/99-v4l2-profile-reload.rules";
const TEST_PROPERTY: &str = "V4L2_PROFILE_RELOAD";
const RELOADS: usize = 5;
/// After each reload, for udev to handle one event.
const LOOKS: usize = 100;
const BETWEEN_LOOKS: Duration = Duration::from_millis(30);

pub fn is_running() -> bool {
    Path::new("/run/udev/control").exists()
}

/// udev now and then goes on with its old rules after a reload, so a new rule must prove one.
pub fn reload_rules() -> Result<(), Fault> {
    let token = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos().to_string();
    let rule =
        format!("SUBSYSTEM==\"mem\", KERNEL==\"null\", ENV{{{TEST_PROPERTY}}}=\"{token}\"\n");
    let path = Path::new(TEST_RULE);
    path.parent().map_or(Ok(()), folders::create)?;
    install_file(path, rule.as_bytes(), 0o644)?;
    let reloaded = reload_until_marked(&token);
    // If it stays, it does nothing, and ends with the boot.
    let _ = fs::remove_file(path);
    reloaded
}

fn reload_until_marked(token: &str) -> Result<(), Fault> {
    let is_marked = |_| {
        std::thread::sleep(BETWEEN_LOOKS);
        udev::Device::from_subsystem_sysname("mem".into(), "null".into())
            .is_ok_and(|null| null.property_value(TEST_PROPERTY).is_some_and(|it| it == token))
    };
    for _ in 0..RELOADS {
        udevadm(&["control", "--reload"])?;
        udevadm(&["trigger", "--action=change", "--subsystem-match=mem", "--sysname-match=null"])?;
        if (0..LOOKS).any(is_marked) {
            return Ok(());
        }
    }
    Err(Fault::new("udev has not loaded its rules, so a camera gets no profile when it is plugged")
        .help("restart udev, or reboot"))
}

/// Runs the rules for the attached cameras, as a boot does.
pub fn replay_plugs() -> Result<(), Fault> {
    // `trigger --settle` needs udev 238.
    udevadm(&["trigger", "--action=add", "--subsystem-match=video4linux"])?;
    udevadm(&["settle", "--timeout=30"])
}

fn udevadm(arguments: &[&str]) -> Result<(), Fault> {
    let complaint = match Command::new("udevadm").args(arguments).output() {
        Ok(ending) if ending.status.success() => return Ok(()),
        Ok(ending) => String::from_utf8_lossy(&ending.stderr).trim().to_owned(),
        Err(error) => cause(&error),
    };
    Err(Fault::new(format!("`udevadm {}` failed: {complaint}", arguments.join(" "))))
}

/// Gives this thread, and what it starts, the host name that the rest of the machine sees. udev
/// runs with `ProtectHostname=`, and so keeps the name of early boot.
pub fn use_present_host_name() {
    // Without root, or in a container, the name that we have is the best there is.
    let _ = File::open("/proc/1/ns/uts").map(|names| setns(names, CloneFlags::CLONE_NEWUTS));
}
