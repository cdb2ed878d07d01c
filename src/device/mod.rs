//! Finds devices, tells them apart, and offers them to the reconciler behind one small trait.

pub mod descriptors;
pub mod discover;
mod identity;
mod ignored;
mod kernel;
pub mod links;
pub mod picture;
mod record;
mod retry;
pub mod select;
mod snapshot;
mod streams;
pub mod users;
mod vendor;
mod video;

pub use identity::{Distinction, Identity, NodeKind};
pub use kernel::{Access, KernelDevice, OpenError};
pub use retry::{Backoff, Hurry, Retrying};
pub use snapshot::{Reading, Snapshot};

use std::collections::BTreeMap;

use crate::control::{Control, Id, State, Value};
pub use crate::v4l2::{Error, Listing, Refusal, Result};

/// Controls of one class, with the values to give them.
pub type Batch<'a> = [(&'a Control, Value)];

pub trait Device {
    /// The control as it will be once `assuming` is written, as far as the device can foresee.
    fn describe(&mut self, id: Id, assuming: &State) -> Result<Option<Control>>;

    /// Every control, the input and the standard among them, but not the video format.
    fn list(&mut self) -> Result<Listing>;

    /// Whether listing is free, so that no table of ids need stand in for it.
    fn lists_for_free(&self) -> bool {
        false
    }

    /// Those of `controls` that cannot be read, where it is known what they were last sent.
    fn last_written(&self, _controls: &[Control]) -> Vec<Reading> {
        Vec::new()
    }

    /// False for a memory-to-memory device, whose values end with the handle that wrote them.
    fn keeps_values(&self) -> bool {
        true
    }

    /// Whether `read` may be the driver's memory of a write that the camera ignored.
    fn is_in_doubt(&self, _id: Id, _read: &Value) -> bool {
        false
    }

    /// Lets other runs go ahead while a motor moves. False if there is no time to wait for it.
    fn start_waiting(&mut self) -> bool {
        true
    }

    /// The values of controls of one class.
    fn read(&mut self, controls: &[&Control]) -> Result<Vec<Value>>;

    fn write(&mut self, batch: &Batch<'_>) -> std::result::Result<(), Refusal>;

    /// The value of each readable control, in one call for each class unless one of them fails.
    fn read_each(&mut self, controls: &[&Control]) -> Result<BTreeMap<Id, Result<Value>>> {
        let mut readable: Vec<_> = controls.iter().copied().filter(|c| c.is_readable()).collect();
        readable.sort_by_key(|control| control.id);
        let mut pending: Vec<_> = readable.chunk_by(|a, b| a.id.class() == b.id.class()).collect();
        let mut values = BTreeMap::new();
        while let Some(group) = pending.pop() {
            match (self.read(group), group) {
                (Ok(read), _) => {
                    values.extend(group.iter().map(|c| c.id).zip(read.into_iter().map(Ok)))
                }
                (Err(error), _) if error.is_final() => return Err(error),
                (Err(error), [only]) => drop(values.insert(only.id, Err(error))),
                (Err(_), _) => pending.extend(group.chunks(1)),
            }
        }
        Ok(values)
    }
}
