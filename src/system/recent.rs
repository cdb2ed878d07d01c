//! The last lines of the log since the boot, kept for `doctor`.
//!
//! Many machines have no journal, and where there is one, an ordinary user may not read it.

use std::fs::{self, File, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::time::{Duration, SystemTime};

use super::log::Severity;
use super::{BOOT_ID, folders};
use crate::text::Source;

/// A full file replaces the one before it, so twice this much is kept at most.
const FILE_BYTES: u64 = 32 << 10;
/// Apart from the rest of the state, so that no watched folder changes with each line.
const FOLDER: &str = "log";
const CURRENT: &str = "current";
const PREVIOUS: &str = "previous";

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    pub age: Duration,
    pub is_failure: bool,
    pub line: String,
}

fn now() -> Duration {
    SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default()
}

pub(super) fn append(severity: Severity, line: &str) -> io::Result<()> {
    let folder = folders::own_state().map(|state| state.join(FOLDER));
    let folder = folder.filter(|folder| folders::create(folder).is_ok());
    let folder = folder.ok_or(io::ErrorKind::NotFound)?;
    let mut file = File::options().append(true).create(true).open(folder.join(CURRENT))?;
    let length = file.metadata()?.len();
    if length == 0 {
        file.set_permissions(Permissions::from_mode(0o644))?;
    }
    let record = format!("{} {} {} {line}\n", *BOOT_ID, now().as_millis(), severity as u8);
    file.write_all(record.as_bytes())?;
    if length > FILE_BYTES {
        fs::rename(folder.join(CURRENT), folder.join(PREVIOUS))?;
    }
    Ok(())
}

/// The system's lines and this user's, the oldest first.
pub fn entries() -> Vec<Entry> {
    let files = folders::states().flat_map(|s| [PREVIOUS, CURRENT].map(|f| s.join(FOLDER).join(f)));
    let (mut entries, now) = (Vec::new(), now());
    for source in files.filter(|path| path.is_file()).flat_map(|path| Source::read(&path)) {
        entries.extend(source.text.lines().filter_map(|record| parse(record, &BOOT_ID, now)));
    }
    entries.sort_by_key(|entry| std::cmp::Reverse(entry.age));
    entries
}

fn parse(record: &str, boot: &str, now: Duration) -> Option<Entry> {
    let mut fields = record.strip_prefix(boot)?.strip_prefix(' ')?.splitn(3, ' ');
    Some(Entry {
        age: now.saturating_sub(Duration::from_millis(fields.next()?.parse().ok()?)),
        is_failure: fields.next()?.parse() == Ok(Severity::Error as u8),
        line: fields.next()?.into(),
    })
}

impl Entry {
    pub fn when(&self) -> String {
        match self.age.as_secs() {
            seconds @ ..120 => format!("{seconds} s ago"),
            seconds @ ..7200 => format!("{} min ago", seconds / 60),
            seconds => format!("{} h ago", seconds / 3600),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_whole_records_of_this_boot_count() {
        let entry = |record| parse(record, "b1", Duration::from_secs(301));
        let failure = entry("b1 1000 3 plug: failed").unwrap();
        assert!(failure.is_failure && !entry("b1 1000 6 fine").unwrap().is_failure);
        assert_eq!((failure.when().as_str(), failure.line.as_str()), ("5 min ago", "plug: failed"));
        assert!(["b0 1000 3 old", "b1 1000", "b1 x 3 y", ""].iter().all(|r| entry(r).is_none()));
    }
}
