//! `apply` and `diff`: which profiles go to which device.

use std::path::PathBuf;

use super::{Result, hold_signals, run_on};
use crate::device::{Identity, discover};
use crate::job::{self, CameraReport, Job};
use crate::profile::{NO_PRESET, Profile, preset_name};
use crate::reconcile::{Options, Status};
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
}

#[derive(Debug, Default)]
pub struct Applied {
    pub runs: Vec<CameraReport>,
    /// Why there was no run.
    pub unmatched: Option<Unmatched>,
    /// What is wrong with the files, in a run that kept going.
    pub errors: Vec<Fault>,
    pub warnings: Vec<Fault>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unmatched {
    NoProfile,
    NoMatch,
}

impl Unmatched {
    pub(super) fn among(files: &ProfileFiles) -> Self {
        if files.profiles().next().is_none() { Self::NoProfile } else { Self::NoMatch }
    }
}

impl From<CameraReport> for Applied {
    fn from(run: CameraReport) -> Self {
        Self { runs: vec![run], ..Self::default() }
    }
}

pub fn apply(store: &Store, scope: &Scope, options: Options) -> Result<Applied> {
    let files = store.read(&scope.files)?;
    let faults = files.faults();
    if !options.keeps_going() || files.profiles().next().is_none() {
        faults.clone().or(())?;
    }
    let (devices, mut warnings) = pair_up(scope, &files)?;
    let preset = requested_preset(scope, &files, devices.iter().map(|(_, wanted)| wanted))?;
    let attached = if preset.is_some() { discover::attached()? } else { Vec::new() };

    let job = Job { options, preset: preset.as_deref(), ..Job::default() };
    hold_signals(options);
    let runs = job::for_each(&devices, |(camera, wanted)| {
        run_on(camera, options, |device| {
            let mut run = job.run(camera, device, wanted);
            if let Some(name) = job.preset.filter(|_| has_taken_effect(&run, job)) {
                run.report.failures.extend(store.choose(camera, &attached, name).err());
            }
            run
        })
    });
    let is_choice = preset.is_some() && !options.dry_run && !runs.is_empty();
    if is_choice && store.user() != User::Root && !service::is_running() {
        warnings.push(service::not_running(
            "the preset will not come back after a replug, a resume or a stream start",
        ));
    }
    let unmatched = runs.is_empty().then(|| Unmatched::among(&files));
    Ok(Applied { runs, unmatched, errors: faults.0, warnings })
}

fn has_taken_effect(run: &CameraReport, job: Job<'_>) -> bool {
    let report = &run.report;
    let was_written = report.unrestored.is_none() && report.has_written();
    !report.is_dry_run
        && (report.status() == Status::AsWanted || was_written)
        && job.preset == Some(run.preset.as_deref().unwrap_or(NO_PRESET))
}

type Pairs = Vec<(Identity, CameraProfiles)>;

/// Each device with what is wanted of it, and a warning for each named file that is for none.
fn pair_up(scope: &Scope, files: &ProfileFiles) -> Result<(Pairs, Vec<Fault>)> {
    let (named, host) = (&scope.device, host_name());
    let is_for = |profile: &Profile, device: &Identity| match &profile.matcher {
        Some(matcher) => scope.ignore_match || matcher.matches(device, &host),
        None => named.is_some(),
    };
    let devices = named.clone().map_or_else(discover::attached, |device| Ok(vec![device]))?;
    let pair = |device: Identity| {
        let wanted = CameraProfiles::select(files, |profile| is_for(profile, &device));
        (!wanted.is_empty()).then_some((device, wanted))
    };
    let pairs: Pairs = devices.into_iter().filter_map(pair).collect();

    let is_unused = |profile: &&std::sync::Arc<Profile>| {
        !scope.files.is_empty() && !pairs.iter().any(|(device, _)| is_for(profile, device))
    };
    let unused: Vec<_> = files
        .profiles()
        .filter(is_unused)
        .map(|profile| mismatch(profile, named.as_ref()))
        .collect();
    if pairs.is_empty() {
        Faults(unused.clone()).or(())?;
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
