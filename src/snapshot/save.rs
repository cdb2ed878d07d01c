//! Makes a device's present state the text of its profile.

use super::{WITH_PARTNER, has_inexact_partner, lines, note, table};
use crate::control::{Id, vendor};
use crate::device::{Reading, Snapshot};
use crate::profile::edit::{self, Changes};
use crate::profile::render::{self, Line};
use crate::profile::{Matcher, Profile, Setting};
use crate::text::Fault;

#[derive(Clone, Copy, Debug)]
pub struct Saving<'a> {
    pub matcher: &'a Matcher,
    /// The file that is there already.
    pub old: Option<&'a Profile>,
    pub preset: Option<&'a str>,
    pub only_changed: bool,
}

/// A note for each value that a person would expect among the `saved` ones, and that is not.
pub fn left_out(snapshot: &Snapshot, saved: &[&Reading]) -> Vec<String> {
    let note = |Reading { control, value }: &Reading| {
        let is_state = control.why_not_state().is_none() && !snapshot.is_inactive(control);
        let is_saved = saved.iter().any(|reading| reading.control.id == control.id);
        let value = value.as_ref().filter(|_| is_state && !is_saved)?;
        let (name, shown) = (control.name(), control.show(value));
        if !control.is_plausible(value) {
            let misread = control.misread(value);
            Some(format!("{misread}, so it is not saved; write the value into the file"))
        } else if !control.takes_exactly(value) {
            let range = control.expectation();
            Some(format!(
                "{name} is {shown}, which is off its own step ({range}), so it is not saved"
            ))
        } else {
            let is_held_back = has_inexact_partner(snapshot, control);
            is_held_back.then(|| format!("{name} is not saved, since {WITH_PARTNER}"))
        }
    };
    snapshot.readings.iter().filter_map(note).collect()
}

/// The new text of the profile, and the controls that were saved in it.
pub fn save<'a>(
    snapshot: &'a Snapshot,
    saving: Saving<'_>,
) -> Result<(String, Vec<&'a Reading>), Fault> {
    let (mut video, mut controls) = lines(snapshot);
    controls.extend(snapshot.last_written.iter().filter_map(|sent| unconfirmed(snapshot, sent)));
    let (old_video, old_controls): (Vec<_>, Vec<_>) = match (saving.old, saving.preset) {
        (None, _) => Default::default(),
        (Some(old), Some(name)) => {
            (Vec::new(), old.presets.get(name).into_iter().flatten().collect())
        }
        (Some(old), None) => old.settings.iter().partition(|setting| setting.is_video()),
    };
    let partner = |reading: &Reading| snapshot.reading(reading.control.id.partner()?);
    for (reading, line) in &mut controls {
        // A line by hand stays for the one that cannot be read, so the other can go with it.
        let is_by_hand = |Reading { control, value }: &Reading| {
            value.as_ref().is_some_and(|value| !control.is_plausible(value))
                && old_controls.iter().any(|setting| setting.key.names(control))
        };
        let is_exact = reading.value.as_ref().is_some_and(|v| reading.control.takes_exactly(v));
        if is_exact && partner(reading).is_some_and(is_by_hand) {
            (line.is_commented_out, line.note) = (false, Some(note(&reading.control)));
        }
    }
    let is_changed = |reading: &Reading| reading.value != reading.control.default;
    controls.retain(|(reading, line)| {
        let is_wanted =
            !saving.only_changed || is_changed(reading) || partner(reading).is_some_and(is_changed);
        is_wanted && !line.is_commented_out
    });
    video.retain(|(_, line)| saving.preset.is_none() && !line.is_commented_out);
    let path = saving.preset.map_or(vec!["controls"], |name| vec!["presets", name]);
    let saved = controls.iter().map(|(reading, _)| *reading).collect();

    let Some(old) = saving.old else {
        let mut text =
            render::preamble("Made by `v4l2-profile save`. Saving again keeps your comments.");
        text += &render::match_table(saving.matcher);
        text.extend((!video.is_empty()).then(|| table(&["video"], &video)));
        return Ok((text + &table(&path, &controls), saved));
    };
    let tables = [
        (vec!["video"], changes(snapshot, &old_video, &video)),
        (path, changes(snapshot, &old_controls, &controls)),
    ];
    let mut text = edit::apply(old, &tables)?;
    text.extend(old.matcher.is_none().then(|| render::match_table(saving.matcher)));
    Ok((text, saved))
}

fn unconfirmed<'a>(snapshot: &Snapshot, sent: &'a Reading) -> Option<(&'a Reading, Line)> {
    let (control, value) = (&sent.control, sent.value.as_ref()?);
    let line = Line {
        note: Some(format!("{}; as last written, since it cannot be read", note(control))),
        is_commented_out: snapshot.is_inactive(control),
        ..Line::new(control.name(), control.spell(value))
    };
    Some((sent, line))
}

/// A vendor control that this kernel lists under a standard name. Its old line would be written
/// after the new one, and win.
fn is_superseded(snapshot: &Snapshot, id: Id) -> bool {
    let mut mapped = vendor::with_id(id).filter_map(|definition| definition.kernel_control);
    snapshot.reading(id).is_none() && mapped.any(|mapped| snapshot.reading(mapped).is_some())
}

/// Lines about what this device lacks, or about a value that is not known, stay as they are.
fn changes(snapshot: &Snapshot, old: &[&Setting], new: &[(&Reading, Line)]) -> Changes {
    let mut changes = Changes::default();
    for (setting, origin) in
        old.iter().filter_map(|setting| Some((setting, setting.origin.as_ref()?)))
    {
        let readings = snapshot.last_written.iter().chain(&snapshot.readings);
        let mut readings = readings.filter(|reading| setting.key.names(&reading.control));
        let key = origin.spelling.clone();
        let is_gone = |id| match id {
            // The input has changed to one that has none.
            Id::STANDARD => snapshot.reading(id).is_none(),
            Id::TIMINGS => !snapshot.has_timings,
            _ => snapshot.forbidden.contains(&id) || is_superseded(snapshot, id),
        };
        if setting.key.usual_id().is_some_and(is_gone) {
            changes.remove.push(Line { key, ..Line::default() });
            continue;
        }
        let Some(Reading { control, value: Some(value) }) = readings.next() else { continue };
        match new.iter().find(|(reading, _)| reading.control.id == control.id) {
            // The camera has had no chance to take what the line says.
            _ if control.wait.is_some() => {}
            Some(_) if control.interpret(&setting.literal) == Ok((value.clone(), None)) => {}
            Some((_, line)) => changes.replace.push(Line { key, ..line.clone() }),
            None if setting.is_video()
                || !control.is_plausible(value)
                || (control.why_not_state().is_some() && !snapshot.is_inactive(control)) => {}
            None => changes.remove.push(Line { key, note: Some(note(control)), ..Line::default() }),
        }
    }
    let is_new = |reading: &Reading| !old.iter().any(|setting| setting.key.names(&reading.control));
    changes.add =
        new.iter().filter(|(reading, _)| is_new(reading)).map(|(_, line)| line.clone()).collect();
    changes
}
