//! Remembers which preset was chosen for a device, until the machine reboots.

use std::fs;
use std::path::{Path, PathBuf};

use crate::device::{Distinction, Identity};
use crate::system::{self, BOOT_ID, folders};
use crate::text::{Fault, Source, replace_file};

/// A user's own choice, or else the system's. It may be `NO_PRESET`.
pub fn chosen(device: &Identity) -> Option<String> {
    user_folder().and_then(|folder| read(&folder, device)).or_else(|| chosen_by_system(device))
}

pub fn chosen_by_system(device: &Identity) -> Option<String> {
    read(Path::new(folders::SYSTEM_PRESETS), device)
}

pub fn is_chosen_by_user(device: &Identity) -> bool {
    user_folder().is_some_and(|folder| read(&folder, device).is_some())
}

/// The choice follows a serial from port to port, unless a twin among `attached` shares it.
pub fn remember(device: &Identity, attached: &[Identity], name: &str) -> Result<(), Fault> {
    let folder =
        if system::is_root() { Some(folders::SYSTEM_PRESETS.into()) } else { user_folder() };
    let folder =
        folder.ok_or_else(|| Fault::new("cannot remember the preset: there is no home folder"))?;
    folders::create(&folder)?;
    let [by_port, by_model] = files(&folder, device);
    let record = format!("{}\n{name}", *BOOT_ID);
    if device.distinction(attached).path {
        return replace_file(&by_port, record.as_bytes());
    }
    // It would hide the new choice; as a rule there is none.
    let _ = fs::remove_file(by_port);
    replace_file(&by_model, record.as_bytes())
}

/// Not the runtime folder, which goes at logout. The boot id in each file ends it at a reboot.
pub fn user_folder() -> Option<PathBuf> {
    Some(folders::user_state()?.join("presets"))
}

fn files(folder: &Path, device: &Identity) -> [PathBuf; 2] {
    [true, false].map(|path| {
        folder.join(device.file_stem(Distinction { path, interface: true, node_name: true }))
    })
}

fn read(folder: &Path, device: &Identity) -> Option<String> {
    files(folder, device).iter().filter(|file| file.is_file()).find_map(|file| {
        let record = Source::read(file).ok()?;
        let (boot, name) = record.text.split_once('\n')?;
        (boot == *BOOT_ID).then(|| name.to_owned())
    })
}
