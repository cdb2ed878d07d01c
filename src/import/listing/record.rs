//! Makes a snapshot of one device's listing.

use std::collections::BTreeSet;

use super::Listing;
use super::entry::Entry;
use crate::control::{Id, names};
use crate::device::{Distinction, Reading, Snapshot};
use crate::import::{Body, Imported, Notes, Target, draft};
use crate::profile::{Key, Matcher};
use crate::{limits, snapshot};

/// What the listings of one file have taken so far, since a short line can claim a large menu.
#[derive(Default)]
pub struct Totals {
    menu_items: usize,
    elements: usize,
}

pub fn snapshot(listing: Listing, totals: &mut Totals, notes: &mut Notes) -> Option<Imported> {
    let mut snapshot = Snapshot { identity: listing.header.identity, ..Snapshot::default() };
    let mut taken: BTreeSet<_> = listing.entries.iter().filter_map(|entry| entry.id).collect();
    let mut lines = Vec::new();
    // These are recorded as more controls.
    let video: Vec<_> = listing.header.input.into_iter().chain(listing.header.standard).collect();
    totals.elements += video.len();
    notes.allows(listing.entries.len() + video.len(), limits::CONTROLS, "controls").then_some(())?;
    for (entry, spare) in listing.entries.iter().zip(Id::UNNUMBERED_CLASS + 1..) {
        match id_of(entry, Id(spare), &mut taken).and_then(|id| entry.reading(id)) {
            Ok(reading) => {
                totals.menu_items += reading.control.menu.len();
                totals.elements += reading.control.elements();
                let fits = notes.allows(totals.menu_items, limits::IMPORT_MENU_ITEMS, "menu items")
                    && notes.allows(totals.elements, limits::SNAPSHOT_ELEMENTS, "elements");
                fits.then_some(())?;
                snapshot.readings.push(reading);
                lines.push(entry.line);
            }
            Err(why) => notes.leave_out(entry.line, &entry.name, &why),
        }
    }
    let settings = count_settings(&mut snapshot, &lines, notes);
    if snapshot.readings.is_empty() {
        return None;
    }
    snapshot.readings.splice(0..0, video);
    listing.header.accented_line.into_iter().for_each(|line| notes.check_encoding(line));

    let named = listing.target.unwrap_or_default();
    let is_named = !snapshot.identity.name.is_empty();
    let own = is_named.then(|| Matcher::of(&snapshot.identity, Distinction::default()));
    let target = match own {
        Some(_) => Target { called: named.called, matcher: own, usb_id: None },
        None => named,
    };
    Some(Imported { target, settings, body: Body::Snapshot(Box::new(snapshot)) })
}

/// The id that is shown, else the standard one for the name, else `spare`.
fn id_of(entry: &Entry, spare: Id, taken: &mut BTreeSet<Id>) -> Result<Id, String> {
    match entry.id {
        Some(id) if draft::is_control(id) => Ok(id),
        Some(_) => Err("no control has this id".into()),
        None if !draft::is_usable_name(&entry.name) => {
            Err("this is not the name of a control".into())
        }
        None => {
            let standard = names::known_id(&names::canonical(&entry.name));
            let is_free = |id: &Id| id.is_v4l2() && entry.may_be_standard() && taken.insert(*id);
            Ok(standard.filter(is_free).unwrap_or(spare))
        }
    }
}

/// Reports each control that will not be in `[controls]`, and counts the others.
fn count_settings(snapshot: &mut Snapshot, lines: &[usize], notes: &mut Notes) -> usize {
    let (mut keys, mut clashing) = (BTreeSet::new(), BTreeSet::new());
    for ((Reading { control, value }, key), &line) in snapshot::keys(snapshot).zip(lines) {
        let obstacle = match value {
            Some(value) => snapshot::obstacle(snapshot, control, value),
            None => control.why_not_state().or(Some("the listing does not show its value")),
        };
        if let Some(why) = obstacle {
            notes.leave_out(line, &control.name(), why);
        } else if !keys.insert(Key::parse(&key).map(|key| key.usual())) {
            notes.leave_out(line, &control.name(), "an earlier control has the same name");
            clashing.insert(control.id);
        }
    }
    let is_clashing = |reading: &&mut Reading| clashing.contains(&reading.control.id);
    snapshot.readings.iter_mut().filter(is_clashing).for_each(|reading| reading.value = None);
    keys.len()
}
