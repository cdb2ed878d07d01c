//! A camera's extension units, as controls.

use std::cell::OnceCell;
use std::path::PathBuf;

use nix::errno::Errno;

use super::descriptors::extension_units;
use super::{Error, Identity, Result};
use crate::control::vendor::{TABLE, VendorControl};
use crate::control::{Control, Id, Value};
use crate::v4l2::{Node, UnitRequest};

/// The entries of the vendor table that one camera has.
#[derive(Debug, Default)]
pub struct VendorControls {
    /// The camera's USB id, video interface and file of descriptors.
    camera: Option<(String, u8, PathBuf)>,
    found: OnceCell<Vec<Located>>,
}

#[derive(Debug)]
struct Located {
    entry: &'static VendorControl,
    unit: u8,
    /// Set once the camera has confirmed the length.
    confirmed: OnceCell<()>,
}

impl VendorControls {
    pub fn of(identity: &Identity) -> Self {
        let camera = || {
            let descriptors = identity.usb_folder.as_ref()?.join("descriptors");
            Some((identity.usb.clone()?, identity.interface?, descriptors))
        };
        Self { camera: camera().filter(|_| identity.is_uvc()), found: OnceCell::new() }
    }

    fn found(&self) -> &[Located] {
        self.found.get_or_init(|| {
            let Some((usb, interface, descriptors)) = &self.camera else { return Vec::new() };
            let units =
                extension_units(&std::fs::read(descriptors).unwrap_or_default(), *interface);
            let locate = |entry: &'static VendorControl| {
                let &(_, unit) = units.iter().find(|(guid, _)| *guid == entry.unit)?;
                Some(Located { entry, unit, confirmed: OnceCell::new() })
            };
            TABLE.iter().filter(|entry| entry.is_for(usb)).filter_map(locate).collect()
        })
    }

    pub fn ids(&self) -> Vec<Id> {
        let ids: std::collections::BTreeSet<_> =
            self.found().iter().map(|at| at.entry.id()).collect();
        ids.into_iter().collect()
    }

    /// Nothing is read from or written to a control whose length is not the table's.
    fn confirmed(&self, node: &Node, id: Id) -> Result<Option<&Located>> {
        for located in self.found().iter().filter(|located| located.entry.id() == id) {
            if located.confirmed.get().is_none() {
                let length = match located.get(node, UnitRequest::GetLength, 2) {
                    Err(Error::Os(Errno::ENOENT)) => continue,
                    // The driver answers this request itself, so the refusal is not the camera's.
                    Err(Error::Os(Errno::EACCES)) => return Err(Error::Forbidden),
                    answer => u16::from_le_bytes(answer?.as_chunks().0[0]),
                };
                if length != located.entry.length {
                    let expected = located.entry.length;
                    return Err(Error::Implausible(format!(
                        "the camera gives its length as {length} bytes, not the known {expected}"
                    )));
                }
                located.confirmed.get_or_init(|| ());
            }
            return Ok(Some(located));
        }
        Ok(None)
    }

    pub fn describe(&self, node: &Node, id: Id) -> Result<Option<Control>> {
        let Some(located) = self.confirmed(node, id)? else { return Ok(None) };
        let mut control = located.entry.control();
        control.default =
            control.default.or_else(|| located.field(node, UnitRequest::GetDefault).ok());
        Ok(Some(control))
    }

    pub fn read(&self, node: &Node, id: Id) -> Result<Value> {
        self.confirmed(node, id)?.ok_or(Errno::EINVAL)?.field(node, UnitRequest::GetCurrent)
    }

    pub fn write(&self, node: &Node, id: Id, value: &Value) -> Result<()> {
        let located = self.confirmed(node, id)?.ok_or(Errno::EINVAL)?;
        let entry = located.entry;
        let byte =
            value.as_int().and_then(|number| u8::try_from(number).ok()).ok_or(Errno::ERANGE)?;
        let payloads = match entry.offset {
            Some(offset) => {
                let mut whole = located.get(node, UnitRequest::GetCurrent, entry.length)?;
                whole[offset] = byte;
                vec![whole]
            }
            None => entry.payloads(byte.into()).ok_or(Errno::ERANGE)?,
        };
        payloads.into_iter().try_for_each(|mut payload| {
            node.query_unit(located.unit, entry.selector, UnitRequest::SetCurrent, &mut payload)
        })
    }
}

impl Located {
    fn get(&self, node: &Node, request: UnitRequest, length: u16) -> Result<Vec<u8>> {
        let mut bytes = vec![0; length.into()];
        node.query_unit(self.unit, self.entry.selector, request, &mut bytes).map(|()| bytes)
    }

    fn field(&self, node: &Node, request: UnitRequest) -> Result<Value> {
        let offset = self.entry.offset.ok_or(Errno::EACCES)?;
        Ok(Value::Int(self.get(node, request, self.entry.length)?[offset].into()))
    }
}
