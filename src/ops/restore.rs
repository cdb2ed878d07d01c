//! `restore`: finds the device that a snapshot is of, and writes all of it.

use std::path::Path;
use std::sync::Arc;

use super::{Applied, Result, apply, run_on};
use crate::device::{Identity, discover, select};
use crate::job::CameraReport;
use crate::profile::{MatchKey, Profile, Selection};
use crate::reconcile::{Options, reconcile};

pub fn restore(
    file: &Path,
    named: Option<Identity>,
    ignore_match: bool,
    options: Options,
) -> Result<Applied> {
    let read = if options.keeps_going() { Profile::read_leniently } else { Profile::read };
    let profile = Arc::new(read(file)?);
    let camera = match named {
        Some(device) if ignore_match || is_of_model(&profile, &device) => device,
        Some(device) => return Err(apply::mismatch(&profile, Some(&device)).into()),
        None => find_owner(&profile, ignore_match)?,
    };
    let run = run_on(&camera, options, |device| CameraReport {
        selection: Selection { profiles: vec![Arc::clone(&profile)] },
        ..CameraReport::of(&camera, reconcile(device, &profile.settings, options))
    });
    Ok(Applied { errors: profile.faults.0.clone(), ..run.into() })
}

fn mismatches(profile: &Profile, device: &Identity) -> Vec<MatchKey> {
    profile.matcher.iter().flat_map(|matcher| matcher.mismatches(device, "")).collect()
}

fn is_of_model(profile: &Profile, device: &Identity) -> bool {
    !mismatches(profile, device).into_iter().any(MatchKey::is_of_model)
}

/// By serial, then by port, then the only device of the model.
fn find_owner(profile: &Profile, ignore_match: bool) -> Result<Identity> {
    if profile.matcher.is_none() {
        return Err(apply::mismatch(profile, None).into());
    }
    let mut candidates = discover::attached()?;
    candidates.retain(|device| is_of_model(profile, device));
    let recorded_port = profile
        .is_snapshot
        .then(|| crate::snapshot::parse(profile))
        .transpose()?
        .and_then(|r| r.identity.path);
    let holds = |key, device: &Identity| !mismatches(profile, device).contains(&key);
    let clues: [&dyn Fn(&Identity) -> bool; 4] = [
        &|device| holds(MatchKey::Serial, device),
        &|device| holds(MatchKey::Interface, device),
        &|device| holds(MatchKey::Path, device),
        &|device| recorded_port.is_some() && device.path == recorded_port,
    ];
    for fits in clues {
        if candidates.iter().any(fits) {
            candidates.retain(fits);
        }
    }
    let doubt = format!("{} fits several devices", profile.path().display());
    match select::one_of(candidates.iter().collect(), &doubt)? {
        Some(owner) => Ok(owner.clone()),
        None if ignore_match => Ok(select::only_camera()?),
        None => Err(apply::mismatch(profile, select::only_camera().ok().as_ref()).into()),
    }
}
