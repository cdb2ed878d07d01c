//! Debian's kernels, made ready for the guest.

use std::path::{Path, PathBuf};

use anyhow::Result;

use super::release::{self, Wanted};
use super::{Arch, cache};

/// `newest` is the latest in Debian stable or its backports when it is first fetched.
pub const SERIES: [&str; 3] = ["6.1", "6.12", "newest"];
const FETCH: &str = include_str!("../../scripts/fetch-kernel.sh");
/// Leaves an apt for `FETCH` in `work/apt`.
const LIST_PACKAGES: &str = r#"mkdir work; private_apt "$PWD/work/apt" "$@"; apt-cache dumpavail"#;

/// A folder that `fetch-kernel.sh` has filled.
pub struct Kernel(PathBuf);

impl Kernel {
    /// Finds the kernel in the cache, or fetches it.
    pub fn cached(series: &str, arch: Arch) -> Result<Self> {
        let arch = arch.kernel().name();
        cache::folder(&format!("linux-{series}-{arch}"), |folder| fetch(folder, series, arch))
            .map(Self)
    }

    pub fn image(&self) -> PathBuf {
        self.0.join("vmlinux")
    }

    pub fn modules(&self) -> PathBuf {
        self.0.join("modules")
    }

    pub fn early_modules(&self) -> PathBuf {
        self.0.join("early")
    }

    pub fn busybox(&self) -> PathBuf {
        self.0.join("busybox")
    }
}

fn fetch(folder: &Path, series: &str, arch: &str) -> Result<()> {
    let wanted = Wanted {
        series: Some(series).filter(|series| *series != "newest"),
        arch,
        builds_modules: (series, arch) == ("6.12", "amd64"),
    };
    let suite = if wanted.series.is_some() { "bookworm" } else { "stable" };
    eprintln!("lab: Linux {series} for {arch}: reading Debian's package lists");
    let lists = cache::run_script(folder, LIST_PACKAGES, &[suite, arch])?;
    let release = release::choose(&lists, &wanted)?;

    let mut arguments = vec![arch, &release.name];
    arguments.extend(release.packages.iter().map(String::as_str));
    cache::run_script(folder, FETCH, &arguments).map(drop)
}
