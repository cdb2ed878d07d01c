//! What can be told of profiles with no device.

use super::ProfileFiles;
use crate::control::{Id, names};
use crate::profile::{Key, Profile, Setting, action_fault};
use crate::text::Fault;

/// Why `check` refuses the files.
pub fn errors(files: &ProfileFiles) -> Vec<Fault> {
    let of_snapshot = |profile: &Profile| {
        profile.is_snapshot.then(|| crate::snapshot::parse(profile).err()).flatten()
    };
    let snapshots = files.profiles().filter_map(|profile| of_snapshot(profile));
    files.faults().0.into_iter().chain(snapshots.flat_map(|faults| faults.0)).collect()
}

pub fn standard_action(setting: &Setting) -> Option<Fault> {
    let is_action = setting.key.usual_id().is_some_and(Id::is_action);
    is_action.then(|| setting.blame(action_fault(&setting.key.to_string())))
}

/// Drivers have names of their own, so an unknown one is only suspect if it is nearly a known one.
pub fn near_miss(setting: &Setting) -> Option<Fault> {
    let (Key::Name(name), None) = (&setting.key, setting.key.usual_id()) else { return None };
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
