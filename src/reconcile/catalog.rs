//! Asks the device about the controls that a job names, and as a rule about no others.

use std::collections::BTreeMap;

use crate::control::{Control, Id, State, modes, names};
use crate::device::{Device, Error, Result};
use crate::profile::{Key, Setting, winners};

#[derive(Debug, Default)]
pub struct Catalog {
    pub controls: BTreeMap<Id, Control>,
    /// Controls that the device has but could not describe.
    pub failed: BTreeMap<Id, Error>,
    ids_by_name: BTreeMap<String, Vec<Id>>,
}

impl Catalog {
    pub fn query(device: &mut impl Device, settings: &[Setting]) -> Result<Self> {
        let (mut catalog, mut assuming) = (Self::default(), State::new());
        let settings = winners(settings);
        for (setting, id) in settings.iter().filter_map(|s| Some((s, s.key.usual_id()?))) {
            for id in modes::gates_of(id).map(modes::Gate::mode).chain([id]) {
                if !catalog.controls.contains_key(&id) && !catalog.failed.contains_key(&id) {
                    catalog.add(id, device.describe(id, &assuming))?;
                }
            }
            let wanted = catalog
                .controls
                .get(&id)
                .and_then(|control| control.interpret(&setting.literal).ok());
            assuming.extend(wanted.map(|(value, _)| (id, value)));
        }
        if device.lists_for_free() || settings.iter().any(|setting| catalog.may_hide(setting)) {
            let listing = device.list()?;
            let described =
                listing.controls.into_iter().map(|control| (control.id, Ok(Some(control))));
            let forbidden = listing.forbidden.into_iter().map(|id| (id, Error::Forbidden));
            let failed = listing.failed.into_iter().chain(forbidden);
            for (id, answer) in described.chain(failed.map(|(id, error)| (id, Err(error)))) {
                if !catalog.controls.contains_key(&id) {
                    catalog.add(id, answer)?;
                }
            }
        }
        Ok(catalog)
    }

    fn add(&mut self, id: Id, answer: Result<Option<Control>>) -> Result<()> {
        match answer {
            Ok(Some(control)) => {
                if !id.is_video() {
                    self.ids_by_name.entry(names::canonical(&control.label)).or_default().push(id);
                }
                self.controls.insert(id, control);
            }
            Ok(None) => {}
            Err(error) if error.is_final() => return Err(error),
            Err(error) => drop(self.failed.insert(id, error)),
        }
        Ok(())
    }

    /// Whether a listing could find the control: a driver may give a standard name to its own.
    fn may_hide(&self, setting: &Setting) -> bool {
        let is_settled = |id: Id| self.failed.contains_key(&id) || id.class() == Id::VENDOR_CLASS;
        matches!(setting.key, Key::Name(_))
            && self.find(&setting.key).is_empty()
            && !setting.key.usual_id().is_some_and(is_settled)
    }

    /// Every control that goes by `key`.
    pub fn find(&self, key: &Key) -> Vec<&Control> {
        let ids = match key {
            Key::Id(id) => std::slice::from_ref(id),
            Key::Name(name) => self.ids_by_name.get(name).map_or(&[][..], Vec::as_slice),
        };
        ids.iter().filter_map(|id| self.controls.get(id)).collect()
    }

    pub fn lacks(&self, key: &Key) -> bool {
        self.find(key).is_empty() && !key.usual_id().is_some_and(|id| self.failed.contains_key(&id))
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.ids_by_name.keys().map(String::as_str)
    }
}
