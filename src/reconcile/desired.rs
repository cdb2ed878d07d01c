//! Finds the control that each setting names, and the setting that wins it. Pure.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::catalog::Catalog;
use super::{Options, Writes};
use crate::control::{Control, Flags, Id, modes, vendor, video};
use crate::device::Error;
use crate::profile::{Key, Reapply, Setting, action_fault, misplaced_key_help};
use crate::text::{Fault, closest, listed};

/// What is wanted of one device.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Desired {
    pub settings: BTreeMap<Id, Setting>,
    /// In a run that keeps going, the settings that were overridden, the weakest first. The
    /// strongest valid one stands in for a winner that is not valid.
    pub fallbacks: BTreeMap<Id, Vec<Setting>>,
    /// What is wrong with the names.
    pub faults: Vec<Fault>,
    /// Controls that the device has but could not describe.
    pub failures: Vec<Fault>,
    /// Controls that the kernel forbids. No edit of the rest can help, so the rest is written.
    pub forbidden: Vec<Fault>,
    /// Controls that the device lacks, and may.
    pub skipped: Vec<Key>,
    /// Controls that keep someone else's value.
    pub overridden: Vec<Key>,
}

/// Controls that someone else has changed, and that a run may have to leave as they are.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Overrides {
    /// Left alone where the wanted value is only the default, as `save` records it.
    pub by_program: BTreeSet<Id>,
    /// Left alone whatever the wanted value.
    pub tuned: BTreeSet<Id>,
    pub are_vendor_controls_tuned: bool,
}

impl Overrides {
    fn outweigh(&self, setting: &Setting, control: &Control) -> bool {
        let wanted = || control.interpret(&setting.literal).ok().map(|(value, _)| value);
        let is_default = || control.default.is_some() && wanted() == control.default;
        setting.policy.reapply != Reapply::Always
            && (self.tuned.contains(&control.id)
                || (self.are_vendor_controls_tuned && control.id.class() == Id::VENDOR_CLASS)
                || (self.by_program.contains(&control.id) && is_default()))
    }
}

pub fn resolve(
    settings: &[Setting],
    catalog: &Catalog,
    overrides: &Overrides,
    options: Options,
) -> Desired {
    let mut desired = Desired::default();
    let mut winners: BTreeMap<Id, (&Setting, &Control)> = BTreeMap::new();
    for setting in settings {
        let (key, here) = (&setting.key, |fault: Fault| setting.blame(fault));
        let failure = key.usual_id().and_then(|id| catalog.failed.get(&id));
        match (catalog.find(key).as_slice(), failure) {
            (&[control], _) => {
                let Some((earlier, _)) = winners.insert(control.id, (setting, control)) else {
                    continue;
                };
                if is_given_twice(earlier, setting) {
                    let fault = Fault::new(format!("{} is given twice", control.name()));
                    desired.faults.push(here(fault.help("keep one of the two")));
                }
                if options.keeps_going() {
                    desired.fallbacks.entry(control.id).or_default().push(earlier.clone());
                }
            }
            ([], Some(error @ Error::Forbidden)) => {
                let fault = Fault::new(format!("cannot set {key}: {error}"));
                desired.forbidden.push(here(Fault { help: error.help().map(Into::into), ..fault }));
            }
            ([], Some(error)) => {
                desired.failures.push(here(Fault::new(format!("cannot ask about {key}: {error}"))))
            }
            ([], None) if setting.policy.skip_missing => desired.skipped.push(key.clone()),
            ([], None) => desired.faults.push(here(unknown(setting, catalog))),
            (several, _) => desired.faults.push(here(ambiguous(key, several))),
        }
    }

    let is_due = |setting: &Setting| setting.policy.reapply >= options.reapply;
    let due = winners.iter().filter(|(_, (setting, _))| is_due(setting));
    let their_modes: Vec<_> =
        due.flat_map(|(id, _)| modes::gates_of(*id)).map(modes::Gate::mode).collect();
    for (setting, control) in winners.into_values() {
        match unwritable(control, options) {
            Some(fault) => desired.faults.push(setting.blame(fault)),
            None if is_due(setting) || their_modes.contains(&control.id) => {
                desired.settings.insert(control.id, setting.clone());
            }
            None => {}
        }
    }
    give_way(&mut desired, catalog, overrides);
    desired
}

fn give_way(desired: &mut Desired, catalog: &Catalog, overrides: &Overrides) {
    let is_outweighed =
        |(id, setting): &(&Id, &Setting)| overrides.outweigh(setting, &catalog.controls[id]);
    let left: Vec<_> = desired.settings.iter().filter(is_outweighed).map(|(id, _)| *id).collect();
    let modes_of = |id: Id| modes::gates_of(id).map(modes::Gate::mode);
    // A value means nothing under someone else's mode.
    let is_left = |id: &Id| left.contains(id) || modes_of(*id).any(|mode| left.contains(&mode));
    let settings = desired.settings.extract_if(.., |id, _| is_left(id));
    desired.overridden = settings.map(|(_, setting)| setting.key).collect();
    // Switching a mode away and back would lose the value that was tuned under it.
    for mode in left.into_iter().flat_map(modes_of) {
        desired.settings.entry(mode).and_modify(|setting| setting.policy.insist = false);
    }
}

/// Two versions of a file may each have the control.
fn is_given_twice(one: &Setting, other: &Setting) -> bool {
    let source = |setting: &Setting| setting.place().map(|place| Arc::as_ptr(&place.source));
    one.is_in_table_of(other) && source(one) == source(other) && one != other
}

impl Catalog {
    /// The one control that `setting` names.
    pub fn control(&self, setting: &Setting) -> Result<&Control, Fault> {
        let key = &setting.key;
        match (self.find(key).as_slice(), key.usual_id().and_then(|id| self.failed.get(&id))) {
            (&[control], _) => Ok(control),
            ([], Some(error)) => Err(Fault::new(format!("cannot ask about {key}: {error}"))),
            ([], None) => Err(unknown(setting, self)),
            (several, _) => Err(ambiguous(key, several)),
        }
    }
}

fn ambiguous(key: &Key, controls: &[&Control]) -> Fault {
    Fault::new(format!("this device has {} controls named {key}", controls.len()))
        .help(format!("name one by its id: {}", listed(controls.iter().map(|control| control.id))))
}

fn unknown(setting: &Setting, catalog: &Catalog) -> Fault {
    let key = &setting.key;
    if setting.is_video() {
        let is_of_input = matches!(key, Key::Id(Id::STANDARD | Id::TIMINGS));
        let help = if is_of_input {
            "choose an input that has, or remove the line"
        } else {
            "remove the line"
        };
        return Fault::new(format!("this device has no {key} to set")).help(help);
    }
    let is_misspelt = matches!(key, Key::Name(_)) && key.usual_id().is_none();
    let where_to_look = "`v4l2-profile show` lists its controls";
    let or_skip = "the file serves several models, add  missing = \"skip\"";
    let help = match closest(&key.to_string(), catalog.names()) {
        _ if vendor::installed::is_invalid(&key.to_string()) => {
            "its vendor definition is not valid; `v4l2-profile check` says why".into()
        }
        _ if video::id_of(&key.to_string()).is_some() => "it goes under [video]".into(),
        Some(likely) if is_misspelt || setting.origin.is_none() => {
            format!("did you mean {likely}?")
        }
        Some(likely) => format!("did you mean {likely}? If {or_skip}"),
        None if setting.origin.is_some() => format!("{where_to_look}; if {or_skip}"),
        None => where_to_look.into(),
    };
    Fault::new(format!("this device has no control {key}"))
        .help(misplaced_key_help(key).map_or(help, Into::into))
}

fn unwritable(control: &Control, options: Options) -> Option<Fault> {
    let name = control.name();
    if control.flags.contains(Flags::READ_ONLY) {
        Some(Fault::new(format!("{name} is read-only")).help("leave it out"))
    } else if control.is_action() && options.writes != Writes::AllAndActions {
        Some(action_fault(&name))
    } else {
        None
    }
}
