//! `--against`: a snapshot in the place of a device, under the same reconciler.

use std::path::Path;

use super::apply::requested_preset;
use super::{Applied, Result, Scope, Unmatched};
use crate::device::Snapshot;
use crate::import::import;
use crate::job::CameraReport;
use crate::profile::{Key, MatchKey, Profile, Selection, Setting};
use crate::reconcile::{OnError, Options, reconcile};
use crate::snapshot;
use crate::store::{CameraProfiles, Store};
use crate::system::clock;
use crate::text::{Fault, Faults, Source, listed};

/// What an `apply` would write to the device of `snapshot`, on the machine called `host`.
pub fn diff_against(
    store: &Store,
    scope: &Scope,
    snapshot: &Path,
    host: Option<&str>,
) -> Result<Applied> {
    let files = store.read(&scope.files)?;
    files.faults().or(())?;
    let mut review = Review::of(snapshot, host)?;
    let is_named = !scope.files.is_empty();
    let mut wanted = CameraProfiles::select(&files, |profile| {
        review.is_for_unit(profile) || (is_named && profile.matcher.is_none())
    });
    if wanted.is_empty() && is_named {
        // As with `restore -d`, the same model is enough for files that were named.
        wanted = CameraProfiles::select(&files, |profile| review.is_for_model(profile));
        if wanted.is_empty() {
            return Err(review.nothing_for_model().into());
        }
    }
    Faults(wanted.selection.unknown_presets()).or(())?;
    let preset = requested_preset(scope, &files, [&wanted].into_iter())?;
    if wanted.is_empty() {
        let without_profile =
            scope.require_profile.then_some(review.snapshot.identity).into_iter().collect();
        return Ok(Applied {
            unmatched: Some(Unmatched::among(&files)),
            without_profile,
            ..Applied::default()
        });
    }
    // What was chosen on this machine says nothing about that of the snapshot.
    let lasting =
        || wanted.selection.in_force(None, || scope.at.clone().unwrap_or_else(clock::now)).preset;
    let preset = preset.or_else(lasting);
    Ok(review.run(wanted.selection, preset).into())
}

/// A snapshot, or a file that `import` makes one of.
fn read_snapshot(path: &Path) -> std::result::Result<Snapshot, Faults> {
    let source = Source::read(path)?;
    let imported = || {
        let [text] = import(&source).ok()?.texts().collect::<Vec<_>>().try_into().ok()?;
        Profile::parse(&Source::new(path, text)).ok().filter(|profile| profile.is_snapshot)
    };
    snapshot::parse(&Profile::parse(&source).or_else(|faults| imported().ok_or(faults))?)
}

pub struct Review {
    pub snapshot: Snapshot,
    host: String,
}

impl Review {
    pub fn of(snapshot: &Path, host: Option<&str>) -> Result<Self> {
        Ok(Self {
            snapshot: read_snapshot(snapshot)?,
            host: host.map_or_else(crate::system::host_name, Into::into),
        })
    }

    /// The keys that rule the device out. A pasted listing does not tell all about its device.
    fn mismatches(&self, profile: &Profile) -> Vec<MatchKey> {
        let device = &self.snapshot.identity;
        let is_unknown = |key: MatchKey| {
            key != MatchKey::Host
                && device.node_name.is_empty()
                && (key.of(device).is_none() || (key == MatchKey::Kind && device.driver.is_empty()))
        };
        let keys =
            profile.matcher.iter().flat_map(|matcher| matcher.mismatches(device, &self.host));
        keys.filter(|&key| !is_unknown(key)).collect()
    }

    /// Whether an unattended run would give `profile` to the very device of the snapshot.
    pub fn is_for_unit(&self, profile: &Profile) -> bool {
        profile.matcher.is_some() && self.mismatches(profile).is_empty()
    }

    pub fn is_for_model(&self, profile: &Profile) -> bool {
        !self.mismatches(profile).into_iter().any(MatchKey::is_of_model)
    }

    pub fn nothing_for_model(&self) -> Fault {
        Fault::new(format!(
            "no profile matches the device in the snapshot, {}",
            self.snapshot.identity
        ))
        .help("compare [match] with the snapshot's [captured.device]")
    }

    pub fn run(&mut self, selection: Selection, preset: Option<String>) -> CameraReport {
        let mut settings = selection.settings(preset.as_deref());
        let is_unrecorded = |setting: &mut Setting| matches!(setting.key, Key::Id(id) if id.is_video() && self.snapshot.reading(id).is_none());
        let unjudged: Vec<_> =
            settings.extract_if(.., is_unrecorded).map(|setting| setting.key).collect();
        let note = (!unjudged.is_empty()).then(|| {
            format!("not compared, since the snapshot does not record them: {}", listed(unjudged))
        });
        let report = reconcile(&mut self.snapshot, &settings, Options::dry_run(OnError::RollBack));
        CameraReport {
            device: self.snapshot.identity.clone(),
            selection,
            preset,
            report,
            notes: note.into_iter().collect(),
        }
    }
}
