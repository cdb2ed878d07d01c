//! udev's links in `/dev/v4l`.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use super::{Identity, discover};
use crate::text::{Fault, cause};

pub const BY_ALIAS: &str = "/dev/v4l/by-alias";
pub const FOLDERS: [&str; 3] = [BY_ALIAS, "/dev/v4l/by-id", "/dev/v4l/by-path"];

pub fn of_alias(name: &str) -> PathBuf {
    Path::new(BY_ALIAS).join(name)
}

pub fn has_aliases() -> bool {
    Path::new(BY_ALIAS).exists()
}

/// The links in `folder` that lead to a node of `device`, sorted.
pub fn to(device: &Identity, folder: &str) -> Vec<PathBuf> {
    let all = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    let is_own = |link: &PathBuf| link.canonicalize().is_ok_and(|it| device.nodes().contains(&it));
    let mut links: Vec<_> = all.filter(is_own).collect();
    links.sort();
    links
}

/// Has udev run its rules for `device` again, as `udevadm trigger` does. It needs root.
pub fn renew(device: &Identity) -> Result<(), Fault> {
    device.nodes().iter().try_for_each(|node| {
        let file = discover::sysfs_folder(node).unwrap_or_default().join("uevent");
        let sent = fs::File::options().write(true).open(&file);
        sent.and_then(|mut file| file.write_all(b"change")).map_err(|error| {
            Fault::new(format!("cannot ask udev for the links of {device}: {}", cause(&error)))
        })
    })
}
