//! What the store has for one camera.

use std::sync::Arc;

use super::{ProfileFiles, Store, User};
use crate::device::Identity;
use crate::profile::{Profile, Reapply, Selection, Setting, winners};

/// The profiles that match one device.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct CameraProfiles {
    pub selection: Selection,
    /// In a user's run, what the system's own runs read. Its `always` values overrule the user's.
    system: Selection,
    /// Whether any of the selection is from outside the system's folders.
    pub has_own: bool,
    /// The choice of preset is read when it is needed, since it may change while a run waits.
    store: Store,
}

impl CameraProfiles {
    pub fn select(files: &ProfileFiles, is_for_device: impl Fn(&Profile) -> bool) -> Self {
        let mut wanted = Self { store: files.store.clone(), ..Self::default() };
        for file in &files.files {
            let Some(profile) = file.profile.as_ref().ok().filter(|profile| is_for_device(profile))
            else {
                continue;
            };
            if !file.is_shadowed {
                wanted.selection.profiles.push(Arc::clone(profile));
                wanted.has_own |= !file.is_system;
            }
            if file.is_system && files.store.user != User::Root {
                wanted.system.profiles.push(Arc::clone(profile));
            }
        }
        wanted
    }

    /// The profiles whose `[match]` holds for `device` on this machine.
    pub fn matching(files: &ProfileFiles, device: &Identity) -> Self {
        let host = crate::system::host_name();
        Self::select(files, |profile| profile.matches(device, &host))
    }

    pub fn is_empty(&self) -> bool {
        self.selection.profiles.is_empty()
    }

    /// The most that any of the values asks for; none if there are no values.
    pub fn reapply(&self) -> Option<Reapply> {
        let settings = self.selection.profiles.iter().flat_map(|profile| profile.all_settings());
        settings.map(|setting| setting.policy.reapply).max()
    }

    /// The preset that was last chosen for `device`, if these profiles have it.
    pub fn remembered_preset(&self, device: &Identity) -> Option<String> {
        self.store
            .choice(device)
            .filter(|name| self.selection.preset_names().contains(name.as_str()))
    }

    /// The weakest first, and a note for each of the user's values that the system overrules.
    pub fn settings(&self, device: &Identity, preset: Option<&str>) -> (Vec<Setting>, Vec<String>) {
        let mut settings = self.selection.settings(preset);
        if self.system.profiles.is_empty() {
            return (settings, Vec::new());
        }
        let enforced = self.system.enforced(self.store.system_choice(device).as_deref());
        let overruled = |own: &Setting| {
            let rule = enforced
                .iter()
                .find(|rule| rule.key.usual() == own.key.usual() && rule.literal != own.literal)?;
            Some(format!(
                "{} is held at {} by {}, which says reapply = \"always\"",
                own.key,
                rule.literal,
                rule.place()?
            ))
        };
        let notes = winners(&settings).into_iter().filter_map(overruled).collect();
        settings.retain(|own| !enforced.iter().any(|rule| rule.key.usual() == own.key.usual()));
        settings.extend(enforced);
        (settings, notes)
    }
}
