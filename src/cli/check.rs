//! `check`: all that can be told of profiles and vendor definitions with no device.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

use serde_json::json;

use super::args::{Check, Global};
use super::output::{GOOD, Output, PLAIN, styled};
use super::review::Review;
use super::{CommandResult, json};
use crate::control::{Id, names, vendor};
use crate::profile::{Key, Profile, ProfileFiles, Selection, Setting};
use crate::reconcile::Status;
use crate::text::{Fault, Faults, count};

pub fn run(args: &Check, global: &Global) -> CommandResult {
    let mut files = global.profile_files(&args.files)?;
    let (definition_files, definition_faults) = match args.files.is_empty() {
        true => (vendor::installed::paths(), vendor::installed::faults()),
        false => take_definitions(&mut files),
    };
    let (mut errors, mut warnings, mut output) =
        (files.faults(), Faults::default(), Output::default());
    errors.0.extend(definition_faults);
    for profile in files.profiles() {
        errors.0.extend(
            profile
                .is_snapshot
                .then(|| crate::snapshot::parse(profile).err())
                .flatten()
                .unwrap_or_default()
                .0,
        );
        if profile.matcher.is_none() && profile.all_settings().next().is_some() {
            warnings.0.push(super::apply::mismatch(profile, None));
        }
    }
    let mut checked = count(files.profiles().count(), "profile");
    if let Some(snapshot) = &args.against {
        let mut review = Review::of(snapshot, None)?;
        let reviewed = against(&mut review, &files, &mut errors, &mut warnings);
        checked += &format!(", {reviewed} of them against {}", review.snapshot.identity);
        output.devices.push(json::device(&review.snapshot.identity));
    } else {
        for setting in files.profiles().flat_map(|profile| profile.all_settings()) {
            errors.0.extend(standard_action(setting));
            warnings.0.extend(near_miss(setting));
        }
    }
    if !definition_files.is_empty() {
        checked += &format!(" and {} of vendor definitions", count(definition_files.len(), "file"));
    }

    let errors = errors.sorted().0;
    output.warnings(&warnings.sorted().0);
    output.errors(&errors, Status::BadInput);
    if errors.is_empty() {
        output.line(format_args!(
            "{} {}",
            styled(GOOD, "ok:"),
            styled(PLAIN, format_args!("checked {checked}"))
        ));
    }
    let paths: Vec<_> = files.in_force().map(|file| file.path.to_string_lossy()).collect();
    output.json.insert("profiles".into(), json!(paths));
    let paths: Vec<_> = definition_files.iter().map(|path| path.to_string_lossy()).collect();
    output.json.insert("vendor_definitions".into(), json!(paths));
    Ok(output)
}

/// Takes the files of vendor definitions out of those that were named, and judges them as such.
fn take_definitions(files: &mut ProfileFiles) -> (Vec<PathBuf>, Vec<Fault>) {
    let (mut paths, mut faults) = (Vec::new(), Vec::new());
    files.files.retain(|file| {
        // The file may be a pipe, which cannot be read again.
        let source = match &file.profile {
            Ok(profile) => Some(&profile.source),
            Err(faults) => faults.0.iter().find_map(|fault| Some(&fault.place.as_ref()?.source)),
        };
        let Some(source) = source.filter(|source| vendor::is_definition_file(source)) else {
            return true;
        };
        paths.push(file.path.clone());
        faults.extend(vendor::parse(source).faults);
        false
    });
    (paths, faults)
}

/// Judges each file for the snapshot's model, over those for its very device, with each preset.
fn against(
    review: &mut Review,
    files: &ProfileFiles,
    errors: &mut Faults,
    warnings: &mut Faults,
) -> usize {
    let for_model: Vec<_> =
        files.profiles().filter(|profile| review.is_for_model(profile)).cloned().collect();
    if for_model.is_empty() && errors.0.is_empty() {
        errors.0.push(review.nothing_for_model());
    }
    let is_base: Vec<_> = for_model
        .iter()
        .map(|profile| profile.matcher.is_none() || review.is_for_unit(profile))
        .collect();
    let extras: BTreeSet<_> =
        is_base.iter().enumerate().map(|(index, is_base)| (!is_base).then_some(index)).collect();
    for extra in extras {
        let chosen = (0..for_model.len()).filter(|&index| is_base[index] || Some(index) == extra);
        let selection = Selection {
            profiles: chosen.map(|index| Arc::<Profile>::clone(&for_model[index])).collect(),
        };
        for preset in selection.preset_names().into_iter().map(Some).chain([None]) {
            let run = review.run(selection.clone(), preset.map(Into::into));
            errors.0.extend(run.report.errors());
            warnings.0.extend(
                run.report.warnings().into_iter().chain(run.notes().into_iter().map(Fault::new)),
            );
        }
    }
    for_model.len()
}

fn standard_action(setting: &Setting) -> Option<Fault> {
    let is_action = setting.key.usual_id().is_some_and(Id::is_action);
    is_action.then(|| setting.blame(crate::reconcile::action_fault(&setting.key.to_string())))
}

/// Drivers have names of their own, so an unknown one is only suspect if it is nearly a known one.
fn near_miss(setting: &Setting) -> Option<Fault> {
    let (Key::Name(name), None) = (&setting.key, setting.key.usual_id()) else { return None };
    let typos = if name.len() > 8 { 2 } else { 1 };
    let is_near = |known: &&str| {
        known.len().abs_diff(name.len()) <= typos && strsim::osa_distance(name, known) <= typos
    };
    let likely = names::standard_names().find(is_near)?;
    Some(
        setting.blame(
            Fault::new(format!("{name} is not a standard control"))
                .help(format!("did you mean {likely}?")),
        ),
    )
}
