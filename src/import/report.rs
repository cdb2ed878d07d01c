//! A Markdown bug report with snapshots in its code blocks. Each is imported unchanged.

use std::sync::Arc;

use super::paste::{self, Line, after};
use super::{Body, Imported, Notes, Target};
use crate::profile::Profile;
use crate::text::{Faults, Source, printable};
use crate::{limits, snapshot};

pub fn recognizes(lines: &[Line]) -> bool {
    let rest = |line: &Line| after(&line.text, "[captured").map(|it| it.starts_with(['.', ']']));
    lines.iter().any(|line| rest(line) == Some(true))
}

pub fn read(lines: &[Line], notes: &mut Notes) -> Vec<Imported> {
    let source = Arc::clone(notes.source());
    let raw: Vec<_> = source.text.lines().collect();
    let fences: Vec<_> = (1..=raw.len()).filter(|&line| paste::is_fence(raw[line - 1])).collect();
    let mut snapshots = Vec::new();
    for (index, &open) in fences.iter().enumerate() {
        let close = fences.get(index + 1).copied();
        let position = |number| lines.partition_point(|line| line.number < number);
        let block = &lines[position(open + 1)..close.map_or(lines.len(), position)];
        if !recognizes(block) {
            continue;
        }
        let Some(close) = close else {
            notes.refuse_at(open, "this code block has no end, so its snapshot may be cut off");
            break;
        };
        if !notes.allows(snapshots.len() + 1, limits::IMPORT_PROFILES, "devices") {
            break;
        }
        let exact = raw[open..close - 1].iter().copied().zip(open + 1..);
        // Quote marks and non-breaking spaces from a mail or a web page are not TOML.
        let cleaned = block.iter().map(|line| (line.text.as_str(), line.number));
        match parse(&source, exact).or_else(|_| parse(&source, cleaned)) {
            Ok(snapshot) => snapshots.push(snapshot),
            Err(faults) => faults.0.into_iter().for_each(|fault| notes.refuse(fault)),
        }
    }
    if snapshots.is_empty() {
        match super::already_a_profile(&source) {
            Some(fault) => notes.refuse(fault),
            None => notes.refuse_at(
                lines
                    .iter()
                    .find(|&line| recognizes(std::slice::from_ref(line)))
                    .map_or(1, |it| it.number),
                "a snapshot in a report must be in a ```toml code block",
            ),
        }
    }
    snapshots
}

/// Each line keeps its number, so that an error points into the report.
fn parse<'a>(
    report: &Source,
    lines: impl Iterator<Item = (&'a str, usize)>,
) -> Result<Imported, Faults> {
    let (mut text, mut last) = (String::new(), 1);
    for (line, number) in lines {
        text += &"\n".repeat(number - last);
        text += &line.split('\t').map(printable).collect::<Vec<_>>().join("\t");
        last = number;
    }
    let profile = Profile::parse(&Source::new(&report.path, &text))?;
    snapshot::parse(&profile)?;
    Ok(Imported {
        settings: profile.all_settings().count(),
        target: Target { matcher: profile.matcher, ..Target::default() },
        body: Body::Unchanged(format!("{}\n", text.trim())),
    })
}
