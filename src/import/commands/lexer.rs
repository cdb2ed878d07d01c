//! Splits shell text into commands and words, and leaves the quotes and `$` in the words.

use std::collections::BTreeMap;

use crate::limits;

/// Words that stand before a command without being part of it.
const KEYWORDS: &[&str] = &["if", "while", "until", "!", "time"];
/// Words that open, divide or close a block. Each is a command of its own.
pub const BLOCK_WORDS: &[&str] = &["do", "done", "{", "}", "then", "elif", "else", "fi", "esac"];
/// Begins the command that holds a pattern of `case`.
const ARM: &str = ";;";

#[derive(Clone, Copy, Debug)]
pub struct Word<'a> {
    pub line: usize,
    pub raw: &'a str,
}

/// Never empty.
pub type Command<'a> = Vec<Word<'a>>;

/// The commands of `text`, which begins on `line`. It stops one word past the limit.
pub fn commands(text: &str, mut line: usize) -> Vec<Command<'_>> {
    let (mut commands, mut command) = (Vec::new(), Command::new());
    let (mut rest, mut words) = (text, 0);
    let (mut is_redirected, mut expects_pattern, mut in_elif) = (false, false, false);
    // For each open `(`, whether it begins the body of a function.
    let mut parentheses = Vec::new();
    while !rest.is_empty() && words <= limits::FILE_ITEMS {
        let (token, mut length) = next_token(rest);
        let raw = &rest[..length];
        let mut ends_command = matches!(token, Token::End);
        match token {
            Token::Redirection => is_redirected = true,
            Token::Word if std::mem::take(&mut is_redirected) => {}
            Token::Word if std::mem::take(&mut expects_pattern) && raw != "esac" => {
                let end = rest.find([')', '\n', ';']).filter(|&end| rest[end..].starts_with(')'));
                length = end.unwrap_or(0);
                let arm = end.map(|end| [ARM, rest[..end].trim()].map(|raw| Word { line, raw }));
                commands.extend(arm.map(Vec::from));
                words += 1;
            }
            Token::Word if command.is_empty() && KEYWORDS.contains(&raw) => {}
            // The branch of an `elif` begins at its `then`, after the condition.
            Token::Word if command.is_empty() && raw == "elif" => in_elif = true,
            Token::Word => {
                if raw == "{" && command.first().is_some_and(|first| first.raw == "function") {
                    commands.push(std::mem::take(&mut command));
                }
                let is_block = command.is_empty() && BLOCK_WORDS.contains(&raw);
                let is_elif = is_block && raw == "then" && std::mem::take(&mut in_elif);
                expects_pattern = raw == "in" && command.len() == 2 && command[0].raw == "case";
                ends_command = is_block || expects_pattern || raw == "()";
                command.push(Word { line, raw: if is_elif { "elif" } else { raw } });
                words += 1;
            }
            // Kept, so that `TEST && COMMAND` can be read as a branch.
            Token::End if rest.starts_with("&&") && comparison(&command).is_some() => {
                command.push(Word { line, raw: "&&" });
            }
            Token::End => {
                is_redirected = false;
                expects_pattern |= rest.starts_with(";;") || rest.starts_with(";&");
            }
            Token::Space => {}
        }
        if ends_command && !command.is_empty() {
            commands.push(std::mem::take(&mut command));
        }
        let is_body = match raw {
            "(" => {
                let follows = commands.last().and_then(|last| last.last());
                parentheses.push(follows.is_some_and(|word| word.raw == "()"));
                parentheses.last().copied()
            }
            ")" => parentheses.pop(),
            _ => None,
        };
        if is_body == Some(true) {
            commands.push(vec![Word { line, raw: if raw == "(" { "{" } else { "}" } }]);
        }
        line += rest[..length].matches('\n').count();
        rest = &rest[length..];
    }
    commands.extend((!command.is_empty()).then_some(command));
    commands
}

/// From the index of each command that opens a block or a branch to that of the one that ends it.
pub fn block_ends(commands: &[Command<'_>]) -> BTreeMap<usize, usize> {
    let (mut ends, mut open) = (BTreeMap::new(), Vec::<usize>::new());
    for (index, command) in commands.iter().enumerate() {
        let word = command[0].raw;
        let openers: &[&str] = match word {
            "done" => &["do"],
            "}" => &["{"],
            "elif" | "else" | "fi" => &["then", "elif", "else"],
            ARM | "esac" => &["case", ARM],
            _ => &[],
        };
        let start = open.pop_if(|start| openers.contains(&commands[*start][0].raw));
        ends.extend(start.map(|start| (start, index)));
        let divides = start.is_some() && matches!(word, "elif" | "else" | ARM);
        if divides || matches!(word, "do" | "{" | "then") || (word == "case" && command.len() == 3)
        {
            open.push(index);
        }
    }
    ends
}

/// The two sides of a test such as `[ "$1" = day ]`.
pub fn comparison<'a>(words: &[Word<'a>]) -> Option<(&'a str, &'a str)> {
    let test = words.windows(3).find(|words| matches!(words[1].raw, "=" | "=="))?;
    Some((test[0].raw, test[2].raw))
}

/// What the branch that opens at `index` tests, and the text that it compares that with.
pub fn branch_test<'a>(
    commands: &[Command<'a>],
    index: usize,
) -> (Option<&'a str>, Option<&'a str>) {
    let second = commands[index].get(1).map(|word| word.raw);
    match commands[index][0].raw {
        "case" => (second, None),
        ARM => (None, second),
        "then" | "elif" if index > 0 => comparison(&commands[index - 1]).unzip(),
        _ => (None, None),
    }
}

enum Token {
    Space,
    End,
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
        [b'\n' | b';' | b'&' | b'|' | b'(' | b')', ..] => (Token::End, 1),
        _ => (Token::Word, word_length(text)),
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
