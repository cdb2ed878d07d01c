//! Folders that a script fills once, from Debian's packages.

use std::env;
use std::ffi::OsString;
use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

const PRIVATE_APT: &str = include_str!("../../../../scripts/private-apt.sh");
/// Raise this when a script makes something else, so that old caches are not used.
const LAYOUT: u32 = 4;

/// Finds `name` in the cache, or has `fill` fill a new folder for it.
pub fn folder(name: &str, fill: impl FnOnce(&Path) -> Result<()>) -> Result<PathBuf> {
    let cache = location()?;
    let folder = cache.join(format!("{name}-v{LAYOUT}"));
    if folder.exists() {
        return Ok(folder);
    }
    fs::create_dir_all(&cache).with_context(|| format!("cannot make {}", cache.display()))?;
    let lock = File::create(folder.with_added_extension("lock"))?;
    if let Err(TryLockError::WouldBlock) = lock.try_lock() {
        eprintln!("lab: waiting for another run to fetch {name}");
    }
    lock.lock()?;
    if !folder.exists() {
        let partial = folder.with_added_extension("partial");
        if partial.exists() {
            fs::remove_dir_all(&partial)?;
        }
        fs::create_dir(&partial)?;
        fill(&partial).with_context(|| format!("cannot prepare {name}"))?;
        fs::rename(&partial, &folder)?;
    }
    Ok(folder)
}

/// Runs shell text in `folder`, with the functions of `scripts/private-apt.sh`, and returns its output.
pub fn run_script(folder: &Path, script: &str, arguments: &[&str]) -> Result<String> {
    let output = Command::new("sh")
        .args(["-ec", &format!("{PRIVATE_APT}{script}"), "lab"])
        .args(arguments)
        .current_dir(folder)
        .stdin(Stdio::null())
        .stderr(Stdio::inherit())
        .output()?;
    ensure!(
        output.status.success(),
        "the cause is above; if a program is missing, run `scripts/install-deps lab`"
    );
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

/// The PATH, with the programs that `scripts/install-deps` could not install but only unpack.
pub fn search_path() -> Result<OsString> {
    let path = env::var_os("PATH").unwrap_or_default();
    Ok(env::join_paths(env::split_paths(&path).chain([location()?.join("bin")]))?)
}

fn location() -> Result<PathBuf> {
    let base = env::var_os("XDG_CACHE_HOME")
        .map(PathBuf::from)
        .filter(|path| path.is_absolute())
        .or_else(|| Some(env::home_dir()?.join(".cache")))
        .context("set XDG_CACHE_HOME or HOME")?;
    Ok(base.join("v4l2-profile-lab"))
}
