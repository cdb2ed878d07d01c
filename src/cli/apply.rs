//! `apply` and `diff`.

use super::args::{Apply, Diff, Scope};
use super::{CommandResult, runs};
use crate::ops;
use crate::profile::schedule::moment;
use crate::reconcile::{OnError, Options, Writes};
use crate::store::Store;
use crate::system::clock;
use crate::text::Fault;

pub fn run(args: &Apply, store: &Store) -> CommandResult {
    let options = args.write.options(match args.scope.preset {
        _ if args.insist => Writes::AllInsisting,
        _ if args.force => Writes::All,
        Some(_) => Writes::DifferingAndUnknown,
        None => Writes::Differing,
    });
    Ok(runs::output(&ops::apply(store, &args.scope.resolve(store)?, options)?))
}

pub fn diff(args: &Diff, store: &Store) -> CommandResult {
    let at = args.at.as_ref().map(|time| moment(time, &clock::now())).transpose()?;
    let scope = ops::Scope { at, ..args.scope.resolve(store)? };
    Ok(runs::output(&match &args.against {
        Some(snapshot) => ops::diff_against(store, &scope, snapshot, args.host.as_deref())?,
        None => ops::apply(store, &scope, Options::dry_run(OnError::RollBack))?,
    }))
}

impl Scope {
    fn resolve(&self, store: &Store) -> Result<ops::Scope, Fault> {
        Ok(ops::Scope {
            device: self.device.named(store)?,
            files: self.files.clone(),
            ignore_match: self.ignore_match,
            preset: self.preset.clone(),
            at: None,
            require_profile: self.require_profile,
        })
    }
}
