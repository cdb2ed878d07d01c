//! One folder of installed files: which names count, and which files root may read.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::ErrorKind;
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::limits;
use crate::system::{self, trust};
use crate::text::{Fault, Faults, Source};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Folder {
    pub path: PathBuf,
    /// One of the standard folders that the system's own runs read.
    pub is_system: bool,
    /// Whether it is root who reads it, and so must not read what others can write.
    pub is_guarded: bool,
}

impl Folder {
    pub fn of_system(path: PathBuf) -> Self {
        Self { path, is_system: true, is_guarded: system::is_root() }
    }

    pub fn of_user(path: PathBuf) -> Self {
        Self { path, is_system: false, is_guarded: false }
    }

    /// Backups by editors and package managers are hidden or end in something other than `.toml`.
    fn is_profile_name(name: &std::ffi::OsStr) -> bool {
        let name = name.as_encoded_bytes().to_ascii_lowercase();
        name.ends_with(b".toml") && !name.starts_with(b".") && !name.starts_with(b"#")
    }

    /// A fault for each file that looks meant as a profile, and is skipped for its name.
    pub fn misnamed(&self) -> Vec<Fault> {
        let entries = fs::read_dir(&self.path).into_iter().flatten().flatten();
        let skipped = entries.take(limits::PROFILE_FILES).filter(|entry| {
            let name = entry.file_name();
            !Self::is_profile_name(&name)
                && !is_set_aside(&name.to_string_lossy())
                && entry.path().is_file()
        });
        let fault = |entry: fs::DirEntry| {
            Fault::new(format!(
                "{} is skipped, since its name does not end in .toml",
                entry.path().display()
            ))
            .help("rename it if it is a profile, or move it elsewhere")
        };
        Faults(skipped.map(fault).collect()).sorted().0
    }

    pub fn file_names(&self) -> Result<Vec<OsString>, Fault> {
        let entries = match fs::read_dir(&self.path) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Vec::new()),
            entries => entries.map_err(|error| Source::unreadable(&self.path, &error))?,
        };
        if self.is_guarded {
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
        let needs_closer_look = metadata.is_symlink() || !trust::is_root_only(path, &metadata);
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
        if self.is_guarded && needs_closer_look {
            trust::require_root_only(path)?;
        }
        let file = File::options().read(true).custom_flags(nix::libc::O_NONBLOCK).open(path);
        Source::read_from(path, file.map_err(unreadable)?)
    }
}

/// Whether the name is that of a hidden file, a backup, a profile that was turned off, or notes.
fn is_set_aside(name: &str) -> bool {
    const ENDINGS: [&str; 9] =
        ["~", ".bak", ".old", ".orig", ".save", ".swp", ".tmp", ".disabled", ".md"];
    let name = name.to_lowercase();
    // Windows' editors add `.txt` unasked.
    let has_suffix = [".toml.", ".toml-", ".toml_"].iter().any(|it| name.contains(it))
        && !name.ends_with(".txt");
    has_suffix
        || name.starts_with(['.', '#'])
        || name.starts_with("readme")
        || ENDINGS.iter().any(|ending| name.ends_with(ending))
}
