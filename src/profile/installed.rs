//! The installed profiles: which files count, and in what order.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fs::{self, File};
use std::io::ErrorKind;
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Profile;
use crate::limits;
use crate::system::{self, folders, trust};
use crate::text::{Fault, Faults, Source};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Folder {
    pub path: PathBuf,
    /// One of the standard folders that the system's own runs read.
    pub is_system: bool,
}

impl Folder {
    /// The `given` folders or else the standard ones, from the lowest precedence to the highest.
    pub fn list(given: &[PathBuf]) -> Vec<Self> {
        let own = |path| Self { path, is_system: false };
        if !given.is_empty() {
            return given.iter().cloned().map(own).collect();
        }
        let system =
            folders::SYSTEM_PROFILES.map(|path| Self { path: path.into(), is_system: true });
        system.into_iter().chain(folders::user_profiles().map(own)).collect()
    }

    fn is_guarded(&self) -> bool {
        self.is_system && system::is_root()
    }

    /// Backups by editors and package managers are hidden or end in something other than `.toml`.
    fn is_profile_name(name: &std::ffi::OsStr) -> bool {
        let name = name.as_encoded_bytes().to_ascii_lowercase();
        name.ends_with(b".toml") && !name.starts_with(b".") && !name.starts_with(b"#")
    }

    pub fn file_names(&self) -> Result<Vec<OsString>, Fault> {
        let entries = match fs::read_dir(&self.path) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Vec::new()),
            entries => entries.map_err(|error| Source::unreadable(&self.path, &error))?,
        };
        if self.is_guarded() {
            trust::require_root_only(&self.path)?;
        }
        let names = entries.filter_map(|entry| Some(entry.ok()?.file_name()));
        let names: Vec<_> = names
            .filter(|name| Self::is_profile_name(name))
            .take(limits::PROFILE_FILES + 1)
            .collect();
        if names.len() > limits::PROFILE_FILES {
            let (path, limit) = (self.path.display(), limits::PROFILE_FILES);
            return Err(Fault::new(format!("{path} has more profiles than the limit of {limit}")));
        }
        Ok(names)
    }

    /// A link to `/dev/null` reads as the empty file that it stands for.
    pub fn read(&self, path: &Path) -> Result<Arc<Source>, Fault> {
        let unreadable = |error| Source::unreadable(path, &error);
        let mut metadata = fs::symlink_metadata(path).map_err(unreadable)?;
        let needs_closer_look = metadata.is_symlink() || !trust::is_root_only(&metadata);
        if metadata.is_symlink() {
            if fs::canonicalize(path).is_ok_and(|target| target == Path::new("/dev/null")) {
                return Ok(Source::new(path, ""));
            }
            metadata = fs::metadata(path).map_err(unreadable)?;
        }
        // A pipe would block us, and opening a device can act on it.
        if !metadata.is_file() {
            return Err(Fault::new(format!("{} is not a regular file", path.display())));
        }
        if self.is_guarded() && needs_closer_look {
            trust::require_root_only(path)?;
        }
        let file = File::options().read(true).custom_flags(nix::libc::O_NONBLOCK).open(path);
        Source::read_from(path, file.map_err(unreadable)?)
    }
}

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
}

impl ProfileFiles {
    pub fn load(folders: &[Folder]) -> Self {
        let mut files = Self::default();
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
    pub fn of_files(paths: &[PathBuf]) -> Self {
        let file = |path: &PathBuf| ProfileFile {
            path: path.clone(),
            profile: Profile::read_leniently(path).map(Arc::new),
            is_system: false,
            is_shadowed: false,
        };
        Self { files: paths.iter().map(file).collect(), folder_faults: Vec::new() }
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
