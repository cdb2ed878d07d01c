//! Writes a file so that a reader, a crash or a full disk sees the old one or the new one.

use std::fs::{self, File, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::path::Path;

use super::{Fault, cause};

/// Replaces the file at `path`, or behind the link at `path`, and keeps its mode and owner.
pub fn replace_file(path: &Path, contents: &[u8]) -> Result<(), Fault> {
    replace(path, contents)
        .map_err(|error| Fault::new(format!("cannot write {}: {}", path.display(), cause(&error))))
}

fn replace(path: &Path, contents: &[u8]) -> io::Result<()> {
    let old = fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        // A rename would put a plain file in the place of /dev/stdout or a pipe.
        return fs::write(path, contents);
    }
    let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let folder = path.parent().ok_or(io::ErrorKind::IsADirectory)?;
    let mut new = tempfile::Builder::new().prefix(".v4l2-profile-").make_in(folder, |name| {
        File::options().mode(0o600).write(true).create_new(true).open(name)
    })?;
    let file = new.as_file_mut();
    file.write_all(contents)?;
    if let Some(old) = &old {
        // Only root may give a file away; anyone else becomes the owner, as with an editor.
        let _ = fchown(&*file, Some(old.uid()), Some(old.gid()));
    }
    file.set_permissions(old.map_or(Permissions::from_mode(0o644), |old| old.permissions()))?;
    file.sync_all()?;
    new.persist(&path).map_err(|failure| failure.error)?;
    // Some file systems cannot sync a folder; the file is in place all the same.
    let _ = File::open(folder).and_then(|folder| folder.sync_all());
    Ok(())
}
