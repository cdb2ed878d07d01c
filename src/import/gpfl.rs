//! The profiles of guvcview and uvcdynctrl: a label in a comment, then a line such as
//! `ID{0x00980900};CHK{0:255:1:128}=VAL{140}`.

use super::draft::{Assignment, Draft};
use super::paste::{Line, after};
use super::{Imported, Notes, Target};
use crate::control::{Id, Literal, names};

pub fn recognizes(lines: &[Line]) -> bool {
    lines.iter().any(|line| after(&line.text, "#V4L2/CTRL/").is_some() || parse(line).is_some())
}

pub fn read(lines: &[Line], notes: &mut Notes) -> Vec<Imported> {
    let mut draft = Draft::new(Target::default());
    let mut comment = "";
    for line in lines {
        let label = std::mem::take(&mut comment);
        if let Some(text) = line.text.strip_prefix('#') {
            let is_preamble =
                text.trim().eq_ignore_ascii_case("control data") || after(text, "V4L2/").is_some();
            comment = if is_preamble { "" } else { text };
        } else if let Some(Record { id, value, is_button }) = parse(line) {
            if is_button {
                let what = format!("{} ({id})", names::normalize(label));
                notes.leave_out(line.number, what.trim_start(), "an action");
            } else {
                draft
                    .set(Assignment { line: line.number, name: label, id: Some(id), value }, notes);
            }
        } else if braced(&line.text, "APP").is_none() {
            notes.unreadable(line.number, line.text.contains(['{', '}']));
        }
    }
    draft.finish(notes).into_iter().collect()
}

struct Record {
    id: Id,
    value: Literal,
    is_button: bool,
}

fn parse(line: &Line) -> Option<Record> {
    let (head, value) = line.text.split_once('=')?;
    let (id, check) = head.split_once(';').unwrap_or((head, ""));
    let id = Id::parse(braced(id, "ID")?)?;
    let number = |tag| Literal::Word(braced(value, tag)?.into()).as_int().map(Literal::Int);
    let text = || {
        let text = braced(value, "STR")?.strip_prefix('"')?.strip_suffix('"')?;
        Some(Literal::Text(text.into()))
    };
    // The range is often stale, so it is used only to detect a driver's own button, which has none.
    let is_button = names::standard_name(id).is_none()
        && braced(check, "CHK") == Some("0:0:0:0")
        && number("VAL") == Some(Literal::Int(0));
    Some(Record { id, value: number("VAL").or_else(|| number("VAL64")).or_else(text)?, is_button })
}

/// The inside of `TAG{…}`.
fn braced<'a>(text: &'a str, tag: &str) -> Option<&'a str> {
    let inside = after(text.trim(), tag)?.trim_start().strip_prefix('{')?;
    Some(inside.rsplit_once('}')?.0.trim())
}
