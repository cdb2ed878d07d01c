//! Keeps text that a device or a user chose from acting on a terminal, a log or a TOML file.

/// Characters that move the cursor, start an escape sequence or reorder the text around them.
pub(super) fn is_active(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// One inert line, for a terminal, a log or a comment.
pub fn printable(text: &str) -> String {
    let mut line = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '\n' => line.push_str("\\n"),
            '\t' => line.push_str("\\t"),
            c if is_active(c) => line.push_str(&format!("\\u{:04X}", u32::from(c))),
            c => line.push(c),
        }
    }
    line
}

/// A TOML basic string that is also safe to show.
pub fn quoted(text: &str) -> String {
    format!("\"{}\"", printable(&text.replace('\\', "\\\\").replace('"', "\\\"")))
}

/// A TOML key, bare where it can be.
pub fn toml_key(key: &str) -> String {
    let is_bare = |c: char| c.is_ascii_alphanumeric() || matches!(c, '_' | '-');
    if !key.is_empty() && key.chars().all(is_bare) { key.to_owned() } else { quoted(key) }
}

/// At most a line's worth of `text`, for quoting it in a message.
pub fn shortened(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    #[test]
    fn escape_sequences_and_line_breaks_are_spelt_out() {
        assert_eq!(printable("a\x1b[2J\n\u{9b}\u{202e}é"), "a\\u001B[2J\\n\\u009B\\u202Eé");
    }

    proptest! {
        #![proptest_config(crate::testing::seeded())]

        #[test]
        fn any_text_survives_as_a_toml_string(chars: Vec<char>) {
            let text: String = chars.into_iter().collect();
            let table: toml::Table = format!("key = {}", quoted(&text)).parse().unwrap();
            prop_assert_eq!(table["key"].as_str(), Some(text.as_str()));
            prop_assert!(!quoted(&text).chars().any(is_active));
        }
    }
}
