//! Which file is a camera's saved profile.

use std::path::{Path, PathBuf};

use super::Change;
use crate::device::{Distinction, Identity};
use crate::profile::{Matcher, Profile};
use crate::system::host_name;
use crate::text::{Fault, Faults};

pub struct SavedProfile {
    pub path: PathBuf,
    pub matcher: Matcher,
    pub old: Option<Profile>,
}

impl Change {
    pub fn saved_profile(
        &self,
        camera: &Identity,
        attached: &[Identity],
    ) -> Result<SavedProfile, Faults> {
        let (path, distinction) = file(camera, attached, &self.folder);
        let old = old_profile(&path, camera)?;
        Ok(SavedProfile { path, matcher: Matcher::of(camera, distinction), old })
    }
}

/// A camera that was saved beside its twin keeps its own file when the twin is away.
fn file(device: &Identity, attached: &[Identity], folder: &Path) -> (PathBuf, Distinction) {
    let present = device.distinction(attached);
    let named =
        |distinction| (folder.join(format!("{}.toml", device.file_stem(distinction))), distinction);
    let by_port = named(Distinction { path: device.path.is_some(), ..present });
    if by_port.0.exists() { by_port } else { named(present) }
}

/// A file that is broken, a mask, or for another device is not ours to write over.
fn old_profile(path: &Path, device: &Identity) -> Result<Option<Profile>, Faults> {
    let refusal = |why: &str| Fault::new(format!("{} is left as it is: {why}", path.display()));
    if !path.is_file() {
        let is_free = path.symlink_metadata().is_err();
        return if is_free {
            Ok(None)
        } else {
            Err(refusal("it is not a regular file").help("remove it, and save again").into())
        };
    }
    let old = Profile::read(path).map_err(|mut faults| {
        faults.0.push(refusal("it has errors").help("correct or remove it, and save again"));
        faults
    })?;
    match &old.matcher {
        Some(matcher) if !matcher.matches(device, &host_name()) => {
            Err(refusal(&format!("it does not match {device}"))
                .help("rename it or correct its [match], and save again")
                .into())
        }
        _ => Ok(Some(old)),
    }
}
