//! Keeps root from reading what an ordinary user could have written.

use std::fs::{self, Metadata};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use crate::text::Fault;

const MOST_LINKS: u8 = 40;

/// Refuses `path` if anyone but root can change it, a folder above it, or a link on the way.
pub fn require_root_only(path: &Path) -> Result<(), Fault> {
    writable_by_others(path, MOST_LINKS).map_or(Ok(()), |spot| {
        let (path, spot) = (path.display(), spot.display());
        Err(Fault::new(format!("root does not read {path}: another user can write to {spot}"))
            .help(format!("chown root: {spot} && chmod go-w {spot}")))
    })
}

pub fn is_root_only(metadata: &Metadata) -> bool {
    let mode = metadata.mode();
    let is_shared = mode & 0o002 != 0 || (mode & 0o020 != 0 && metadata.gid() != 0);
    // In a sticky folder, such as /tmp, no one else can replace what is root's.
    let is_sticky = metadata.is_dir() && mode & 0o1000 != 0;
    metadata.uid() == 0 && (!is_shared || is_sticky || metadata.is_symlink())
}

/// A missing file or a loop of links is left for the read to report.
fn writable_by_others(path: &Path, links_left: u8) -> Option<PathBuf> {
    let mut walked = PathBuf::new();
    let mut components = path.components();
    while let Some(component) = components.next() {
        walked.push(component);
        if !is_root_only(&fs::symlink_metadata(&walked).ok()?) {
            return Some(walked);
        }
        if let Ok(target) = fs::read_link(&walked) {
            let onward = walked.parent()?.join(target).join(components.as_path());
            return writable_by_others(&onward, links_left.checked_sub(1)?);
        }
    }
    None
}
