//! The report of what was not carried over, kept to a size that a person can read.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::limits;
use crate::text::{Fault, Place, Source, shortened};

pub struct Notes {
    source: Arc<Source>,
    /// By line. A set, since a loop comes by the same line many times.
    remarks: BTreeSet<(usize, String)>,
    /// Kept apart, so that a long script's other commands cannot crowd out a lost setting.
    passed_over: BTreeSet<(usize, String)>,
    is_cut: bool,
    refusal: Option<Fault>,
}

impl Notes {
    pub fn new(source: &Arc<Source>) -> Self {
        Self {
            source: Arc::clone(source),
            remarks: BTreeSet::new(),
            passed_over: BTreeSet::new(),
            is_cut: false,
            refusal: None,
        }
    }

    pub fn source(&self) -> &Source {
        &self.source
    }

    pub fn remark(&mut self, line: usize, message: String) {
        self.remarks.insert((line, message));
        if self.remarks.len() > limits::IMPORT_NOTES {
            self.is_cut |= self.remarks.pop_last().is_some();
        }
    }

    pub fn leave_out(&mut self, line: usize, what: &str, why: &str) {
        self.remark(line, format!("{} is left out: {why}", shortened(what)));
    }

    /// For a line that holds no setting, as far as we can tell.
    pub fn pass_over(&mut self, line: usize) {
        self.pass_over_part(line, "this line");
    }

    pub fn pass_over_part(&mut self, line: usize, what: &str) {
        self.passed_over.insert((line, format!("{} is passed over", shortened(what))));
        if self.passed_over.len() > limits::FAULTS_SHOWN {
            self.is_cut |= self.passed_over.pop_last().is_some();
        }
    }

    /// Warns if the letters of `line` are only a guess.
    pub fn doubt_encoding(&mut self, line: usize) {
        let start = self.source.text.split_inclusive('\n').take(line - 1).map(str::len).sum();
        if self.source.is_guessed_at(start) {
            self.remark(line, "this is not UTF-8, so its letters are in doubt".into());
        }
    }

    /// Whether `count` is within `limit`. If it is not, the whole file is refused.
    pub fn allows(&mut self, count: usize, limit: usize, what: &str) -> bool {
        if count > limit && self.refusal.is_none() {
            let path = self.source.path.display();
            let message = format!("{path} has more {what} than the limit of {limit}");
            self.refusal = Some(Fault::new(message));
        }
        self.refusal.is_none()
    }

    /// The notes in the order of their lines, or the limit that the file is past.
    pub fn finish(mut self) -> Result<Vec<Fault>, Fault> {
        self.refusal.map_or(Ok(()), Err)?;
        self.remarks.append(&mut self.passed_over);
        let mut start = 0;
        let mut notes = Vec::new();
        for (text, line) in self.source.text.split('\n').zip(1..) {
            let place = || Place::new(&self.source, start..start + text.len());
            while self.remarks.first().is_some_and(|(first, _)| *first <= line) {
                notes.extend(self.remarks.pop_first().map(|(_, it)| Fault::new(it).at(&place())));
            }
            start += text.len() + 1;
        }
        notes.extend(self.is_cut.then(|| Fault::new("more is left out than is listed here")));
        Ok(notes)
    }
}
