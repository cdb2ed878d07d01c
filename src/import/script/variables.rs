//! Turns a word into arguments: removes its quotes, and puts in the variables that are known.

use std::collections::BTreeMap;

use super::lexer::{self, bracketed_length, quoted_length};
use crate::import::v4l2_ctl::UNKNOWN;
use crate::limits;
use crate::text::shortened;

#[derive(Debug, Default)]
pub struct Variables {
    values: BTreeMap<String, String>,
    /// The arguments of the function that is being read.
    pub arguments: Option<Vec<String>>,
    /// Bytes read and produced so far, which loops and variables could otherwise multiply.
    pub work: usize,
}

/// The arguments that a word has given so far.
#[derive(Default)]
struct Fields {
    done: Vec<String>,
    open: Option<String>,
}

impl Fields {
    fn push(&mut self, text: &str) {
        self.open.get_or_insert_default().push_str(text);
    }

    fn push_split(&mut self, text: &str) {
        for (index, piece) in text.split([' ', '\n']).take(limits::FILE_ITEMS).enumerate() {
            if index > 0 {
                self.done.extend(self.open.take());
            }
            if !piece.is_empty() {
                self.push(piece);
            }
        }
    }

    /// Only its first word is kept, so that no piece of it can pass for a known value.
    fn push_unknown(&mut self, raw: &str) {
        let start = raw.split([' ', '\n', ',', '"', '/']).next().unwrap_or(raw);
        let cut = if start.len() < raw.len() { "…" } else { "" };
        self.push(&format!("{UNKNOWN}{}{cut}", shortened(start)));
    }
}

impl Variables {
    pub fn set(&mut self, name: &str, value: String) {
        self.values.insert(name.into(), value);
    }

    pub fn forget(&mut self, name: &str) {
        self.values.remove(name);
    }

    /// Takes in a word for which `assignment` holds.
    pub fn assign(&mut self, name: &str, raw: &str) {
        let value = match raw.strip_prefix('(').and_then(|list| list.strip_suffix(')')) {
            Some(list) => {
                let words = lexer::commands(list, 0).into_iter().flatten();
                words.flat_map(|word| self.expand(word.raw)).collect::<Vec<_>>().join(" ")
            }
            None => self.expand(raw).join(" "),
        };
        self.work += raw.len();
        match name.strip_suffix('+') {
            Some(name) => {
                let gap = if raw.starts_with('(') { " " } else { "" };
                self.values.entry(name.into()).or_default().extend([gap, &value]);
            }
            None => self.set(name, value),
        }
    }

    pub fn expand(&mut self, word: &str) -> Vec<String> {
        let (mut fields, mut rest, mut is_quoted) = (Fields::default(), word, false);
        self.work += word.len() + WORK_OF_A_WORD;
        while let Some(first) = rest.chars().next()
            && self.work <= limits::IMPORT_SCRIPT_BYTES
        {
            let after = &rest[first.len_utf8()..];
            let mut length = first.len_utf8();
            match (first, after.chars().next()) {
                ('"', _) => {
                    is_quoted = !is_quoted;
                    fields.push("");
                }
                ('\'', _) if !is_quoted => {
                    length = quoted_length(rest.as_bytes());
                    fields.push(rest[1..length].trim_end_matches('\''));
                }
                ('\\', Some('\n')) => length = 2,
                ('\\', Some(next)) if !is_quoted || matches!(next, '"' | '$' | '\\' | '`') => {
                    length += next.len_utf8();
                    fields.push(&rest[1..length]);
                }
                ('`', _) => {
                    length = quoted_length(rest.as_bytes());
                    fields.push_unknown(&rest[..length]);
                }
                ('$', Some(_)) if reference_length(after) > 0 => {
                    length += reference_length(after);
                    self.substitute(&rest[..length], is_quoted, &mut fields);
                }
                _ => fields.push(&rest[..length]),
            }
            rest = &rest[length..];
        }
        fields.done.extend(fields.open);
        self.work += fields.done.len() * WORK_OF_A_WORD;
        fields.done
    }

    /// `reference` is `$name`, `${…}` or `$(…)`.
    fn substitute(&mut self, reference: &str, is_quoted: bool, fields: &mut Fields) {
        let inner = reference[1..].trim_start_matches('{').trim_end_matches('}');
        let (name, fallback) = match inner.split_once(":-").or_else(|| inner.split_once(":=")) {
            Some((name, fallback)) => (name, Some(fallback.trim_matches(['"', '\'']))),
            None => (inner, None),
        };
        let is_list = name == "@" || name.ends_with("[@]");
        let fallback = fallback.filter(|text| !text.contains(['$', '`'])).map(String::from);
        let value = self.value(name.trim_end_matches("[@]")).or(fallback);
        self.work += value.as_ref().map_or(0, String::len);
        match value {
            Some(value) if is_quoted && !is_list => fields.push(&value),
            Some(value) => fields.push_split(&value),
            None => fields.push_unknown(reference),
        }
    }

    fn value(&self, name: &str) -> Option<String> {
        match (name, name.parse::<usize>()) {
            ("@" | "*", _) => Some(self.arguments.as_ref()?.join(" ")),
            (_, Ok(number)) => self.arguments.as_ref()?.get(number.checked_sub(1)?).cloned(),
            _ => self.values.get(name).cloned(),
        }
    }
}

/// So that a flood of empty or tiny words reaches the limit before it fills the memory.
const WORK_OF_A_WORD: usize = 16;

fn is_name_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

/// How much of what follows a `$` belongs to it.
fn reference_length(text: &str) -> usize {
    match text.as_bytes() {
        bytes @ [b'(' | b'{', ..] => bracketed_length(bytes),
        [b'0'..=b'9' | b'@' | b'*' | b'?' | b'#' | b'$', ..] => 1,
        bytes => bytes.iter().take_while(|&&byte| is_name_byte(byte)).count(),
    }
}

/// The two sides of `NAME=VALUE` or `NAME+=VALUE`; the `+` stays with the name.
pub fn assignment(word: &str) -> Option<(&str, &str)> {
    let is_name = |name: &str| !name.is_empty() && name.bytes().all(is_name_byte);
    word.split_once('=').filter(|(name, _)| is_name(name.strip_suffix('+').unwrap_or(name)))
}
