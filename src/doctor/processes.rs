//! The other processes, as far as /proc shows them to this user.

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use nix::time::{ClockId, clock_gettime};

const PROGRAM_NAME: &str = "v4l2-profile";
/// The unit of a start time in /proc, on every architecture that we build for.
const TICK: Duration = Duration::from_millis(10);

#[derive(Clone, Debug)]
pub struct Process {
    pub id: u32,
    pub user: u32,
    pub name: String,
    pub arguments: Vec<String>,
}

pub fn all() -> Vec<Process> {
    let entries = fs::read_dir("/proc").into_iter().flatten().flatten();
    let ids = entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok());
    ids.filter(|&id| id != std::process::id()).filter_map(Process::read).collect()
}

impl Process {
    fn read(id: u32) -> Option<Self> {
        let text = |name| {
            let bytes = fs::read(format!("/proc/{id}/{name}")).ok()?;
            Some(String::from_utf8_lossy(&bytes).into_owned())
        };
        let status = text("status")?;
        let field = |name| status.lines().find_map(|line| line.strip_prefix(name));
        Some(Self {
            id,
            user: field("Uid:")?.split_whitespace().nth(1)?.parse().ok()?,
            name: field("Name:")?.trim().into(),
            arguments: text("cmdline")?.split_terminator('\0').map(Into::into).collect(),
        })
    }

    fn file(&self, name: &str) -> PathBuf {
        Path::new("/proc").join(self.id.to_string()).join(name)
    }

    pub fn is_service(&self) -> bool {
        self.arguments.iter().skip(1).any(|argument| argument == "watch")
            && (self.name.starts_with(PROGRAM_NAME) || runs_this_build(&self.file("exe")))
    }

    /// Whether it has one of the device nodes with these numbers open.
    pub fn has_open(&self, numbers: &[u64]) -> bool {
        let files = fs::read_dir(self.file("fd")).into_iter().flatten().flatten();
        // Looking at any other file could wait for a dead mount.
        let is_in_dev = |link: &PathBuf| fs::read_link(link).is_ok_and(|to| to.starts_with("/dev"));
        let mut nodes = files.map(|file| file.path()).filter(is_in_dev).flat_map(fs::metadata);
        nodes.any(|node| numbers.contains(&node.rdev()))
    }

    /// None where that cannot be known.
    pub fn is_this_build(&self) -> Option<bool> {
        is_this_build(&self.file("exe")).or_else(|| {
            // Only its owner may look at a process's program, but all can see the file it names.
            let program = Path::new(self.arguments.first()?);
            let changed = program.metadata().ok().filter(|_| program.is_absolute())?.ctime();
            let changed = SystemTime::UNIX_EPOCH + Duration::from_secs(changed.try_into().ok()?);
            let is_replaced = changed
                .elapsed()
                .is_ok_and(|age| self.age().is_some_and(|own| age + Duration::from_secs(1) < own));
            Some(!is_replaced && is_this_build(program)?)
        })
    }

    fn age(&self) -> Option<Duration> {
        const START_TIME_AFTER_NAME: usize = 19;
        let stat = fs::read_to_string(self.file("stat")).ok()?;
        let ticks = stat.rsplit_once(')')?.1.split_whitespace().nth(START_TIME_AFTER_NAME)?;
        let uptime = Duration::from(clock_gettime(ClockId::CLOCK_BOOTTIME).ok()?);
        uptime.checked_sub(TICK.checked_mul(ticks.parse().ok()?)?)
    }
}

const THIS_PROGRAM: &str = "/proc/self/exe";

fn runs_this_build(program: &Path) -> bool {
    let inode = |path: &Path| path.metadata().map(|file| (file.dev(), file.ino())).ok();
    inode(program).is_some_and(|other| Some(other) == inode(THIS_PROGRAM.as_ref()))
}

/// Compares the bytes, since to ask for its version would run a program that we do not know.
pub fn is_this_build(program: &Path) -> Option<bool> {
    let (other, own) = (program.metadata().ok()?, fs::metadata(THIS_PROGRAM).ok()?);
    Some(
        runs_this_build(program)
            || (other.len() == own.len()
                && fs::read(program).ok()? == fs::read(THIS_PROGRAM).ok()?),
    )
}
