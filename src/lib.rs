//! Keeps the settings of V4L2 cameras applied.
//!
//! This is the library behind the `v4l2-profile` command. It offers other programs two things:
//! to give a device a [`Profile`] now, and to stage one into a media request, so that it takes
//! effect on an exact frame.
//!
//! ```no_run
//! use v4l2_profile::Profile;
//!
//! let profile = Profile::load("desk.toml")?.with_preset("night")?;
//! let changed = profile.apply("/dev/video0")?;
//! # Ok::<(), v4l2_profile::Error>(())
//! ```

mod alias;
mod api;
mod cli;
mod control;
mod device;
mod doctor;
#[cfg(fuzzing)]
pub mod fuzz;
mod import;
mod job;
mod limits;
mod ops;
mod profile;
mod reconcile;
mod reply;
#[cfg(feature = "session")]
mod session;
mod snapshot;
mod store;
mod system;
#[cfg(test)]
mod testing;
mod text;
#[cfg(feature = "tune")]
mod tune;
mod v4l2;
mod watch;
#[cfg(feature = "web")]
mod web;

pub use api::{Error, Profile, Staged, StagedValue};

/// Runs the `v4l2-profile` command with the arguments of this process.
pub fn run_command_line() -> std::process::ExitCode {
    cli::main()
}
