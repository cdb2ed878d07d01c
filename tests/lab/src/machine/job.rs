//! The temporary folder of one run: its initramfs going in, its output and status coming out.

use std::ffi::OsStr;
use std::fs::{self, Permissions};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, iter};

use anyhow::{Context, Result};
use tempfile::TempDir;

use super::shares::Share;
use super::{Kernel, Options};
use crate::guest::output;

const PASSED_PREFIXES: [&str; 2] = ["LAB_", "V4L2_PROFILE_"];

pub struct Job(TempDir);

impl Job {
    pub fn new(options: &Options, kernel: &Kernel, shares: &[Share]) -> Result<Self> {
        let job = Self(TempDir::with_prefix("v4l2-profile-lab.")?);
        let root = job.0.path().join("initramfs");
        fs::create_dir_all(root.join("job"))?;
        fs::create_dir(job.exchange())?;
        fs::write(job.output(), "")?;

        let write = |name: &str, text: &str| fs::write(root.join(name), text);
        write("init", include_str!("../../scripts/init.sh"))?;
        fs::set_permissions(root.join("init"), Permissions::from_mode(0o755))?;
        write("job/furnish.sh", include_str!("../../scripts/furnish.sh"))?;
        write("job/boot.sh", include_str!("../../scripts/boot.sh"))?;
        write("job/settings", &settings(options)?)?;
        let mount = |share: &Share| format!("{} {}\n", share.tag, share.guest.display());
        write("job/mounts", &shares.iter().map(mount).collect::<String>())?;
        if let Some(script) = &options.before_boot {
            fs::copy(script, root.join("job/before-boot"))
                .with_context(|| format!("cannot read {}", script.display()))?;
        }
        symlink(kernel.early_modules(), root.join("early"))?;
        symlink(kernel.busybox(), root.join("busybox"))?;

        let pack = "find -L . | cpio --quiet -o -H newc -L -R 0:0 >../initrd";
        output(Command::new("sh").args(["-c", pack]).current_dir(&root))?;
        Ok(job)
    }

    pub fn initrd(&self) -> PathBuf {
        self.0.path().join("initrd")
    }

    pub fn console(&self) -> PathBuf {
        self.0.path().join("console")
    }

    /// The only folder of the host that the guest can write to.
    pub fn exchange(&self) -> PathBuf {
        self.0.path().join("exchange")
    }

    pub fn output(&self) -> PathBuf {
        self.exchange().join("output")
    }

    /// The command's exit status, once the guest has written all of it.
    pub fn status(&self) -> Option<u8> {
        let text = fs::read_to_string(self.exchange().join("status")).ok()?;
        text.strip_suffix('\n')?.parse().ok()
    }
}

/// Shell text that sets the variables which the guest's scripts read.
fn settings(options: &Options) -> Result<String> {
    let mut program = options.command[0].clone();
    // The guest has the program's folder at its real path only.
    let path = Path::new(&program);
    if let (Some(Ok(folder)), Some(name)) =
        (path.parent().map(Path::canonicalize), path.file_name())
    {
        program = text(folder.join(name))?;
    }
    let words = iter::once(&program).chain(&options.command[1..]);

    let mut script = assignment("command", shlex::try_join(words.map(String::as_str))?)?;
    script += &assignment("cwd", env::current_dir()?)?;
    script += &assignment("lab", options.arch.lab()?)?;
    script += &assignment("systemd", options.systemd.to_string())?;
    script += &assignment("network", options.forward.is_some().to_string())?;
    for (name, value) in env::vars_os() {
        let name = name.to_string_lossy();
        let is_identifier = name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        if is_identifier && PASSED_PREFIXES.iter().any(|prefix| name.starts_with(prefix)) {
            script += &format!("export {}", assignment(&name, value)?);
        }
    }
    Ok(script)
}

fn assignment(name: &str, value: impl AsRef<OsStr>) -> Result<String> {
    Ok(format!("{name}={}\n", shlex::try_quote(&text(value)?)?))
}

fn text(value: impl AsRef<OsStr>) -> Result<String> {
    let value = value.as_ref();
    let text = value.to_str().with_context(|| format!("{value:?} is not UTF-8"))?;
    Ok(text.to_owned())
}
