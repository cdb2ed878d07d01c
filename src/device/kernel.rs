//! A real device: its V4L2 controls, its vendor controls and its video settings, as one.

use std::io;
use std::time::Duration;

use super::ignored::IgnoredWrites;
use super::retry::when_ready;
use super::vendor::VendorControls;
use super::video::Video;
use super::{Backoff, Batch, Device, Hurry, Identity, Listing, Reading, Refusal, Result};
use crate::control::{Control, Id, State, Value, Wait};
use crate::system::interrupt;
use crate::text::{Fault, cause};
use crate::v4l2::{Node, Users, Which};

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
    ignored: IgnoredWrites,
    keeps_values: bool,
    /// Another program has the node, and decides on its input and format.
    is_video_held: bool,
    hurry: Hurry,
}

impl KernelDevice {
    /// Opens the device and waits for its lock, which is held until it is dropped.
    pub fn open(identity: &Identity, access: Access) -> std::result::Result<Self, OpenError> {
        let open = if access == Access::Write { Node::open } else { Node::open_quietly };
        let first_node = Some(identity.first_node()).filter(|first| *first != identity.node);
        let node = when_ready(|| open(&identity.node))?;
        let device = Self {
            // A container may have been given only the node that was named.
            first_node: first_node.and_then(|path| Node::open_quietly(path).ok()),
            vendor: VendorControls::of(identity),
            ignored: IgnoredWrites::of(identity),
            keeps_values: !node.is_memory_to_memory(),
            ..Self::from(node)
        };
        device.lock(access).map(|()| device)
    }

    /// For a run that must not disturb `users`, and that `hurry` can cut short.
    pub fn beside(self, users: Users, hurry: Hurry) -> Self {
        Self { is_video_held: users != Users::None, hurry, ..self }
    }

    /// Keeps in mind, until the next plug, that `control` held another value than it was sent.
    pub fn note_ignored(&self, control: &Control, sent: &Value, held: &Value) {
        self.ignored.note(&self.node, control, sent, held);
    }

    fn locked_node(&self) -> &Node {
        self.first_node.as_ref().unwrap_or(&self.node)
    }

    fn lock(&self, access: Access) -> std::result::Result<(), OpenError> {
        let wait = if let Access::Unattended(wait) = access { wait } else { LONGEST_QUEUE };
        let mut backoff = Backoff::within(wait);
        while !self.locked_node().try_lock() {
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
        self.locked_node().is_being_tuned()
    }

    pub fn node(&self) -> &Node {
        &self.node
    }
}

/// A handle that someone else opened: it takes no lock, has no vendor controls, and stays open.
impl From<Node> for KernelDevice {
    fn from(node: Node) -> Self {
        Self {
            node,
            first_node: None,
            video: Video::default(),
            vendor: VendorControls::default(),
            ignored: IgnoredWrites::default(),
            keeps_values: true,
            is_video_held: false,
            hurry: Hurry::default(),
        }
    }
}

impl Device for KernelDevice {
    fn describe(&mut self, id: Id, assuming: &State) -> Result<Option<Control>> {
        match id.class() {
            Id::VIDEO_CLASS => {
                let wait = self.is_video_held.then_some(Wait::Holder);
                Ok(Video::describe(&self.node, id, assuming)?.map(|it| Control { wait, ..it }))
            }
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

    fn keeps_values(&self) -> bool {
        self.keeps_values
    }

    fn is_in_doubt(&self, id: Id, read: &Value) -> bool {
        self.ignored.is_in_doubt(id, read)
    }

    fn start_waiting(&mut self) -> bool {
        self.locked_node().unlock();
        !self.hurry.is_set()
    }

    fn read(&mut self, controls: &[&Control]) -> Result<Vec<Value>> {
        let ids = controls.iter().map(|control| control.id);
        match controls.first().map(|control| control.id.class()) {
            Some(Id::VIDEO_CLASS) => ids.map(|id| Video::read(&self.node, id)).collect(),
            Some(Id::VENDOR_CLASS) => ids.map(|id| self.vendor.read(&self.node, id)).collect(),
            _ => {
                let cached = ids.zip(self.node.get(Which::Current, controls)?);
                Ok(cached.map(|(id, value)| self.ignored.correct(id, value)).collect())
            }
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
