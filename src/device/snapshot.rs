//! Everything that a device said at one moment. It can stand in for the device, read-only.

use nix::errno::Errno;

use super::{Batch, Device, Error, Identity, Listing, Refusal, Result};
use crate::control::{Control, Id, State, Value, modes, names};
use crate::text::listed;

#[derive(Clone, Debug, PartialEq)]
pub struct Reading {
    pub control: Control,
    /// None if the control cannot be read, or failed to be.
    pub value: Option<Value>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Snapshot {
    pub identity: Identity,
    pub readings: Vec<Reading>,
    /// Controls that could not be described or read.
    pub failed: Vec<(Id, Error)>,
    /// Controls that the kernel lets no program use.
    pub forbidden: Vec<Id>,
    /// Write-only controls once more, each with the value that it was last sent since the plug.
    pub last_written: Vec<Reading>,
    /// Whether the present input has DV timings, which are not recorded.
    pub has_timings: bool,
}

impl Snapshot {
    pub fn take(identity: &Identity, device: &mut impl Device) -> Result<Self> {
        let Listing { controls, mut failed, forbidden } = device.list()?;
        let mut values = device.read_each(&controls.iter().collect::<Vec<_>>())?;
        let (last_written, mut readings) = (device.last_written(&controls), Vec::new());
        for control in controls {
            let read = values.remove(&control.id);
            let value =
                read.and_then(|read| read.map_err(|error| failed.push((control.id, error))).ok());
            readings.push(Reading { control, value });
        }
        let has_timings = matches!(device.describe(Id::TIMINGS, &State::new()), Ok(Some(_)));
        let identity = identity.clone();
        Ok(Self { identity, readings, failed, forbidden, last_written, has_timings })
    }

    pub fn reading(&self, id: Id) -> Option<&Reading> {
        self.readings.iter().find(|reading| reading.control.id == id)
    }

    pub fn forbidden_note(&self) -> Option<String> {
        let names = listed(self.forbidden.iter().filter_map(|id| names::name_of(*id)));
        let (why, help) = (Error::Forbidden, Error::Forbidden.help()?);
        (!names.is_empty()).then(|| format!("not available: {names}; {why}, and {help}"))
    }

    /// Whether a write to `control` would have no effect, by its flags or by a known mode.
    pub fn is_inactive(&self, control: &Control) -> bool {
        let value = |id| Some((id, self.reading(id)?.value.clone()?));
        let modes: State =
            modes::gates_of(control.id).filter_map(|gate| value(gate.mode())).collect();
        modes::is_inactive(control, &modes)
    }
}

impl Device for Snapshot {
    fn describe(&mut self, id: Id, _: &State) -> Result<Option<Control>> {
        Ok(self.reading(id).map(|reading| reading.control.clone()))
    }

    fn list(&mut self) -> Result<Listing> {
        let controls = self.readings.iter().map(|reading| reading.control.clone()).collect();
        Ok(Listing { controls, failed: self.failed.clone(), forbidden: self.forbidden.clone() })
    }

    fn lists_for_free(&self) -> bool {
        true
    }

    fn read(&mut self, controls: &[&Control]) -> Result<Vec<Value>> {
        let unknown = || Error::Implausible("its value was not recorded".into());
        controls
            .iter()
            .map(|c| self.reading(c.id).and_then(|r| r.value.clone()).ok_or_else(unknown))
            .collect()
    }

    fn write(&mut self, _: &Batch<'_>) -> std::result::Result<(), Refusal> {
        Err(Errno::EROFS.into())
    }
}
