//! What the installed profiles want of a camera, in each of its presets.

use std::collections::BTreeSet;

use crate::control::{Id, State};
use crate::device::{Reading, Snapshot};
use crate::store::CameraProfiles;

#[derive(Default)]
pub struct Saved {
    /// The preset that is in force.
    pub preset: Option<String>,
    pub in_force: State,
    pub presets: Vec<(String, State)>,
    /// The controls that the profiles `insist` on.
    pub insisted: BTreeSet<Id>,
}

impl Saved {
    pub fn of(profiles: &CameraProfiles, camera: &Snapshot) -> Self {
        let wanted = |preset: Option<&str>| {
            let (settings, _) = profiles.settings(&camera.identity, preset);
            camera.readings.iter().filter_map(move |Reading { control, .. }| {
                let setting = settings.iter().rfind(|setting| setting.key.names(control))?;
                let (value, _) = control.interpret(&setting.literal).ok()?;
                Some((control.id, value, setting.policy.insist))
            })
        };
        let values = |preset| wanted(preset).map(|(id, value, _)| (id, value)).collect();
        let (preset, names) =
            (profiles.in_force(&camera.identity).preset, profiles.selection.preset_names());
        Self {
            in_force: values(preset.as_deref()),
            presets: names.into_iter().map(|name| (name.into(), values(Some(name)))).collect(),
            insisted: wanted(preset.as_deref()).filter(|it| it.2).map(|it| it.0).collect(),
            preset: preset.clone(),
        }
    }
}
