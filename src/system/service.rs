//! Whether anything is there to apply a profile.

use std::fs::{File, TryLockError};
use std::path::{Path, PathBuf};

use super::folders;
use crate::text::Fault;

pub const RULE: &str = "90-v4l2-profile.rules";
/// The first that has the rule decides.
const RULE_FOLDERS: [&str; 5] = [
    "/etc/udev/rules.d",
    "/run/udev/rules.d",
    "/usr/local/lib/udev/rules.d",
    "/usr/lib/udev/rules.d",
    "/lib/udev/rules.d",
];

/// A rule that is masked, by an empty file or a link to `/dev/null`, does not count.
pub fn is_rule_installed() -> bool {
    let first = RULE_FOLDERS.iter().find_map(|folder| Path::new(folder).join(RULE).metadata().ok());
    first.is_some_and(|rule| rule.len() > 0)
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

/// Whether this user has a `watch` running.
pub fn is_running() -> bool {
    let file = presence_file().and_then(|path| File::open(path).ok());
    file.is_some_and(|file| matches!(file.try_lock(), Err(TryLockError::WouldBlock)))
}

pub fn not_running(consequence: &str) -> Fault {
    let help = "run `systemctl --user enable --now v4l2-profile`, \
        or `v4l2-profile setup --user` if there is no such unit";
    Fault::new(format!("your v4l2-profile service is not running, so {consequence}")).help(help)
}
