//! Keeps root from reading what an ordinary user could have written.

use std::fs::{self, Metadata};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use rustix::io::Errno;

use crate::text::Fault;

const MOST_LINKS: u8 = 40;

/// Refuses `path` if anyone but root can change it, a folder above it, or a link on the way.
pub fn require_root_only(path: &Path) -> Result<(), Fault> {
    writable_by_others(path, MOST_LINKS).map_or(Ok(()), |spot| {
        let acl = if has_writer_in_acl(&spot) {
            format!("setfacl -b {} && ", spot.display())
        } else {
            String::new()
        };
        let (path, spot) = (path.display(), spot.display());
        Err(Fault::new(format!("root does not read {path}: another user can write to {spot}"))
            .help(format!("{acl}chown root: {spot} && chmod go-w {spot}")))
    })
}

/// `metadata` is that of `path` itself, even if that is a link.
pub fn is_root_only(path: &Path, metadata: &Metadata) -> bool {
    let mode = metadata.mode();
    // With an ACL, the group's bits are the most that any of its entries grants.
    let is_shared = mode & 0o002 != 0
        || (mode & 0o020 != 0 && (metadata.gid() != 0 || has_writer_in_acl(path)));
    // In a sticky folder, such as /tmp, no one else can replace what is root's.
    let is_sticky = metadata.is_dir() && mode & 0o1000 != 0;
    metadata.uid() == 0 && (!is_shared || is_sticky || metadata.is_symlink())
}

/// An ACL that cannot be read counts as one that has.
fn has_writer_in_acl(path: &Path) -> bool {
    const NAMED_USER: u8 = 2;
    const NAMED_GROUP: u8 = 8;
    let mut acl = [0; 4096];
    match rustix::fs::lgetxattr(path, "system.posix_acl_access", &mut acl) {
        // After the version, each entry is a tag, permissions and an id, little-endian.
        Ok(length) => acl[4.min(length)..length].as_chunks().0.iter().any(
            |[tag, _, allowed, _, id @ ..]: &[u8; 8]| {
                matches!(*tag, NAMED_USER | NAMED_GROUP) && allowed & 2 != 0 && *id != [0; 4]
            },
        ),
        Err(error) => ![Errno::NODATA, Errno::NOTSUP].contains(&error),
    }
}

/// A missing file or a loop of links is left for the read to report.
fn writable_by_others(path: &Path, links_left: u8) -> Option<PathBuf> {
    let mut walked = PathBuf::new();
    let mut components = path.components();
    while let Some(component) = components.next() {
        walked.push(component);
        if !is_root_only(&walked, &fs::symlink_metadata(&walked).ok()?) {
            return Some(walked);
        }
        if let Ok(target) = fs::read_link(&walked) {
            let onward = walked.parent()?.join(target).join(components.as_path());
            return writable_by_others(&onward, links_left.checked_sub(1)?);
        }
    }
    None
}
