//! Writes profiles as text that people will read and edit.

use super::{FORMAT, MatchKey, Matcher};
use crate::text::{printable, quoted, toml_key};

/// `key = value  # note`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Line {
    pub key: String,
    /// As TOML.
    pub value: String,
    pub note: Option<String>,
    /// There for the record only.
    pub is_commented_out: bool,
}

impl Line {
    pub fn new(key: impl Into<String>, value: impl Into<String>) -> Self {
        Self { key: key.into(), value: value.into(), ..Self::default() }
    }

    fn assignment(&self) -> String {
        let mark = if self.is_commented_out { "# " } else { "" };
        format!("{mark}{} = {}", toml_key(&self.key), self.value)
    }
}

/// The comment and the version with which every file that we write begins.
pub fn preamble(comment: &str) -> String {
    let comment: String = comment.lines().map(|line| format!("# {}\n", printable(line))).collect();
    format!("{comment}format = {FORMAT}\n")
}

/// What follows each line: its note, aligned with those of the others.
pub fn comments(lines: &[Line]) -> impl Iterator<Item = String> {
    const WIDEST_ALIGNED: usize = 48;
    let length = |line: &Line| line.assignment().chars().count();
    let width =
        lines.iter().map(length).filter(|&width| width <= WIDEST_ALIGNED).max().unwrap_or(0);
    lines.iter().map(move |line| {
        let gap = width.saturating_sub(length(line)) + 2;
        line.note
            .as_ref()
            .map(|note| format!("{:gap$}# {}", "", printable(note)))
            .unwrap_or_default()
    })
}

/// A table, after an empty line. `path` is such as `["presets", "night"]`.
pub fn table(path: &[&str], lines: &[Line]) -> String {
    let mut text =
        format!("\n[{}]\n", path.iter().map(|key| toml_key(key)).collect::<Vec<_>>().join("."));
    for (line, comment) in lines.iter().zip(comments(lines)) {
        text += &format!("{}{comment}\n", line.assignment());
    }
    text
}

pub fn match_table(matcher: &Matcher) -> String {
    table(&["match"], &match_lines(matcher))
}

pub fn match_lines(matcher: &Matcher) -> Vec<Line> {
    let line = |(key, patterns): &(MatchKey, Vec<String>)| {
        let spell = |pattern: &String| match pattern.parse::<u8>() {
            Ok(number) if *key == MatchKey::Interface => number.to_string(),
            _ => quoted(pattern),
        };
        let values = patterns.iter().map(spell).collect::<Vec<_>>().join(", ");
        Line::new(key.name(), if patterns.len() == 1 { values } else { format!("[{values}]") })
    };
    matcher.rules().iter().map(line).collect()
}
