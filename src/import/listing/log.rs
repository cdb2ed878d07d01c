//! Removes the prefix that a log puts before each line of a listing.
//!
//! The prefix is whatever stands before the name on a control's line. Its times and numbers change
//! from line to line, so the other lines are compared with its shape: its words and punctuation.

use super::entry::Entry;
use crate::import::commands::Tool;
use crate::import::paste::Line;
use crate::import::script;
use crate::limits;

/// Logs differ in a few ways within one file, such as by level or by process.
const MOST_SHAPES: usize = 8;
/// Stands in a shape for a word or a number.
const WORD: char = 'w';

pub fn without_prefixes(lines: &[Line]) -> Vec<Line> {
    // syslog and JSON logs escape tabs and line ends.
    let unescaped =
        |text: &str| text.replace("#011", " ").replace("\\t", " ").replace("\\n\"", "\"");
    let (mut shapes, mut prefixed, mut plain) = (Vec::new(), 0, 0);
    for line in lines {
        match control_prefix(&unescaped(&line.text)) {
            Some("") => plain += 1,
            Some(prefix) => {
                prefixed += 1;
                let shape: Vec<_> = tokens(prefix).map(|(token, _)| token).collect();
                if !shapes.contains(&shape) && shapes.len() < MOST_SHAPES {
                    shapes.push(shape);
                }
            }
            None => {}
        }
    }
    if prefixed == 0 || script::has_shebang(lines) {
        return lines.to_vec();
    }
    // If few controls have a prefix, it is prose, or a log marks only a message's first line.
    shapes.retain(|_| prefixed >= plain);
    shapes.sort_by_key(|shape| std::cmp::Reverse(shape.len()));
    let stripped = |line: &Line| {
        let text = unescaped(&line.text);
        let length = control_prefix(&text).map(str::len);
        let length = length.or_else(|| shapes.iter().find_map(|shape| shape_length(&text, shape)));
        let (prefix, mut rest) = text.split_at(length.unwrap_or(0));
        if prefix.matches('"').count() % 2 == 1 {
            rest = rest.split('"').next().unwrap_or(rest);
        }
        Line { number: line.number, text: rest.trim().into() }
    };
    lines.iter().map(stripped).filter(|line| !line.text.is_empty()).collect()
}

fn is_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// What comes before the name, if this is a control's line and not a comment that quotes one.
fn control_prefix(text: &str) -> Option<&str> {
    (text.len() <= limits::IMPORT_LINE_BYTES && text.contains('=')).then_some(())?;
    let prefix = text.match_indices('(').take(MOST_SHAPES).find_map(|(at, _)| {
        let head = text[..at].trim_end();
        let before_word = head.trim_end_matches(is_word);
        let is_id = head[before_word.len()..].to_ascii_lowercase().starts_with("0x");
        let prefix =
            if is_id { before_word.trim_end().trim_end_matches(is_word) } else { before_word };
        let entry = Entry::parse(0, &text[prefix.len()..])?;
        entry.has_value_or_range().then_some(prefix)
    })?;
    let is_comment = |word: &str| {
        word.strip_prefix(['#', ';']).is_some_and(|rest| !rest.starts_with(char::is_numeric))
    };
    let is_command = Tool::is_mentioned(prefix) && prefix.contains(" -") && prefix.contains('=');
    (!is_command && !prefix.split(' ').any(is_comment)).then_some(prefix)
}

/// Each word and each punctuation mark, with the offset of its end. A word may have `-` or `.` in
/// it, since names of hosts and processes do.
fn tokens(text: &str) -> impl Iterator<Item = (char, usize)> {
    let mut chars = text.char_indices().peekable();
    std::iter::from_fn(move || {
        let (_, first) = chars.find(|(_, c)| *c != ' ')?;
        while is_word(first) && chars.next_if(|&(_, c)| is_word(c) || "-.".contains(c)).is_some() {}
        let end = chars.peek().map_or(text.len(), |(at, _)| *at);
        Some((if is_word(first) { WORD } else { first }, end))
    })
}

fn shape_length(text: &str, shape: &[char]) -> Option<usize> {
    let mut tokens = tokens(text);
    let next = |_, wanted: &char| tokens.next().filter(|(token, _)| token == wanted).map(|it| it.1);
    shape.iter().try_fold(0, next)
}
