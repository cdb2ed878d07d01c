//! The profiles that the service goes by: the last good version of each file.

use std::collections::{BTreeMap, HashSet};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::device::{Distinction, Identity};
use crate::job::{CameraProfiles, preset, unattended};
use crate::profile::{Folder, Profile, ProfileFiles};
use crate::system::is_root;

pub struct ProfileCache {
    folders: Vec<Folder>,
    contents: Mutex<Contents>,
}

#[derive(Default)]
struct Contents {
    files: ProfileFiles,
    /// The faults that were logged and are still there.
    logged: HashSet<String>,
    /// What each device last took. An edit can parse and still not fit the device.
    proven: BTreeMap<String, Vec<Arc<Profile>>>,
}

impl ProfileCache {
    pub fn new(folders: Vec<Folder>) -> Self {
        Self { folders, contents: Mutex::default() }
    }

    fn contents(&self) -> MutexGuard<'_, Contents> {
        self.contents.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn folders(&self) -> impl Iterator<Item = PathBuf> {
        self.folders.iter().map(|folder| folder.path.clone())
    }

    pub fn link_targets(&self) -> Vec<PathBuf> {
        self.contents()
            .files
            .files
            .iter()
            .map(|file| file.path.clone())
            .filter(|path| path.is_symlink())
            .collect()
    }

    pub fn reload(&self) {
        let mut files = ProfileFiles::load(&self.folders);
        let mut contents = self.contents();
        let mut faults = files.faults().0;
        let logged = std::mem::replace(
            &mut contents.logged,
            faults.iter().map(ToString::to_string).collect(),
        );
        faults.retain(|fault| !logged.contains(&fault.to_string()));

        let good: BTreeMap<_, _> = contents
            .files
            .files
            .iter()
            .filter_map(|file| Some((&file.path, file.profile.as_ref().ok()?)))
            .collect();
        for file in files.files.iter_mut().filter(|file| file.profile.is_err()) {
            file.profile =
                good.get(&file.path).map_or(file.profile.clone(), |old| Ok(Arc::clone(old)));
        }
        contents.files = files;
        drop(contents);
        unattended::log_faults(&faults, "its last good version, if any, stays in force");
    }

    /// A user's service leaves alone the devices about which the user has said nothing.
    pub fn wanted(&self, device: &Identity) -> CameraProfiles {
        let wanted = CameraProfiles::matching(&self.contents().files, device);
        if is_root() || wanted.has_own || preset::is_chosen_by_user(device) {
            wanted
        } else {
            CameraProfiles::default()
        }
    }

    pub fn proven(&self, device: &Identity) -> Vec<Arc<Profile>> {
        self.contents().proven.get(&key(device)).cloned().unwrap_or_default()
    }

    pub fn prove(&self, device: &Identity, profiles: Vec<Arc<Profile>>) {
        self.contents().proven.insert(key(device), profiles);
    }
}

fn key(device: &Identity) -> String {
    device.file_stem(Distinction {
        path: device.serial.is_none(),
        interface: true,
        node_name: true,
    })
}
