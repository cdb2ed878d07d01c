//! What `v4l2-ctl -l`, `-L` and `--all` print, in any version, as people paste it.

mod entry;
mod fields;
mod header;
mod log;
mod record;

use std::collections::BTreeSet;

use super::commands::{Invocation, Tool, Word};
use super::notes::names_setting;
use super::paste::{Line, mentions};
use super::{Imported, Notes, Target};
use crate::control::Id;
use crate::device::NodeKind;
use crate::limits;
use entry::Entry;
use header::Header;

const PROGRAM: &str = "v4l2-ctl";

/// What was printed about one device.
#[derive(Debug, Default)]
struct Listing {
    /// From the command, if that was pasted too.
    target: Option<Target>,
    header: Header,
    entries: Vec<Entry>,
    ids: BTreeSet<Id>,
}

impl Listing {
    /// Whether `entry` shows that another listing has begun. Names alone may repeat within one.
    fn is_ended_by(&self, entry: &Entry) -> bool {
        match entry.id {
            Some(id) => self.ids.contains(&id),
            None => self.entries.first().is_some_and(|first| first.name == entry.name),
        }
    }

    fn is_repeated_by(&self, later: &Self) -> bool {
        let (own, other) = (&self.header.identity, &later.header.identity);
        self.target.is_some()
            && self.target == later.target
            && (own == other || own.name.is_empty() || other.name.is_empty())
            && (self.entries.is_empty()
                || self
                    .entries
                    .iter()
                    .map(|it| &it.name)
                    .eq(later.entries.iter().map(|it| &it.name)))
    }
}

pub fn recognizes(lines: &[Line]) -> bool {
    let lines = log::without_prefixes(lines);
    (0..lines.len())
        .any(|at| Entry::at_start_of(&lines[at..]).is_some_and(|(entry, _)| entry.is_certain()))
}

pub fn read(lines: &[Line], notes: &mut Notes) -> Vec<Imported> {
    let mut lines = &log::without_prefixes(lines)[..];
    let mut parser = Parser::default();
    while let Some(line) = lines.first()
        && notes.allows(parser.controls, limits::CONTROLS, "controls")
    {
        let entry = Entry::at_start_of(lines);
        lines = &lines[entry.as_ref().map_or(1, |(_, length)| *length)..];
        match entry {
            Some((entry, _)) => parser.add(entry, notes),
            None => parser.read_other(line, notes),
        }
    }
    parser.end_listing(notes);
    let mut totals = record::Totals::default();
    parser.done.into_iter().filter_map(|it| record::snapshot(it, &mut totals, notes)).collect()
}

#[derive(Default)]
struct Parser {
    done: Vec<Listing>,
    current: Listing,
    in_header: bool,
    controls: usize,
}

impl Parser {
    fn add(&mut self, entry: Entry, notes: &mut Notes) {
        if self.current.is_ended_by(&entry) {
            self.end_listing(notes);
        }
        self.current.ids.extend(entry.id);
        self.current.entries.push(entry);
        (self.in_header, self.controls) = (false, self.controls + 1);
    }

    fn read_other(&mut self, line: &Line, notes: &mut Notes) {
        let text = line.text.to_ascii_lowercase();
        let is_class_or_prompt = text.ends_with(" controls") || text.ends_with(['$', '#', '%']);
        if text.contains(PROGRAM) {
            self.read_command(line, notes);
        } else if let Some((link, _)) = line.text.split_once(" -> /dev/video")
            && link.starts_with("/dev/v4l/")
        {
            // crowsnest's log names each camera so before it lists its controls.
            self.end_listing(notes);
            self.current.target = Some(Target::at(link));
        } else if self.in_header || header::is_start(line) {
            if !self.current.entries.is_empty() || self.current.header.is_ended_by(line) {
                self.end_listing(notes);
            }
            self.in_header = true;
            self.current.header.read(line, notes);
        } else if !self.current.entries.last_mut().is_some_and(|entry| entry.take(line))
            && !is_class_or_prompt
        {
            let is_setting =
                text.contains("value=") || (!line.is_comment() && names_setting(&text));
            notes.unreadable(line.number, header::is_error(line) || is_setting);
        }
    }

    fn read_command(&mut self, line: &Line, notes: &mut Notes) {
        let words = line.text.split_whitespace().skip_while(|word| !mentions(word, PROGRAM));
        let argument =
            |word: &str| Word { line: line.number, text: word.trim_matches(['"', '\'']).into() };
        let arguments: Vec<_> =
            words.skip(1).take(limits::IMPORT_LINE_BYTES).map(argument).collect();
        let invocation = Invocation::parse(Tool::V4l2Ctl, &arguments);
        if invocation.writes {
            notes.leave_out(line.number, "this command", "only the listing is imported");
        }
        self.end_listing(notes);
        let target = Target::at(invocation.device.as_deref().unwrap_or("0"));
        if target.called.contains("v4l-subdev") {
            self.current.header.identity.kind = NodeKind::Subdev;
        }
        self.current.target = Some(target);
    }

    /// A later listing of the same node replaces an earlier one, and keeps its header.
    fn end_listing(&mut self, notes: &mut Notes) {
        let mut listing = std::mem::take(&mut self.current);
        self.in_header = false;
        if listing.entries.is_empty() && listing.header.identity.name.is_empty() {
            return;
        }
        let is_header_of = |earlier: &Listing| {
            listing.entries.is_empty()
                && earlier.header.identity.name.is_empty()
                && earlier.target.is_some()
                && earlier.target == listing.target
        };
        if let Some(earlier) = self.done.iter_mut().find(|earlier| is_header_of(earlier)) {
            earlier.header = listing.header;
        } else if let Some(earlier) = self.done.iter_mut().find(|it| it.is_repeated_by(&listing)) {
            if let Some(first) = earlier.entries.first() {
                notes.leave_out(first.line, "this listing", "a later one shows the same device");
            }
            if listing.header.identity.name.is_empty() {
                listing.header = std::mem::take(&mut earlier.header);
            }
            *earlier = listing;
        } else if notes.allows(self.done.len() + 1, limits::IMPORT_PROFILES, "devices") {
            self.done.push(listing);
        }
    }
}
