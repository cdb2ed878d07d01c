//! What camset saves: one `name=number` a line.

use super::draft::{Assignment, Draft};
use super::ini::{self, Item};
use super::paste::Line;
use super::{Imported, Notes, Target};
use crate::control::{Literal, names};

/// Many files have such lines, so most must be of this form, and one must name a control.
pub fn recognizes(lines: &[Line]) -> bool {
    let items: Vec<_> = lines.iter().filter_map(ini::item).collect();
    let names: Vec<_> = items.iter().filter_map(|item| Some(setting(item)?.0)).collect();
    !items.iter().any(|item| matches!(item, Item::Section(_)))
        && names.len() * 2 > items.len()
        && names.iter().any(|name| names::known_id(&names::canonical(name)).is_some())
}

pub fn read(lines: &[Line], notes: &mut Notes) -> Vec<Imported> {
    let mut draft = Draft::new(Target::default());
    for (line, item) in lines.iter().filter_map(|line| Some((line.number, ini::item(line)?))) {
        match setting(&item) {
            Some((name @ "resolution_index", _)) => {
                notes.leave_out(line, name, "it is an index into camset's list of sizes");
            }
            Some((name, value)) => draft.set(Assignment::named(line, name, value), notes),
            None => notes.unreadable(line, matches!(item, Item::Pair(..))),
        }
    }
    draft.finish(notes).into_iter().collect()
}

fn setting<'a>(item: &'a Item<'_>) -> Option<(&'a str, Literal)> {
    let Item::Pair(name, value) = item else { return None };
    let value = Literal::Word((*value).into());
    let number = value.as_int().or_else(|| value.as_bool().map(i64::from))?;
    (!name.contains(' ')).then_some((name, Literal::Int(number)))
}
