//! Which camera came first to an alias. udev itself would give a link to the latest.
//!
//! Each node that asked has a file, which counts until that node is unplugged.

use std::fs::{self, File};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::device::{Identity, discover};
use crate::profile::{Profile, render};
use crate::system::folders;
use crate::text::{Fault, cause, install_file};

const FOLDER: &str = "/run/v4l2-profile/aliases";
const LOCK: &str = ".lock";

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Claim {
    /// Kept here, since udev may not have finished with the camera when its twin asks.
    device: Identity,
    plug_id: Option<u64>,
    alias: String,
    /// The `[match]` under which it was refused. It stays so even after the first camera has gone.
    refused_under: Option<String>,
}

/// What became of a claim.
#[derive(Debug, PartialEq, Eq)]
pub enum Answer {
    Granted,
    Refused,
    RefusedBefore,
}

fn path(node: &Path) -> PathBuf {
    Path::new(FOLDER).join(node.file_name().unwrap_or_default())
}

fn read(path: &Path) -> Option<Claim> {
    let claim: Claim = serde_json::from_slice(&fs::read(path).ok()?).ok()?;
    (claim.plug_id.is_some() && claim.plug_id == discover::plug_id(&claim.device)).then_some(claim)
}

fn claim_of(device: &Identity, profile: &Profile, is_refused: bool) -> Claim {
    let device = Identity { shared_nodes: Vec::new(), usb_folder: None, ..device.clone() };
    Claim {
        plug_id: discover::plug_id(&device),
        device,
        alias: profile.alias.as_ref().map(|it| it.name.to_lowercase()).unwrap_or_default(),
        refused_under: profile.matcher.as_ref().filter(|_| is_refused).map(render::match_table),
    }
}

pub fn was_refused(device: &Identity, profile: &Profile) -> bool {
    let refusal = claim_of(device, profile, true);
    let mut claims = device.nodes().iter().filter_map(|node| read(&path(node)));
    claims.any(|it| (&it.alias, &it.refused_under) == (&refusal.alias, &refusal.refused_under))
}

/// Lets `device` ask again, as a replug would.
pub fn forget_refusal(device: &Identity) {
    let is_refused =
        |node: &&PathBuf| read(&path(node)).is_some_and(|it| it.refused_under.is_some());
    device.nodes().iter().filter(is_refused).for_each(|node| release(node));
}

pub fn release(node: &Path) {
    let _ = fs::remove_file(path(node));
}

/// Asks for the alias of `profile`. `still_wants` tells whether an earlier camera's profiles do.
pub fn claim(
    device: &Identity,
    profile: &Profile,
    still_wants: impl Fn(&Identity) -> bool,
) -> Result<Answer, Fault> {
    let _lock = lock()?;
    if was_refused(device, profile) {
        return Ok(Answer::RefusedBefore);
    }
    let (own, wish) = (path(&device.node), claim_of(device, profile, false));
    let files = fs::read_dir(FOLDER).into_iter().flatten().flatten().map(|entry| entry.path());
    let mut others = files.filter(|file| *file != own).filter_map(|file| read(&file));
    let is_taken = others
        .any(|it| it.alias == wish.alias && it.refused_under.is_none() && still_wants(&it.device));
    let text = serde_json::to_vec(&claim_of(device, profile, is_taken));
    install_file(&own, &text.map_err(|error| Fault::new(error.to_string()))?, 0o644)?;
    Ok(if is_taken { Answer::Refused } else { Answer::Granted })
}

/// Only root can open the file, so no one else can keep udev waiting.
fn lock() -> Result<File, Fault> {
    folders::create(Path::new(FOLDER))?;
    let path = Path::new(FOLDER).join(LOCK);
    let file = File::options().append(true).create(true).mode(0o600).open(&path);
    let locked = file.and_then(|file| file.lock().map(|()| file));
    locked.map_err(|error| Fault::new(format!("cannot lock {}: {}", path.display(), cause(&error))))
}
