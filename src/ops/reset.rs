//! `reset`: a profile that says "default" for every control.

use super::run_on;
use super::set::what_comes_back;
use crate::control::{Control, Flags, Literal};
use crate::device::{Device, Identity};
use crate::job::CameraReport;
use crate::profile::{Key, Setting};
use crate::reconcile::{Options, Outcome, Report, Skip, reconcile};
use crate::store::Store;
use crate::text::Fault;

pub fn reset(store: &Store, identity: &Identity, options: Options) -> CameraReport {
    run_on(identity, options, |device| {
        let mut listing = match device.list() {
            Ok(listing) => listing,
            Err(error) => return CameraReport::of(identity, Report::failure(error)),
        };
        // A default that is off its own step would be rounded, so it is best left where it is.
        let mut is_at_odd_default = |control: &Control| {
            let odd = control.default.clone().filter(|default| !control.takes_exactly(default));
            odd.filter(|odd| control.admits(odd))
                .is_some_and(|odd| device.read(&[control]) == Ok(vec![odd]))
        };
        listing.controls.retain(|control| !is_at_odd_default(control));
        let (settings, mut notes) = defaults(&listing.controls);
        let mut report = reconcile(device, &settings, options);
        report.failures.extend(
            listing
                .failed
                .iter()
                .map(|(id, error)| Fault::new(format!("cannot reset control {id}: {error}"))),
        );
        // That an automatic mode has taken over its values is what a reset is expected to do.
        report.items.retain(|item| !matches!(item.outcome, Outcome::Skipped(Skip::Inactive(_))));
        notes.extend(what_comes_back(store, identity, &report));
        CameraReport { notes, ..CameraReport::of(identity, report) }
    })
}

/// A setting for each control that has a default to go to, and a note for each with a bogus one.
fn defaults(controls: &[Control]) -> (Vec<Setting>, Vec<String>) {
    // What is volatile under an automatic mode is state again if the default mode is manual.
    let is_state = |control: &&Control| {
        let under_a_mode = Flags::INACTIVE | Flags::VOLATILE;
        let mut control = Control::clone(control);
        control.flags.set(Flags::VOLATILE, control.flags & under_a_mode == Flags::VOLATILE);
        control.default.is_some() && control.why_not_state().is_none() && !control.is_light()
    };
    let (mut settings, mut notes) = (Vec::new(), Vec::new());
    for control in controls.iter().filter(is_state) {
        match control.interpret(&Literal::Default) {
            Ok(_) => settings.push(Setting::new(Key::Id(control.id), Literal::Default)),
            Err(error) => {
                notes.push(format!("{}, so it is left alone", error.into_fault().message))
            }
        }
    }
    (settings, notes)
}
