//! A real device: its V4L2 controls, its vendor controls and its video settings, as one.

use std::io;
use std::time::Duration;

use super::retry::when_ready;
use super::vendor::VendorControls;
use super::video::Video;
use super::{Backoff, Batch, Device, Identity, Listing, Reading, Refusal, Result};
use crate::control::{Control, Id, State, Value};
use crate::system::interrupt;
use crate::text::{Fault, cause};
use crate::v4l2::{Node, Which};

/// Far longer than a run takes, so that a queue of runs gets through.
const LONGEST_QUEUE: Duration = Duration::from_secs(60);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    /// A person looks.
    Read,
    /// A person writes, and a service that enforces a profile should hear of it.
    Write,
    /// Waits this long for the lock and then goes ahead, so that no user can hold it up.
    Unattended(Duration),
}

#[derive(Debug, thiserror::Error)]
pub enum OpenError {
    #[error("cannot open it: {}", cause(.0))]
    Os(#[from] io::Error),
    #[error("it is busy: another program has held its lock for {} s", LONGEST_QUEUE.as_secs())]
    Locked,
    #[error("interrupted before anything was written")]
    Interrupted,
}

impl OpenError {
    /// Whether the device is missing or forbidden, rather than there and refusing.
    pub fn is_out_of_reach(&self) -> bool {
        use io::ErrorKind::{NotFound, PermissionDenied};
        matches!(self, Self::Os(error) if matches!(error.kind(), NotFound | PermissionDenied))
    }

    pub fn fault(&self) -> Fault {
        let fault = Fault::new(self.to_string());
        match self {
            Self::Os(error) if error.kind() == io::ErrorKind::PermissionDenied => fault
                .help("join the video group with `sudo usermod -aG video $USER`, and log in again"),
            _ => fault,
        }
    }
}

#[derive(Debug)]
pub struct KernelDevice {
    node: Node,
    /// The camera's first node, where that is another: the lock is taken there.
    first_node: Option<Node>,
    video: Video,
    vendor: VendorControls,
}

impl KernelDevice {
    /// Opens the device and waits for its lock, which is held until it is dropped.
    pub fn open(identity: &Identity, access: Access) -> std::result::Result<Self, OpenError> {
        let open = if access == Access::Write { Node::open } else { Node::open_quietly };
        let first_node = Some(identity.first_node()).filter(|first| *first != identity.node);
        let device = Self {
            // A container may have been given only the node that was named.
            first_node: first_node.and_then(|path| Node::open_quietly(path).ok()),
            vendor: VendorControls::of(identity),
            ..Self::from(when_ready(|| open(&identity.node))?)
        };
        device.lock(access).map(|()| device)
    }

    fn lock(&self, access: Access) -> std::result::Result<(), OpenError> {
        let wait = if let Access::Unattended(wait) = access { wait } else { LONGEST_QUEUE };
        let mut backoff = Backoff::within(wait);
        while !self.first_node.as_ref().unwrap_or(&self.node).try_lock() {
            match (access, backoff.pause()) {
                _ if interrupt::is_pending() => return Err(OpenError::Interrupted),
                (_, true) => {}
                (Access::Unattended(_), false) => break,
                (_, false) => return Err(OpenError::Locked),
            }
        }
        Ok(())
    }

    pub fn is_being_tuned(&self) -> bool {
        self.first_node.as_ref().unwrap_or(&self.node).is_being_tuned()
    }

    pub fn node(&self) -> &Node {
        &self.node
    }
}

/// A handle that someone else opened: it takes no lock and has no vendor controls.
impl From<Node> for KernelDevice {
    fn from(node: Node) -> Self {
        Self { node, first_node: None, video: Video::default(), vendor: VendorControls::default() }
    }
}

impl Device for KernelDevice {
    fn describe(&mut self, id: Id, assuming: &State) -> Result<Option<Control>> {
        match id.class() {
            Id::VIDEO_CLASS => Video::describe(&self.node, id, assuming),
            Id::VENDOR_CLASS => self.vendor.describe(&self.node, id),
            _ => self.node.describe(id),
        }
    }

    fn list(&mut self) -> Result<Listing> {
        let mut listing = self.node.list()?;
        for id in [Id::INPUT, Id::STANDARD] {
            listing.add(id, self.describe(id, &State::new()))?;
        }
        self.vendor.list(&self.node, &mut listing)?;
        Ok(listing)
    }

    fn last_written(&self, controls: &[Control]) -> Vec<Reading> {
        self.vendor.last_written(controls)
    }

    fn read(&mut self, controls: &[&Control]) -> Result<Vec<Value>> {
        let ids = controls.iter().map(|control| control.id);
        match controls.first().map(|control| control.id.class()) {
            Some(Id::VIDEO_CLASS) => ids.map(|id| Video::read(&self.node, id)).collect(),
            Some(Id::VENDOR_CLASS) => ids.map(|id| self.vendor.read(&self.node, id)).collect(),
            _ => self.node.get(Which::Current, controls),
        }
    }

    fn write(&mut self, batch: &Batch<'_>) -> std::result::Result<(), Refusal> {
        match batch.first().map(|(control, _)| control.id.class()) {
            Some(Id::VIDEO_CLASS) => self.video.write(&self.node, batch),
            Some(Id::VENDOR_CLASS) => self.vendor.write(&self.node, batch),
            _ => self.node.set(Which::Current, batch),
        }
    }
}
