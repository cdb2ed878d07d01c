//! Other tools' files as profiles. They are read as text: nothing is run, and no device is asked.
//!
//! A listing becomes a snapshot. Every other format fills a [`draft::Draft`] for each device,
//! which decides what is fit to keep.

mod cameractrls;
mod camset;
mod crowsnest;
mod draft;
mod gpfl;
mod ini;
mod known;
mod listing;
mod notes;
mod paste;
mod script;
mod target;
mod udev;
mod v4l2_ctl;
mod v4l2ctrl;

use std::sync::Arc;

use crate::device::{Identity, Snapshot};
use crate::profile::{Matcher, Profile, render};
use crate::snapshot;
use crate::text::{Fault, Faults, Source, shortened};
use notes::Notes;
use paste::Line;
use target::Target;

/// What a profile needs if the file names no device.
pub const HOW_TO_MATCH: &str =
    "add a [match] with the name from `v4l2-profile list`, or import with -d";

/// A kind of file that can be imported.
#[derive(Debug)]
pub struct Format {
    pub name: &'static str,
    description: &'static str,
    recognizes: fn(&[Line]) -> bool,
    read: fn(&[Line], &mut Notes) -> Vec<Imported>,
}

/// In the order of trying: a rule holds commands, and a script holds `name=value` lines.
pub static FORMATS: [Format; 8] = [
    gpfl::FORMAT,
    listing::FORMAT,
    v4l2ctrl::FORMAT,
    cameractrls::FORMAT,
    crowsnest::FORMAT,
    udev::FORMAT,
    script::FORMAT,
    camset::FORMAT,
];

/// What came of a file.
#[derive(Debug)]
pub struct Import {
    pub format: &'static Format,
    /// One for each device.
    pub profiles: Vec<Imported>,
    /// What was not carried over, by line.
    pub notes: Vec<Fault>,
}

/// The profile for one device.
#[derive(Debug)]
pub struct Imported {
    pub target: Target,
    /// How many values it sets.
    pub settings: usize,
    body: Body,
}

#[derive(Debug)]
enum Body {
    /// All that follows `[match]`.
    Tables(String),
    Snapshot(Box<Snapshot>),
}

/// Finds the format from the content, and reads the file.
pub fn import(source: &Arc<Source>) -> Result<Import, Faults> {
    let lines = paste::lines(&source.text);
    let format = FORMATS.iter().find(|format| (format.recognizes)(&lines));
    format.ok_or_else(|| unrecognized(source, &lines))?.import(source)
}

fn unrecognized(source: &Arc<Source>, lines: &[Line]) -> Fault {
    let path = source.path.display();
    let has_settings = |profile: Profile| profile.all_settings().next().is_some();
    if lines.is_empty() {
        Fault::new(format!("{path} is empty"))
    } else if Profile::parse(source).is_ok_and(has_settings) {
        Fault::new(format!("{path} is a profile already")).help("use it as it is")
    } else {
        let known: Vec<_> = FORMATS.iter().map(|format| format.description).collect();
        Fault::new(format!("{path} is in no format that can be imported"))
            .help(format!("import reads {}", known.join(", ")))
    }
}

impl Format {
    pub fn import(&'static self, source: &Arc<Source>) -> Result<Import, Faults> {
        let mut notes = Notes::new(source);
        let profiles = (self.read)(&paste::lines(&source.text), &mut notes);
        let mut notes = notes.finish()?;
        if profiles.is_empty() {
            let (path, kind) = (source.path.display(), self.description);
            notes.insert(0, Fault::new(format!("{path} is {kind} with nothing to carry over")));
            return Err(Faults(notes));
        }
        let import = Import { format: self, profiles, notes };
        // Escapes and comments can make a profile larger than its source.
        for text in import.texts() {
            Source::decode("the imported profile".as_ref(), text.as_bytes())?;
        }
        Ok(import)
    }
}

impl Import {
    /// The text of each profile. It holds no time and no file name, so it diffs well.
    pub fn texts(&self) -> impl Iterator<Item = String> {
        self.profiles.iter().map(|profile| profile.text(self.format))
    }

    /// Makes `device` the match of the one profile that lacks one, or else of the one whose
    /// commands went to that node. False if there is no such profile.
    pub fn assign(&mut self, device: &Identity, matcher: Matcher) -> bool {
        let mut unnamed: Vec<_> =
            self.profiles.iter_mut().filter(|profile| profile.target.matcher.is_none()).collect();
        if unnamed.len() > 1 {
            unnamed.retain(|profile| device.node.as_os_str() == profile.target.called.as_str());
        }
        let [profile] = unnamed.as_mut_slice() else { return false };
        profile.target.matcher = Some(matcher);
        if let Body::Snapshot(snapshot) = &mut profile.body {
            snapshot.identity = device.clone();
        }
        true
    }
}

impl Imported {
    fn text(&self, format: &Format) -> String {
        let Target { called, matcher } = &self.target;
        let mut comment = format!("Imported from {}.", format.description);
        if matcher.is_none() {
            let hint = (!called.is_empty()).then(|| format!(" It was for {}.", shortened(called)));
            comment +=
                &format!("{}\nTo name the device, {HOW_TO_MATCH}.", hint.unwrap_or_default());
        }
        match &self.body {
            Body::Snapshot(snapshot) => snapshot::render(snapshot, matcher.as_ref(), &comment),
            Body::Tables(tables) => {
                let matcher = matcher.as_ref().map(render::match_table).unwrap_or_default();
                render::preamble(&comment) + &matcher + tables
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::device::Distinction;
    use crate::testing::{c920_identity, profile};

    /// Which profiles match the camera at /dev/video0, once `-d` has named it.
    fn matching(text: &str) -> Option<Vec<bool>> {
        let (mut import, camera) = (import(&Source::new("f", text)).unwrap(), c920_identity());
        let matches = |text: String| profile(&text).matcher.is_some_and(|m| m.matches(&camera, ""));
        let is_assigned = import.assign(&camera, Matcher::of(&camera, Distinction::default()));
        is_assigned.then(|| import.texts().map(matches).collect())
    }

    #[test]
    fn a_named_device_goes_to_the_one_profile_that_can_be_its_own() {
        let set = |device: &str| format!("v4l2-ctl -d {device} -c gain=1\n");
        let link = set("/dev/v4l/by-id/usb-046d_0825-video-index0");
        assert_eq!(matching(&set("7")), Some(vec![true]));
        assert_eq!(matching("gain (int) : min=0 max=9 value=1"), Some(vec![true]));
        assert_eq!(matching(&(set("2") + &set("0"))), Some(vec![false, true]));
        assert_eq!(matching(&(set("2") + &link)), Some(vec![true, false]));
        assert_eq!(matching(&(set("2") + &set("4"))), None);
        assert_eq!(matching(&link), None);
    }
}
