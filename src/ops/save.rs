//! `save`: makes a camera's values its profile, and says what stands in their way.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::{Result, inspect, name_of};
use crate::device::{Device, Identity, Reading, Snapshot, discover};
use crate::profile::{Profile, Setting};
use crate::reconcile::{self, Item, OnError, Options, reconcile};
use crate::store::{CameraProfiles, Reader, SaveWhat, SavedValues, Store, User};
use crate::system::{folders, service};
use crate::text::{Fault, count, listed};
use crate::v4l2::Users;

#[derive(Debug)]
pub struct Saved {
    pub camera: Identity,
    pub file: PathBuf,
    pub has_changed: bool,
    /// The preset that was asked for, and took the values.
    pub preset: Option<String>,
    pub controls: Vec<Reading>,
    /// The other files that no longer decide some of these controls.
    pub overridden: Vec<PathBuf>,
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
    let attached = discover::attached()?;
    let (snapshot, device) = inspect::read(camera, Users::None)?;
    if !device.keeps_values() {
        return Err(reconcile::keeps_no_values().into());
    }
    let values = store.save(&snapshot, &attached, what)?;
    // A service that starts waits for the camera's lock.
    drop(device);

    let files = store.profiles();
    let wanted = CameraProfiles::matching(&files, camera);
    let (settings, _) = wanted.settings(camera, values.preset.as_deref());
    let overridden = overridden_files(&values, &settings);
    let mut notes = crate::snapshot::left_out(&snapshot, &values.controls);
    notes.extend(values.preset.iter().filter(|_| what.preset.is_none()).map(|name| {
        format!("the preset {name} is in force, so the controls that it names went into it")
    }));
    notes.extend((!values.defaults.is_empty()).then(|| {
        format!("with no preset, these go back to their default: {}", listed(&values.defaults))
    }));
    notes.extend(overridden.iter().map(|(path, controls)| {
        format!("this file now overrides {}: {}", path.display(), listed(controls))
    }));
    let mut warnings = match wanted.selection.profiles.iter().any(|it| it.path() == values.file) {
        true => lines_that_win(&snapshot, &values, settings),
        false => vec![
            Fault::new("a file of the same name in a later folder hides this one")
                .help("`v4l2-profile doctor` names it"),
        ],
    };
    warnings.extend(users_files_that_win(store, camera, &values));
    warnings.extend(inspect::unread(&snapshot).into_iter().chain(files.faults().0));
    // A service that starts would write the values in force over those of the preset.
    notes.extend(what.preset.is_none().then(|| start_service(store)).flatten());
    warnings.extend(unapplied(store));
    let SavedValues { file, has_changed, preset, controls, .. } = values;
    Ok(Saved {
        camera: camera.clone(),
        preset: preset.filter(|_| what.preset.is_some()),
        overridden: overridden.into_keys().collect(),
        file,
        has_changed,
        controls,
        notes,
        warnings,
    })
}

/// Each other file whose lines lose to the saved ones, with the controls. `settings` has the weakest first.
fn overridden_files(saved: &SavedValues, settings: &[Setting]) -> BTreeMap<PathBuf, Vec<String>> {
    let mut files = BTreeMap::<PathBuf, Vec<String>>::new();
    let in_preset = |setting: &Setting| setting.origin.as_ref().map(|origin| origin.in_preset);
    for Reading { control, .. } in &saved.controls {
        let mut about = settings.iter().filter(|setting| setting.key.names(control));
        let Some(winner) = about.next_back().filter(|it| it.path() == Some(&saved.file)) else {
            continue;
        };
        // That a preset overrides everyday values is no news.
        let losers =
            about.filter(|it| in_preset(it) == in_preset(winner)).filter_map(Setting::path);
        for path in losers.filter(|path| *path != saved.file) {
            files.entry(path.into()).or_default().push(control.name());
        }
    }
    files
}

/// A warning for each line of another file that will replace a saved value.
fn lines_that_win(
    snapshot: &Snapshot,
    saved: &SavedValues,
    mut settings: Vec<Setting>,
) -> Vec<Fault> {
    settings.retain(|setting| !setting.is_video());
    let report = reconcile(&mut snapshot.clone(), &settings, Options::dry_run(OnError::RollBack));
    let is_lost = |item: &&Item| {
        item.setting.path() != Some(&saved.file)
            && saved.controls.iter().any(|it| it.control.id == item.control.id)
    };
    let warning = |item: &Item| {
        let (name, held) = (item.control.name(), item.show(item.before.as_ref()));
        let fault =
            Fault::new(format!("{name} will be {}, not the saved {held}", item.show_wanted()));
        item.setting.blame(
            fault.help("this line wins over the saved one; remove it to keep what you saved"),
        )
    };
    report.changes().filter(is_lost).map(warning).collect()
}

/// A user's service writes after the system's, so their file wins while they are logged in.
fn users_files_that_win(store: &Store, camera: &Identity, saved: &SavedValues) -> Vec<Fault> {
    if store.user() != User::Root
        || saved.file.parent().map(|it| store.reader_of(it)) != Some(Reader::System)
    {
        return Vec::new();
    }
    let is_saved =
        |setting: &Setting| saved.controls.iter().any(|it| setting.key.names(&it.control));
    let wins = |profile: &Profile| match profile.path().file_name().cmp(&saved.file.file_name()) {
        std::cmp::Ordering::Less => false,
        std::cmp::Ordering::Equal => true,
        std::cmp::Ordering::Greater => profile.all_settings().any(is_saved),
    };
    let warning = |path: &Path| {
        Fault::new(format!("{} wins over this file while its user is logged in", path.display()))
            .help("run `v4l2-profile forget` as that user, or save as them too")
    };
    let mut warnings = Vec::new();
    for folder in folders::profiles_of_users() {
        let theirs = CameraProfiles::matching(&store.profiles_of_user(folder.clone()), camera);
        let winning = theirs
            .selection
            .profiles
            .iter()
            .filter(|it| it.path().starts_with(&folder) && wins(it));
        warnings.extend(winning.map(|profile| warning(profile.path())));
    }
    warnings
}

/// Starts a user's service if it is not running, and gives a note that says so.
pub(super) fn start_service(store: &Store) -> Option<String> {
    let is_needed =
        store.reader_of(store.own_folder().ok()?) == Reader::UserService && !service::is_running();
    (is_needed && service::enable_for_user())
        .then(|| "started your v4l2-profile service, which applies it from now on".into())
}

/// Why nothing will apply what the store has just written, if nothing will.
pub(super) fn unapplied(store: &Store) -> Option<Fault> {
    match store.reader_of(store.own_folder().ok()?) {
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
