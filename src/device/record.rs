//! What is known of a camera since it was plugged, and cannot be read from it.
//!
//! Root and each user keep files of their own. A user reads root's too, and the later entry wins.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use nix::time::{ClockId, clock_gettime};

use crate::device::{Identity, discover};
use crate::system::{BOOT_ID, folders};
use crate::text::{Source, install_file};

/// By name: the nanoseconds since boot, and the value if it is known.
type Entries = BTreeMap<String, (u128, Option<i64>)>;

#[derive(Clone, Copy, Debug)]
pub struct PlugRecord {
    folder: &'static str,
}

impl PlugRecord {
    /// What each write-only control was last sent.
    pub const WRITTEN: Self = Self { folder: "written" };
    /// What a control held after a write that it did not take.
    pub const NOT_HELD: Self = Self { folder: "not-held" };

    pub fn values(self, camera: &Identity) -> BTreeMap<String, i64> {
        let entries = self.latest(camera).into_iter();
        entries.filter_map(|(name, (_, value))| Some((name, value?))).collect()
    }

    /// The camera has its values whether or not this works, so a failure is not reported.
    pub fn add(self, camera: &Identity, news: &[(&str, Option<i64>)]) -> Option<()> {
        let mut entries = self.latest(camera);
        let is_known = |(name, new): &(&str, _)| entries.get(*name).is_some_and(|(_, v)| v == new);
        // This spares a user's disk at each stream start. Root cannot know what a user wrote meanwhile.
        if folders::user_state().is_some() && news.iter().all(is_known) {
            return Some(());
        }
        let now = std::time::Duration::from(clock_gettime(ClockId::CLOCK_BOOTTIME).ok()?);
        entries.extend(news.iter().map(|&(name, value)| (name.into(), (now.as_nanos(), value))));
        let mut text = plug(camera)? + "\n";
        for (name, (time, value)) in entries {
            let value = value.map_or("unknown".into(), |value| value.to_string());
            text += &format!("{name} {time} {value}\n");
        }
        let folder = folders::own_state()?.join(self.folder);
        let file = file(&folder, camera);
        let written =
            folders::create(&folder).and_then(|()| install_file(&file, text.as_bytes(), 0o644));
        if written.is_err() {
            // On a full disk, no record is better than an old one.
            std::fs::remove_file(file).ok()?;
        }
        Some(())
    }

    fn latest(self, camera: &Identity) -> Entries {
        let files = folders::states().map(|state| file(&state.join(self.folder), camera));
        let mut all: Vec<_> = files.filter_map(|file| read(&file, camera)).flatten().collect();
        all.sort_by_key(|(_, (time, _))| *time);
        all.into_iter().collect()
    }
}

fn read(file: &Path, camera: &Identity) -> Option<Entries> {
    let source = Source::read(Some(file).filter(|file| file.is_file())?).ok()?;
    let mut lines = source.text.lines();
    let entry = |line: &str| {
        let mut words = line.split(' ');
        Some((words.next()?.to_owned(), (words.next()?.parse().ok()?, words.next()?.parse().ok())))
    };
    (lines.next()? == plug(camera)?).then(|| lines.filter_map(entry).collect())
}

/// Plug ids start again at each boot, and a user's file outlives that.
fn plug(camera: &Identity) -> Option<String> {
    Some(format!("{} {}", *BOOT_ID, discover::plug_id(camera)?))
}

fn file(folder: &Path, camera: &Identity) -> PathBuf {
    folder.join(camera.first_node().file_name().unwrap_or_default())
}
