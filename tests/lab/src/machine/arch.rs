//! The guest's processor, and the programs that go with it.

use std::env;
use std::path::PathBuf;

use anyhow::{Context, Result};

use super::cache;

const FETCH_ROOT: &str = include_str!("../../scripts/fetch-root.sh");

/// The Debian architecture of the guest's programs.
#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Arch {
    /// The host's own programs
    Amd64,
    /// A small Debian 12 for 64-bit ARM
    Arm64,
    /// A small Debian 12 for 32-bit ARM, on the 64-bit kernel
    Armhf,
}

impl Arch {
    pub fn name(self) -> &'static str {
        match self {
            Self::Amd64 => "amd64",
            Self::Arm64 => "arm64",
            Self::Armhf => "armhf",
        }
    }

    pub fn kernel(self) -> Self {
        if self == Self::Armhf { Self::Arm64 } else { self }
    }

    /// The folder that has the guest's `usr`, `etc` and `var`.
    pub fn root(self) -> Result<PathBuf> {
        match self {
            Self::Amd64 => Ok("/".into()),
            _ => cache::folder(&format!("root-{}", self.name()), |folder| {
                cache::run_script(folder, FETCH_ROOT, &[self.name()]).map(drop)
            }),
        }
    }

    /// The build of this program that the guest can run, as `webcam`.
    pub fn lab(self) -> Result<PathBuf> {
        let ours = env::current_exe()?;
        let target = match self {
            Self::Amd64 => return Ok(ours),
            Self::Arm64 => "aarch64-unknown-linux-gnu",
            Self::Armhf => "armv7-unknown-linux-gnueabihf",
        };
        let theirs = ours.with_file_name("..").join(target).join("debug/lab");
        theirs.canonicalize().with_context(|| {
            let build = format!("scripts/cross-cargo {} build -p lab", self.name());
            format!("cannot find {}; run `{build}`", theirs.display())
        })
    }
}
