//! One profile for the several cameras of one USB device, which need not have the same controls.

use std::time::Duration;

use crate::device::{Access, Device, Identity, KernelDevice, discover};
use crate::profile::{Selection, Setting};
use crate::reconcile::Catalog;
use crate::system::host_name;

/// Lets `camera` lack each control that another camera of the same profile has.
pub fn excuse_missing(
    settings: &mut [Setting],
    selection: &Selection,
    camera: &Identity,
    device: &mut impl Device,
) {
    for sibling in discover::siblings(camera) {
        let host = host_name();
        let matching = selection.profiles.iter().filter(|p| p.matches(&sibling, &host));
        let paths: Vec<_> = matching.map(|profile| Some(profile.path())).collect();
        let is_shared = |setting: &Setting| paths.contains(&setting.path());
        let shared: Vec<_> = settings.iter().filter(|s| is_shared(s)).cloned().collect();
        let missing = lacking(device, shared);
        if missing.is_empty() {
            continue;
        }
        // Asking writes nothing, so the sibling's own run need not be waited for.
        let Ok(mut other) = KernelDevice::open(&sibling, Access::Unattended(Duration::ZERO)) else {
            continue;
        };
        let missing_in_both = lacking(&mut other, missing.clone());
        for setting in settings.iter_mut() {
            setting.policy.skip_missing |=
                missing.contains(setting) && !missing_in_both.contains(setting);
        }
    }
}

/// None for a device that cannot be asked, whose own run reports that.
fn lacking(device: &mut impl Device, mut settings: Vec<Setting>) -> Vec<Setting> {
    let catalog = Catalog::query(device, &settings);
    settings.retain(|setting| catalog.as_ref().is_ok_and(|catalog| catalog.lacks(&setting.key)));
    settings
}
