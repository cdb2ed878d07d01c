//! The cache of kernels.

use std::env;
use std::fs::{self, File, TryLockError};
use std::path::PathBuf;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

/// `newest` is the latest in Debian stable or its backports when it is first fetched.
pub const SERIES: [&str; 3] = ["6.1", "6.12", "newest"];
const FETCH: &str = include_str!("../../scripts/fetch-kernel.sh");
/// Raise this when the script makes something else, so that old caches are passed over.
const LAYOUT: u32 = 1;

/// A folder that `fetch-kernel.sh` has filled.
pub struct Kernel(PathBuf);

impl Kernel {
    /// Finds the kernel in the cache, or fetches it.
    pub fn cached(series: &str) -> Result<Self> {
        let cache = cache_folder()?;
        let name = format!("linux-{series}-v{LAYOUT}");
        let folder = cache.join(&name);
        if folder.exists() {
            return Ok(Self(folder));
        }
        fs::create_dir_all(&cache).with_context(|| format!("cannot make {}", cache.display()))?;
        let lock = File::create(cache.join(format!("{name}.lock")))?;
        if let Err(TryLockError::WouldBlock) = lock.try_lock() {
            eprintln!("lab: Linux {series}: waiting for another run to fetch it");
        }
        lock.lock()?;
        if !folder.exists() {
            let partial = cache.join(format!("{name}.partial"));
            if partial.exists() {
                fs::remove_dir_all(&partial)?;
            }
            fs::create_dir(&partial)?;
            let status = Command::new("sh")
                .args(["-c", FETCH, "fetch-kernel", series])
                .current_dir(&partial)
                .stdin(Stdio::null())
                .status()?;
            ensure!(
                status.success(),
                "cannot fetch Linux {series}; it needs the network and `scripts/install-deps lab`"
            );
            fs::rename(&partial, &folder)?;
        }
        Ok(Self(folder))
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
}

fn cache_folder() -> Result<PathBuf> {
    let base = env::var_os("XDG_CACHE_HOME")
        .map(PathBuf::from)
        .filter(|path| path.is_absolute())
        .or_else(|| Some(env::home_dir()?.join(".cache")))
        .context("set XDG_CACHE_HOME or HOME")?;
    Ok(base.join("v4l2-profile-lab"))
}
