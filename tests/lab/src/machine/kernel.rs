//! Debian's kernels, made ready for the guest.

use std::path::PathBuf;

use anyhow::Result;

use super::{Arch, cache};

/// `newest` is the latest in Debian stable or its backports when it is first fetched.
pub const SERIES: [&str; 3] = ["6.1", "6.12", "newest"];
const FETCH: &str = include_str!("../../scripts/fetch-kernel.sh");

/// A folder that `fetch-kernel.sh` has filled.
pub struct Kernel(PathBuf);

impl Kernel {
    /// Finds the kernel in the cache, or fetches it.
    pub fn cached(series: &str, arch: Arch) -> Result<Self> {
        let arch = arch.kernel().name();
        cache::folder(&format!("linux-{series}-{arch}"), FETCH, &[series, arch]).map(Self)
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
