//! A shell script, or commands pasted from a terminal or a forum.

use std::collections::BTreeSet;

use super::commands::{Call, Tool, Walker};
use super::paste::Line;
use super::{Format, Notes, Reader};

pub const FORMAT: Format = Format {
    name: "script",
    description: "a shell script",
    recognizes,
    reader: Reader::Commands(read),
};

fn recognizes(lines: &[Line]) -> bool {
    lines.iter().any(|line| !line.is_comment() && Tool::is_mentioned(&line.text))
}

pub fn has_shebang(lines: &[Line]) -> bool {
    lines.iter().any(|line| line.text.starts_with("#!/") || line.text.starts_with("#! /"))
}

fn read(lines: &[Line], notes: &mut Notes) -> Vec<Call> {
    let (mut text, mut number) = (String::new(), 1);
    let texts: BTreeSet<_> = lines.iter().map(|line| line.text.as_str()).collect();
    let mut lines = lines.iter();
    while let Some(line) = lines.next() {
        // Some sites put an empty line after each line, also within a command.
        let continues = text.ends_with('\\') && line.text.starts_with('-');
        let gap = if continues { "\\\n" } else { "\n" }.repeat(line.number - number);
        text += if continues { &gap[1..] } else { &gap };
        text += &line.text;
        number = line.number;
        if let Some(end) = printed_document(&line.text).filter(|end| texts.contains(end)) {
            let document = lines.by_ref().take_while(|line| line.text != end);
            document.for_each(|line| notes.skip(line.number));
        }
    }
    let mut walker = Walker::new(notes);
    walker.read(&text, 1);
    walker.calls
}

/// The last line of a here-document that is only printed, such as a usage text with examples.
fn printed_document(line: &str) -> Option<&str> {
    let (command, rest) = line.split_once("<<")?;
    let is_printed = command.split(' ').any(|word| word == "cat")
        && !line.starts_with('#')
        && !line.replace(">&2", "").contains(['>', '|']);
    let end =
        rest.trim_start_matches(['-', ' ']).split(' ').next()?.trim_matches(['\'', '"', '\\']);
    (is_printed && !end.starts_with('<')).then_some(end)
}
