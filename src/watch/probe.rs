//! Our own handles on a camera, through which other programs' streams and writes are seen.
//! None of this has an effect on those programs.

use std::os::fd::{AsFd, BorrowedFd};

use nix::errno::Errno;
use nix::sys::epoll::{Epoll, EpollCreateFlags, EpollEvent, EpollFlags, EpollTimeout};

use super::buffers::BufferStream;
use super::scheduler::{Streams, Usage};
use crate::control::{Control, Id, State};
use crate::device::Identity;
use crate::v4l2::{Node, Queue, Users, Which};

pub struct Probe {
    /// Edge-triggered, so that it reports the end of a stream however soon the next one starts.
    wake_ups: Epoll,
    /// The first also takes the control events.
    handles: Vec<Handle>,
}

struct Handle {
    node: Node,
    sign: Sign,
}

/// How a handle shows a stream.
enum Sign {
    None,
    Poll {
        queue: Queue,
        is_on: bool,
    },
    /// An event of `control` is left pending on the handle for good. So each wake-up of the buffer
    /// queue is reported, though frames are never polled for.
    Buffers {
        queue: Queue,
        control: Option<Id>,
        stream: BufferStream,
    },
}

impl Probe {
    pub fn open(camera: &Identity) -> std::io::Result<Self> {
        let mut probe =
            Self { wake_ups: Epoll::new(EpollCreateFlags::EPOLL_CLOEXEC)?, handles: Vec::new() };
        for path in camera.nodes() {
            let node = Node::open_quietly(path)?;
            let capabilities = node.capabilities().ok();
            match capabilities.and_then(|own| Some((own.queue()?, own.has_read()))) {
                None => probe.add(node, Sign::None)?,
                Some((queue, false)) => probe.add(node, Sign::Poll { queue, is_on: false })?,
                Some((queue, true)) => {
                    let (second, control) =
                        (Node::open_quietly(path)?, node.first_standard_control());
                    // Without events, a stream is still seen whenever a filled buffer is.
                    let _ = control
                        .map(|id| (node.subscribe(id), second.subscribe_with_initial_event(id)));
                    probe.add(node, Sign::None)?;
                    probe.add(
                        second,
                        Sign::Buffers { queue, control, stream: BufferStream::default() },
                    )?;
                }
            }
        }
        // A handle that is ready when it is added is reported, though nothing has happened.
        probe.take_wake_ups();
        Ok(probe)
    }

    fn add(&mut self, node: Node, sign: Sign) -> nix::Result<()> {
        let frames = match sign {
            Sign::Poll { queue, .. } if queue.is_capture() => EpollFlags::EPOLLIN,
            Sign::Poll { .. } => EpollFlags::EPOLLOUT,
            _ => EpollFlags::empty(),
        };
        let flags = frames | EpollFlags::EPOLLPRI | EpollFlags::EPOLLET;
        self.wake_ups.add(&node, EpollEvent::new(flags, self.handles.len() as u64))?;
        self.handles.push(Handle { node, sign });
        Ok(())
    }

    pub fn handle_count(&self) -> usize {
        self.handles.len()
    }

    pub fn subscribe(&self, controls: impl Iterator<Item = Id>) {
        for id in controls.filter(|id| id.is_v4l2()) {
            // Where a driver has no events, the close of the other program still brings a check.
            let _ = self.handles[0].node.subscribe(id);
        }
    }

    /// Leaves out a class that cannot be read. uvcvideo answers most of it from its cache.
    pub fn read(&self, controls: &[&Control]) -> State {
        let classes = controls.chunk_by(|a, b| a.id.class() == b.id.class());
        let read = classes.map(|class| (class, self.handles[0].node.get(Which::Current, class)));
        read.flat_map(|(class, values)| class.iter().map(|c| c.id).zip(values.unwrap_or_default()))
            .collect()
    }

    /// How the camera is used, and the controls that were written since the last call. An error
    /// means that the device has gone.
    pub fn poll(&mut self) -> crate::v4l2::Result<(Usage, Vec<(Id, i64)>)> {
        let wake_ups = self.take_wake_ups();
        let mut lowered = self.handles.iter().map(|handle| handle.node.lower_priority());
        let users = match lowered
            .try_for_each(|done| done)
            .and_then(|()| self.handles[0].node.other_users())
        {
            Err(error) if error.is(Errno::ENOTTY) => return Ok((Usage::Unobservable, Vec::new())),
            users => users?,
        };
        let has_events = wake_ups.iter().any(|flags| flags.contains(EpollFlags::EPOLLPRI));
        let written = if has_events { self.handles[0].node.take_changes() } else { Vec::new() };
        let (mut has_started, mut are_all_on) = (false, true);
        for (handle, flags) in self.handles.iter_mut().zip(wake_ups) {
            let (is_start, is_on) = handle.update(flags, &written);
            (has_started, are_all_on) = (has_started || is_start, are_all_on && is_on);
        }
        let streams = match (has_started, are_all_on) {
            (true, _) => Streams::Started,
            (_, true) => Streams::AllOn,
            _ => Streams::SomeOff,
        };
        let in_use = Usage::InUse { streams, has_record_priority: users == Users::Recording };
        Ok((if users == Users::None { Usage::Unused } else { in_use }, written))
    }

    /// What each handle was woken for.
    fn take_wake_ups(&self) -> Vec<EpollFlags> {
        let mut events = vec![EpollEvent::empty(); self.handles.len()];
        let count = self.wake_ups.wait(&mut events, EpollTimeout::ZERO).unwrap_or(0);
        let mut flags = vec![EpollFlags::empty(); self.handles.len()];
        events[..count].iter().for_each(|event| flags[event.data() as usize] = event.events());
        flags
    }
}

impl Handle {
    /// Whether a stream has started, and whether there is no start left to wait for.
    fn update(&mut self, woken_for: EpollFlags, written: &[(Id, i64)]) -> (bool, bool) {
        match &mut self.sign {
            Sign::None => (false, true),
            Sign::Poll { queue, is_on } => {
                let was_on = *is_on && !woken_for.contains(EpollFlags::EPOLLERR);
                *is_on = self.node.is_streaming(*queue);
                (*is_on && !was_on, *is_on)
            }
            Sign::Buffers { queue, control, stream } => {
                let is_event = written.iter().any(|(id, _)| Some(*id) == *control);
                let was_woken = !woken_for.is_empty() && !is_event;
                (stream.update(was_woken, &self.node.buffer_states(*queue)), stream.is_on)
            }
        }
    }
}

/// Readable when `poll` has something to report.
impl AsFd for Probe {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.wake_ups.0.as_fd()
    }
}
