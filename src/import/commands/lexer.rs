//! Splits shell text into words and operators, and leaves the quotes and `$` in the words.

use super::Word;
use crate::limits;

const OPERATORS: [&str; 10] = ["\n", ";;", ";&", ";", "&&", "&", "||", "|", "(", ")"];

impl Word {
    pub fn is_operator(&self) -> bool {
        OPERATORS.contains(&self.text.as_str())
    }
}

/// The words of `text`, which begins on `line`, without redirections. None past the limit.
pub fn words(mut text: &str, mut line: usize) -> Option<Vec<Word>> {
    let (mut words, mut count, mut is_redirected) = (Vec::new(), 0, false);
    while !text.is_empty() {
        let (token, length) = next_token(text);
        let raw;
        (raw, text) = text.split_at(length);
        match token {
            Token::Space => {}
            Token::Redirection => is_redirected = true,
            Token::Word if std::mem::take(&mut is_redirected) => {}
            Token::Word | Token::Operator => {
                (is_redirected, count) = (false, count + usize::from(raw != "\n"));
                words.push(Word { line, text: raw.into() });
            }
        }
        line += raw.matches('\n').count();
        (count <= limits::FILE_ITEMS).then_some(())?;
    }
    Some(words)
}

enum Token {
    Space,
    Operator,
    Redirection,
    Word,
}

fn next_token(text: &str) -> (Token, usize) {
    match text.as_bytes() {
        [b' ', ..] => (Token::Space, 1),
        [b'\\', b'\n', ..] => (Token::Space, 2),
        [b'#', ..] => (Token::Space, text.find('\n').unwrap_or(text.len())),
        [b'(', b')', ..] => (Token::Word, 2),
        [b'0'..=b'9', b'<' | b'>', b'&', ..] => (Token::Redirection, 3),
        [b'0'..=b'9' | b'&', b'<' | b'>', ..] | [b'<' | b'>', b'&', ..] => (Token::Redirection, 2),
        [b'<' | b'>', ..] => (Token::Redirection, 1),
        _ => match OPERATORS.iter().find(|operator| text.starts_with(**operator)) {
            Some(operator) => (Token::Operator, operator.len()),
            None => (Token::Word, word_length(text)),
        },
    }
}

fn word_length(text: &str) -> usize {
    let (bytes, mut at) = (text.as_bytes(), 0_usize);
    loop {
        let before = at.checked_sub(1).map_or(b' ', |last| bytes[last]);
        at += match bytes[at..] {
            // Indents are gone by now, so only a list shows that it continues on the next line.
            [b'\\', b'\n', ..] if !matches!(before, b',' | b'=') => return at,
            [b'\\', _, ..] => 2,
            [b'(', ..] if matches!(before, b'$' | b'=') => bracketed_length(&bytes[at..]),
            [b'{', ..] if before == b'$' => bracketed_length(&bytes[at..]),
            [] | [b' ' | b'\n' | b';' | b'&' | b'|' | b'(' | b')' | b'<' | b'>', ..] => return at,
            // The apostrophe of a sentence around the commands must not swallow them.
            [b'\'', after, ..] if before.is_ascii_alphabetic() && is_prose(after, &bytes[at..]) => {
                1
            }
            [b'\'' | b'"' | b'`', ..] => quoted_length(&bytes[at..]),
            _ => 1,
        };
    }
}

fn is_prose(after: u8, rest: &[u8]) -> bool {
    let next_mark = rest[1..].iter().find(|byte| matches!(byte, b'\'' | b'\n' | b' '));
    (after.is_ascii_alphabetic() || after == b' ') && next_mark != Some(&b'\'')
}

/// From a quote to its partner, or to the end.
pub fn quoted_length(bytes: &[u8]) -> usize {
    let mut at = 1;
    while let Some(&byte) = bytes.get(at) {
        at += match &bytes[at..] {
            _ if byte == bytes[0] => return at + 1,
            [b'\\', ..] if bytes[0] != b'\'' => 2,
            [b'$', inner @ ..] if bytes[0] == b'"' && inner.starts_with(b"(") => {
                1 + bracketed_length(inner)
            }
            _ => 1,
        };
    }
    bytes.len()
}

/// From a `(` or a `{` to its partner, or to the end.
pub fn bracketed_length(bytes: &[u8]) -> usize {
    let (open, close) = if bytes.starts_with(b"(") { (b'(', b')') } else { (b'{', b'}') };
    let mut depth = 0;
    let is_partner = |&byte: &u8| {
        depth += i32::from(byte == open) - i32::from(byte == close);
        depth == 0
    };
    bytes.iter().position(is_partner).map_or(bytes.len(), |at| at + 1)
}
