//! Turns a word into arguments: removes its quotes, and substitutes the variables that are known.

use std::collections::{BTreeMap, BTreeSet};

use super::lexer::{self, bracketed_length, quoted_length};
use super::{UNKNOWN, Word, is_program};
use crate::limits;

/// Replaces the spaces in unknown text, to keep it one word. No cleaned line holds this character.
pub const JOINER: &str = "\u{a0}";
/// Programs that print another name for their last argument.
const RESOLVERS: &[&str] = &["readlink", "realpath", "which", "command", "type"];

/// None is a variable that was unset or read from the input.
pub type Scope = BTreeMap<String, Option<String>>;

#[derive(Debug, Default)]
pub struct Variables {
    globals: Scope,
    /// What each enclosing branch has set, outermost first.
    pub scopes: Vec<Scope>,
    /// The arguments of the function that is being read.
    pub arguments: Option<Vec<String>>,
    /// The lines of the current command, and those that gave its variables their values.
    pub lines: BTreeSet<usize>,
    /// The same for each variable.
    origins: BTreeMap<String, BTreeSet<usize>>,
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

    /// The text stays, since two different commands may name two different devices. Its
    /// separators go, so that no piece of it can be taken for a known value.
    fn push_unknown(&mut self, raw: &str) {
        let text = raw.replace([' ', '\n', ','], JOINER).replace('"', "");
        self.push(&format!("{UNKNOWN}{text}"));
    }
}

impl Variables {
    pub fn begin(&mut self, command: &[Word]) {
        self.work += command.iter().map(|word| word.text.len()).sum::<usize>();
        let lines = |word: &Word| word.line..=word.line + word.text.matches('\n').count();
        self.lines = command.iter().flat_map(lines).collect();
    }

    pub fn set(&mut self, name: &str, value: Option<String>) {
        self.work += name.len() + self.lines.len();
        self.origins.insert(name.into(), self.lines.clone());
        self.scopes.last_mut().unwrap_or(&mut self.globals).insert(name.into(), value);
    }

    /// Ends a choice, which `is_complete` if one of its branches surely ran. A variable whose
    /// value depends on the branch becomes unknown.
    pub fn merge(&mut self, branches: Vec<Scope>, is_complete: bool) {
        let all_agree = is_complete && branches.windows(2).all(|pair| pair[0] == pair[1]);
        for (name, value) in branches.into_iter().flatten() {
            let is_sure = all_agree || self.value(&name) == value;
            let value = if is_sure { value } else { Some(format!("{UNKNOWN}${name}")) };
            self.scopes.last_mut().unwrap_or(&mut self.globals).insert(name, value);
        }
    }

    /// Takes the two sides that `assignment` gives.
    pub fn assign(&mut self, name: &str, raw: &str) {
        let value = match raw.strip_prefix('(').and_then(|list| list.strip_suffix(')')) {
            Some(list) => {
                let words = lexer::words(list, 0).into_iter().flatten();
                let words = words.filter(|word| !word.is_operator());
                words.flat_map(|word| self.expand(&word.text)).collect::<Vec<_>>().join(" ")
            }
            None => self.expand(raw).join(" "),
        };
        match name.strip_suffix('+') {
            Some(name) => {
                let gap = if raw.starts_with('(') { " " } else { "" };
                let old = self.value(name).unwrap_or_default();
                self.set(name, Some(old + gap + &value));
            }
            None => self.set(name, Some(value)),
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
                    self.substitute_command(&rest[..length], &mut fields);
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

    /// `raw` is `$(…)` or in backticks.
    fn substitute_command(&mut self, raw: &str, fields: &mut Fields) {
        let inner = raw.trim_start_matches(['$', '(', '`']).trim_end_matches([')', '`']);
        let words = if inner.contains(['(', '`']) { None } else { lexer::words(inner, 0) };
        let resolves = |word: &str| RESOLVERS.iter().any(|program| is_program(word, program));
        match words.as_ref().and_then(|words| words.split(Word::is_operator).next()) {
            Some([program, .., last]) if resolves(&program.text) => {
                fields.push(&self.expand(&last.text).join(" "));
            }
            _ => fields.push_unknown(raw),
        }
    }

    /// `reference` is `$name`, `${…}` or `$(…)`.
    fn substitute(&mut self, reference: &str, is_quoted: bool, fields: &mut Fields) {
        if reference.starts_with("$(") {
            return self.substitute_command(reference, fields);
        }
        let inner = reference[1..].strip_prefix('{').and_then(|inner| inner.strip_suffix('}'));
        let inner = inner.unwrap_or(&reference[1..]);
        // `${name:-default}` and `${name:=default}`, with or without the colon.
        let (name, rest) = inner.split_at(inner.find([':', '-', '=']).unwrap_or(inner.len()));
        let is_list = name == "@" || name.ends_with("[@]");
        let mut value = self.value(name.trim_end_matches("[@]"));
        let operation = rest.trim_start_matches(':');
        if let Some(default) = operation.strip_prefix(['-', '=']) {
            let is_missing = value.as_ref().is_none_or(|it| it.is_empty() && rest.starts_with(':'));
            if is_missing && default.matches('$').count() < limits::NESTING {
                value = Some(self.expand(default).join(" "));
                if operation.starts_with('=') {
                    self.set(name, value.clone());
                }
            }
        } else if !rest.is_empty() && !operation.starts_with('?') {
            value = None;
        }
        match value {
            Some(_) if is_quoted && name == "@" => {
                for (index, argument) in self.arguments.iter().flatten().enumerate() {
                    fields.done.extend(fields.open.take_if(|_| index > 0));
                    fields.push(argument);
                }
            }
            Some(value) if is_quoted && !is_list => fields.push(&value),
            Some(value) => fields.push_split(&value),
            None => fields.push_unknown(reference),
        }
    }

    fn value(&mut self, name: &str) -> Option<String> {
        let origin = self.origins.get(name);
        self.lines.extend(origin.into_iter().flatten());
        let value = self.look_up(name);
        self.work += origin.map_or(0, BTreeSet::len) + value.as_ref().map_or(0, String::len);
        value
    }

    fn look_up(&self, name: &str) -> Option<String> {
        match (name, name.parse::<usize>()) {
            ("@" | "*", _) => Some(self.arguments.as_ref()?.join(" ")),
            (_, Ok(number)) => self.arguments.as_ref()?.get(number.checked_sub(1)?).cloned(),
            _ => {
                let mut scopes = self.scopes.iter().rev().chain([&self.globals]);
                scopes.find_map(|scope| scope.get(name))?.clone()
            }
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
