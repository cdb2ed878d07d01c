//! The lines of the INI files that Python's `configparser` reads.

use super::paste::Line;

pub enum Item<'a> {
    /// In lower case.
    Section(String),
    /// The key is in lower case.
    Pair(String, &'a str),
    Other,
}

/// None for a comment.
pub fn item(line: &Line) -> Option<Item<'_>> {
    let text = Some(uncommented(line)).filter(|text| !text.is_empty())?;
    let section = text.strip_prefix('[').and_then(|text| text.strip_suffix(']'));
    Some(match (section, text.split_once(['=', ':'])) {
        (Some(name), _) => Item::Section(name.trim().to_lowercase()),
        (None, Some((key, value))) => Item::Pair(key.trim().to_lowercase(), unquoted(value.trim())),
        (None, None) => Item::Other,
    })
}

pub fn unquoted(value: &str) -> &str {
    let inside = |quote| value.strip_prefix(quote)?.strip_suffix(quote);
    inside('"').or_else(|| inside('\'')).unwrap_or(value)
}

pub fn uncommented(line: &Line) -> &str {
    let before = |text, mark| str::split(text, mark).next().unwrap_or_default();
    if line.is_comment() { "" } else { before(before(&line.text, "#"), " ;").trim() }
}
