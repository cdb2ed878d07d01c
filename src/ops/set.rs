//! `set`: values that are written once.

use super::{get, run_on};
use crate::control::Literal;
use crate::device::{Device, Identity};
use crate::job::CameraReport;
use crate::profile::{Key, Reapply, Setting};
use crate::reconcile::{Item, Options, Outcome, Report, reconcile};
use crate::store::{CameraProfiles, Store};

/// `NAME=VALUE`, `NAME+=VALUE` or `NAME-=VALUE`.
#[derive(Clone, Debug, PartialEq)]
pub struct Assignment {
    pub key: Key,
    pub operator: Operator,
    pub value: Literal,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Set,
    Add,
    Subtract,
}

pub fn set(
    store: &Store,
    camera: &Identity,
    assignments: &[Assignment],
    options: Options,
) -> CameraReport {
    run_on(camera, options, |device| {
        let settings: Result<Vec<_>, _> = assignments.iter().map(|it| it.resolve(device)).collect();
        let report = settings.map_or_else(|report| *report, |it| reconcile(device, &it, options));
        CameraReport {
            notes: what_comes_back(store, camera, &report),
            ..CameraReport::of(camera, report)
        }
    })
}

impl Assignment {
    /// The camera is locked from this read to the write, so two steps at once both count.
    fn resolve(&self, device: &mut impl Device) -> Result<Setting, Box<Report>> {
        let sign = match self.operator {
            Operator::Set => return Ok(Setting::new(self.key.clone(), self.value.clone())),
            Operator::Add => 1,
            Operator::Subtract => -1,
        };
        let reading = get::read(device, std::slice::from_ref(&self.key))?.remove(0);
        let moved = reading.control.moved(reading.value.as_ref(), sign, &self.value);
        let number = moved.map_err(|fault| Report { faults: vec![fault], ..Report::default() })?;
        Ok(Setting::new(self.key.clone(), Literal::Int(number)))
    }
}

/// A note for each value of `report` that an installed profile will replace.
pub(super) fn what_comes_back(store: &Store, camera: &Identity, report: &Report) -> Vec<String> {
    let installed = CameraProfiles::matching(&store.profiles(), camera).settings_in_force(camera);
    report.items.iter().filter_map(|item| overwritten(item, &installed)).collect()
}

/// A note if the rule or the service will put an installed value in the place of the one that was just set.
fn overwritten(item: &Item, installed: &[Setting]) -> Option<String> {
    let control = &item.control;
    let is_about = |setting: &&Setting| setting.key.names(control) && !setting.is_video();
    let setting = installed.iter().rfind(is_about)?;
    let (value, _) = control.interpret(&setting.literal).ok()?;
    let is_set = matches!(item.outcome, Outcome::Written | Outcome::Sent | Outcome::Unchanged);
    let when = match setting.policy.reapply {
        _ if !is_set || item.wanted.as_ref() == Some(&value) => return None,
        Reapply::OnPlug => "at the next plug; `v4l2-profile save` keeps the new value",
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
