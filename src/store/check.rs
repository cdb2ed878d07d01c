//! What can be told of profiles with no device.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::ProfileFiles;
use crate::control::{Id, modes, names};
use crate::limits;
use crate::profile::{Key, Profile, Setting, action_fault, misplaced_key_help};
use crate::text::{Fault, quoted};

/// Why `check` refuses the files.
pub fn errors(files: &ProfileFiles) -> Vec<Fault> {
    let settings = files.profiles().flat_map(|profile| profile.all_settings());
    [errors_of_form(files, files), settings.filter_map(standard_action).collect()].concat()
}

/// The errors that a snapshot of the device would not settle. Presets may be those of `beside`.
pub fn errors_of_form(files: &ProfileFiles, beside: &ProfileFiles) -> Vec<Fault> {
    let mut faults = files.faults().0;
    for profile in files.profiles() {
        if profile.is_snapshot {
            faults.extend(crate::snapshot::parse(profile).err().unwrap_or_default().0);
        }
        let is_elsewhere = |name: &str| !profile.presets.contains_key(name);
        if profile.preset_lines().filter_map(|line| line.preset()).any(is_elsewhere) {
            let known =
                companions(profile, files).chain(companions(profile, beside)).chain([profile]);
            let known: BTreeSet<_> =
                known.flat_map(|it| it.presets.keys().map(String::as_str)).collect();
            faults.extend(
                profile.preset_lines().filter_map(|line| line.unknown(known.iter().copied())),
            );
        }
    }
    faults
}

/// The other files that may be for one of the devices of `profile`.
fn companions<'a>(
    profile: &'a Profile,
    files: &'a ProfileFiles,
) -> impl Iterator<Item = &'a Arc<Profile>> {
    files.profiles().filter(move |other| {
        let matchers = profile.matcher.as_ref().zip(other.matcher.as_ref());
        other.path() != profile.path() && matchers.is_none_or(|(a, b)| a.may_overlap(b))
    })
}

/// A warning for each value of a preset that would stay in place after the preset has ended.
pub fn sticking_values(files: &ProfileFiles, beside: &ProfileFiles) -> Vec<Fault> {
    let has_everyday_value = |profile: &Arc<Profile>, key: &Key| {
        let mut others = companions(profile, files).chain(companions(profile, beside));
        others.any(|other| other.settings.iter().any(|setting| setting.key.usual() == *key))
    };
    let all = files.profiles().flat_map(|profile| {
        let sticking = sticking_in(profile).into_iter();
        sticking.filter(|(_, setting)| !has_everyday_value(profile, &setting.key.usual()))
    });
    let warning = |(preset, setting): (&str, &Setting)| {
        let key = &setting.key;
        let fault = Fault::new(format!(
            "{key} keeps this value after the preset {} has ended",
            quoted(preset)
        ));
        setting.blame(fault.help(format!(
            "give it an everyday value under [controls], such as  {key} = \"default\""
        )))
    };
    all.take(limits::FAULTS_SHOWN + 1).map(warning).collect()
}

/// The first setting of each control that some state of the file leaves as the last preset had it.
fn sticking_in(profile: &Profile) -> Vec<(&str, &Setting)> {
    let find = |settings: &'_ [Setting], key: &Key| {
        settings.iter().find(|it| it.key.usual() == *key).cloned()
    };
    // Presets that all name the same controls need no everyday values, unless `none` is used.
    let uses_none =
        profile.presets.len() < 2 || profile.preset_lines().any(|it| it.preset().is_none());
    let states: Vec<&[Setting]> =
        profile.presets.values().map(Vec::as_slice).chain(uses_none.then_some(&[][..])).collect();
    let mut settled: BTreeSet<_> =
        profile.settings.iter().map(|setting| setting.key.usual()).collect();
    let mut sticking = Vec::new();
    for (name, preset) in &profile.presets {
        for setting in preset.iter().filter(|setting| settled.insert(setting.key.usual())) {
            let mode_in = |state: &[Setting], mode: &Key| {
                Some(find(state, mode).or_else(|| find(&profile.settings, mode))?.literal)
            };
            // Under another mode than this preset's, the camera most likely sets it by itself.
            let has_same_modes = |state: &[Setting]| {
                let mut gates = setting.key.usual_id().into_iter().flat_map(modes::gates_of);
                gates.all(|gate| {
                    mode_in(state, &Key::Id(gate.mode())) == mode_in(preset, &Key::Id(gate.mode()))
                })
            };
            if states
                .iter()
                .any(|state| find(state, &setting.key.usual()).is_none() && has_same_modes(state))
            {
                sticking.push((name.as_str(), setting));
            }
        }
    }
    sticking
}

pub fn standard_action(setting: &Setting) -> Option<Fault> {
    let is_action = setting.key.usual_id().is_some_and(Id::is_action);
    is_action.then(|| setting.blame(action_fault(&setting.key.to_string())))
}

/// Drivers have names of their own, so an unknown one is only suspect if it is nearly a known one.
pub fn near_miss(setting: &Setting) -> Option<Fault> {
    let (Key::Name(name), None) = (&setting.key, setting.key.usual_id()) else { return None };
    if let Some(help) = misplaced_key_help(&setting.key) {
        return Some(
            setting.blame(Fault::new(format!("{name} is taken for a control here")).help(help)),
        );
    }
    let typos = if name.len() > 8 { 2 } else { 1 };
    let is_near = |known: &&str| {
        known.len().abs_diff(name.len()) <= typos && strsim::osa_distance(name, known) <= typos
    };
    let likely = names::standard_names().find(is_near)?;
    Some(
        setting.blame(
            Fault::new(format!("{name} is not a standard control"))
                .help(format!("did you mean {likely}?")),
        ),
    )
}
