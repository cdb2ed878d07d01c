//! The one way to change a profile: lock, read, edit, check the result, write atomically.

use std::fs::{self, File, TryLockError};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::{ProfileFiles, Store, check};
use crate::device::Backoff;
use crate::profile::{Folder, Profile};
use crate::system::{folders, trust};
use crate::text::{Fault, Faults, Source, cause, install_file, replace_file};

/// Anyone who can read the folder can lock it, so the wait has an end.
const LONGEST_WAIT: Duration = Duration::from_secs(10);

/// Keeps other writers out of the folder from the read to the write.
pub struct Change {
    /// As read under the lock.
    pub files: ProfileFiles,
    pub(super) folder: PathBuf,
    /// All that the folder has, also what a later folder hides.
    pub(super) own: ProfileFiles,
    _lock: File,
}

pub enum Edit {
    Write(Profile),
    /// These two keep the previous file as `FILE.bak`.
    WriteWithBackup(Profile),
    Remove(PathBuf),
    /// For a file that holds nothing of a person's.
    Discard(PathBuf),
}

/// What a change did.
#[derive(Debug, Default)]
pub struct Written {
    /// Those that are now other than they were, or gone.
    pub files: Vec<PathBuf>,
    pub backups: Vec<PathBuf>,
}

impl Store {
    pub fn begin(&self) -> Result<Change, Fault> {
        let folder = self.own_folder()?;
        folders::create(folder)?;
        let lock = lock(folder)?;
        let own = self.folders().into_iter().rfind(|it: &Folder| it.path == folder);
        let (files, own) = (self.profiles(), ProfileFiles::load(self, own.as_slice(), |_| true));
        Ok(Change { files, folder: folder.into(), own, _lock: lock })
    }
}

fn lock(folder: &Path) -> Result<File, Fault> {
    let handle = File::open(folder).map_err(|error| Source::unreadable(folder, &error))?;
    let mut backoff = Backoff::within(LONGEST_WAIT);
    // A file system with no locks must not keep us from saving.
    while matches!(handle.try_lock(), Err(TryLockError::WouldBlock)) {
        if !backoff.pause() {
            let fault = format!("another program keeps {} locked", folder.display());
            return Err(Fault::new(fault).help("try again when it has finished"));
        }
    }
    Ok(handle)
}

impl Edit {
    fn parts(&self) -> (&Path, Option<&Profile>) {
        match self {
            Self::Write(profile) | Self::WriteWithBackup(profile) => {
                (profile.path(), Some(profile))
            }
            Self::Remove(path) | Self::Discard(path) => (path, None),
        }
    }
}

impl Change {
    /// Writes nothing if `check` would refuse the result, or root would not read it.
    pub fn commit(self, mut edits: Vec<Edit>) -> Result<Written, Faults> {
        self.require_valid(&edits)?;
        edits.retain(|edit| !self.own.profiles().any(|old| Some(old.as_ref()) == edit.parts().1));
        let mut written = Written::default();
        for edit in &edits {
            let (path, profile) = edit.parts();
            if !matches!(edit, Edit::Write(_) | Edit::Discard(_)) {
                written.backups.push(back_up(path)?);
            }
            match profile {
                Some(profile) => replace_file(path, profile.source.text.as_bytes())?,
                None => fs::remove_file(path).map_err(|error| {
                    Fault::new(format!("cannot remove {}: {}", path.display(), cause(&error)))
                })?,
            }
            written.files.push(path.into());
        }
        Ok(written)
    }

    fn require_valid(&self, edits: &[Edit]) -> Result<(), Faults> {
        let mut after = self.files.clone();
        for (path, profile) in edits.iter().map(Edit::parts) {
            after.replace(path, profile);
            if profile.is_some() && after.store.is_read_by_root(&self.folder) {
                trust::require_root_only(path)?;
            }
        }
        let is_edited = |fault: &Fault| {
            let path = fault.place.as_ref().map(|place| place.source.path.as_path());
            edits.iter().any(|edit| Some(edit.parts().0) == path)
        };
        let (before, mut faults) = (check::errors(&self.files), check::errors(&after));
        faults.retain(|fault| is_edited(fault) || !before.contains(fault));
        let refusal = |edit: &Edit| {
            let path = edit.parts().0.display();
            Fault::new(format!("{path} is left as it is: the profiles would have errors"))
                .help("correct them, and try again")
        };
        faults.extend(edits.first().filter(|_| !faults.is_empty()).map(refusal));
        Faults(faults).or(())
    }
}

/// Byte for byte, since the file may be in another encoding than the one that we write.
fn back_up(path: &Path) -> Result<PathBuf, Fault> {
    let unreadable = |error| Source::unreadable(path, &error);
    let (bytes, mode) =
        (fs::read(path).map_err(unreadable)?, fs::metadata(path).map_err(unreadable)?.mode());
    let backup = path.with_added_extension("bak");
    install_file(&backup, &bytes, mode & 0o777).map(|()| backup)
}
