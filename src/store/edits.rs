//! The changes that can be made to a camera's saved profile. None of them asks a device.

use std::path::{Path, PathBuf};

use super::{CameraProfiles, Change, Edit, Store, Written};
use crate::device::{Identity, Reading, Snapshot};
use crate::profile::edit::Changes;
use crate::profile::{NO_PRESET, Profile, Selection, preset_name};
use crate::snapshot::{Saving, Tables};
use crate::text::{Fault, Faults, listed, quoted};

#[derive(Clone, Debug, Default)]
pub struct SaveWhat {
    /// In place of the tables in force. `NO_PRESET` is `[controls]` alone.
    pub preset: Option<String>,
    /// Only the controls that would hold another value if they had no line.
    pub only_changed: bool,
    pub insist: bool,
}

#[derive(Debug)]
pub struct SavedValues {
    pub file: PathBuf,
    pub has_changed: bool,
    /// The preset that took the values, or some of them.
    pub preset: Option<String>,
    pub controls: Vec<Reading>,
    /// The controls that `[controls]` now has at their default, since only presets named them.
    pub defaults: Vec<String>,
}

impl Change {
    /// The camera's profiles, and the same without `own`.
    fn selections(&self, camera: &Identity, own: &Profile) -> (CameraProfiles, Selection) {
        let all = CameraProfiles::matching(&self.files, camera);
        let mut others = all.selection.clone();
        others.profiles.retain(|profile| profile.path() != own.path());
        (all, others)
    }
}

impl Store {
    pub fn save(
        &self,
        snapshot: &Snapshot,
        attached: &[Identity],
        what: &SaveWhat,
    ) -> Result<SavedValues, Faults> {
        let (camera, named) = (&snapshot.identity, what.preset.as_deref().map(preset_name));
        if named.as_deref() == Some("") {
            return Err(Fault::new("a preset cannot be called \"\"").into());
        }
        let change = self.begin()?;
        let file = change.saved_profile(camera, attached)?;
        let (all, others) = change.selections(camera, &file);
        let in_force = all.in_force(camera).preset;
        let (tables, preset) = match (named.as_deref(), in_force.as_deref()) {
            (Some(NO_PRESET), _) | (None, None) => (Tables::Controls, None),
            (Some(name), _) => (Tables::Preset(name), Some(name.to_owned())),
            (None, Some(name)) => (Tables::Both(name), Some(name.to_owned())),
        };
        let saving = Saving {
            snapshot,
            file: &file,
            others: &others,
            tables,
            only_changed: what.only_changed,
        };
        let (mut profile, controls) = saving.values()?;
        let defaults = Changes::adding(saving.defaults(&profile));
        if !defaults.is_empty() {
            profile = profile.with_changes(&["controls"], &defaults)?;
        }
        if what.insist {
            profile = profile.insisting()?;
        }
        // An old choice of a preset that was gone would come back with its name.
        let is_stale = |name: &String| !all.selection.preset_names().contains(name.as_str());
        let revived = self
            .own_choice(camera)
            .filter(|it| Some(&it.name) == preset.as_ref() && is_stale(&it.name));
        if revived.is_some() {
            self.end_choice(camera, attached)?;
        }
        let has_changed = !change.commit(vec![Edit::Write(profile)])?.files.is_empty();
        let defaults = defaults.add.into_iter().map(|line| line.key).collect();
        Ok(SavedValues { file: file.path().into(), has_changed, preset, controls, defaults })
    }

    /// Makes `name`, which may be `NO_PRESET`, the preset that lasts. Gives the file that says so.
    pub fn set_preset_key(
        &self,
        camera: &Identity,
        attached: &[Identity],
        name: &str,
    ) -> Result<(Option<PathBuf>, Written), Faults> {
        let change = self.begin()?;
        let file = change.saved_profile(camera, attached)?;
        let (_, others) = change.selections(camera, &file);
        // With no key here, that of another file would count.
        let is_needed = name != NO_PRESET || others.profiles.iter().any(|it| it.preset.is_some());
        if !is_needed && file.preset.is_none() {
            return Ok((None, Written::default()));
        }
        let edited = file.with_key("preset", is_needed.then(|| quoted(name)).as_deref())?;
        Ok((Some(file.path().into()), change.commit(vec![Edit::Write(edited)])?))
    }

    pub fn delete_preset(
        &self,
        camera: &Identity,
        attached: &[Identity],
        name: &str,
    ) -> Result<Written, Faults> {
        let (change, name) = (self.begin()?, preset_name(name));
        let all = CameraProfiles::matching(&change.files, camera).selection;
        let scheduled = all.profiles.iter().flat_map(|it| &it.schedule).flat_map(|it| it.lines());
        if let Some(line) = scheduled.into_iter().find(|line| line.preset() == Some(&name)) {
            let fault = Fault::new(format!("the schedule needs the preset {}", quoted(&name)));
            return Err(fault.help("remove this entry first").at(&line.place).into());
        }
        let saved = change.saved_profiles(camera, attached);
        if !saved.iter().any(|profile| profile.presets.contains_key(&name)) {
            return Err(not_saved(&all, &name).into());
        }
        let mut edits = Vec::new();
        for old in saved {
            let mut new = Profile::clone(&old);
            if new.presets.contains_key(&name) {
                new = new.without_preset(&name)?;
            }
            if new.preset.as_ref().is_some_and(|key| key.name == name) {
                new = new.with_key("preset", None)?;
            }
            edits.extend((new != *old).then_some(Edit::WriteWithBackup(new)));
        }
        let written = change.commit(edits)?;
        if self.own_choice(camera).is_some_and(|choice| choice.name == name) {
            self.end_choice(camera, attached)?;
        }
        Ok(written)
    }

    pub fn forget(&self, camera: &Identity, attached: &[Identity]) -> Result<Written, Faults> {
        let change = self.begin()?;
        let saved = change.saved_profiles(camera, attached);
        let written =
            change.commit(saved.iter().map(|it| Edit::Remove(it.path().into())).collect())?;
        self.end_choice(camera, attached)?;
        Ok(written)
    }
}

fn not_saved(all: &Selection, name: &str) -> Fault {
    match listed(all.files_of(name).map(Path::display)) {
        none if none.is_empty() => Fault::new(format!("there is no preset {}", quoted(name)))
            .help("`v4l2-profile preset list` shows the camera's presets"),
        files => Fault::new(format!(
            "the preset {} is not in a profile that you saved for this camera alone",
            quoted(name)
        ))
        .help(format!("remove it from {files}")),
    }
}
