//! `save`: makes a camera's values its profile, and says what stands in their way.

use std::path::{Path, PathBuf};

use super::{Result, inspect, name_of};
use crate::device::{Device, Identity, Reading, Snapshot, discover};
use crate::profile::{NO_PRESET, edit, preset_name};
use crate::reconcile::{self, OnError, Options, reconcile};
use crate::snapshot::{self, Saving};
use crate::store::{CameraProfiles, Edit, Reader, SavedProfile, Store};
use crate::system::{folders, service};
use crate::text::{Fault, count, quoted};
use crate::v4l2::Users;

#[derive(Clone, Debug, Default)]
pub struct SaveWhat {
    pub preset: Option<String>,
    /// Only the controls that differ from their default.
    pub only_changed: bool,
    pub insist: bool,
}

#[derive(Debug)]
pub struct Saved {
    pub camera: Identity,
    pub file: PathBuf,
    pub has_changed: bool,
    pub preset: Option<String>,
    pub controls: Vec<Reading>,
    pub has_started_service: bool,
    pub notes: Vec<String>,
    pub warnings: Vec<Fault>,
}

impl Saved {
    pub fn summary(&self) -> String {
        let (controls, name) = (count(self.controls.len(), "control"), name_of(&self.camera));
        let table = self.preset.as_ref().map(|preset| format!(" as preset {preset}"));
        format!(
            "saved {controls} of {name}{} to {}",
            table.unwrap_or_default(),
            self.file.display()
        )
    }
}

pub fn save(store: &Store, camera: &Identity, what: &SaveWhat) -> Result<Saved> {
    let preset = what.preset.as_deref().map(preset_name);
    if let Some(name) = preset.as_ref().filter(|name| name.is_empty() || *name == NO_PRESET) {
        return Err(Fault::new(format!("a preset cannot be called {}", quoted(name))).into());
    }
    let (folder, attached) = (store.own_folder()?, discover::attached()?);
    let (snapshot, device) = inspect::read(camera, Users::None)?;
    if !device.keeps_values() {
        return Err(reconcile::keeps_no_values().into());
    }
    let change = store.begin()?;
    let SavedProfile { path, matcher, old } = change.saved_profile(camera, &attached)?;
    let saving = Saving {
        matcher: &matcher,
        old: old.as_ref(),
        preset: preset.as_deref(),
        only_changed: what.only_changed,
    };
    let (text, saved) = snapshot::save(&snapshot, saving)?;
    let text = what.insist.then(|| edit::insisting(&text)).flatten().unwrap_or(text);
    let has_changed = old.is_none_or(|old| old.source.text != text);
    change.commit(has_changed.then(|| Edit::Write(path.clone(), text)).into_iter().collect())?;
    // A service that starts waits for the camera's lock.
    drop(device);

    let has_started_service = store.reader_of(folder) == Reader::UserService
        && !service::is_running()
        && service::enable_for_user();
    let mut warnings = overrides(store, &snapshot, &saved, preset.as_deref());
    warnings.extend(inspect::unread(&snapshot).into_iter().chain(unapplied(store, folder)));
    Ok(Saved {
        camera: camera.clone(),
        file: path,
        has_changed,
        preset,
        notes: snapshot::left_out(&snapshot, &saved),
        controls: saved.into_iter().cloned().collect(),
        has_started_service,
        warnings,
    })
}

/// The saved values that another file or the chosen preset will override.
fn overrides(
    store: &Store,
    snapshot: &Snapshot,
    saved: &[&Reading],
    preset: Option<&str>,
) -> Vec<Fault> {
    let device = &snapshot.identity;
    let wanted = CameraProfiles::matching(&store.profiles(), device);
    let preset = preset.map(Into::into).or_else(|| wanted.remembered_preset(device));
    let (mut settings, _) = wanted.settings(device, preset.as_deref());
    settings.retain(|setting| !setting.is_video());
    let report = reconcile(&mut snapshot.clone(), &settings, Options::dry_run(OnError::RollBack));
    let overridden = report
        .changes()
        .filter(|item| saved.iter().any(|reading| reading.control.id == item.control.id));
    let warning = |item: &crate::reconcile::Item| {
        let fault = Fault::new(format!(
            "{} will be {}, not the saved {}",
            item.control.name(),
            item.show_wanted(),
            item.show(item.before.as_ref())
        ));
        item.setting.blame(
            fault.help("this line wins over the saved one; remove it to keep what you saved"),
        )
    };
    overridden.map(warning).collect()
}

/// Why nothing will apply the files in `folder`, if nothing will.
fn unapplied(store: &Store, folder: &Path) -> Option<Fault> {
    match store.reader_of(folder) {
        Reader::System => (!service::is_rule_installed()).then(|| {
            Fault::new("no udev rule is installed, so nothing will apply this file")
                .help("run `sudo v4l2-profile setup`")
        }),
        Reader::UserService => (!service::is_running()).then(|| {
            service::not_running(
                "nothing will apply this file; the udev rule reads only the system's",
            )
        }),
        Reader::Nobody => Some(
            Fault::new("no udev rule reads this folder")
                .help(format!("copy the file to {} to have it applied", folders::ADMIN_PROFILES)),
        ),
    }
}
