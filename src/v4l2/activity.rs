//! What other programs do with a device. None of this reaches the hardware.

use std::os::fd::AsFd;

use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};

use super::sys::{self, Plain};
use super::{Node, Result};
use crate::control::Id;
use crate::limits;

impl Node {
    /// Whether another handle is open. Fails on sub-devices, which have no priorities.
    ///
    /// The driver reports the highest priority of all handles, and programs keep the default. So
    /// this lowers ours, for good: the handle can then write nothing, and counts as no user.
    pub fn has_other_users(&self) -> Result<bool> {
        match self.ask(sys::S_PRIORITY, sys::PRIORITY_BACKGROUND) {
            Ok(_) => Ok(self.ask(sys::G_PRIORITY, 0)? > sys::PRIORITY_BACKGROUND),
            // Another program holds the top priority.
            Err(error) if error.is(Errno::EBUSY) => Ok(true),
            Err(error) => Err(error),
        }
    }

    /// Whether a handle has record priority, which makes every other handle's writes fail.
    pub fn is_reserved_for_recording(&self) -> bool {
        self.ask(sys::G_PRIORITY, 0) == Ok(sys::PRIORITY_RECORD)
    }

    /// Whether any program streams from this node. None for a node that has no frames.
    /// May raise the handle's priority, so ask `has_other_users` afterwards.
    pub fn is_streaming(&self) -> Option<bool> {
        let capabilities = self.capabilities().ok()?;
        let queue = capabilities.queue()?;
        if capabilities.bits & sys::CAP_READWRITE != 0 {
            // Here a poll would start a stream of our own. Asking for no buffers changes
            // nothing, and is refused while another handle has some.
            let (r#type, memory) = (queue as u32, sys::MEMORY_MMAP);
            let none = sys::Requestbuffers { r#type, memory, ..Plain::zeroed() };
            let raised = self.ask(sys::S_PRIORITY, sys::PRIORITY_INTERACTIVE);
            let answer = raised.and_then(|_| self.ask(sys::REQBUFS, none));
            return Some(answer.is_err_and(|error| error.is(Errno::EBUSY)));
        }
        // The specification has `poll` flag an error for as long as the stream is off.
        let frames = if queue.is_capture() { PollFlags::POLLIN } else { PollFlags::POLLOUT };
        let mut polled = [PollFd::new(self.as_fd(), frames)];
        poll(&mut polled, PollTimeout::ZERO).ok()?;
        Some(!polled[0].revents()?.contains(PollFlags::POLLERR))
    }

    pub fn subscribe(&self, id: Id) -> Result<()> {
        let subscription =
            sys::EventSubscription { r#type: sys::EVENT_CTRL, id: id.0, ..Plain::zeroed() };
        self.ask(sys::SUBSCRIBE_EVENT, subscription).map(drop)
    }

    /// The subscribed controls that were written since the last call, with their new numbers.
    pub fn take_changes(&self) -> Vec<(Id, i64)> {
        let events = std::iter::from_fn(|| self.ask(sys::DQEVENT, Plain::zeroed()).ok());
        let changes =
            events.take(limits::CONTROLS).filter(|e| e.changes & sys::EVENT_CTRL_CH_VALUE != 0);
        let number = |event: &sys::Event| {
            let narrow = event.value64.to_ne_bytes().as_chunks().0[0];
            match event.control_type {
                sys::CTRL_TYPE_INTEGER64 => event.value64,
                sys::CTRL_TYPE_BITMASK => u32::from_ne_bytes(narrow).into(),
                _ => i32::from_ne_bytes(narrow).into(),
            }
        };
        changes.map(|event| (Id(event.id), number(&event))).collect()
    }
}
