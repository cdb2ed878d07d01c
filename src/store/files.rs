//! The profiles as they were read at one moment: which files count, and in what order.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Store;
use crate::limits;
use crate::profile::{Folder, Profile};
use crate::text::{Fault, Faults, Source};

#[derive(Clone, Debug)]
pub struct ProfileFile {
    pub path: PathBuf,
    pub profile: Result<Arc<Profile>, Faults>,
    pub is_system: bool,
    /// A system file that a user's file replaces, which the system's own runs still read.
    pub is_shadowed: bool,
}

#[derive(Clone, Debug, Default)]
pub struct ProfileFiles {
    /// In the order of their names.
    pub files: Vec<ProfileFile>,
    /// What was wrong with a folder, rather than with one file.
    folder_faults: Vec<Fault>,
    pub(super) store: Store,
}

impl ProfileFiles {
    pub(super) fn load(
        store: &Store,
        folders: &[Folder],
        of_interest: impl Fn(&Source) -> bool,
    ) -> Self {
        let mut files = Self { store: store.clone(), ..Self::default() };
        let mut by_name: BTreeMap<(OsString, bool), &Folder> = BTreeMap::new();
        for folder in folders {
            let names = folder.file_names().map_err(|fault| files.folder_faults.push(fault));
            by_name.extend(
                names.into_iter().flatten().map(|name| ((name, !folder.is_system), folder)),
            );
        }
        let mut bytes = 0;
        for ((name, _), folder) in &by_name {
            let path = folder.path.join(name);
            let source = folder.read(&path);
            let size = |source: &Arc<Source>| source.text.len();
            bytes += source.as_ref().map_or_else(
                |_| fs::metadata(&path).map_or(0, |m| (m.len() as usize).min(limits::FILE_BYTES)),
                size,
            );
            if bytes > limits::PROFILE_BYTES {
                let (path, limit) = (path.display(), limits::PROFILE_BYTES >> 20);
                let fault = format!(
                    "the profiles exceed the limit of {limit} MiB in all; {path} and later ones are not read"
                );
                files.folder_faults.push(Fault::new(fault));
                break;
            }
            if source.as_ref().is_ok_and(|source| !of_interest(source)) {
                continue;
            }
            files.files.push(ProfileFile {
                profile: source
                    .map_err(Faults::from)
                    .and_then(|source| Profile::parse_leniently(&source))
                    .map(Arc::new),
                is_system: folder.is_system,
                is_shadowed: folder.is_system && by_name.contains_key(&(name.clone(), true)),
                path,
            });
        }
        files
    }

    /// Files named on the command line, in the order given.
    pub(super) fn of_files(store: &Store, paths: &[PathBuf]) -> Self {
        let file = |path: &PathBuf| ProfileFile {
            path: path.clone(),
            profile: Profile::read_leniently(path).map(Arc::new),
            is_system: false,
            is_shadowed: false,
        };
        Self {
            files: paths.iter().map(file).collect(),
            folder_faults: Vec::new(),
            store: store.clone(),
        }
    }

    /// As they will be once `path` holds `profile`, or is gone; in no particular order.
    pub(super) fn replace(&mut self, path: &Path, profile: Option<&Profile>) {
        self.files.retain(|file| file.path != path);
        self.files.extend(profile.map(|profile| ProfileFile {
            path: path.into(),
            profile: Ok(Arc::new(profile.clone())),
            is_system: false,
            is_shadowed: false,
        }));
    }

    pub fn in_force(&self) -> impl Iterator<Item = &ProfileFile> {
        self.files.iter().filter(|file| !file.is_shadowed)
    }

    pub fn profiles(&self) -> impl Iterator<Item = &Arc<Profile>> {
        self.in_force().filter_map(|file| file.profile.as_ref().ok())
    }

    pub fn faults(&self) -> Faults {
        Faults([self.faults_of_whole_files(), self.faults_of_entries()].concat()).sorted()
    }

    /// Why a folder or a file is left out.
    pub fn faults_of_whole_files(&self) -> Vec<Fault> {
        let broken = self.in_force().filter_map(|file| file.profile.as_ref().err());
        self.folder_faults.iter().chain(broken.flat_map(|faults| &faults.0)).cloned().collect()
    }

    /// Why single entries are left out of files that count.
    pub fn faults_of_entries(&self) -> Vec<Fault> {
        self.profiles().flat_map(|profile| &profile.faults.0).cloned().collect()
    }
}
