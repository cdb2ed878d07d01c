//! The profiles that the service goes by: the last good version of each file.

use std::collections::{BTreeMap, HashSet};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard};

use crate::alias::{Aliases, Mismatch};
use crate::control::Id;
use crate::control::vendor::installed;
use crate::device::{Distinction, Identity, discover, links};
use crate::job::unattended;
use crate::profile::Setting;
use crate::reconcile::Item;
use crate::store::{CameraProfiles, ProfileFiles, Store, User};
use crate::system::lock;
use crate::system::log::{self, Severity};

pub struct ProfileCache {
    pub store: Store,
    contents: Mutex<Contents>,
}

#[derive(Default)]
struct Contents {
    files: ProfileFiles,
    /// The faults that were logged and are still there.
    logged: HashSet<String>,
    /// What each device last took. An edit can parse and still not fit the device.
    last_valid: BTreeMap<String, BTreeMap<Id, Setting>>,
}

impl ProfileCache {
    pub fn new(store: Store) -> Self {
        Self { store, contents: Mutex::default() }
    }

    fn contents(&self) -> MutexGuard<'_, Contents> {
        lock(&self.contents)
    }

    pub fn is_of_root(&self) -> bool {
        self.store.user() == User::Root
    }

    pub fn folders(&self) -> impl Iterator<Item = PathBuf> {
        self.store.folders().into_iter().map(|folder| folder.path).chain(installed::folders())
    }

    pub fn has_schedule(&self) -> bool {
        self.contents().files.profiles().any(|profile| profile.schedule.is_some())
    }

    pub fn link_targets(&self) -> Vec<PathBuf> {
        self.contents()
            .files
            .files
            .iter()
            .map(|file| file.path.clone())
            .chain(installed::paths())
            .filter(|path| path.is_symlink())
            .collect()
    }

    pub fn reload(&self) {
        let (mut files, mut of_vendor) = (self.store.profiles(), installed::faults());
        let mut contents = self.contents();
        let (mut of_files, mut of_entries) =
            (files.faults_of_whole_files(), files.faults_of_entries());
        let all = of_files.iter().chain(&of_entries).chain(&of_vendor);
        let present = all.map(ToString::to_string).collect();
        let logged = std::mem::replace(&mut contents.logged, present);
        for faults in [&mut of_files, &mut of_entries, &mut of_vendor] {
            faults.retain(|fault| !logged.contains(&fault.to_string()));
        }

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
        unattended::log_faults(&of_files, "its last good version, if any, is still used");
        unattended::log_faults(&of_entries, unattended::REST_IS_USED);
        unattended::log_faults(&of_vendor, installed::OTHERS_ARE_USED);
    }

    pub fn matching(&self, device: &Identity) -> CameraProfiles {
        CameraProfiles::matching(&self.contents().files, device)
    }

    /// A user's service leaves alone the devices about which the user has said nothing.
    pub fn served(&self, matching: CameraProfiles, device: &Identity) -> CameraProfiles {
        let is_ours =
            self.is_of_root() || matching.has_own || self.store.own_choice(device).is_some();
        if is_ours && matching.has_values() { matching } else { CameraProfiles::default() }
    }

    pub fn wanted(&self, device: &Identity) -> CameraProfiles {
        self.served(self.matching(device), device)
    }

    /// Has udev follow an edit of an alias. The shipped unit's sandbox forbids that, so it logs how.
    pub fn renew_links(&self) {
        let files = self.contents().files.clone();
        let aliases = Aliases::of_system(&files);
        let is_systems = self.is_of_root() && !self.store.has_given_folders();
        if !is_systems || (aliases.names().next().is_none() && !links::has_aliases()) {
            return;
        }
        for device in discover::attached().unwrap_or_default() {
            if let Some(Mismatch::Stale(fault)) = aliases.mismatch(&device)
                && links::renew(&device).is_err()
            {
                log::write(Severity::Warning, fault);
            }
        }
    }

    pub fn last_valid(&self, device: &Identity) -> Vec<Setting> {
        let contents = self.contents();
        contents
            .last_valid
            .get(&key(device))
            .into_iter()
            .flat_map(|s| s.values().cloned())
            .collect()
    }

    pub fn note_valid(&self, device: &Identity, items: &[Item]) {
        let valid = items.iter().filter(|item| item.wanted.is_some());
        let settings = valid.map(|item| (item.control.id, item.setting.clone()));
        self.contents().last_valid.entry(key(device)).or_default().extend(settings);
    }
}

fn key(device: &Identity) -> String {
    device.file_stem(Distinction {
        path: device.serial.is_none(),
        interface: true,
        node_name: true,
    })
}
