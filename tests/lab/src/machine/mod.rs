//! The host's side: boots a guest under QEMU and runs one command in it.

mod arch;
mod cache;
mod job;
mod kernel;
mod qemu;
mod release;
mod shares;

use std::path::PathBuf;

use anyhow::Result;

use arch::Arch;
use job::Job;
use kernel::{Kernel, SERIES};

/// The arguments of `lab run`.
#[derive(clap::Args)]
pub struct Options {
    /// The series of Debian's kernel to boot
    #[arg(long, value_parser = SERIES, default_value = "6.12")]
    kernel: String,
    /// The architecture of the guest's programs
    #[arg(long, value_enum, default_value = "amd64")]
    arch: Arch,
    /// Boot systemd as process 1 (slower)
    #[arg(long)]
    systemd: bool,
    /// Count time in instructions, so that the host's load does not stretch it
    #[arg(long)]
    steady: bool,
    /// Run this shell script in the guest before systemd or udev starts
    #[arg(long, value_name = "SCRIPT")]
    before_boot: Option<PathBuf>,
    /// Show the guest one more folder, at its own path
    #[arg(long, value_name = "DIR")]
    share: Vec<PathBuf>,
    /// Forward this port of the host's loopback to the same port of the guest
    #[arg(long, value_name = "PORT")]
    forward: Option<u16>,
    /// Fail if the guest has not finished after this many seconds
    #[arg(long, value_name = "SECONDS", default_value_t = 900)]
    timeout: u64,
    /// The command and its arguments
    #[arg(required = true, last = true)]
    command: Vec<String>,
}

/// Runs the command in a fresh guest, copies its output to ours, and returns its exit status.
pub fn run(options: &Options) -> Result<u8> {
    let kernel = Kernel::cached(&options.kernel, options.arch)?;
    let shares = shares::plan(options, &kernel)?;
    let job = Job::new(options, &kernel, &shares)?;
    qemu::run(&kernel, &shares, &job, options)
}

/// Brings every kernel for the host's processor into the cache.
pub fn prepare() -> Result<()> {
    SERIES.iter().try_for_each(|series| Kernel::cached(series, Arch::Amd64).map(drop))
}
