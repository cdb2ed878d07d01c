//! The other processes, as far as /proc shows them to this user.

use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};
use std::{fs, io};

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

/// /proc may be mounted so as to hide other users' processes, the first among them.
pub fn are_all_listed() -> bool {
    Path::new("/proc/1").exists()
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

    /// The numbers of the device nodes that it has open; none if we may not look.
    pub fn open_devices(&self) -> Option<Vec<u64>> {
        let is_forbidden = |error: &io::Error| error.kind() == io::ErrorKind::PermissionDenied;
        let files = match fs::read_dir(self.file("fd")) {
            Err(error) => return (!is_forbidden(&error)).then(Vec::new),
            Ok(files) => files.flatten().map(|file| file.path()),
        };
        let mut numbers = Vec::new();
        for file in files {
            match fs::read_link(&file) {
                Err(error) if is_forbidden(&error) => return None,
                // Looking at any other file could wait for a dead mount.
                Ok(target) if target.starts_with("/dev") => {
                    numbers.extend(fs::metadata(&file).map(|node| node.rdev()));
                }
                _ => {}
            }
        }
        Some(numbers)
    }

    pub fn has_open(&self, devices: &[u64]) -> bool {
        self.open_devices().into_iter().flatten().any(|number| devices.contains(&number))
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
