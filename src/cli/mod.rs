//! The command line: it parses arguments, calls an operation, and prints the result.

mod alias;
mod apply;
mod args;
mod check;
mod complete;
mod doctor;
mod generate;
mod get;
mod import;
mod list;
mod output;
mod preset;
mod runs;
mod save;
mod set;
mod setup;
mod show;
mod snapshot;
mod table;
mod trigger;
#[cfg(feature = "tune")]
mod tune;
#[cfg(feature = "web")]
mod web;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use self::args::{Cli, Command, DeviceArg, Global, Internal, WriteFlags};
use self::output::Output;
use crate::device::Identity;
use crate::ops;
use crate::reconcile::{OnError, Options, Writes};
use crate::reply::Reply;
use crate::store::Store;
use crate::system::interrupt;
use crate::text::Fault;

type CommandResult = ops::Result<Output>;

pub fn main() -> ExitCode {
    let first = std::env::args_os().nth(1).unwrap_or_default();
    let (outcome, global, may_write) = if first.to_str().is_some_and(Internal::has_subcommand) {
        (internal(Internal::parse()), Global::default(), false)
    } else {
        let Cli { command, global } = Cli::parse();
        (run(&command, &Store::of_process(&global.profile_dir)), global, may_write(&command))
    };
    let refusal = |error: ops::Error| {
        let reply = Reply::from(&error);
        Output::of(String::new(), if may_write { reply.with_changed() } else { reply })
    };
    let status = outcome.unwrap_or_else(refusal).print(global.json);
    // A signal that came during a write ends us now, after the run and its report.
    interrupt::release();
    ExitCode::from(status as u8)
}

fn run(command: &Command, store: &Store) -> CommandResult {
    match command {
        #[cfg(feature = "tune")]
        Command::Tune(args) => tune::run(args, store),
        #[cfg(feature = "web")]
        Command::Web(args) => web::run(args, store),
        Command::List => list::run(store),
        Command::Show(args) => show::run(args, store),
        Command::Get(args) => get::run(args, store),
        Command::Preset(args) => preset::run(args, store),
        Command::Alias(args) => alias::run(args, store),
        Command::Forget(args) => preset::forget(args, store),
        Command::Set(args) => set::run(args, store),
        Command::Snapshot(args) => snapshot::run(args, store),
        Command::Restore(args) => set::restore(args, store),
        Command::Save(args) => save::run(args, store),
        Command::Diff(args) => apply::diff(args, store),
        Command::Apply(args) => apply::run(args, store),
        Command::Reset(args) => set::reset(args, store),
        Command::Check(args) => check::run(args, store),
        Command::Doctor(args) => doctor::run(args, store),
        Command::Import(args) => import::run(args, store),
        Command::Watch(args) => {
            Ok(crate::watch::serve(store, args.poll).map(|()| Output::default())?)
        }
        Command::Setup(args) => setup::run(args),
    }
}

fn internal(command: Internal) -> CommandResult {
    match command {
        Internal::Trigger { cause, node, supervised } => {
            trigger::run(cause, node.as_deref(), supervised)
        }
        Internal::Link { node } => Ok(trigger::link(node)),
        Internal::Complete { line } => Ok(complete::run(&line)),
        Internal::Generate { folder } => generate::run(&folder),
    }
}

/// The commands whose JSON has `changed` even when they are refused.
fn may_write(command: &Command) -> bool {
    use Command::{Alias, Apply, Diff, Forget, Preset, Reset, Restore, Save, Set};
    matches!(
        command,
        Set(_)
            | Restore(_)
            | Save(_)
            | Diff(_)
            | Apply(_)
            | Reset(_)
            | Preset(_)
            | Forget(_)
            | Alias(_)
    )
}

impl DeviceArg {
    fn named(&self, store: &Store) -> Result<Option<Identity>, Fault> {
        self.device.is_some().then(|| self.one(store)).transpose()
    }

    /// The named device, or else the only camera.
    fn one(&self, store: &Store) -> Result<Identity, Fault> {
        ops::find(store, self.device.as_deref())
    }
}

impl WriteFlags {
    fn options(&self, writes: Writes) -> Options {
        let on_error = if self.keep_going { OnError::KeepGoing } else { OnError::RollBack };
        Options { dry_run: self.dry_run, ..Options::new(writes, on_error) }
    }
}
