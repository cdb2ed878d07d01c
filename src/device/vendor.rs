//! A camera's extension units, as controls. No selector is touched that a definition does not name.

use std::cell::OnceCell;
use std::collections::BTreeSet;

use nix::errno::Errno;

use super::descriptors::{self, extension_units};
use super::record::PlugRecord;
use super::{Batch, Error, Identity, Listing, Reading, Refusal, Result};
use crate::control::vendor::{self, Address, Definition, Length};
use crate::control::{Control, Id, Value, Wait};
use crate::v4l2::{Node, UnitRequest, Which};

/// The definitions that fit one camera.
#[derive(Debug, Default)]
pub struct VendorControls {
    /// None for a device that is no USB camera.
    camera: Option<Identity>,
    found: OnceCell<Vec<Located>>,
}

#[derive(Debug)]
struct Located {
    definition: &'static Definition,
    unit: u8,
    /// Set once the camera has confirmed it.
    length: OnceCell<usize>,
}

impl VendorControls {
    pub fn of(identity: &Identity) -> Self {
        Self { camera: identity.is_uvc().then(|| identity.clone()), found: OnceCell::new() }
    }

    fn found(&self) -> &[Located] {
        self.found.get_or_init(|| self.camera.as_ref().and_then(locate).unwrap_or_default())
    }

    pub fn is_empty(&self) -> bool {
        self.found().is_empty()
    }

    /// Adds them to the kernel's controls, but for those that the kernel has mapped itself.
    pub fn list(&self, node: &Node, listing: &mut Listing) -> Result<()> {
        let is_mapped = |at: &&Located| {
            listing.controls.iter().any(|control| Some(control.id) == at.definition.kernel_control)
        };
        let unmapped = self.found().iter().filter(|at| !is_mapped(at));
        for id in unmapped.map(|at| at.definition.id).collect::<BTreeSet<_>>() {
            match self.describe(node, id) {
                // The selector is something else on this camera, and no state is lost with it.
                Err(Error::Implausible(_)) if id.is_action() => {}
                described => listing.add(id, described)?,
            }
        }
        Ok(())
    }

    /// Nothing is read from or written to a control whose length is not the definition's.
    fn confirmed(&self, node: &Node, id: Id) -> Result<Option<(&Located, usize)>> {
        for located in self.found().iter().filter(|located| located.definition.id == id) {
            let length = match located.length.get() {
                Some(length) => *length,
                None => match located.confirm_length(node, located.definition.address) {
                    Err(Error::Os(Errno::ENOENT)) => continue,
                    answer => answer?,
                },
            };
            return Ok(Some((located, *located.length.get_or_init(|| length))));
        }
        Ok(None)
    }

    pub fn describe(&self, node: &Node, id: Id) -> Result<Option<Control>> {
        let Some((located, length)) = self.confirmed(node, id)? else { return Ok(None) };
        let (definition, mut control) = (located.definition, located.definition.control());
        // Nothing says what GET_DEF means for a command or a status block.
        if let Some(field) = definition.in_place()
            && control.default.is_none()
            && !(definition.is_action || definition.moves_camera)
        {
            let bytes = located.get(node, definition.address, UnitRequest::GetDefault, length);
            control.default = bytes.ok().map(|bytes| Value::Int(field.get(&bytes)));
        }
        control.wait = (definition.needs_stream && !self.is_streaming()).then_some(Wait::Stream);
        Ok(Some(control))
    }

    fn is_streaming(&self) -> bool {
        let nodes = self.camera.iter().flat_map(Identity::nodes);
        nodes.flat_map(|path| Node::open_quietly(path)).any(|node| node.is_known_to_stream())
    }

    pub fn read(&self, node: &Node, id: Id) -> Result<Value> {
        let (located, mut length) = self.confirmed(node, id)?.ok_or(Errno::EINVAL)?;
        let (address, field) = located.definition.readback().ok_or(Errno::EACCES)?;
        if address != located.definition.address {
            length = located.confirm_length(node, address)?;
        }
        Ok(Value::Int(field.get(&located.get(node, address, UnitRequest::GetCurrent, length)?)))
    }

    pub fn write(&self, node: &Node, batch: &Batch<'_>) -> std::result::Result<(), Refusal> {
        let mut unreadable = Vec::new();
        let outcome = batch.iter().enumerate().try_for_each(|(index, (control, value))| {
            let written = self.write_one(node, control.id, value);
            if !control.is_readable() && !control.is_action() {
                // Part of a refused write may have arrived, so the earlier value is in doubt too.
                unreadable.push((&*control.label, value.as_int().filter(|_| written.is_ok())));
            }
            written.map_err(|error| Refusal { error, culprit: Some(index) })
        });
        if let Some(camera) = self.camera.as_ref().filter(|_| !unreadable.is_empty()) {
            PlugRecord::WRITTEN.add(camera, &unreadable);
        }
        outcome
    }

    fn write_one(&self, node: &Node, id: Id, value: &Value) -> Result<()> {
        let (located, length) = self.confirmed(node, id)?.ok_or(Errno::EINVAL)?;
        let (definition, address) = (located.definition, located.definition.address);
        let held = match definition.in_place() {
            Some(_) => located.get(node, address, UnitRequest::GetCurrent, length)?,
            None => vec![0; length],
        };
        let payloads = value.as_int().and_then(|number| definition.payloads(number, held));
        for mut payload in payloads.ok_or(Errno::ERANGE)? {
            node.query_unit(located.unit, address.selector, UnitRequest::SetCurrent, &mut payload)?;
        }
        if let Some(mapped) = definition.kernel_control.filter(|_| !definition.is_action) {
            refresh_cache(node, mapped, value);
        }
        Ok(())
    }

    /// The write-only ones among `controls`, with the value that each was last sent since the plug.
    pub fn last_written(&self, controls: &[Control]) -> Vec<Reading> {
        let is_recorded = |control: &&Control| {
            control.id.class() == Id::VENDOR_CLASS && !control.is_readable() && !control.is_action()
        };
        let values = OnceCell::new();
        let reading = |control: &Control| {
            let camera = self.camera.as_ref()?;
            let value = Value::Int(
                *values.get_or_init(|| PlugRecord::WRITTEN.values(camera)).get(&control.label)?,
            );
            control.admits(&value).then(|| Reading { control: control.clone(), value: Some(value) })
        };
        controls.iter().filter(is_recorded).filter_map(reading).collect()
    }
}

fn locate(camera: &Identity) -> Option<Vec<Located>> {
    let units = extension_units(&descriptors::read(camera)?, camera.interface?);
    let located = |(definition, unit)| Located { definition, unit, length: OnceCell::new() };
    Some(vendor::for_camera(camera.usb.as_ref()?, &units).into_iter().map(located).collect())
}

/// A write to the unit bypasses the driver's cache of the control that it has mapped there. The
/// camera has the value already, so a failure here is no failure of the write.
fn refresh_cache(node: &Node, id: Id, value: &Value) {
    if let Ok(Some(control)) = node.describe(id)
        && node.get(Which::Current, &[&control]).is_ok_and(|cached| cached.first() != Some(value))
    {
        let _ = node.set(Which::Current, &[(&control, value.clone())]);
    }
}

impl Located {
    fn get(
        &self,
        node: &Node,
        at: Address,
        request: UnitRequest,
        length: usize,
    ) -> Result<Vec<u8>> {
        let mut bytes = vec![0; length];
        node.query_unit(self.unit, at.selector, request, &mut bytes).map(|()| bytes)
    }

    fn confirm_length(&self, node: &Node, address: Address) -> Result<usize> {
        let length = match self.get(node, address, UnitRequest::GetLength, 2) {
            // The driver answers this request itself, so the refusal is not the camera's.
            Err(Error::Os(Errno::EACCES)) => return Err(Error::Forbidden),
            answer => u16::from_le_bytes(answer?.as_chunks().0[0]).into(),
        };
        let expected = match address.length {
            known if known.admits(length) => return Ok(length),
            Length::Exactly(known) => format!("not the known {known}"),
            Length::AtLeast(least) => format!("and the definition needs {least}"),
        };
        Err(Error::Implausible(format!(
            "the camera gives its length as {length} bytes, {expected}"
        )))
    }
}
