//! `diff`: an `apply` that stops before it writes.

use std::path::Path;

use super::args::{Diff, Global};
use super::review::Review;
use super::{Outcome, apply, turns};
use crate::job::Wanted;
use crate::reconcile::Options;

pub fn run(args: &Diff, global: &Global) -> Outcome {
    match &args.against {
        Some(snapshot) => against(snapshot, args, global),
        None => {
            apply::converge(&args.scope, global, Options { dry_run: true, ..Options::default() })
        }
    }
}

fn against(snapshot: &Path, args: &Diff, global: &Global) -> Outcome {
    let library = global.library(&args.scope.files)?;
    library.faults().or(())?;
    let mut review = Review::of(snapshot, args.host.as_deref())?;
    let is_named = !args.scope.files.is_empty();
    let mut wanted = Wanted::select(&library, |profile| {
        review.is_for_unit(profile) || (is_named && profile.matcher.is_none())
    });
    if wanted.is_empty() && is_named {
        // As with `restore -d`, the same model is enough for files that were named.
        wanted = Wanted::select(&library, |profile| review.is_for_model(profile));
        if wanted.is_empty() {
            return Err(review.nothing_for_model().into());
        }
    }
    let preset = apply::requested_preset(&args.scope, &library, [&wanted].into_iter())?;
    let turn = (!wanted.is_empty()).then(|| review.turn(wanted.selection, preset));
    let mut output = turns::tell(turn.as_slice());
    if turn.is_none() {
        apply::say_nothing_matches(&mut output, &library);
    }
    Ok(output)
}
