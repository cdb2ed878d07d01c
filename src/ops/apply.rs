//! `apply` and `diff`: which profiles go to which device.

use std::path::PathBuf;

use jiff::ZonedDateTime;

use super::{Result, hold_signals, run_on};
use crate::device::{Identity, discover, select};
use crate::job::{self, CameraReport, Job};
use crate::profile::{NO_PRESET, Profile, Selection, preset_name};
use crate::reconcile::Options;
use crate::store::{CameraProfiles, ProfileFiles, Store, User};
use crate::system::{host_name, service};
use crate::text::{Fault, Faults, listed, quoted};

/// What to apply, and to what.
#[derive(Clone, Debug, Default)]
pub struct Scope {
    /// All that are attached, unless one is named.
    pub device: Option<Identity>,
    /// In place of the installed profiles, unless there are none.
    pub files: Vec<PathBuf>,
    pub ignore_match: bool,
    /// In place of the one in force. A run that writes makes it the choice until a reboot.
    pub preset: Option<String>,
    /// Go by the preset that the files put in force at this time.
    pub at: Option<ZonedDateTime>,
    /// A camera with no profile is a failure.
    pub require_profile: bool,
}

impl Scope {
    /// With `at`, the name of the preset for then.
    fn preset_at(&self, selection: &Selection) -> Option<String> {
        Some(selection.in_force(None, self.at.clone().map(|at| || at)?).name().into())
    }
}

#[derive(Debug, Default)]
pub struct Applied {
    pub runs: Vec<CameraReport>,
    /// Why there was no run.
    pub unmatched: Option<Unmatched>,
    /// What is wrong with the files, in a run that kept going.
    pub errors: Vec<Fault>,
    /// The cameras that must have a profile, and have none.
    pub without_profile: Vec<Identity>,
    pub warnings: Vec<Fault>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unmatched {
    NoCamera,
    NoProfile,
    OtherProfiles,
}

impl Unmatched {
    pub(super) fn among(files: &ProfileFiles) -> Self {
        if files.profiles().next().is_none() { Self::NoProfile } else { Self::OtherProfiles }
    }
}

impl From<CameraReport> for Applied {
    fn from(run: CameraReport) -> Self {
        Self { runs: vec![run], ..Self::default() }
    }
}

pub fn apply(store: &Store, scope: &Scope, options: Options) -> Result<Applied> {
    let mut applied = converge(store, scope, options, Selection::unknown_presets)?;
    let is_choice = scope.preset.is_some() && !options.dry_run && !applied.runs.is_empty();
    if is_choice && store.user() != User::Root && !service::is_running() {
        applied.warnings.push(service::not_running(
            "the preset will not come back after a replug, a resume or a stream start",
        ));
    }
    Ok(applied)
}

/// `faults_of` gives what is wrong with the profiles of one camera taken together.
pub(super) fn converge(
    store: &Store,
    scope: &Scope,
    options: Options,
    faults_of: impl Fn(&Selection) -> Vec<Fault>,
) -> Result<Applied> {
    let files = store.read(&scope.files)?;
    let faults = files.faults();
    if !options.keeps_going() || files.profiles().next().is_none() {
        faults.clone().or(())?;
    }
    let is_alone = scope.device.is_some() && scope.preset.is_none();
    let attached = if is_alone { Vec::new() } else { discover::attached()? };
    let cameras = scope.device.clone().map_or_else(|| attached.clone(), |named| vec![named]);
    let (pairs, warnings) = pair_up(scope, &files, &cameras)?;
    if !options.keeps_going() {
        Faults(pairs.iter().flat_map(|(_, wanted)| faults_of(&wanted.selection)).collect())
            .or(())?;
    }
    let preset = requested_preset(scope, &files, pairs.iter().map(|(_, wanted)| wanted))?;

    hold_signals(options);
    let runs = job::for_each(&pairs, |(camera, wanted)| {
        let then = scope.preset_at(&wanted.selection);
        let job = Job { options, preset: preset.as_deref().or(then.as_deref()), ..Job::default() };
        let is_choice = |name: &&str| !options.dry_run && wanted.selection.knows(name);
        run_on(camera, options, |device| {
            let Some(name) = preset.as_deref().filter(is_choice) else {
                return job.run(camera, device, wanted);
            };
            // First, since the service may have the camera while we wait for a motor.
            let (earlier, chosen) =
                (store.own_choice(camera), store.choose(camera, &attached, name));
            let mut run = job.run(camera, device, wanted);
            let undo = || store.restore_choice(camera, &attached, earlier.as_ref());
            let recorded =
                chosen.and_then(|()| if has_taken_effect(&run) { Ok(()) } else { undo() });
            run.report.failures.extend(recorded.err());
            run
        })
    });
    let unmatched = match cameras.is_empty() {
        true => Some(Unmatched::NoCamera),
        false => runs.is_empty().then(|| Unmatched::among(&files)),
    };
    let is_served = |camera: &Identity| {
        pairs.iter().any(|(it, _)| it == camera || it.is_on_same_usb_device(camera))
    };
    let is_camera = |it: &Identity| {
        scope.device.is_some()
            || (it.kind.is_camera() && !it.is_loopback() && select::has_controls(it))
    };
    let lacks_profile = |it: &Identity| scope.require_profile && !is_served(it) && is_camera(it);
    let without_profile = cameras.iter().filter(|it| lacks_profile(it)).cloned().collect();
    Ok(Applied { runs, unmatched, errors: faults.0, without_profile, warnings })
}

pub(super) fn has_taken_effect(CameraReport { report, .. }: &CameraReport) -> bool {
    let was_written = report.unrestored.is_none() && report.has_written();
    was_written || report.errors().is_empty()
}

type Pairs = Vec<(Identity, CameraProfiles)>;

/// Each device with what is wanted of it, and a warning for each named file that is for none.
fn pair_up(
    scope: &Scope,
    files: &ProfileFiles,
    devices: &[Identity],
) -> Result<(Pairs, Vec<Fault>)> {
    let (named, host) = (&scope.device, host_name());
    let is_for = |profile: &Profile, device: &Identity| match &profile.matcher {
        Some(matcher) => scope.ignore_match || matcher.matches(device, &host),
        None => named.is_some(),
    };
    let pair = |device: Identity| {
        let wanted = CameraProfiles::select(files, |profile| is_for(profile, &device));
        (!wanted.is_empty()).then_some((device, wanted))
    };
    let pairs: Pairs = devices.iter().cloned().filter_map(pair).collect();

    let is_unused = |profile: &&std::sync::Arc<Profile>| {
        !scope.files.is_empty() && !pairs.iter().any(|(device, _)| is_for(profile, device))
    };
    let unused: Vec<_> = files
        .profiles()
        .filter(is_unused)
        .map(|profile| mismatch(profile, named.as_ref()))
        .collect();
    if pairs.is_empty() {
        let with_cause = |fault: &Fault| match devices {
            [] => fault.clone().help("no camera is attached"),
            _ => fault.clone(),
        };
        Faults(unused.iter().map(with_cause).collect()).or(())?;
    }
    Ok((pairs, unused))
}

/// Why `profile` is not for `device`, or for any device that is attached.
pub(super) fn mismatch(profile: &Profile, device: Option<&Identity>) -> Fault {
    let (path, host) = (profile.path().display(), host_name());
    match (&profile.matcher, device) {
        (None, _) => Fault::new(format!("{path} has no [match], so it is for no device"))
            .help("name one with -d, or add a [match]"),
        (Some(_), None) => Fault::new(format!("{path} matches no attached device"))
            .help("`v4l2-profile list` shows what identifies each"),
        (Some(matcher), Some(device)) => {
            let has = |key: crate::profile::MatchKey| {
                format!(
                    "{} {}",
                    key.name(),
                    key.of(device).map_or("differs".into(), |text| format!("is {}", quoted(&text)))
                )
            };
            let differences = listed(matcher.mismatches(device, &host).map(has));
            Fault::new(format!("{path} does not match {device}, whose {differences}"))
                .help("--ignore-match with -d uses it anyway")
        }
    }
}

/// The name after `--preset`, which the profiles of some device must know.
pub(super) fn requested_preset<'a>(
    scope: &Scope,
    files: &ProfileFiles,
    wanted: impl Iterator<Item = &'a CameraProfiles>,
) -> Result<Option<String>> {
    let Some(name) = scope.preset.as_deref().map(preset_name) else { return Ok(None) };
    let mut profiles: Vec<_> = wanted.flat_map(|wanted| &wanted.selection.profiles).collect();
    if profiles.is_empty() {
        profiles.extend(files.profiles());
    }
    let known: std::collections::BTreeSet<_> =
        profiles.iter().flat_map(|profile| profile.presets.keys()).collect();
    if name == NO_PRESET || known.contains(&name) {
        return Ok(Some(name));
    }
    Err(Fault::new(format!("there is no preset {}", quoted(&name)))
        .help(match known.is_empty() {
            true => {
                "the profiles have no presets; `v4l2-profile save --preset NAME` makes one".into()
            }
            false => {
                format!(
                    "the presets are {}; `--preset {NO_PRESET}` goes back to no preset",
                    listed(known)
                )
            }
        })
        .into())
}
