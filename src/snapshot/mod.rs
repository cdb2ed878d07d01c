//! A device's state as a profile, and a snapshot as a stand-in for its device.

mod captured;
mod left_out;
mod save;

use std::collections::BTreeMap;

pub use captured::parse;
pub use left_out::left_out;
pub use save::{Saving, Tables};

use crate::control::{Control, Id, Kind, Value, names};
use crate::device::{Reading, Snapshot};
use crate::profile::render::{self, Line};
use crate::profile::{Key, Matcher};

/// A snapshot. It holds no time and no node name, so the same state gives the same bytes.
pub fn render(snapshot: &Snapshot, matcher: Option<&Matcher>, comment: &str) -> String {
    let (video, controls) = lines(snapshot);
    let mut text = render::preamble(comment);
    text.extend(matcher.map(render::match_table));
    text.extend((!video.is_empty()).then(|| table(&["video"], &video)));
    text + &table(&["controls"], &controls) + &captured::render(snapshot)
}

fn table(path: &[&str], lines: &[(&Reading, Line)]) -> String {
    render::table(path, &lines.iter().map(|(_, line)| line.clone()).collect::<Vec<_>>())
}

type Lines<'a> = Vec<(&'a Reading, Line)>;

/// The lines of `[video]`, for what the device offers a choice of, and those for the controls.
fn lines(snapshot: &Snapshot) -> (Lines<'_>, Lines<'_>) {
    let line = |(reading, key): (&Reading, String)| {
        let (control, value) = (&reading.control, reading.value.as_ref()?);
        let obstacle = obstacle(snapshot, control, value);
        let note = obstacle.map_or_else(|| note(control), |why| format!("not restored: {why}"));
        Some(Line {
            key,
            value: control.spell(value),
            note: Some(note),
            is_commented_out: obstacle.is_some(),
        })
    };
    let all = keys(snapshot).filter_map(|(reading, key)| Some((reading, line((reading, key))?)));
    let (mut video, controls): (Lines<'_>, _) =
        all.partition(|(reading, _)| reading.control.id.is_video());
    video.retain(|(reading, _)| reading.control.menu.len() > 1);
    (video, controls)
}

/// The key by which a profile finds each control: its name, or its id if the name will not do.
pub fn keys(snapshot: &Snapshot) -> impl Iterator<Item = (&Reading, String)> {
    let mut namesakes = BTreeMap::<_, usize>::new();
    for reading in snapshot.readings.iter().filter(|reading| !reading.control.id.is_video()) {
        *namesakes.entry(names::canonical(&reading.control.label)).or_default() += 1;
    }
    snapshot.readings.iter().map(move |reading| {
        let (id, name) = (reading.control.id, reading.control.name());
        let will_do = matches!(Key::parse(&name), Some(Key::Name(name))
            if namesakes.get(&name) == Some(&1) && name != "reapply" && name != "missing");
        (reading, if will_do || !id.is_v4l2() { name } else { id.to_string() })
    })
}

/// Why `value` is not one to write back, if it is not.
pub fn obstacle(snapshot: &Snapshot, control: &Control, value: &Value) -> Option<&'static str> {
    let is_ambiguous = || {
        let namesake = |other: &&Reading| other.control.label == control.label;
        control.id.class() == Id::UNNUMBERED_CLASS
            && snapshot.readings.iter().filter(namesake).count() > 1
    };
    (snapshot.is_inactive(control).then_some("inactive in this mode"))
        .or(control.why_not_state())
        .or_else(|| (!control.admits(value)).then_some("outside its own range"))
        .or_else(|| (!control.takes_exactly(value)).then_some("off its own step"))
        .or_else(|| has_inexact_partner(snapshot, control).then_some(WITH_PARTNER))
        .or_else(|| is_ambiguous().then_some("its name is not unique, and its id is not known"))
}

const WITH_PARTNER: &str = "the camera takes pan and tilt only together";

/// A write of one of the two sends the other back as it reads.
fn has_inexact_partner(snapshot: &Snapshot, control: &Control) -> bool {
    let partner = control.id.partner().filter(|_| snapshot.identity.is_uvc());
    partner.and_then(|id| snapshot.reading(id)).is_some_and(|Reading { control, value }| {
        value.as_ref().is_some_and(|value| !control.takes_exactly(value))
    })
}

/// The range and the default, for a comment.
fn note(control: &Control) -> String {
    let range = (control.kind != Kind::Boolean).then(|| control.expectation());
    let default = control.default.as_ref().map(|default| {
        let caveat = if control.admits(default) { "" } else { " (outside its own range)" };
        format!("default {}{caveat}", control.show(default))
    });
    let note = range.into_iter().chain(default).collect::<Vec<_>>().join("; ");
    if note.is_empty() { control.expectation() } else { note }
}
