//! The pieces of `--json`. Keys are a promise to scripts: add, but never rename or remove.

use std::path::Path;

use serde_json::{Value as Json, json};

use crate::control::{Control, Kind, Value};
use crate::device::{Identity, Reading};
use crate::job::CameraReport;
use crate::profile::schedule::Switch;
use crate::profile::{Reason, Selection};
use crate::reconcile::{Failure, Item, Outcome, Skip};
use crate::store::PresetState;
use crate::text::{Fault, Faults, Place, printable};

pub const FORMAT: u32 = 1;

/// Indented, with even the characters escaped that JSON allows and a terminal would obey.
pub fn inert(value: &Json) -> String {
    format!("{value:#}").lines().map(printable).collect::<Vec<_>>().join("\n")
}

/// `base` with the keys of `more`.
pub fn with(mut base: Json, more: Json) -> Json {
    if let (Some(base), Json::Object(more)) = (base.as_object_mut(), more) {
        base.extend(more);
    }
    base
}

fn place(place: Option<&Place>) -> Json {
    let file = place.map(|place| place.source.path.to_string_lossy());
    json!({ "file": file, "line": place.map(Place::line) })
}

pub fn fault(fault: &Fault) -> Json {
    with(json!({ "message": fault.message, "help": fault.help }), place(fault.place.as_ref()))
}

pub fn paths(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Json {
    paths.into_iter().map(|path| json!(path.as_ref().to_string_lossy())).collect()
}

pub fn device(device: &Identity) -> Json {
    json!({
        "node": device.node.to_string_lossy(),
        "nodes": paths(device.nodes()),
        "name": device.name.trim(),
        "driver": device.driver,
        "kind": device.kind,
        "usb": device.usb,
        "serial": device.serial,
        "path": device.path,
        "interface": device.interface,
    })
}

pub fn profiles(selection: &Selection, preset: Option<&str>) -> Json {
    json!({ "profiles": paths(selection.paths()), "presets": selection.preset_names(), "preset": preset })
}

/// The profiles, with why their preset is in force and what comes next.
pub fn presets(selection: &Selection, PresetState { in_force, next }: &PresetState) -> Json {
    let reason = in_force.reason.as_ref().map(|reason| match reason {
        Reason::Choice => "choice",
        Reason::Schedule(_) => "schedule",
        Reason::Key(_) => "key",
    });
    let next = next.as_ref().map(|Switch { at, line }| {
        json!({ "at": at.strftime("%FT%T%:z").to_string(), "preset": line.preset() })
    });
    with(
        profiles(selection, in_force.preset.as_deref()),
        json!({ "preset_reason": reason, "next_change": next }),
    )
}

fn value(control: &Control, value: Option<&Value>) -> Json {
    let Some(value) = value else { return Json::Null };
    match (&control.kind, value) {
        (Kind::Boolean, Value::Int(truth)) => json!(*truth != 0),
        (Kind::FrameRate(_), Value::Int(rate)) => json!(*rate as f64 / 1000.0),
        (_, Value::Int(number)) => json!(number),
        (_, Value::Text(text)) => json!(text),
        (_, Value::Area { width, height }) => json!({ "width": width, "height": height }),
        (_, Value::Rect { left, top, width, height }) => {
            json!({ "left": left, "top": top, "width": width, "height": height })
        }
        (_, Value::Bytes(_)) => json!(control.spell_raw(value).trim_matches('"')),
        (_, Value::Array(elements)) => {
            elements.iter().map(|element| self::value(control, Some(element))).collect()
        }
    }
}

fn label<'a>(control: &'a Control, value: Option<&Value>) -> Option<&'a str> {
    Some(&control.item(value?.as_int()?)?.label)
}

fn naming(control: &Control) -> Json {
    json!({ "name": control.name(), "id": control.id.is_v4l2().then_some(control.id.0) })
}

/// The wanted value and where it comes from.
pub fn wanted(control: &Control, item: Option<&Item>) -> Json {
    let wanted = item.and_then(|item| item.wanted.as_ref());
    let values =
        json!({ "wanted": value(control, wanted), "wanted_label": label(control, wanted) });
    with(values, place(item.and_then(|item| item.setting.place())))
}

pub fn reading(Reading { control, value: current }: &Reading) -> Json {
    let menu: Vec<_> = control
        .menu
        .iter()
        .map(|item| json!({ "index": item.index, "label": item.label }))
        .collect();
    let description = json!({
        "label": control.label,
        "class": control.id.class_name(),
        "type": control.kind.name(),
        "min": control.range.min,
        "max": control.range.max,
        "step": control.range.step,
        "dims": control.dims,
        "menu": menu,
        "flags": control.flags.words(),
        "default": value(control, control.default.as_ref()),
        "value": value(control, current.as_ref()),
        "value_label": label(control, current.as_ref()),
    });
    with(naming(control), description)
}

pub fn readings(identity: &Identity, readings: &[Reading]) -> Json {
    with(device(identity), json!({ "controls": readings.iter().map(reading).collect::<Vec<_>>() }))
}

fn outcome(outcome: &Outcome) -> &'static str {
    match outcome {
        Outcome::Unchanged => "unchanged",
        Outcome::Pending => "pending",
        Outcome::Written => "written",
        Outcome::Sent => "sent",
        Outcome::Undone => "undone",
        Outcome::Skipped(Skip::Unknown) => "unknown",
        Outcome::Skipped(Skip::Inactive(_)) => "passed-over",
        Outcome::Skipped(Skip::Waiting(_)) => "waiting",
        Outcome::Skipped(Skip::Blocked(_)) => "blocked",
        Outcome::Skipped(Skip::Invalid(_)) => "invalid",
        Outcome::Skipped(Skip::Unavailable(_)) | Outcome::Failed(Failure::Refused(_)) => "refused",
        Outcome::Failed(Failure::Streaming) => "kept",
        Outcome::Failed(Failure::NotHeld) => "not-held",
        Outcome::Failed(Failure::Unverified(_)) => "unverified",
    }
}

pub fn run(run: &CameraReport) -> Json {
    let report = &run.report;
    let changes: Vec<_> = report.changes().map(|item| item.control.id).collect();
    let item = |item: &Item| {
        let control = &item.control;
        let outcome = json!({
            "outcome": outcome(&item.outcome),
            "changed": changes.contains(&control.id),
            "before": value(control, item.before.as_ref()),
            "after": value(control, item.after.as_ref()),
        });
        with(with(naming(control), outcome), wanted(control, Some(item)))
    };
    let outcome = json!({
        "status": report.status() as u8,
        "changed": !changes.is_empty(),
        "rollback": report.unrestored.as_ref().map(|left| if left.is_empty() { "held" } else { "failed" }),
        "controls": report.items.iter().map(item).collect::<Vec<_>>(),
        "errors": Faults::shown(&report.errors()).iter().map(fault).collect::<Vec<_>>(),
        "notes": run.notes(),
    });
    with(with(device(&run.device), profiles(&run.selection, run.preset.as_deref())), outcome)
}
