//! The command line: one file a command, each giving an `Output` or the faults that stopped it.

mod apply;
mod args;
mod check;
mod complete;
mod diff;
mod doctor;
mod generate;
mod import;
mod json;
mod list;
mod output;
mod reset;
mod restore;
mod review;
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

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use self::args::{Cli, Command, DeviceArg, Global, Internal, WriteFlags};
use self::output::Output;
use crate::device::{Identity, select};
use crate::profile::{Folder, ProfileFiles};
use crate::reconcile::{OnError, Options, Writes};
use crate::system::interrupt;
use crate::text::{Fault, Faults};

/// An `Err` is status 2.
type CommandResult = Result<Output, Faults>;

pub fn main() -> ExitCode {
    let first = std::env::args_os().nth(1).unwrap_or_default();
    let (outcome, global, may_write) = if first.to_str().is_some_and(Internal::has_subcommand) {
        (internal(Internal::parse()), Global::default(), false)
    } else {
        let Cli { command, global } = Cli::parse();
        (run(&command, &global), global, may_write(&command))
    };
    let status =
        outcome.unwrap_or_else(|faults| Output::refusal(&faults, may_write)).print(global.json);
    // A signal that came during a write ends us now, after the run and its report.
    interrupt::release();
    ExitCode::from(status as u8)
}

fn run(command: &Command, global: &Global) -> CommandResult {
    match command {
        #[cfg(feature = "tune")]
        Command::Tune(args) => tune::run(args, global),
        Command::List => list::run(global),
        Command::Show(args) => show::run(args, global),
        Command::Set(args) => set::run(args, global),
        Command::Snapshot(args) => snapshot::run(args),
        Command::Restore(args) => restore::run(args),
        Command::Save(args) => save::run(args, global),
        Command::Diff(args) => diff::run(args, global),
        Command::Apply(args) => apply::run(args, global),
        Command::Reset(args) => reset::run(args),
        Command::Check(args) => check::run(args, global),
        Command::Doctor(args) => doctor::run(args, global),
        Command::Import(args) => import::run(args),
        Command::Watch(args) => {
            Ok(crate::watch::serve(Folder::list(&global.profile_dir), args.poll)
                .map(|()| Output::default())?)
        }
        Command::Setup(args) => setup::run(args),
    }
}

fn internal(command: Internal) -> CommandResult {
    match command {
        Internal::Trigger { cause, node, supervised } => {
            trigger::run(cause, node.as_deref(), supervised)
        }
        Internal::Complete { line } => Ok(complete::run(&line)),
        Internal::Generate { folder } => generate::run(&folder),
    }
}

/// The commands whose JSON has `changed` even when they are refused.
fn may_write(command: &Command) -> bool {
    use Command::{Apply, Diff, Reset, Restore, Save, Set};
    matches!(command, Set(_) | Restore(_) | Save(_) | Diff(_) | Apply(_) | Reset(_))
}

impl Global {
    /// The `files` if there are any, or else the installed profiles.
    fn profile_files(&self, files: &[PathBuf]) -> Result<ProfileFiles, Fault> {
        if !files.is_empty() {
            return Ok(ProfileFiles::of_files(files));
        }
        match self.profile_dir.iter().find(|folder| !folder.exists()) {
            Some(missing) => Err(Fault::new(format!("there is no folder {}", missing.display()))),
            None => Ok(ProfileFiles::load(&Folder::list(&self.profile_dir))),
        }
    }
}

impl DeviceArg {
    fn named(&self) -> Result<Option<Identity>, Fault> {
        self.device.as_deref().map(select::find).transpose()
    }

    /// The named device, or else the only camera.
    fn one(&self) -> Result<Identity, Fault> {
        self.named()?.map_or_else(select::only_camera, Ok)
    }
}

impl WriteFlags {
    fn options(&self, writes: Writes) -> Options {
        let on_error = if self.keep_going { OnError::KeepGoing } else { OnError::RollBack };
        Options { dry_run: self.dry_run, ..Options::new(writes, on_error) }
    }
}
