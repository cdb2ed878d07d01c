//! `set`: values that are written once.

use super::run_on;
use crate::device::Identity;
use crate::job::CameraReport;
use crate::profile::{Reapply, Setting};
use crate::reconcile::{Item, Options, Outcome, reconcile};
use crate::store::{CameraProfiles, Store};

pub fn set(
    store: &Store,
    camera: &Identity,
    settings: &[Setting],
    options: Options,
) -> CameraReport {
    let profiles = CameraProfiles::matching(&store.profiles(), camera);
    run_on(camera, options, |device| {
        let report = reconcile(device, settings, options);
        let (installed, _) =
            profiles.settings(camera, profiles.remembered_preset(camera).as_deref());
        let notes = report.items.iter().filter_map(|item| overwritten(item, &installed)).collect();
        CameraReport { notes, ..CameraReport::of(camera, report) }
    })
}

/// A note if the service will put an installed value in the place of the one that was just set.
fn overwritten(item: &Item, installed: &[Setting]) -> Option<String> {
    let control = &item.control;
    let is_about = |setting: &&Setting| setting.key.names(control) && !setting.is_video();
    let setting = installed.iter().rfind(is_about)?;
    let (value, _) = control.interpret(&setting.literal).ok()?;
    let is_set = matches!(item.outcome, Outcome::Written | Outcome::Sent | Outcome::Unchanged);
    let when = match setting.policy.reapply {
        _ if !is_set || item.wanted.as_ref() == Some(&value) => return None,
        Reapply::OnPlug => return None,
        Reapply::OnStream => "at the next stream start; `v4l2-profile save` keeps the new value",
        Reapply::Always => {
            "at once, since it says reapply = \"always\"; edit that file to keep the new value"
        }
    };
    Some(format!(
        "{} sets {} back to {} {when}",
        setting.place()?,
        control.name(),
        control.show(&value)
    ))
}
