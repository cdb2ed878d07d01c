//! Merges the profiles of one device.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Profile, Reapply, Setting};

/// The profiles that are for one device, the weakest first.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Selection {
    pub profiles: Vec<Arc<Profile>>,
}

impl Selection {
    pub fn paths(&self) -> Vec<PathBuf> {
        self.profiles.iter().map(|profile| profile.path().into()).collect()
    }

    /// The files that have the preset.
    pub fn files_of(&self, preset: &str) -> impl Iterator<Item = &Path> {
        self.profiles.iter().filter(move |it| it.presets.contains_key(preset)).map(|it| it.path())
    }

    pub fn preset_names(&self) -> BTreeSet<&str> {
        self.profiles
            .iter()
            .flat_map(|profile| profile.presets.keys())
            .map(String::as_str)
            .collect()
    }

    /// The weakest first. A preset overrides the `[controls]` of all the files.
    pub fn settings(&self, preset: Option<&str>) -> Vec<Setting> {
        let plain = self.profiles.iter().flat_map(|profile| &profile.settings);
        let preset =
            self.profiles.iter().filter_map(|profile| profile.presets.get(preset?)).flatten();
        plain.chain(preset).cloned().collect()
    }

    /// What a service that reads these profiles restores, whoever changes it.
    pub fn enforced(&self, preset: Option<&str>) -> Vec<Setting> {
        let is_enforced = |setting: &&Setting| setting.policy.reapply == Reapply::Always;
        winners(&self.settings(preset)).into_iter().filter(is_enforced).cloned().collect()
    }
}

/// The last setting of each control, as far as names tell with no device.
pub fn winners(settings: &[Setting]) -> Vec<&Setting> {
    let by_control: BTreeMap<_, _> =
        settings.iter().map(|setting| (setting.key.usual(), setting)).collect();
    by_control.into_values().collect()
}
