//! Shell commands, waiting and kernel modules inside the guest.

use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};
use std::{fs, thread};

use anyhow::{Context, Result, ensure};

/// The word on the kernel's command line that tells a guest from any other machine.
pub(crate) const MARK: &str = "v4l2-profile-lab";
const PATIENCE: Duration = Duration::from_secs(30);

/// Panics outside the guest, so that no test can touch the host's cameras.
#[track_caller]
pub fn require_guest() {
    or_panic(check());
}

/// Runs shell text and returns its standard output. Panics with all output if it fails.
#[track_caller]
pub fn sh(script: &str) -> String {
    require_guest();
    or_panic(output(Command::new("sh").args(["-c", script])))
}

/// Polls until `condition` holds. Panics after 30 seconds, naming `what`.
#[track_caller]
pub fn wait_until(what: &str, condition: impl FnMut() -> bool) {
    or_panic(wait(what, condition));
}

/// Whether the guest runs this version of Linux or a later one.
pub fn kernel_is_at_least(major: u32, minor: u32) -> bool {
    let release = fs::read_to_string("/proc/sys/kernel/osrelease").unwrap_or_default();
    let numbers = release.split(|c: char| !c.is_ascii_digit()).map_while(|n| n.parse::<u32>().ok());
    numbers.take(2).ge([major, minor])
}

/// A loaded kernel module, unloaded on drop.
#[must_use = "dropping it unloads the module"]
pub struct Module(String);

impl Module {
    /// Loads a module and waits until udev has handled its devices.
    #[track_caller]
    pub fn load(name: &str, parameters: &[&str]) -> Self {
        require_guest();
        // A module that is loaded already would ignore the parameters.
        let mut modprobe = Command::new("modprobe");
        or_panic(output(modprobe.args(["--first-time", name]).args(parameters)));
        or_panic(settle());
        Self(name.to_owned())
    }
}

impl Drop for Module {
    fn drop(&mut self) {
        // udev's helpers, or a process that is still exiting, may have a node open.
        let unload = || output(Command::new("rmmod").arg(&self.0)).is_ok();
        cleaned_up(wait(&format!("{} to unload", self.0), unload).and_then(|()| settle()));
    }
}

pub(crate) fn check() -> Result<()> {
    let line = fs::read_to_string("/proc/cmdline").unwrap_or_default();
    let inside = line.split_whitespace().any(|word| word == MARK);
    ensure!(inside, "this works only inside `lab run`; see docs/lab.md");
    Ok(())
}

pub(crate) fn output(command: &mut Command) -> Result<String> {
    let output = command.output().with_context(|| format!("cannot start {command:?}"))?;
    let stdout = String::from_utf8_lossy(&output.stdout);
    let stderr = String::from_utf8_lossy(&output.stderr);
    let status = output.status;
    ensure!(status.success(), "{command:?}: {status}\n{stdout}{stderr}");
    Ok(stdout.into_owned())
}

pub(crate) fn wait(what: &str, mut condition: impl FnMut() -> bool) -> Result<()> {
    let start = Instant::now();
    while !condition() {
        ensure!(start.elapsed() < PATIENCE, "timed out waiting for: {what}");
        thread::sleep(Duration::from_millis(25));
    }
    Ok(())
}

/// Waits for udev's queue to empty. Before boot there is no udev, and nothing to wait for.
pub(crate) fn settle() -> Result<()> {
    if Path::new("/run/udev/control").exists() {
        output(Command::new("udevadm").arg("settle"))?;
    }
    Ok(())
}

#[track_caller]
pub(crate) fn or_panic<T>(result: Result<T>) -> T {
    match result {
        Ok(value) => value,
        Err(error) => panic!("{error:#}"),
    }
}

/// Fails the test for a failed clean-up, unless it is failing already: a second panic aborts.
pub(crate) fn cleaned_up(result: Result<()>) {
    if !thread::panicking() {
        or_panic(result);
    }
}
