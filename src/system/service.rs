//! Whether anything is there to apply a profile.

use std::fs::{File, TryLockError};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use super::folders;
use crate::text::Fault;

pub const UNIT: &str = "v4l2-profile.service";
pub const RULE: &str = "90-v4l2-profile.rules";
/// The first that has the rule decides.
pub const RULE_FOLDERS: [&str; 5] = [
    "/etc/udev/rules.d",
    "/run/udev/rules.d",
    "/usr/local/lib/udev/rules.d",
    "/usr/lib/udev/rules.d",
    "/lib/udev/rules.d",
];
/// The same for the unit that every user has.
pub const SHARED_USER_UNITS: [&str; 3] =
    ["/etc/systemd/user", "/usr/local/lib/systemd/user", "/usr/lib/systemd/user"];

pub fn rule_file() -> Option<PathBuf> {
    RULE_FOLDERS.iter().map(|folder| Path::new(folder).join(RULE)).find(|path| path.exists())
}

/// A rule that is masked, by an empty file or a link to `/dev/null`, does not count.
pub fn is_rule_installed() -> bool {
    rule_file().and_then(|path| path.metadata().ok()).is_some_and(|rule| rule.len() > 0)
}

pub fn is_system_unit_active() -> bool {
    is_systemd_running() && systemctl_succeeds(&["is-active", UNIT])
}

fn systemctl_succeeds(arguments: &[&str]) -> bool {
    let ending = Command::new("systemctl").args(arguments).stdin(Stdio::null()).output();
    ending.is_ok_and(|ending| ending.status.success())
}

fn presence_file() -> Option<PathBuf> {
    Some(folders::user_state()?.join("watching"))
}

/// Makes `is_running` true for this user for as long as the file is kept.
pub fn announce() -> Option<File> {
    let path = presence_file()?;
    folders::create(path.parent()?).ok()?;
    File::options()
        .append(true)
        .create(true)
        .open(path)
        .ok()
        .filter(|file| file.lock_shared().is_ok())
}

/// Whether this is the first time since the boot that systemd starts the system's service.
pub fn is_started_by_boot() -> bool {
    let is_unit = super::is_root() && std::env::var_os("INVOCATION_ID").is_some();
    is_unit && File::create_new(folders::SYSTEM_STARTED).is_ok()
}

/// Whether this user has a `watch` running.
pub fn is_running() -> bool {
    let file = presence_file().and_then(|path| File::open(path).ok());
    file.is_some_and(|file| matches!(file.try_lock(), Err(TryLockError::WouldBlock)))
}

/// Starts this user's service, now and at each login. False where systemd cannot.
pub fn enable_for_user() -> bool {
    has_user_unit() && systemctl_succeeds(&["--user", "enable", "--now", UNIT])
}

fn has_user_unit() -> bool {
    let own = folders::user_config().map(|config| config.join("systemd/user"));
    own.into_iter()
        .chain(SHARED_USER_UNITS.map(PathBuf::from))
        .any(|folder| folder.join(UNIT).exists())
}

pub fn is_systemd_running() -> bool {
    sd_notify::booted().unwrap_or(false)
}

/// The one command that starts this user's service on this machine.
pub fn user_start_command() -> &'static str {
    match (is_systemd_running(), has_user_unit()) {
        (true, true) => "systemctl --user enable --now v4l2-profile",
        (true, false) => "v4l2-profile setup --user",
        (false, _) => "v4l2-profile watch",
    }
}

pub fn not_running(consequence: &str) -> Fault {
    Fault::new(format!("your v4l2-profile service is not running, so {consequence}"))
        .help(format!("run `{}`", user_start_command()))
}
