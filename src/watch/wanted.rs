//! What is wanted of one camera, and what has changed of that since its last run.

use std::time::Instant;

use super::cache::ProfileCache;
use crate::control::Literal;
use crate::device::Identity;
use crate::job::Trigger;
use crate::profile::{Key, Policy, Reason, Setting, winners};
use crate::store::CameraProfiles;
use crate::system::clock;

pub struct Wanted {
    pub profiles: CameraProfiles,
    /// Also those that a user's service takes on only once the user has chosen a preset.
    matching: CameraProfiles,
    is_scheduled: bool,
    /// Also where a user's service leaves them to the system's, so that it knows what is new.
    settings: Vec<Setting>,
    /// The settings before the changes that no run has followed yet.
    before: Option<Vec<Setting>>,
    /// When the schedule has its next entry. A jump of the clock or a sleep makes this wrong.
    pub next_entry: Option<Instant>,
}

impl Wanted {
    pub fn of(cache: &ProfileCache, camera: &Identity) -> Self {
        let profiles = cache.matching(camera);
        // Before the preset is asked for, so that no entry falls between the two.
        let next_entry = profiles.selection.schedule().and_then(|schedule| {
            let now = clock::now();
            Some(Instant::now() + schedule.next_look(&now)?.duration_since(&now).unsigned_abs())
        });
        let in_force = profiles.in_force(camera);
        let (settings, _) = profiles.settings(camera, in_force.preset.as_deref());
        Self {
            profiles: cache.served(profiles.clone(), camera),
            matching: profiles,
            is_scheduled: matches!(in_force.reason, Some(Reason::Schedule(_))),
            settings,
            before: None,
            next_entry,
        }
    }

    /// Looks at the files, the choice and the clock again. Gives the run that is due, if any.
    pub fn update(&mut self, cache: &ProfileCache, camera: &Identity) -> Option<Trigger> {
        let old = std::mem::replace(self, Self::of(cache, camera));
        if self.profiles.is_empty() {
            return None;
        }
        let has_changed =
            old.profiles.is_empty() || essence(&old.settings) != essence(&self.settings);
        self.before = old.before.or(has_changed.then_some(old.settings));
        // An edit counts before a choice that comes with it, since only its run takes in `[video]`.
        has_changed.then_some(match old.matching != self.matching {
            true => Trigger::Edit,
            false if self.is_scheduled => Trigger::Schedule,
            false => Trigger::Choice,
        })
    }

    /// For a run that is there only because of a change. With none, it writes as usual.
    pub fn settings_before(&mut self, trigger: Trigger) -> Option<Vec<Setting>> {
        match trigger {
            // A new profile has found a stream under way, and the run for the edit is still to come.
            Trigger::InUse => self.before.clone(),
            _ if trigger.covers_everything() => {
                self.before.take().filter(|_| trigger.follows_change())
            }
            _ => None,
        }
    }

    /// With other vendor definitions, the same line may want another value.
    pub fn forget_settings_before(&mut self) {
        self.before = None;
    }
}

/// Without the places, which any edit moves.
fn essence(settings: &[Setting]) -> Vec<(Key, &Literal, Policy)> {
    winners(settings).into_iter().map(|it| (it.key.usual(), &it.literal, it.policy)).collect()
}
