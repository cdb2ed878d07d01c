//! What is wanted of one camera, and what has changed of that since its last run.

use std::time::Instant;

use crate::device::Identity;
use crate::job::Trigger;
use crate::profile::{InForce, Reason, Setting, winners};
use crate::store::CameraProfiles;
use crate::system::clock;

pub struct Wanted {
    pub profiles: CameraProfiles,
    in_force: InForce,
    settings: Vec<Setting>,
    /// The settings before the changes that no run has followed yet.
    before: Option<Vec<Setting>>,
    /// When the schedule has its next entry. A jump of the clock or a sleep makes this wrong.
    pub next_entry: Option<Instant>,
}

impl Wanted {
    pub fn of(profiles: CameraProfiles, camera: &Identity) -> Self {
        // Before the preset is asked for, so that no entry falls between the two.
        let next_entry = profiles.selection.schedule().and_then(|schedule| {
            let now = clock::now();
            Some(Instant::now() + schedule.next_look(&now)?.duration_since(&now).unsigned_abs())
        });
        let in_force = profiles.in_force(camera);
        let (settings, _) = profiles.settings(camera, in_force.preset.as_deref());
        Self { profiles, in_force, settings, before: None, next_entry }
    }

    /// Looks at the choice and the clock again. Gives the run that is due, if a value has changed.
    pub fn update(&mut self, profiles: CameraProfiles, camera: &Identity) -> Option<Trigger> {
        let old = std::mem::replace(self, Self::of(profiles, camera));
        let essence = |settings: &[Setting]| -> Vec<_> {
            winners(settings)
                .into_iter()
                .map(|it| (it.key.usual(), it.literal.clone(), it.policy))
                .collect()
        };
        let has_changed = essence(&old.settings) != essence(&self.settings);
        self.before = old.before.or(has_changed.then_some(old.settings));
        has_changed.then_some(match self.in_force.reason {
            _ if old.profiles != self.profiles && !old.profiles.is_empty() => Trigger::Edit,
            Some(Reason::Schedule(_)) if old.in_force != self.in_force => Trigger::Schedule,
            Some(Reason::Choice) if old.in_force != self.in_force => Trigger::Choice,
            _ if old.profiles == self.profiles => Trigger::Choice,
            _ => Trigger::Edit,
        })
    }

    /// For a run that follows a change. With none, it writes whatever differs.
    pub fn take_settings_before(&mut self) -> Option<Vec<Setting>> {
        self.before.take()
    }
}
