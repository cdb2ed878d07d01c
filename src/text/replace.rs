//! Writes a file so that a reader, a crash or a full disk sees the old one or the new one.

use std::fs::{self, File, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::{Fault, cause};

/// The kernel follows no more links than this in one path.
const MOST_LINKS: usize = 40;

/// Replaces the file at `path`, or behind the link at `path`, and keeps its mode and owner.
/// A descriptor, such as `/dev/stdout`, is written to as whoever opened it meant.
pub fn replace_file(path: &Path, contents: &[u8]) -> Result<(), Fault> {
    let written = match fs::metadata(path) {
        _ if is_stdout(path) => {
            io::stdout().write_all(contents).and_then(|()| io::stdout().flush())
        }
        _ if descriptor(path) == Some(2) => io::stderr().write_all(contents),
        _ if is_stream(path) => {
            File::options().append(true).open(path).and_then(|mut file| file.write_all(contents))
        }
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

/// Makes a file at `path`. False if the name is taken, even by a link to nothing.
pub fn create_file(path: &Path, contents: &[u8]) -> Result<bool, Fault> {
    let rename = |new: NamedTempFile, path: &Path| new.persist_noclobber(path);
    match write_beside(path, contents, 0o644, None, rename) {
        Err(error) if error.kind() == io::ErrorKind::AlreadyExists => Ok(false),
        result => result.map(|()| true).map_err(|error| unwritable(path, &error)),
    }
}

/// Whether `path` is `-` or another name for our standard output.
pub fn is_stdout(path: &Path) -> bool {
    path.as_os_str() == "-" || descriptor(path) == Some(1)
}

/// Whether `path` is a descriptor, a pipe or a device, whose place no new file may take.
pub fn is_stream(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|it| !it.is_dir() && (!it.is_file() || descriptor(path).is_some()))
}

/// The descriptor of this process to which `path` leads, as `/dev/stdout` and `/dev/fd/3` do.
fn descriptor(path: &Path) -> Option<u32> {
    let own = ["/proc/self/fd", "/proc/thread-self/fd"].map(|it| fs::canonicalize(it).ok());
    let follow = |link: &PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
    let is_own = |link: &PathBuf| {
        link.parent()
            .and_then(|it| it.canonicalize().ok())
            .is_some_and(|it| own.contains(&Some(it)))
    };
    let links = std::iter::successors(std::path::absolute(path).ok(), follow);
    links.take(MOST_LINKS).find(is_own)?.file_name()?.to_str()?.parse().ok()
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
    write_beside(path, contents, mode, owner, |new, path| new.persist(path))
}

/// Writes a hidden file in the folder of `path`, which `rename` then gives that name.
fn write_beside(
    path: &Path,
    contents: &[u8],
    mode: u32,
    owner: Option<(u32, u32)>,
    rename: fn(NamedTempFile, &Path) -> Result<File, tempfile::PersistError>,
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
    rename(new, &path).map_err(|failure| failure.error)?;
    // Some file systems cannot sync a folder; the file is in place all the same.
    let _ = File::open(folder).and_then(|folder| folder.sync_all());
    Ok(())
}
