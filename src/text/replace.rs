//! Writes a file so that a reader, a crash or a full disk sees the old one or the new one.

use std::fs::{self, File, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::path::Path;

use super::{Fault, cause};

/// Replaces the file at `path`, or behind the link at `path`, and keeps its mode and owner.
pub fn replace_file(path: &Path, contents: &[u8]) -> Result<(), Fault> {
    let written = match fs::metadata(path) {
        // A rename would put a plain file in the place of /dev/stdout or a pipe.
        Ok(old) if !old.is_file() => fs::write(path, contents),
        Ok(old) => fs::canonicalize(path).and_then(|target| {
            rename_into_place(&target, contents, old.mode(), Some((old.uid(), old.gid())))
        }),
        Err(_) => rename_into_place(path, contents, 0o644, None),
    };
    written.map_err(|error| unwritable(path, &error))
}

/// Puts a file of our own at `path`, whatever link or owner was there.
pub fn install_file(path: &Path, contents: &[u8], mode: u32) -> Result<(), Fault> {
    rename_into_place(path, contents, mode, None).map_err(|error| unwritable(path, &error))
}

fn unwritable(path: &Path, error: &io::Error) -> Fault {
    Fault::new(format!("cannot write {}: {}", path.display(), cause(error)))
}

fn rename_into_place(
    path: &Path,
    contents: &[u8],
    mode: u32,
    owner: Option<(u32, u32)>,
) -> io::Result<()> {
    let path = std::path::absolute(path)?;
    let folder = path.parent().ok_or(io::ErrorKind::IsADirectory)?;
    let create = |name: &Path| File::options().mode(0o600).write(true).create_new(true).open(name);
    let mut new = tempfile::Builder::new().prefix(".v4l2-profile-").make_in(folder, create)?;
    let file = new.as_file_mut();
    file.write_all(contents)?;
    if let Some((user, group)) = owner {
        // Only root may give a file away; anyone else becomes the owner, as with an editor.
        let _ = fchown(&*file, Some(user), Some(group));
    }
    file.set_permissions(Permissions::from_mode(mode))?;
    file.sync_all()?;
    new.persist(&path).map_err(|failure| failure.error)?;
    // Some file systems cannot sync a folder; the file is in place all the same.
    let _ = File::open(folder).and_then(|folder| folder.sync_all());
    Ok(())
}
