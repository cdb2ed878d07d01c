//! `diff`: an `apply` that stops before it writes.

use std::path::Path;

use super::args::{Diff, Global};
use super::review::Review;
use super::{CommandResult, apply, runs};
use crate::job::CameraProfiles;
use crate::reconcile::{OnError, Options};

pub fn run(args: &Diff, global: &Global) -> CommandResult {
    match &args.against {
        Some(snapshot) => against(snapshot, args, global),
        None => apply::converge(&args.scope, global, Options::dry_run(OnError::RollBack)),
    }
}

fn against(snapshot: &Path, args: &Diff, global: &Global) -> CommandResult {
    let files = global.profile_files(&args.scope.files)?;
    files.faults().or(())?;
    let mut review = Review::of(snapshot, args.host.as_deref())?;
    let is_named = !args.scope.files.is_empty();
    let mut wanted = CameraProfiles::select(&files, |profile| {
        review.is_for_unit(profile) || (is_named && profile.matcher.is_none())
    });
    if wanted.is_empty() && is_named {
        // As with `restore -d`, the same model is enough for files that were named.
        wanted = CameraProfiles::select(&files, |profile| review.is_for_model(profile));
        if wanted.is_empty() {
            return Err(review.nothing_for_model().into());
        }
    }
    let preset = apply::requested_preset(&args.scope, &files, [&wanted].into_iter())?;
    let run = (!wanted.is_empty()).then(|| review.run(wanted.selection, preset));
    let mut output = runs::output(run.as_slice());
    if run.is_none() {
        apply::say_nothing_matches(&mut output, &files);
    }
    Ok(output)
}
