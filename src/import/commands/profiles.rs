//! Sorts what the calls of a file write by device and by preset.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::{Branch, Call, Cause, Request, Tool, UNKNOWN, shown};
use crate::import::draft::{Assignment, Draft};
use crate::import::{Imported, Notes, Target, cameractrls};
use crate::limits;
use crate::profile::{NO_PRESET, preset_name};
use crate::text::shortened;

/// The arguments with which init scripts and sleep hooks are run whenever a profile would be.
const OCCASIONS: [&str; 4] = ["start", "post", "resume", "thaw"];

pub fn profiles(calls: &[Call], notes: &mut Notes) -> Vec<Imported> {
    let mut devices: Vec<(Target, Vec<&Call>)> = Vec::new();
    for call in calls {
        notes.account_for(call.line);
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
        Some(own) if *own == Target::every_camera() => target,
        Some(own) if device.is_none() && *own != Target::default() => own.clone(),
        // A rule that names two nodes is about two devices, though it has one set of conditions.
        Some(own) => {
            let called = format!("{} {}", target.called, own.called).trim().into();
            Target { called, ..own.clone() }
        }
        None if is_unknown => {
            let what = format!("the device {}", shortened(&target.called));
            notes.warn(call.line, format!("{what} is known only when the command runs"));
            target
        }
        None => target,
    }
}

/// A value goes into `[controls]` only if its command surely runs.
fn profile(target: Target, calls: &[&Call], notes: &mut Notes) -> Option<Imported> {
    let mut draft = Draft::new(target);
    let mut paths: Vec<_> = calls.iter().map(|call| doubts(call)).collect();
    // A device's only function or alias is all that the file has to say about it.
    if let Some(Branch { name, cause: Cause::Name | Cause::ShellAlias }) = paths[0].first().copied()
        && paths.iter().all(|path| path.first().is_some_and(|branch| branch.name == *name))
    {
        let why = "it runs only when it is called, but nothing else sets this device";
        notes.warn(calls[0].line, format!("{name} becomes [controls]: {why}"));
        paths.iter_mut().for_each(|path| path.retain(|branch| branch.name != *name));
    }
    let mut presets = BTreeMap::new();
    for (Call { invocation, line, .. }, path) in calls.iter().zip(&paths) {
        draft.preset = preset(path);
        if let [Branch { name, cause: Cause::Daily }] = path[..] {
            draft.schedule.insert(name.clone());
        } else if let Some(name) = &draft.preset
            && presets.insert(name.clone(), path).is_none()
        {
            let line = invocation.requests.first().map_or(*line, |(line, _)| *line);
            let why = "it does not always run: choose it with `apply --preset`";
            notes.warn(line, format!("this becomes the preset {name}, since {why}"));
        }
        for (line, request) in &invocation.requests {
            match request {
                Request::Set(name, value) => {
                    let assignment = Assignment::named(*line, name, value.clone());
                    match invocation.tool {
                        Tool::Cameractrls => cameractrls::set(&mut draft, assignment, notes),
                        _ => draft.set(assignment, notes),
                    }
                }
                Request::Video(id, text) => draft.set_video(*line, *id, text, notes),
                Request::Alias(name) => draft.set_alias(*line, name, notes),
                Request::Unsupported(what, why) => notes.leave_out(*line, what, why),
            }
        }
    }
    for (name, path) in presets {
        let outer = (1..path.len()).rev().filter_map(|end| preset(&path[..end]));
        outer.for_each(|outer| draft.inherit(&name, &outer));
    }
    draft.finish(notes)
}

/// The branches that keep `call` from surely running while its device is attached.
fn doubts(call: &Call) -> Vec<&Branch> {
    let device = shown(&Target::at(call.invocation.device.as_deref().unwrap_or("0")).called);
    let is_doubt = |branch: &&Branch| match &branch.cause {
        Cause::Presence(tested) => *tested != device,
        cause => *cause != Cause::Condition || !OCCASIONS.contains(&branch.name.as_str()),
    };
    let mut path: Vec<_> = call.context.branches.iter().map(Rc::as_ref).filter(is_doubt).collect();
    path.dedup_by_key(|branch| &branch.name);
    path.into_iter().take(limits::NESTING).collect()
}

fn preset(path: &[&Branch]) -> Option<String> {
    let name = preset_name(&path.iter().map(|it| it.name.as_str()).collect::<Vec<_>>().join("_"));
    let is_usable = name != NO_PRESET && !name.is_empty();
    (!path.is_empty()).then(|| if is_usable { name } else { format!("preset_{name}") })
}
