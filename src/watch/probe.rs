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
    /// On the camera's first node, for its controls and their events.
    controls: Node,
    streams: Vec<StreamHandle>,
    /// The control of which an event is left pending on each stream handle. With that, every
    /// wake-up of the buffer queue is reported, though the program has taken the frame already.
    pending: Option<Id>,
}

struct StreamHandle {
    node: Node,
    sign: Sign,
}

/// How a handle shows a stream.
enum Sign {
    Poll { is_on: bool },
    Buffers { queue: Queue, stream: BufferStream },
}

impl Probe {
    pub fn open(camera: &Identity) -> std::io::Result<Self> {
        let mut probe = Self {
            wake_ups: Epoll::new(EpollCreateFlags::EPOLL_CLOEXEC)?,
            controls: Node::open_quietly(camera.first_node())?,
            streams: Vec::new(),
            pending: None,
        };
        let own = probe.controls.capabilities().ok().filter(|own| own.may_poll_for_events());
        let Some((queue, own)) = own.and_then(|own| Some((own.queue()?, own))) else {
            return Ok(probe);
        };
        let events = EpollFlags::EPOLLPRI | EpollFlags::EPOLLET;
        probe.wake_ups.add(&probe.controls, EpollEvent::new(events, 0))?;
        for (path, token) in camera.nodes().iter().zip(1..) {
            let (frames, sign) = match (own.may_poll_for_frames(), queue.is_capture()) {
                (true, true) => (EpollFlags::EPOLLIN, Sign::Poll { is_on: false }),
                (true, false) => (EpollFlags::EPOLLOUT, Sign::Poll { is_on: false }),
                (false, _) => {
                    (EpollFlags::empty(), Sign::Buffers { queue, stream: BufferStream::default() })
                }
            };
            let node = Node::open_quietly(path)?;
            probe.wake_ups.add(&node, EpollEvent::new(events | frames, token))?;
            probe.streams.push(StreamHandle { node, sign });
        }
        if !own.may_poll_for_frames() {
            probe.wake_at_frames(std::iter::empty());
        }
        // A handle that is ready when it is added is reported, though nothing has happened.
        probe.take_wake_ups();
        Ok(probe)
    }

    /// Uses one of the `known` controls if it can, since a USB camera need not be asked about those.
    pub fn wake_at_frames(&mut self, mut known: impl Iterator<Item = Id>) {
        if self.pending.is_some() || self.streams.is_empty() {
            return;
        }
        let control = known.next().or_else(|| self.controls.control_ids().next());
        // Without events, a stream is still seen at the next look.
        self.pending = control.inspect(|&id| {
            let _ = self.controls.subscribe(id);
            self.streams.iter().for_each(|it| drop(it.node.subscribe_with_initial_event(id)));
        });
    }

    pub fn handle_count(&self) -> usize {
        1 + self.streams.len()
    }

    pub fn subscribe(&self, controls: impl Iterator<Item = Id>) {
        for id in controls.filter(|id| id.is_v4l2()) {
            // Where a driver has no events, the close of the other program still brings a check.
            let _ = self.controls.subscribe(id);
        }
    }

    /// Leaves out a class that cannot be read. uvcvideo answers most of it from its cache.
    pub fn read(&self, controls: &[&Control]) -> State {
        let classes = controls.chunk_by(|a, b| a.id.class() == b.id.class());
        let read = classes.map(|class| (class, self.controls.get(Which::Current, class)));
        read.flat_map(|(class, values)| class.iter().map(|c| c.id).zip(values.unwrap_or_default()))
            .collect()
    }

    /// How the camera is used, and the controls that were written since the last call. An error
    /// means that the device has gone.
    pub fn poll(&mut self) -> crate::v4l2::Result<(Usage, Vec<(Id, i64)>)> {
        let wake_ups = self.take_wake_ups();
        let lowered = self.streams.iter().try_for_each(|handle| handle.node.lower_priority());
        let lowered = lowered.and_then(|()| self.controls.lower_priority());
        let users = match lowered.and_then(|()| self.controls.other_users()) {
            Err(error) if error.is(Errno::ENOTTY) => return Ok((Usage::Unobservable, Vec::new())),
            users => users?,
        };
        let has_events = self.streams.is_empty() || wake_ups[0].contains(EpollFlags::EPOLLPRI);
        let written = if has_events { self.controls.take_changes() } else { Vec::new() };
        let is_event = written.iter().any(|(id, _)| Some(*id) == self.pending);
        let handles = self.streams.iter_mut().zip(&wake_ups[1..]);
        let streams = handles.map(|(handle, flags)| handle.update(*flags, is_event)).min();
        let in_use = Usage::InUse {
            streams: streams.unwrap_or(Streams::AllOn),
            has_record_priority: users == Users::Recording,
        };
        Ok((if users == Users::None { Usage::Unused } else { in_use }, written))
    }

    /// What each handle was woken for.
    fn take_wake_ups(&self) -> Vec<EpollFlags> {
        let mut events = vec![EpollEvent::empty(); self.handle_count()];
        let count = self.wake_ups.wait(&mut events, EpollTimeout::ZERO).unwrap_or(0);
        let mut flags = vec![EpollFlags::empty(); self.handle_count()];
        events[..count].iter().for_each(|event| flags[event.data() as usize] = event.events());
        flags
    }
}

impl StreamHandle {
    /// `is_event` if a write of the pending control explains a wake-up.
    fn update(&mut self, woken_for: EpollFlags, is_event: bool) -> Streams {
        let (was_on, has_started, is_on) = match &mut self.sign {
            Sign::Poll { is_on } => {
                let was_on = std::mem::replace(is_on, self.node.is_known_to_stream());
                let has_run_on = was_on && !woken_for.contains(EpollFlags::EPOLLERR);
                (was_on, *is_on && !has_run_on, *is_on)
            }
            Sign::Buffers { queue, stream } => {
                let (was_on, was_woken) = (stream.is_on, !woken_for.is_empty() && !is_event);
                let has_started = stream.update(was_woken, &self.node.buffer_states(*queue));
                (was_on, has_started, stream.is_on)
            }
        };
        match (has_started, is_on, was_on) {
            (true, ..) => Streams::Started,
            (_, true, _) => Streams::AllOn,
            (_, _, true) => Streams::Stopped,
            _ => Streams::SomeOff,
        }
    }
}

/// Readable when `poll` has something to report.
impl AsFd for Probe {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.wake_ups.0.as_fd()
    }
}
