//! The buffers of a video node.

use super::sys::{self, Ioctl};
use super::{Node, Queue, Result};

/// What the driver says about one buffer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct BufferState {
    /// Whether the driver has it, empty or filled.
    pub is_queued: bool,
    /// None from the moment that it is queued until it is filled.
    pub frame: Option<FrameStamp>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct FrameStamp {
    /// Seconds and microseconds.
    pub time: [usize; 2],
    pub sequence: u32,
}

impl Node {
    /// The buffers of whichever program has some. videobuf2 lets any handle ask.
    pub fn buffer_states(&self, queue: Queue) -> Vec<BufferState> {
        let state = |(buffer, _): (sys::Buffer, _)| BufferState {
            is_queued: buffer.flags & (sys::BUF_FLAG_QUEUED | sys::BUF_FLAG_DONE) != 0,
            frame: (buffer.timestamp != [0, 0] && buffer.flags & sys::BUF_FLAG_ERROR == 0)
                .then_some(FrameStamp { time: buffer.timestamp, sequence: buffer.sequence }),
        };
        let query = |index| self.buffer_call(&sys::QUERYBUF, queue, index).ok();
        (0..sys::VIDEO_MAX_FRAME).map_while(query).map(state).collect()
    }

    /// Gives the buffer and its first plane, which a single-planar buffer is itself.
    pub(super) fn buffer_call(
        &self,
        request: &Ioctl<sys::Buffer>,
        queue: Queue,
        index: u32,
    ) -> Result<(sys::Buffer, sys::Plane)> {
        let mut planes: [sys::Plane; sys::VIDEO_MAX_PLANES as usize] = Default::default();
        let mut buffer = sys::Buffer {
            index,
            r#type: queue as u32,
            memory: sys::MEMORY_MMAP,
            ..Default::default()
        };
        if queue.has_planes() {
            (buffer.m, buffer.length) =
                (planes.as_mut_ptr().expose_provenance(), sys::VIDEO_MAX_PLANES);
        }
        // SAFETY: a multi-planar `buffer` points to `length` planes, which outlive the call. With
        // `MEMORY_MMAP` no other field is an address.
        unsafe { self.ioctl(request, &mut buffer) }?;
        let [first, ..] = planes;
        let sys::Buffer { bytesused, length, m, .. } = buffer;
        let itself = sys::Plane { bytesused, length, m, ..Default::default() };
        Ok((buffer, if queue.has_planes() { first } else { itself }))
    }
}
