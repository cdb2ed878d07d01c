//! `preset list`, `preset use`, `preset delete` and `forget`.

use std::path::PathBuf;

use super::apply::{converge, has_taken_effect};
use super::save::{start_service, unapplied};
use super::{Applied, Result, Scope};
use crate::device::{Identity, discover};
use crate::profile::{NO_PRESET, Reason, Selection, preset_name};
use crate::reconcile::{OnError, Options, Writes};
use crate::store::{CameraProfiles, PresetState, Store, Written};
use crate::text::{Fault, quoted};

#[derive(Debug)]
pub struct Presets {
    pub camera: Identity,
    pub selection: Selection,
    pub state: PresetState,
    pub warnings: Vec<Fault>,
}

#[derive(Debug)]
pub struct Used {
    pub applied: Applied,
    /// The saved profile, if it has the `preset` key now or had it before.
    pub file: Option<PathBuf>,
    pub has_file_changed: bool,
}

/// What `preset delete` or `forget` did.
#[derive(Debug)]
pub struct Removed {
    pub camera: Identity,
    pub written: Written,
    /// The files that still have the preset, or are still for the camera.
    pub remaining: Vec<PathBuf>,
    pub warnings: Vec<Fault>,
}

pub fn presets(store: &Store, camera: &Identity) -> Result<Presets> {
    let files = store.read(&[])?;
    let wanted = CameraProfiles::matching(&files, camera);
    let warnings = [files.faults().0, wanted.selection.unknown_presets()].concat();
    Ok(Presets {
        camera: camera.clone(),
        state: wanted.preset_state(camera),
        selection: wanted.selection,
        warnings,
    })
}

/// Applies the preset, which may be `NO_PRESET`, and makes it last unless a schedule decides.
pub fn use_preset(store: &Store, camera: &Identity, name: &str) -> Result<Used> {
    let (name, attached) = (preset_name(name), discover::attached()?);
    let profiles = || CameraProfiles::matching(&store.profiles(), camera);
    let scope =
        Scope { device: Some(camera.clone()), preset: Some(name.clone()), ..Scope::default() };
    // A `preset` key that names nothing is about to be replaced.
    let faults = |selection: &Selection| {
        let keys: Vec<_> =
            selection.profiles.iter().filter_map(|it| Some(&it.preset.as_ref()?.place)).collect();
        let mut faults = selection.unknown_presets();
        faults.retain(|fault| !fault.place.as_ref().is_some_and(|place| keys.contains(&place)));
        faults
    };
    let applied = converge(
        store,
        &scope,
        Options::new(Writes::DifferingAndUnknown, OnError::RollBack),
        faults,
    )?;
    let mut used = Used { applied, file: None, has_file_changed: false };
    let Applied { runs, errors, warnings, .. } = &mut used.applied;
    let run = match runs.first_mut() {
        Some(run) if has_taken_effect(run) => run,
        None if name != NO_PRESET => {
            return Err(Fault::new(format!("{camera} has no preset {}", quoted(&name))).into());
        }
        _ => return Ok(used),
    };
    if run.selection.schedule().is_some() {
        run.notes
            .push("a schedule decides, so this holds only until its next entry or a reboot".into());
        return Ok(used);
    }
    match store.set_preset_key(camera, &attached, &name) {
        Ok((file, written)) => {
            (used.file, used.has_file_changed) = (file, !written.files.is_empty())
        }
        Err(faults) => {
            errors.extend(faults.0);
            run.notes.push("the choice holds only until a reboot".into());
            return Ok(used);
        }
    }
    let lasting = profiles().in_force_after(None, camera);
    match &lasting.reason {
        _ if lasting.name() == name => store.end_choice(camera, &attached)?,
        Some(Reason::Key(place)) => warnings.push(
            Fault::new(format!("after a reboot the preset will be {}", lasting.name()))
                .help("this line wins over the saved one; remove it")
                .at(place),
        ),
        // Root's choice, which the user's own outweighs until both end at a reboot.
        _ => {}
    }
    if used.file.is_some() {
        run.notes.extend(start_service(store));
        warnings.extend(unapplied(store));
    }
    Ok(used)
}

/// Makes this user's choice what it was, and writes nothing to the camera.
#[cfg(feature = "session")]
pub fn restore_choice(
    store: &Store,
    camera: &Identity,
    earlier: Option<&crate::profile::Choice>,
) -> std::result::Result<(), Fault> {
    store.restore_choice(camera, &discover::attached()?, earlier)
}

pub fn delete_preset(store: &Store, camera: &Identity, name: &str) -> Result<Removed> {
    store.read(&[])?;
    let written = store.delete_preset(camera, &discover::attached()?, name)?;
    let left = CameraProfiles::matching(&store.profiles(), camera).selection;
    let remaining = left.files_of(&preset_name(name)).map(Into::into).collect();
    Ok(Removed { camera: camera.clone(), written, remaining, warnings: Vec::new() })
}

pub fn forget(store: &Store, camera: &Identity) -> Result<Removed> {
    store.read(&[])?;
    let written = store.forget(camera, &discover::attached()?)?;
    let left = CameraProfiles::matching(&store.profiles(), camera).selection;
    let warnings = super::alias::renew_links(store, camera);
    Ok(Removed { camera: camera.clone(), written, remaining: left.paths(), warnings })
}
