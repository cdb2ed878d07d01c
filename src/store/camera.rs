//! What the store has for one camera.

use std::fmt;
use std::sync::Arc;

use super::{ProfileFiles, Store, User};
use crate::device::Identity;
use crate::profile::schedule::Switch;
use crate::profile::{Choice, InForce, Profile, Reapply, Reason, Selection, Setting, winners};
use crate::system::clock;

/// The preset in force, and the next one if a schedule brings another.
#[derive(Clone, Debug, Default)]
pub struct PresetState {
    pub in_force: InForce,
    pub next: Option<Switch>,
}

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

    /// False if they only name the device, which then need not be opened.
    pub fn has_values(&self) -> bool {
        self.reapply().is_some()
    }

    /// The most that any of the values asks for; none if there are no values.
    pub fn reapply(&self) -> Option<Reapply> {
        let settings = self.selection.profiles.iter().flat_map(|profile| profile.all_settings());
        settings.map(|setting| setting.policy.reapply).max()
    }

    pub fn in_force(&self, camera: &Identity) -> InForce {
        self.in_force_after(self.store.own_choice(camera), camera)
    }

    /// What would be in force if this user's choice were `own`.
    pub fn in_force_after(&self, own: Option<Choice>, camera: &Identity) -> InForce {
        let of_system = (self.store.user != User::Root).then(|| self.store.system_choice(camera));
        self.selection.in_force(own.into_iter().chain(of_system.flatten()), clock::now)
    }

    pub fn preset_state(&self, camera: &Identity) -> PresetState {
        let in_force = self.in_force(camera);
        let schedule = self.selection.schedule();
        let next =
            schedule.and_then(|it| it.next_change(&clock::now(), in_force.preset.as_deref()));
        PresetState { in_force, next }
    }

    /// The settings under the preset in force, the weakest first.
    pub fn settings_in_force(&self, camera: &Identity) -> Vec<Setting> {
        self.settings(camera, self.in_force(camera).preset.as_deref()).0
    }

    /// The weakest first, and a note for each of the user's values that the system overrules.
    pub fn settings(&self, device: &Identity, preset: Option<&str>) -> (Vec<Setting>, Vec<String>) {
        let mut settings = self.selection.settings(preset);
        if self.system.profiles.is_empty() {
            return (settings, Vec::new());
        }
        let of_system = self.system.in_force(self.store.system_choice(device), clock::now);
        let enforced = self.system.enforced(of_system.preset.as_deref());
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

/// Which preset is in force, why, and until when.
impl fmt::Display for PresetState {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.in_force.preset {
            Some(name) => write!(f, "{name} is in force")?,
            None => f.write_str("no preset is in force")?,
        }
        match &self.in_force.reason {
            Some(Reason::Choice) => f.write_str(", by a choice that a reboot ends")?,
            Some(Reason::Schedule(place)) => write!(f, ", by the schedule ({place})")?,
            Some(Reason::Key(place)) => write!(f, ", by the preset key ({place})")?,
            None => {}
        }
        self.next.iter().try_for_each(|next| write!(f, "; {next}"))
    }
}
