//! The file that root replaces after a run on a camera.
//!
//! A user's service writes again when it changes. After a run of the udev rule it also says which
//! plug was served with which profiles, so that the service need not do the same again.

use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use crate::device::{Identity, discover};
use crate::store::CameraProfiles;
use crate::system::log::{self, Severity};
use crate::system::{folders, is_root};
use crate::text::install_file;

/// Differs for each replacement of the file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Version(u64, i64, i64);

fn path(device: &Identity) -> PathBuf {
    Path::new(folders::SYSTEM_RUNS).join(device.first_node().file_name().unwrap_or_default())
}

pub fn version(device: &Identity) -> Option<Version> {
    let file = fs::metadata(path(device)).ok()?;
    Some(Version(file.ino(), file.mtime(), file.mtime_nsec()))
}

pub fn note_run(device: &Identity) {
    replace(device, "");
}

pub fn note_served_plug(device: &Identity, profiles: &CameraProfiles) {
    replace(device, &fingerprint(device, profiles));
}

pub fn is_plug_served(device: &Identity, profiles: &CameraProfiles) -> bool {
    fs::read_to_string(path(device)).is_ok_and(|text| text == fingerprint(device, profiles))
}

fn fingerprint(device: &Identity, profiles: &CameraProfiles) -> String {
    let mut hasher = DefaultHasher::new();
    (discover::plug_id(device), profiles.in_force(device).preset).hash(&mut hasher);
    profiles.selection.profiles.iter().for_each(|profile| profile.source.text.hash(&mut hasher));
    format!("{:016x}\n", hasher.finish())
}

fn replace(device: &Identity, text: &str) {
    if is_root() {
        folders::create(Path::new(folders::SYSTEM_RUNS))
            .and_then(|()| install_file(&path(device), text.as_bytes(), 0o644))
            .unwrap_or_else(|fault| log::write(Severity::Warning, fault));
    }
}
