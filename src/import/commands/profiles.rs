//! Sorts what the calls of a file write by device and by preset.

use std::collections::{BTreeMap, BTreeSet};

use super::invocation::Request;
use super::{Branch, Call, Tool, UNKNOWN, shown};
use crate::control::names;
use crate::import::draft::{Assignment, Draft};
use crate::import::{Imported, Notes, Target, cameractrls};
use crate::limits;
use crate::profile::{NO_PRESET, preset_name};
use crate::text::shortened;

pub fn profiles(calls: &[Call], notes: &mut Notes) -> Vec<Imported> {
    let mut devices: Vec<(Target, Vec<&Call>)> = Vec::new();
    for call in calls {
        notes.unskip(call.line);
        if let Some(why) = call.context.exclusion {
            notes.leave_out(call.line, "this command", why);
            continue;
        }
        let target = target(call, notes);
        match devices.iter_mut().find(|(known, _)| *known == target) {
            Some((_, own)) => own.push(call),
            None => devices.push((target, vec![call])),
        }
        if !notes.allows(devices.len(), limits::IMPORT_PROFILES, "devices") {
            return Vec::new();
        }
    }
    devices.into_iter().filter_map(|(target, calls)| profile(target, &calls, notes)).collect()
}

fn target(call: &Call, notes: &mut Notes) -> Target {
    let device = call.invocation.device.as_deref();
    let mut target = Target::at(device.unwrap_or("0"));
    let is_unknown = target.called.contains(UNKNOWN);
    target.called = shown(&target.called);
    match call.context.device.as_deref() {
        _ if target.matcher.is_some() => target,
        Some(own) if is_unknown => own.clone(),
        Some(own) if device.is_none() && *own != Target::default() => own.clone(),
        // A rule that names two nodes is about two devices, though it has one set of conditions.
        Some(own) => {
            let called = format!("{} {}", target.called, own.called).trim().into();
            Target { called, ..own.clone() }
        }
        None if is_unknown => {
            let device = shortened(&target.called);
            notes.warn(
                call.line,
                format!("the device {device} is known only when the command runs"),
            );
            target
        }
        None => target,
    }
}

fn profile(target: Target, calls: &[&Call], notes: &mut Notes) -> Option<Imported> {
    let mut draft = Draft::new(target);
    let groups = preset_groups(calls);
    for Call { invocation, context, .. } in calls {
        let branch = context.branches.iter().find(|branch| groups.contains(&*branch.group));
        draft.preset = branch.map(|branch| match preset_name(&branch.name) {
            name if name == NO_PRESET || name.is_empty() => format!("preset_{name}"),
            name => name,
        });
        for (line, request) in &invocation.requests {
            notes.unskip(*line);
            match request {
                Request::Set { name, value } => {
                    let assignment = Assignment::named(*line, name, value.clone());
                    match invocation.tool {
                        Tool::Cameractrls => cameractrls::set(&mut draft, assignment, notes),
                        _ => draft.set(assignment, notes),
                    }
                }
                Request::Video(id, text) => draft.set_video(*line, *id, text, notes),
                Request::Unsupported { what, why } => notes.leave_out(*line, what, why),
            }
        }
    }
    draft.finish(notes)
}

/// The groups whose branches become presets of one device. An `if` that only guards its commands
/// is not one, and neither is one that tries a control's old and new names.
fn preset_groups<'a>(calls: &[&'a Call]) -> BTreeSet<&'a str> {
    type Writes = BTreeSet<String>;
    let mut groups = BTreeMap::<&str, (usize, BTreeMap<&str, Writes>)>::new();
    for call in calls {
        let mut seen = BTreeSet::new();
        for branch in call.context.branches.iter().filter(|branch| seen.insert(&branch.group)) {
            let (count, branches) = groups.entry(&branch.group).or_default();
            *count += 1;
            let writes = call.invocation.requests.iter().map(|(_, request)| match request {
                Request::Set { name, value } => format!("{}={value}", names::canonical(name)),
                other => format!("{other:?}"),
            });
            branches.entry(&branch.name).or_default().extend(writes);
        }
    }
    groups.retain(|&group, (count, branches)| {
        let is_optional = group == Branch::CHOSEN && branches.len() == 1 && *count < calls.len();
        is_optional || branches.values().any(|writes| Some(writes) != branches.values().next())
    });
    groups.into_keys().collect()
}
