//! A shell script, or commands pasted from a terminal or a forum.

use std::collections::BTreeSet;

use super::Notes;
use super::commands::{Branch, Call, Tool, Walker};
use super::paste::Line;

pub fn recognizes(lines: &[Line]) -> bool {
    lines.iter().any(|line| !line.is_comment() && Tool::is_mentioned(&line.text))
}

pub fn has_shebang(lines: &[Line]) -> bool {
    lines.iter().any(|line| line.text.starts_with("#!/") || line.text.starts_with("#! /"))
}

pub fn read(lines: &[Line], notes: &mut Notes) -> Vec<Call> {
    let texts: BTreeSet<_> = lines.iter().map(|line| line.text.as_str()).collect();
    let (mut own, mut written, mut lines) = (Vec::new(), Vec::new(), lines.iter());
    while let Some(line) = lines.next() {
        own.push(line);
        if let Some(end) = document_end(&line.text).filter(|end| texts.contains(end)) {
            let document = lines.by_ref().take_while(|line| line.text != end);
            if line.text.replace(">&2", "").contains(['>', '|']) || line.text.contains("tee ") {
                written.push((line.number, document.collect::<Vec<_>>()));
            } else {
                document.for_each(|line| notes.skip_because(line.number, "it is only text"));
            }
        }
    }
    let mut walker = Walker::new(notes);
    walker.read(&joined(&own, 1), 1);
    for (line, document) in written {
        walker.context.branches = vec![Branch::named(&format!("file_of_line_{line}"))];
        walker.read(&joined(&document, line), line);
    }
    walker.calls
}

/// The text from line `number` on, in which each line keeps its place.
fn joined(lines: &[&Line], mut number: usize) -> String {
    let mut text = String::new();
    for line in lines {
        // Some sites put an empty line after each line, also within a command.
        let continues = text.ends_with('\\') && line.text.starts_with('-');
        let gap = if continues { "\\\n" } else { "\n" }.repeat(line.number - number);
        text += if continues { &gap[1..] } else { &gap };
        text += &line.text;
        number = line.number;
    }
    text
}

/// The last line of a here-document that is printed, written to a file or ignored, and not run.
fn document_end(line: &str) -> Option<&str> {
    let (command, rest) = line.split_once("<<")?;
    let is_text = (command.is_empty()
        || command.split(' ').any(|it| ["cat", "tee", ":"].contains(&it)))
        && !line.starts_with('#')
        && !(line.contains('|') && (line.ends_with(" sh") || line.ends_with("bash")));
    let end =
        rest.trim_start_matches(['-', ' ']).split(' ').next()?.trim_matches(['\'', '"', '\\']);
    (is_text && !end.starts_with('<')).then_some(end)
}
