//! The result of each operation as a status and as JSON, the same for the command line and the web.

pub mod json;

use serde_json::{Map, Value, json};

use self::json::with;
use crate::device::Reading;
use crate::doctor::{Machine, Remark, Verdict};
use crate::job;
use crate::ops::{
    self, Applied, Checked, Inspection, Listed, ListedDevice, Named, Presets, Recorded, Removed,
    Saved, Shown, Used, Values,
};
use crate::reconcile::Status;
use crate::text::{Fault, Faults};

#[derive(Debug, Default)]
pub struct Reply {
    pub status: Status,
    /// The keys that only some operations have.
    pub fields: Map<String, Value>,
    pub devices: Vec<Value>,
    pub errors: Vec<Fault>,
    pub warnings: Vec<Fault>,
}

impl Reply {
    fn field(mut self, key: &str, value: impl Into<Value>) -> Self {
        self.fields.insert(key.into(), value.into());
        self
    }

    fn of_device(device: Value, warnings: &[Fault]) -> Self {
        Self { devices: vec![device], warnings: warnings.to_vec(), ..Self::default() }
    }

    /// Its status is left to the caller, since a finding is no refusal.
    pub fn of_doctor(machine: &Machine, remarks: &[Remark]) -> Self {
        let described = |are_findings: bool| -> Vec<_> {
            let chosen =
                remarks.iter().filter(|it| (it.verdict == Verdict::Finding) == are_findings);
            chosen.map(|it| with(json!({ "kind": it.kind }), json::fault(&it.fault))).collect()
        };
        Self { devices: machine.devices().map(json::device).collect(), ..Self::default() }
            .field("findings", described(true))
            .field("notes", described(false))
    }

    /// For an operation that may write, whose JSON has `changed` even when it is refused.
    pub fn with_changed(mut self) -> Self {
        self.fields.entry("changed").or_insert(false.into());
        self
    }

    pub fn into_json(self) -> Value {
        let faults =
            |faults: &[Fault]| Faults::shown(faults).iter().map(json::fault).collect::<Vec<_>>();
        let lists = json!({
            "devices": self.devices,
            "errors": faults(&self.errors),
            "warnings": faults(&self.warnings),
        });
        with(with(json!({ "format": json::FORMAT }), self.fields.into()), lists)
    }
}

impl From<&ops::Error> for Reply {
    fn from(error: &ops::Error) -> Self {
        match error {
            ops::Error::BadInput(faults) => {
                Self { status: Status::BadInput, errors: faults.0.clone(), ..Self::default() }
            }
            ops::Error::Camera(run) => Self::from(&Applied::from(run.as_ref().clone())),
        }
    }
}

impl From<&Applied> for Reply {
    fn from(applied: &Applied) -> Self {
        let runs = &applied.runs;
        let mut reply = Self { status: job::worst(runs), ..Self::default() };
        for run in runs {
            let of_device = |fault: Fault| match fault.place {
                Some(_) if runs.len() == 1 => fault,
                _ => Fault { message: format!("{}: {}", run.device, fault.message), ..fault },
            };
            reply.warnings.extend(run.report.warnings().into_iter().map(of_device));
            reply.errors.extend(run.report.errors().into_iter().map(of_device));
            reply.devices.push(json::run(run));
        }
        for camera in &applied.without_profile {
            let fault = Fault::new(format!("{camera} has no profile"));
            reply.errors.push(fault.help(
                "`v4l2-profile doctor` shows the nearest, and `v4l2-profile save` makes one",
            ));
            reply.status = reply.status.max(Status::Differs);
        }
        if !applied.errors.is_empty() {
            reply.status = Status::BadInput;
        }
        reply.errors.extend_from_slice(&applied.errors);
        reply.warnings.extend_from_slice(&applied.warnings);
        reply.field("changed", runs.iter().any(|run| run.report.changes().next().is_some()))
    }
}

impl From<&Listed> for Reply {
    fn from(listed: &Listed) -> Self {
        let device = |it: &ListedDevice| {
            let links: Vec<_> = it.links.iter().map(|link| link.to_string_lossy()).collect();
            let names = json!({ "alias": it.alias, "links": links });
            with(with(json::device(&it.identity), names), json::presets(&it.selection, &it.presets))
        };
        let devices = listed.devices.iter().map(device).collect();
        Self { devices, warnings: listed.warnings.clone(), ..Self::default() }
    }
}

impl From<&Shown> for Reply {
    fn from(shown: &Shown) -> Self {
        let Inspection { snapshot, run } = &shown.inspection;
        let control = |reading: &Reading| {
            with(json::reading(reading), json::wanted(&reading.control, shown.item(reading)))
        };
        let controls: Vec<_> = shown.readings.iter().map(control).collect();
        let device =
            with(json::device(&run.device), json::profiles(&run.selection, run.preset.as_deref()));
        let more = json!({ "controls": controls, "notes": snapshot.forbidden_note().as_slice() });
        Self::of_device(with(device, more), &shown.warnings)
    }
}

impl From<&Recorded> for Reply {
    fn from(Recorded { snapshot, warnings, .. }: &Recorded) -> Self {
        Self::of_device(json::readings(&snapshot.identity, &snapshot.readings), warnings)
    }
}

impl From<&Saved> for Reply {
    fn from(saved: &Saved) -> Self {
        let device =
            with(json::readings(&saved.camera, &saved.controls), json!({ "notes": saved.notes }));
        Self::of_device(device, &saved.warnings)
            .field("changed", saved.has_changed)
            .field("file", saved.file.to_string_lossy())
            .field("overrides", json::paths(&saved.overridden))
    }
}

impl From<&Checked> for Reply {
    fn from(checked: &Checked) -> Self {
        let reply = Self {
            status: if checked.errors.is_empty() { Status::AsWanted } else { Status::BadInput },
            devices: checked.against.iter().map(|(device, _)| json::device(device)).collect(),
            errors: checked.errors.clone(),
            warnings: checked.warnings.clone(),
            ..Self::default()
        };
        reply
            .field("profiles", json::paths(checked.files.in_force().map(|file| &file.path)))
            .field("vendor_definitions", json::paths(&checked.definition_files))
    }
}

impl From<&Values> for Reply {
    fn from(values: &Values) -> Self {
        Self::of_device(json::readings(&values.camera, &values.readings), &[])
    }
}

impl From<&Presets> for Reply {
    fn from(Presets { camera, selection, state, warnings }: &Presets) -> Self {
        let files = selection
            .preset_names()
            .into_iter()
            .map(|name| (name.into(), json::paths(selection.files_of(name))));
        let files = json!({ "preset_files": files.collect::<Map<_, _>>() });
        Self::of_device(
            with(with(json::device(camera), json::presets(selection, state)), files),
            warnings,
        )
    }
}

impl From<&Used> for Reply {
    fn from(used: &Used) -> Self {
        let reply = Self::from(&used.applied)
            .field("file", used.file.as_ref().map(|it| it.to_string_lossy()));
        if used.has_file_changed { reply.field("changed", true) } else { reply }
    }
}

impl From<&Named> for Reply {
    fn from(named: &Named) -> Self {
        let [file, link] =
            [&named.file, &named.link].map(|path| path.as_ref().map(|it| it.to_string_lossy()));
        let names = json!({ "alias": named.alias, "link": link, "file": file });
        let reply = Self::of_device(with(json::device(&named.camera), names), &named.warnings);
        let status = if named.failures.is_empty() { Status::AsWanted } else { Status::Differs };
        Self { status, errors: named.failures.clone(), ..reply }.field("changed", named.has_changed)
    }
}

impl From<&Removed> for Reply {
    fn from(Removed { camera, written, remaining, warnings }: &Removed) -> Self {
        Self::of_device(json::device(camera), warnings)
            .field("changed", !written.files.is_empty())
            .field("files", json::paths(&written.files))
            .field("backups", json::paths(&written.backups))
            .field("remaining", json::paths(remaining))
    }
}
