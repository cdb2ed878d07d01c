//! The one way to change a profile: lock, read, edit, check the result, write atomically.

use std::fs::{File, TryLockError};
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::{ProfileFiles, Store};
use crate::device::Backoff;
use crate::system::folders;
use crate::text::{Fault, Faults, Source, replace_file};

/// Anyone who can read the folder can lock it, so the wait has an end.
const LONGEST_WAIT: Duration = Duration::from_secs(10);

/// Keeps other writers out of the folder from the read to the write.
pub struct Change {
    /// As read under the lock.
    pub files: ProfileFiles,
    pub(super) folder: PathBuf,
    _lock: File,
}

pub enum Edit {
    Write(PathBuf, String),
}

impl Store {
    pub fn begin(&self) -> Result<Change, Fault> {
        let folder = self.own_folder()?;
        folders::create(folder)?;
        let lock = lock(folder)?;
        Ok(Change { files: self.profiles(), folder: folder.into(), _lock: lock })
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

impl Change {
    pub fn commit(self, edits: Vec<Edit>) -> Result<(), Faults> {
        for Edit::Write(path, text) in edits {
            replace_file(&path, text.as_bytes())?;
        }
        Ok(())
    }
}
