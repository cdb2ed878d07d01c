//! Other tools' files as profiles. They are read as text: nothing is run, and no device is asked.
//!
//! A listing or a bug report becomes a snapshot. Every other format fills a [`draft::Draft`] for
//! each device, and those that hold command lines do so through [`commands`].

mod cameractrls;
mod camset;
mod commands;
mod crontab;
mod crowsnest;
mod draft;
mod gpfl;
mod ini;
mod known;
mod listing;
mod motion;
mod notes;
mod overlap;
mod paste;
mod report;
mod script;
mod target;
mod udev;
mod unit;
mod v4l2ctrl;

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::device::{Identity, Snapshot};
use crate::profile::{Matcher, Profile, render};
use crate::snapshot;
use crate::text::{Fault, Faults, Place, Source, shortened};
use Reader::{Commands, Profiles, Snapshots};
use commands::{Call, Cause};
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
    /// For messages: "a crontab".
    kind: &'static str,
    recognizes: Test,
    read: Reader,
}

type Test = fn(&[Line]) -> bool;

#[derive(Debug)]
enum Reader {
    /// It accounts itself for the text around what it reads.
    Snapshots(fn(&[Line], &mut Notes) -> Vec<Imported>),
    Profiles(fn(&[Line], &mut Notes) -> Vec<Imported>),
    Commands(fn(&[Line], &mut Notes) -> Vec<Call>),
}

/// In the order in which they are tried: a report may quote any other format, a rule holds
/// commands, and a script holds `name=value` lines.
pub static FORMATS: [Format; 13] = [
    format("report", "a bug report with a snapshot", report::recognizes, Snapshots(report::read)),
    format("gpfl", "a guvcview profile", gpfl::recognizes, Profiles(gpfl::read)),
    format("listing", "a v4l2-ctl listing", listing::recognizes, Snapshots(listing::read)),
    format("v4l2ctrl", "a v4l2ctrl file", v4l2ctrl::recognizes, Profiles(v4l2ctrl::read)),
    format(
        "cameractrls",
        "a cameractrls preset file",
        cameractrls::recognizes,
        Profiles(cameractrls::read),
    ),
    format(
        "crowsnest",
        "a crowsnest configuration",
        crowsnest::recognizes,
        Commands(crowsnest::read),
    ),
    format("motion", "a motion configuration", motion::recognizes, Commands(motion::read)),
    format("udev", "a udev rules file", udev::recognizes, Commands(udev::read)),
    format("unit", "a systemd unit", unit::is_unit, Commands(unit::read_unit)),
    format("desktop", "a desktop entry", unit::is_desktop, Commands(unit::read_desktop)),
    format("crontab", "a crontab", crontab::recognizes, Commands(crontab::read)),
    format("script", "a shell script", script::recognizes, Commands(script::read)),
    format("camset", "a camset file", camset::recognizes, Profiles(camset::read)),
];

const fn format(name: &'static str, kind: &'static str, recognizes: Test, read: Reader) -> Format {
    Format { name, kind, recognizes, read }
}

/// The result of importing a file.
#[derive(Debug)]
pub struct Import {
    pub format: &'static Format,
    /// One for each device.
    pub profiles: Vec<Imported>,
    /// Warnings about what was not imported, by line.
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
    /// What comes before `[match]`, and what follows it.
    Tables(String, String),
    Snapshot(Box<Snapshot>),
    /// A whole snapshot, with its `[match]` if it has one.
    Unchanged(String),
}

/// Finds the format from the content, and reads the file.
pub fn import(source: &Arc<Source>) -> Result<Import, Faults> {
    let lines = paste::lines(&source.text);
    let format = FORMATS.iter().find(|format| (format.recognizes)(&lines));
    format.ok_or_else(|| unrecognized(source, &lines))?.import(source)
}

/// The lines that write camera controls, in a file of any format that holds commands. An alias is
/// only run by hand, and so is not among them. Past a limit, those found so far.
pub fn control_writes(source: &Arc<Source>) -> Vec<Place> {
    let lines = paste::lines(&source.text);
    let read = FORMATS.iter().find_map(|format| match format.read {
        Commands(read) if (format.recognizes)(&lines) => Some(read),
        _ => None,
    });
    let Some(read) = read.filter(|_| !unit::is_disabled(&lines)) else { return Vec::new() };
    let calls = read(&lines, &mut Notes::new(source));
    let is_alias =
        |call: &Call| call.context.branches.iter().any(|it| it.cause == Cause::ShellAlias);
    let writes = calls.iter().filter(|call| call.invocation.writes_controls && !is_alias(call));
    let numbers: BTreeSet<_> = writes.map(|call| call.line).collect();
    let places = Place::of_lines(source).zip(1..).filter(|(_, number)| numbers.contains(number));
    places.map(|((_, place), _)| place).collect()
}

fn already_a_profile(source: &Arc<Source>) -> Option<Fault> {
    let profile = Profile::parse(source).ok()?;
    let fault = Fault::new(format!("{} is a profile already", source.path.display()));
    let has_content = profile.is_snapshot || profile.all_settings().next().is_some();
    has_content.then(|| fault.help("use it as it is"))
}

fn unrecognized(source: &Arc<Source>, lines: &[Line]) -> Fault {
    let path = source.path.display();
    if lines.is_empty() {
        Fault::new(format!("{path} is empty"))
    } else if let Some(fault) = already_a_profile(source) {
        fault
    } else {
        let known: Vec<_> = FORMATS.iter().map(|format| format.kind).collect();
        Fault::new(format!("{path} is in no format that can be imported"))
            .help(format!("import reads {}", known.join(", ")))
    }
}

impl Format {
    /// `source_format` in JSON, where these three count as scripts.
    pub fn json_name(&self) -> &'static str {
        if ["unit", "desktop", "crontab"].contains(&self.name) { "script" } else { self.name }
    }

    pub fn import(&'static self, source: &Arc<Source>) -> Result<Import, Faults> {
        let mut notes = Notes::new(source);
        let lines = paste::lines(&source.text);
        let mut profiles = match self.read {
            Snapshots(read) | Profiles(read) => read(&lines, &mut notes),
            Commands(read) => commands::profiles(&read(&lines, &mut notes), &mut notes),
        };
        if !matches!(self.read, Snapshots(_)) {
            notes.quote_the_rest(&lines, self.kind);
        }
        let mut notes = notes.finish()?;
        if profiles.is_empty() {
            let (path, kind) = (source.path.display(), self.kind);
            let mut fault = Fault::new(format!("{path} is {kind} with nothing to import"));
            if matches!(self.read, Commands(_)) {
                fault =
                    fault.help("if it runs a script that sets the controls, import that script");
            }
            notes.insert(0, fault);
            return Err(Faults(notes));
        }
        let mut targets: Vec<_> = profiles.iter_mut().map(|profile| &mut profile.target).collect();
        notes.extend(overlap::separate(&mut targets));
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

    /// A warning for each profile that can match the same camera as an earlier one.
    pub fn overlaps(&self) -> Vec<Fault> {
        let warning = |(index, profile): (usize, &Imported)| {
            let overlaps = |other: &Imported| overlap::can_overlap(&other.target, &profile.target);
            let (first, second) =
                (self.profiles[..index].iter().position(overlaps)? + 1, index + 1);
            let message = format!("profiles {first} and {second} can both match the same camera");
            let help = "if they are for two devices, give each [match] its own serial, path or \
                interface, from `v4l2-profile list`";
            Some(Fault::new(message).help(help))
        };
        self.profiles.iter().enumerate().filter_map(warning).collect()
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
        match &mut profile.body {
            Body::Snapshot(snapshot) => snapshot.identity = device.clone(),
            Body::Unchanged(text) => *text += &render::match_table(&matcher),
            Body::Tables(..) => {}
        }
        profile.target.matcher = Some(matcher);
        true
    }
}

impl Imported {
    fn text(&self, format: &Format) -> String {
        let Target { called, matcher, .. } = &self.target;
        let mut comment = format!("Imported from {}.", format.kind);
        if matcher.is_none() {
            let hint = (!called.is_empty()).then(|| format!(" It was for {}.", shortened(called)));
            comment +=
                &format!("{}\nTo name the device, {HOW_TO_MATCH}.", hint.unwrap_or_default());
        }
        match &self.body {
            Body::Snapshot(snapshot) => snapshot::render(snapshot, matcher.as_ref(), &comment),
            Body::Unchanged(text) => text.clone(),
            Body::Tables(top, tables) => {
                let matcher = matcher.as_ref().map(render::match_table).unwrap_or_default();
                render::preamble(&comment) + top + &matcher + tables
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
