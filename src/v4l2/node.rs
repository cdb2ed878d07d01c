//! An open device node, and the one call through which every ioctl goes.

use std::cell::Cell;
use std::fs::File;
use std::io;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd};
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;
use std::time::{Duration, Instant};

use nix::errno::Errno;
use nix::libc;

use super::sys::{self, Ioctl, Plain};
use super::{Error, Queue, Result};
use crate::limits;

pub const UVC_DRIVER: &str = "uvcvideo";
pub const LOOPBACK_DRIVER: &str = "v4l2 loopback";
/// A little less than uvcvideo waits for a control transfer.
const USB_TIMEOUT: Duration = Duration::from_millis(4_900);
/// Each costs five seconds on USB, so a camera that has let this many pass is not asked again.
const TIMEOUTS_IN_A_ROW: u8 = 3;

#[derive(Debug)]
pub struct Node {
    file: File,
    timeouts: Cell<u8>,
}

/// What `VIDIOC_QUERYCAP` says about this node, not about the whole device.
#[derive(Clone, Debug)]
pub struct Capabilities {
    pub driver: String,
    pub card: String,
    pub(super) bits: u32,
}

impl Capabilities {
    /// Elsewhere a `poll` for frames may start a capture, even if the node claims no `read()`.
    pub fn may_poll_for_frames(&self) -> bool {
        self.driver == UVC_DRIVER
    }

    /// Some drivers that have only `read()` start a capture at a `poll` for anything.
    pub fn may_poll_for_events(&self) -> bool {
        self.bits & sys::CAP_STREAMING != 0
    }

    /// Some versions of v4l2loopback claim to be, and keep their values all the same.
    fn is_memory_to_memory(&self) -> bool {
        self.bits & (sys::CAP_VIDEO_M2M | sys::CAP_VIDEO_M2M_MPLANE) != 0
            && self.driver != LOOPBACK_DRIVER
    }

    /// Where the node's frames go; none for metadata, radio and the like.
    pub fn queue(&self) -> Option<Queue> {
        let queues = [
            (sys::CAP_VIDEO_M2M, Queue::Output),
            (sys::CAP_VIDEO_M2M_MPLANE, Queue::OutputPlanes),
            (sys::CAP_VIDEO_CAPTURE, Queue::Capture),
            (sys::CAP_VIDEO_CAPTURE_MPLANE, Queue::CapturePlanes),
            (sys::CAP_VIDEO_OUTPUT, Queue::Output),
            (sys::CAP_VIDEO_OUTPUT_MPLANE, Queue::OutputPlanes),
        ];
        queues.into_iter().find(|(bit, _)| self.bits & bit != 0).map(|(_, queue)| queue)
    }
}

impl Node {
    /// Opens as any program does, so that a running service notices what we may change.
    pub fn open(path: &Path) -> io::Result<Self> {
        Self::open_with(path, true)
    }

    /// Opens read-only. Every ioctl still works, and a service takes the close for no news.
    pub fn open_quietly(path: &Path) -> io::Result<Self> {
        Self::open_with(path, false)
    }

    fn open_with(path: &Path, write: bool) -> io::Result<Self> {
        let flags = libc::O_NONBLOCK | libc::O_NOCTTY;
        File::options().read(true).write(write).custom_flags(flags).open(path).map(Self::from)
    }

    /// Takes the advisory lock that serialises runs on one device, if it is free.
    pub fn try_lock(&self) -> bool {
        !matches!(self.file.try_lock(), Err(std::fs::TryLockError::WouldBlock))
    }

    pub fn unlock(&self) {
        // The close releases it in any case.
        let _ = self.file.unlock();
    }

    pub fn capabilities(&self) -> Result<Capabilities> {
        let raw = self.ask(sys::QUERYCAP, Plain::zeroed())?;
        let has_own = raw.capabilities & sys::CAP_DEVICE_CAPS != 0;
        let bits = if has_own { raw.device_caps } else { raw.capabilities };
        Ok(Capabilities { driver: sys::text(&raw.driver), card: sys::text(&raw.card), bits })
    }

    pub fn is_uvc(&self) -> bool {
        self.capabilities().is_ok_and(|capabilities| capabilities.driver == UVC_DRIVER)
    }

    pub fn is_memory_to_memory(&self) -> bool {
        self.capabilities().is_ok_and(|capabilities| capabilities.is_memory_to_memory())
    }

    pub(super) fn ask<T: Plain>(&self, request: Ioctl<T>, mut argument: T) -> Result<T> {
        // SAFETY: a `Plain` argument holds no address.
        unsafe { self.ioctl(&request, &mut argument) }.map(|()| argument)
    }

    /// Collects the answers for index 0, 1, 2… until the driver has no more.
    pub(super) fn enumerate<T>(&self, mut ask: impl FnMut(u32) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        for index in 0..=limits::MENU_ITEMS {
            match ask(index) {
                Ok(item) => items.push(item),
                Err(Error::Os(Errno::EINVAL | Errno::ENOTTY)) => return Ok(items),
                Err(error) => return Err(error),
            }
        }
        let limit = limits::MENU_ITEMS;
        Err(Error::Implausible(format!("the driver lists more choices than the limit of {limit}")))
    }

    /// # Safety
    /// Each address in `argument` must be that of as much writable memory as `argument` claims.
    pub(super) unsafe fn ioctl<T>(&self, request: &Ioctl<T>, argument: &mut T) -> Result<()> {
        if self.timeouts.get() >= TIMEOUTS_IN_A_ROW {
            return Err(Error::Silent);
        }
        let start = Instant::now();
        // SAFETY: the request number holds the size of `T`, so the kernel stays within
        // `argument`; the caller vouches for what it points to.
        let status = unsafe { libc::ioctl(self.file.as_raw_fd(), request.0, &raw mut *argument) };
        let result = Errno::result(status);
        match result {
            Err(Errno::ETIMEDOUT) => self.timeouts.update(|count| count + 1),
            // Only a write is sure to reach the camera; the driver answers the rest from its cache.
            Ok(_) if request.0 == sys::S_EXT_CTRLS.0 => self.timeouts.set(0),
            // uvcvideo hides some timeouts behind success or `ENOENT`.
            _ if start.elapsed() >= USB_TIMEOUT => self.timeouts.update(|count| count + 1),
            _ => {}
        }
        Ok(result.map(drop)?)
    }
}

impl From<File> for Node {
    fn from(file: File) -> Self {
        Self { file, timeouts: Cell::new(0) }
    }
}

impl AsFd for Node {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.file.as_fd()
    }
}
