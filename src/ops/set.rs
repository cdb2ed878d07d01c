//! `set`: values that are written once.

use std::collections::BTreeMap;
use std::path::Path;

use super::{get, run_on};
use crate::control::Literal;
use crate::device::{Device, Identity};
use crate::job::CameraReport;
use crate::profile::{Key, Reapply, Setting};
use crate::reconcile::{Item, Options, Outcome, Report, reconcile};
use crate::store::{CameraProfiles, Store};
use crate::text::listed;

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

/// A note for each installed file whose values the service will put in the place of those in `report`.
pub(super) fn what_comes_back(store: &Store, camera: &Identity, report: &Report) -> Vec<String> {
    let installed = CameraProfiles::matching(&store.profiles(), camera).settings_in_force(camera);
    let mut by_file = BTreeMap::<_, Vec<_>>::new();
    for (setting, value) in report.items.iter().filter_map(|item| replacement(item, &installed)) {
        by_file.entry((setting.path(), setting.policy.reapply)).or_default().push((setting, value));
    }
    let note = |((path, reapply), lines): ((Option<&Path>, _), Vec<(&Setting, String)>)| {
        let file = match &lines[..] {
            [(only, _)] => only.place()?.to_string(),
            _ => path?.display().to_string(),
        };
        let when = match reapply {
            Reapply::OnPlug => return None,
            Reapply::OnStream => "at the next stream start; `v4l2-profile save` keeps what you set",
            Reapply::Always => {
                "at once, since it says reapply = \"always\"; edit that file to keep what you set"
            }
        };
        Some(format!("{file} sets {} {when}", listed(lines.iter().map(|(_, value)| value))))
    };
    by_file.into_iter().filter_map(note).collect()
}

/// The installed setting that wants another value than `item` was given, and that in words.
fn replacement<'a>(item: &Item, installed: &'a [Setting]) -> Option<(&'a Setting, String)> {
    let control = &item.control;
    let setting = installed.iter().rfind(|it| it.key.names(control) && !it.is_video())?;
    let (value, _) = control.interpret(&setting.literal).ok()?;
    let is_set = matches!(item.outcome, Outcome::Written | Outcome::Sent | Outcome::Unchanged);
    let words = format!("{} back to {}", control.name(), control.show(&value));
    (is_set && item.wanted != Some(value)).then_some((setting, words))
}
