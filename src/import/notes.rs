//! The warnings about what was not imported, limited to a number that a person can read.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::limits;
use crate::text::{Fault, Place, Source, count, listed, shortened};

pub struct Notes {
    source: Arc<Source>,
    /// By line. A set, since a loop reaches the same line many times.
    warnings: BTreeSet<(usize, String)>,
    /// Lines with no control on them, which share one summary.
    skipped: BTreeSet<usize>,
    is_truncated: bool,
    refusal: Option<Fault>,
}

impl Notes {
    pub fn new(source: &Arc<Source>) -> Self {
        let (warnings, skipped) = Default::default();
        Self { source: Arc::clone(source), warnings, skipped, is_truncated: false, refusal: None }
    }

    pub fn source(&self) -> &Arc<Source> {
        &self.source
    }

    pub fn warn(&mut self, line: usize, message: String) {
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
        self.skipped.insert(line);
    }

    /// For a line that has a setting beside something that was skipped.
    pub fn unskip(&mut self, line: usize) {
        self.skipped.remove(&line);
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
        if !self.skipped.is_empty() {
            let (total, lines) = (count(self.skipped.len(), "line"), listed(&self.skipped));
            notes.push(Fault::new(format!("skipped {total} with no control to import: {lines}")));
        }
        Ok(notes)
    }
}
