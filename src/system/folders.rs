//! Where files live.

use std::collections::BTreeSet;
use std::env;
use std::fs::{self, DirBuilder, Permissions};
use std::os::unix::fs::{DirBuilderExt, PermissionsExt};
use std::path::{Path, PathBuf};

use nix::unistd::{Uid, User};

use crate::text::{Fault, cause};

/// From the lowest precedence to the highest.
pub const SYSTEM_PROFILES: [&str; 4] = [
    "/usr/lib/v4l2-profile/profiles",
    "/usr/local/lib/v4l2-profile/profiles",
    ADMIN_PROFILES,
    "/run/v4l2-profile/profiles",
];
pub const ADMIN_PROFILES: &str = "/etc/v4l2-profile/profiles";
/// What root knows until the next boot.
pub const SYSTEM_STATE: &str = "/run/v4l2-profile";
pub const SYSTEM_PRESETS: &str = "/run/v4l2-profile/presets";
/// Where root's unattended runs are recorded for the users' services.
pub const SYSTEM_RUNS: &str = "/run/v4l2-profile/runs";
/// From the lowest precedence to the highest.
pub const VENDOR_DEFINITIONS: [&str; 3] = [
    "/usr/lib/v4l2-profile/vendor",
    "/usr/local/lib/v4l2-profile/vendor",
    "/etc/v4l2-profile/vendor",
];

/// There once the system's service has started.
pub const SYSTEM_STARTED: &str = "/run/v4l2-profile/started";

/// None for root, who never reads what an environment variable points to.
fn user_folder(variable: &str, in_home: &str) -> Option<PathBuf> {
    if super::is_root() {
        return None;
    }
    let given = env::var_os(variable).map(PathBuf::from).filter(|path| path.is_absolute());
    // After a change of user, `$HOME` may still be the old one's.
    let is_reachable = |home: &PathBuf| home.join(".").is_dir();
    let listed = || User::from_uid(Uid::effective()).ok()?.map(|user| user.dir);
    let home = || env::home_dir().filter(is_reachable).or_else(listed).filter(is_reachable);
    given.or_else(|| Some(home()?.join(in_home)))
}

pub fn user_config() -> Option<PathBuf> {
    user_folder("XDG_CONFIG_HOME", ".config")
}

pub fn user_profiles() -> Option<PathBuf> {
    Some(user_config()?.join("v4l2-profile/profiles"))
}

/// The profile folders of the users, as far as root can guess them.
pub fn profiles_of_users() -> Vec<PathBuf> {
    let invoker = env::var("SUDO_USER").ok().and_then(|name| User::from_name(&name).ok()?);
    let homes = fs::read_dir("/home").into_iter().flatten().flatten().map(|entry| entry.path());
    let homes: BTreeSet<_> = homes.chain(invoker.map(|user| user.dir)).collect();
    homes
        .into_iter()
        .map(|home| home.join(".config/v4l2-profile/profiles"))
        .filter(|it| it.is_dir())
        .collect()
}

pub fn user_state() -> Option<PathBuf> {
    Some(user_folder("XDG_STATE_HOME", ".local/state")?.join("v4l2-profile"))
}

/// The state folder that this user may write to.
pub fn own_state() -> Option<PathBuf> {
    if super::is_root() { Some(SYSTEM_STATE.into()) } else { user_state() }
}

/// The state folders that this user reads: root's, and then their own.
pub fn states() -> impl Iterator<Item = PathBuf> {
    std::iter::once(SYSTEM_STATE.into()).chain(user_state())
}

/// Makes `folder` and its parents readable by all and writable by their owner, whatever the umask.
pub fn create(folder: &Path) -> Result<(), Fault> {
    let missing: Vec<_> = folder
        .ancestors()
        .take_while(|path| !path.as_os_str().is_empty() && !path.exists())
        .collect();
    missing.into_iter().rev().try_for_each(|path| {
        let made = DirBuilder::new().mode(0o755).recursive(true).create(path);
        made.and_then(|()| fs::set_permissions(path, Permissions::from_mode(0o755))).map_err(
            |error| Fault::new(format!("cannot make {}: {}", path.display(), cause(&error))),
        )
    })
}
