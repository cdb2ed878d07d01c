//! What other programs do with a device. None of this reaches the hardware.

use std::os::fd::AsFd;

use nix::errno::Errno;
use nix::fcntl::{FcntlArg, fcntl};
use nix::libc;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};

use super::sys::{self, Plain};
use super::{Error, LOOPBACK_DRIVER, Node, Result};
use crate::control::Id;
use crate::limits;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Users {
    None,
    Some,
    /// One has record priority, which makes every other handle's writes fail.
    Recording,
}

impl Node {
    /// Makes this handle count as no user, for good: it can then write nothing while another is
    /// open. Fails on sub-devices, which have no priorities.
    pub fn lower_priority(&self) -> Result<()> {
        match self.ask(sys::S_PRIORITY, sys::PRIORITY_BACKGROUND) {
            // Another handle has a higher one, so the device has a user in any case.
            Ok(_) | Err(Error::Os(Errno::EBUSY)) => Ok(()),
            Err(error) => Err(error),
        }
    }

    /// The driver reports the highest priority of all handles, and programs keep the default. This
    /// handle is among them unless its priority is lowered.
    pub fn other_users(&self) -> Result<Users> {
        Ok(match self.ask(sys::G_PRIORITY, 0)? {
            ..=sys::PRIORITY_BACKGROUND => Users::None,
            sys::PRIORITY_RECORD => Users::Recording,
            _ => Users::Some,
        })
    }

    /// The specification has `poll` flag an error for as long as the stream is off. False too on a
    /// node that cannot be asked in that way.
    pub fn is_known_to_stream(&self) -> bool {
        let safe = self.capabilities().ok().filter(|own| own.may_poll_for_frames());
        let Some(queue) = safe.and_then(|own| own.queue()) else { return false };
        let frames = if queue.is_capture() { PollFlags::POLLIN } else { PollFlags::POLLOUT };
        let mut polled = [PollFd::new(self.as_fd(), frames)];
        poll(&mut polled, PollTimeout::ZERO).is_ok()
            && polled[0].revents().is_some_and(|events| !events.contains(PollFlags::POLLERR))
    }

    /// Whether any program streams from this node, or has the buffers to.
    pub fn has_buffers_in_use(&self) -> bool {
        // v4l2loopback describes buffers at all times, and serves many readers.
        let own = self.capabilities().ok().filter(|own| own.driver != LOOPBACK_DRIVER);
        own.and_then(|own| own.queue())
            .is_some_and(|queue| !self.buffer_states(queue).is_empty() || self.is_known_to_stream())
    }

    /// Lets every service see that a person is at work, for as long as this handle is open. It is
    /// a record lock, which is apart from the `flock` that serialises runs.
    pub fn mark_as_tuned(&self) {
        // Without the mark, the service only treats `tune` as any other program.
        let _ = fcntl(self, FcntlArg::F_OFD_SETLK(&first_byte(libc::F_RDLCK)));
    }

    pub fn is_being_tuned(&self) -> bool {
        let mut lock = first_byte(libc::F_WRLCK);
        fcntl(self, FcntlArg::F_OFD_GETLK(&mut lock)).is_ok()
            && i32::from(lock.l_type) != libc::F_UNLCK
    }

    pub fn subscribe(&self, id: Id) -> Result<()> {
        self.subscribe_with(id, 0)
    }

    /// Also queues an event at once.
    pub fn subscribe_with_initial_event(&self, id: Id) -> Result<()> {
        self.subscribe_with(id, sys::EVENT_SUB_FL_SEND_INITIAL)
    }

    fn subscribe_with(&self, id: Id, flags: u32) -> Result<()> {
        let subscription =
            sys::EventSubscription { r#type: sys::EVENT_CTRL, id: id.0, flags, reserved: [0; 5] };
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

fn first_byte(kind: libc::c_int) -> libc::flock {
    libc::flock { l_type: kind as _, l_whence: libc::SEEK_SET as _, l_start: 0, l_len: 1, l_pid: 0 }
}
