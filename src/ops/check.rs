//! `check`: all that can be told of profiles and vendor definitions with no device.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Result;
use super::apply::mismatch;
use super::review::Review;
use crate::control::vendor;
use crate::device::Identity;
use crate::profile::{Folder, Profile, Selection};
use crate::store::{ProfileFiles, Store, check};
use crate::text::{Fault, Faults};

#[derive(Debug)]
pub struct Checked {
    pub files: ProfileFiles,
    pub definition_files: Vec<PathBuf>,
    /// The device of the snapshot, and the number of profiles for its model.
    pub against: Option<(Identity, usize)>,
    pub errors: Vec<Fault>,
    pub warnings: Vec<Fault>,
}

/// Checks the `named` files, or else the installed ones.
pub fn check(store: &Store, named: &[PathBuf], snapshot: Option<&Path>) -> Result<Checked> {
    let mut files = store.read(named)?;
    let (definition_files, definition_faults) = match named.is_empty() {
        true => (vendor::installed::paths(), vendor::installed::faults()),
        false => take_definitions(&mut files),
    };
    // A named file may rely on the presets and the everyday values of an installed one.
    let has_presets =
        |it: &Arc<Profile>| !it.presets.is_empty() || it.preset_lines().next().is_some();
    let beside = match !named.is_empty() && files.profiles().any(has_presets) {
        true => store.profiles(),
        false => ProfileFiles::default(),
    };
    let mut errors = Faults([check::errors_of_form(&files, &beside), definition_faults].concat());
    let lacks_match =
        |it: &&Arc<Profile>| it.matcher.is_none() && it.all_settings().next().is_some();
    let mut warnings =
        Faults(files.profiles().filter(lacks_match).map(|it| mismatch(it, None)).collect());
    warnings.0.extend(check::sticking_values(&files, &beside));
    if named.is_empty() {
        warnings.0.extend(store.folders().iter().flat_map(Folder::misnamed));
    }
    let mut against = None;
    if let Some(snapshot) = snapshot {
        let mut review = Review::of(snapshot, None)?;
        let reviewed = review_all(&mut review, &files, &mut errors, &mut warnings);
        against = Some((review.snapshot.identity, reviewed));
    } else {
        for setting in files.profiles().flat_map(|profile| profile.all_settings()) {
            errors.0.extend(check::standard_action(setting));
            warnings.0.extend(check::near_miss(setting));
        }
    }
    let (errors, warnings) = (errors.sorted().0, warnings.sorted().0);
    Ok(Checked { files, definition_files, against, errors, warnings })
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
fn review_all(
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
