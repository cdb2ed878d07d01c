//! The warnings about what was not imported, limited to a number that a person can read.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::commands::Tool;
use super::paste::{Line, mentions};
use crate::control::names;
use crate::limits;
use crate::text::{Fault, Place, Source, count, listed, shortened};

pub struct Notes {
    source: Arc<Source>,
    /// By line. A set, since a loop reaches the same line many times.
    warnings: BTreeSet<(usize, String)>,
    /// Lines that were imported, or have a warning.
    accounted: BTreeSet<usize>,
    /// Lines that gave no setting, and why if that is known. Most share one summary.
    skipped: BTreeMap<usize, Option<&'static str>>,
    is_truncated: bool,
    refusal: Option<Fault>,
}

impl Notes {
    pub fn new(source: &Arc<Source>) -> Self {
        let (warnings, accounted, skipped, refusal) = Default::default();
        Self {
            source: Arc::clone(source),
            warnings,
            accounted,
            skipped,
            is_truncated: false,
            refusal,
        }
    }

    pub fn source(&self) -> &Arc<Source> {
        &self.source
    }

    pub fn warn(&mut self, line: usize, message: String) {
        self.account_for(line);
        self.warnings.insert((line, message));
        if self.warnings.len() > limits::IMPORT_NOTES {
            self.is_truncated |= self.warnings.pop_last().is_some();
        }
    }

    pub fn leave_out(&mut self, line: usize, what: &str, why: &str) {
        self.warn(line, format!("{} is left out: {why}", shortened(what)));
    }

    /// For a line that could not be read. It gets its own warning if it looks like a setting.
    pub fn unreadable(&mut self, line: usize, looks_like_setting: bool) {
        if looks_like_setting {
            self.leave_out(line, "this line", "no control and value can be read from it");
        } else {
            self.skip(line);
        }
    }

    pub fn skip(&mut self, line: usize) {
        self.skipped.entry(line).or_default();
    }

    pub fn skip_because(&mut self, line: usize, why: &'static str) {
        self.skipped.entry(line).or_default().get_or_insert(why);
    }

    /// For a line that a setting came from.
    pub fn account_for(&mut self, line: usize) {
        self.accounted.insert(line);
    }

    /// Quotes each line that names a camera tool or a control, and that no reader accounted for.
    pub fn quote_the_rest(&mut self, lines: &[Line], kind: &str) {
        let usual = format!("no setting can be read from it as part of {kind}");
        for line in lines.iter().filter(|line| !line.is_comment()) {
            let is_listed = !self.is_truncated && self.refusal.is_none();
            if is_listed && !self.accounted.contains(&line.number) && names_setting(&line.text) {
                let why = self.skipped.get(&line.number).copied().flatten();
                self.leave_out(line.number, "this line", why.unwrap_or(&usual));
            }
        }
    }

    /// Warns if the encoding of `line` was guessed.
    pub fn check_encoding(&mut self, line: usize) {
        let start = self.source.text.split_inclusive('\n').take(line - 1).map(str::len).sum();
        if self.source.is_guessed_at(start) {
            self.warn(line, "the accented letters here may be wrong".into());
        }
    }

    /// Refuses the whole file. The first reason is the one that is reported.
    pub fn refuse(&mut self, fault: Fault) {
        self.refusal.get_or_insert(fault);
    }

    pub fn refuse_at(&mut self, line: usize, message: &str) {
        let place = Place::of_lines(&self.source).nth(line - 1).map(|(_, place)| place);
        self.refuse(Fault { place, ..Fault::new(message) });
    }

    /// Whether `count` is within `limit`. If it is not, the whole file is refused.
    pub fn allows(&mut self, count: usize, limit: usize, what: &str) -> bool {
        if count > limit {
            let path = self.source.path.display();
            self.refuse(Fault::new(format!("{path} has more {what} than the limit of {limit}")));
        }
        self.refusal.is_none()
    }

    /// The warnings in the order of their lines, or the reason why the file is refused.
    pub fn finish(mut self) -> Result<Vec<Fault>, Fault> {
        self.refusal.map_or(Ok(()), Err)?;
        let mut notes = Vec::new();
        for ((_, place), line) in Place::of_lines(&self.source).zip(1..) {
            while self.warnings.first().is_some_and(|(first, _)| *first <= line) {
                let is_guessed = self.source.is_guessed_at(place.span.start);
                let help =
                    is_guessed.then(|| "this line is not UTF-8: save the file as UTF-8".into());
                let fault = |(_, message)| Fault { message, help, place: Some(place.clone()) };
                notes.extend(self.warnings.pop_first().map(fault));
            }
        }
        notes.extend(self.is_truncated.then(|| Fault::new("more is left out than is listed here")));
        self.skipped.retain(|line, _| !self.accounted.contains(line));
        if !self.skipped.is_empty() {
            let (total, lines) = (count(self.skipped.len(), "line"), listed(self.skipped.keys()));
            notes.push(Fault::new(format!("skipped {total} with no control to import: {lines}")));
        }
        Ok(notes)
    }
}

/// Whether `text` names a camera tool, or a control with a value. "gain" alone is just a word.
pub fn names_setting(text: &str) -> bool {
    let is_name = |c: char| c.is_ascii_alphanumeric() || c == '_';
    let mut rest = text;
    let is_setting = |piece: &str| {
        let word = piece.trim_end_matches(|c| !is_name(c));
        let after = &rest[word.len()..];
        rest = &rest[piece.len()..];
        let next = after.chars().take(8).find(|c| !" :\"'-".contains(*c));
        let has_value = word.len() > 2 && matches!(next, Some('0'..='9' | '=' | '$'));
        (has_value || word.contains('_')) && names::known_id(&names::canonical(word)).is_some()
    };
    Tool::is_mentioned(text)
        || ["extra-controls", "v4l2ctl", "video_params"].iter().any(|key| mentions(text, key))
        || text.split_inclusive(|c| !is_name(c)).any(is_setting)
}
