//! What `v4l2ctrl -s` saves: `9963776:   Brightness:128`, with the id in decimal.

use super::draft::{Assignment, Draft};
use super::paste::Line;
use super::{Imported, Notes, Target};
use crate::control::{Id, Literal};

pub fn recognizes(lines: &[Line]) -> bool {
    // The classes of the specification, and the ids of drivers from before there were classes.
    let is_plausible = |id: Id| id.class_name() != "Driver" || id.class() == Id::LEGACY_PRIVATE;
    lines.iter().filter_map(|line| parse(line)?.id).any(|id| id.is_v4l2() && is_plausible(id))
}

pub fn read(lines: &[Line], notes: &mut Notes) -> Vec<Imported> {
    let mut draft = Draft::new(Target::default());
    for line in lines.iter().filter(|line| !line.is_comment()) {
        match parse(line) {
            Some(assignment) => draft.set(assignment, notes),
            None => notes.unreadable(line.number, line.text.starts_with(char::is_numeric)),
        }
    }
    draft.finish(notes).into_iter().collect()
}

fn parse(line: &Line) -> Option<Assignment<'_>> {
    // The label between the two may hold a colon itself.
    let (id, rest) = line.text.split_once(':')?;
    let (label, value) = rest.rsplit_once(':')?;
    Some(Assignment {
        line: line.number,
        name: label.trim(),
        id: Some(Id(id.trim().parse().ok()?)),
        value: Literal::Int(value.split('#').next()?.trim().parse().ok()?),
    })
}
