//! Finds the control that each setting names, and the setting that wins it. Pure.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Options;
use super::catalog::Catalog;
use crate::control::{Control, Flags, Id, modes, video};
use crate::device::Error;
use crate::profile::{Key, Setting};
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
}

pub fn resolve(settings: &[Setting], catalog: &Catalog, options: Options) -> Desired {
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
                if options.keep_going {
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
            (several, _) => {
                let ids = listed(several.iter().map(|control| control.id));
                let fault =
                    Fault::new(format!("this device has {} controls named {key}", several.len()));
                desired.faults.push(here(fault.help(format!("name one by its id: {ids}"))));
            }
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
    desired
}

/// Two versions of a file may each have the control.
fn is_given_twice(one: &Setting, other: &Setting) -> bool {
    let source = |setting: &Setting| setting.place().map(|place| Arc::as_ptr(&place.source));
    one.is_in_table_of(other) && source(one) == source(other) && one != other
}

fn unknown(setting: &Setting, catalog: &Catalog) -> Fault {
    let key = &setting.key;
    if setting.is_video() {
        return Fault::new(format!("this device has no {key} to set")).help("remove the line");
    }
    let is_misspelt = matches!(key, Key::Name(_)) && key.usual_id().is_none();
    let where_to_look = "`v4l2-profile show` lists its controls";
    let or_skip = "the file serves several models, add  missing = \"skip\"";
    let help = match closest(&key.to_string(), catalog.names()) {
        _ if video::id_of(&key.to_string()).is_some() => "it goes under [video]".into(),
        Some(likely) if is_misspelt || setting.origin.is_none() => {
            format!("did you mean {likely}?")
        }
        Some(likely) => format!("did you mean {likely}? If {or_skip}"),
        None if setting.origin.is_some() => format!("{where_to_look}; if {or_skip}"),
        None => where_to_look.into(),
    };
    Fault::new(format!("this device has no control {key}")).help(help)
}

fn unwritable(control: &Control, options: Options) -> Option<Fault> {
    let name = control.name();
    if control.flags.contains(Flags::READ_ONLY) {
        Some(Fault::new(format!("{name} is read-only")).help("leave it out"))
    } else if control.is_action() && !options.allow_actions {
        Some(action_fault(&name))
    } else {
        None
    }
}

pub fn action_fault(name: &str) -> Fault {
    Fault::new(format!("{name} is an action, not a setting"))
        .help(format!("leave it out, and run `v4l2-profile set {name}=1` when you want it"))
}
