//! A stream of frames in memory-mapped buffers.

use std::num::NonZeroUsize;
use std::os::fd::AsFd;
use std::ptr::NonNull;
use std::time::Duration;

use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::sys::mman::{MapFlags, ProtFlags, mmap, munmap};

use super::sys::{self, Plain};
use super::{Error, FrameLayout, Node, Queue, Result};

/// One being read and one being filled, and one so that the driver never waits.
const BUFFERS: u32 = 3;

/// Closing the node ends the stream and frees the buffers.
pub struct Capture {
    pub layout: FrameLayout,
    mappings: Vec<Mapping>,
    node: Node,
    queue: Queue,
}

struct Mapping {
    start: NonNull<std::ffi::c_void>,
    length: usize,
}

impl Capture {
    /// Streams in the node's present format.
    pub fn start(node: Node, queue: Queue) -> Result<Self> {
        let (r#type, memory) = (queue as u32, sys::MEMORY_MMAP);
        let request = sys::Requestbuffers { count: BUFFERS, r#type, memory, ..Plain::zeroed() };
        let count = node.ask(sys::REQBUFS, request)?.count.min(sys::VIDEO_MAX_FRAME);
        let mut mappings = Vec::new();
        for index in 0..count {
            mappings.push(Mapping::of(&node, &node.buffer_call(&sys::QUERYBUF, queue, index)?.1)?);
            node.buffer_call(&sys::QBUF, queue, index)?;
        }
        node.ask(sys::STREAMON, r#type)?;
        Ok(Self { layout: node.frame_layout(queue)?, mappings, node, queue })
    }

    /// Hands the next frame to `read`. None if none came in time, or the driver flags it as bad.
    pub fn next_frame<T>(
        &mut self,
        timeout: Duration,
        read: impl FnOnce(&[u8]) -> T,
    ) -> Result<Option<T>> {
        let timeout = PollTimeout::try_from(timeout).unwrap_or(PollTimeout::MAX);
        // Whatever `poll` may find, the next call reports it too.
        let _ = poll(&mut [PollFd::new(self.node.as_fd(), PollFlags::POLLIN)], timeout);
        let (buffer, plane) = match self.node.buffer_call(&sys::DQBUF, self.queue, 0) {
            Err(Error::Os(Errno::EAGAIN | Errno::EINTR)) => return Ok(None),
            dequeued => dequeued?,
        };
        let mapping = self.mappings.get(buffer.index as usize).ok_or(Errno::EINVAL)?;
        // SAFETY: the mapping has `length` readable bytes, and the driver does not write to a
        // buffer until it is queued again, which is after `read` has returned.
        let whole = unsafe {
            std::slice::from_raw_parts(mapping.start.as_ptr().cast::<u8>(), mapping.length)
        };
        let frame = whole.get(plane.data_offset as usize..plane.bytesused as usize);
        let result = frame.filter(|_| buffer.flags & sys::BUF_FLAG_ERROR == 0).map(read);
        self.node.buffer_call(&sys::QBUF, self.queue, buffer.index)?;
        Ok(result)
    }
}

impl Mapping {
    fn of(node: &Node, plane: &sys::Plane) -> Result<Self> {
        let length = NonZeroUsize::new(plane.length as usize).ok_or(Errno::EINVAL)?;
        // The offset is the union's first 32 bits.
        let offset = i32::from_ne_bytes(plane.m.to_ne_bytes().as_chunks().0[0]);
        // SAFETY: the kernel chooses the address, so no memory of ours is replaced.
        let start = unsafe {
            mmap(None, length, ProtFlags::PROT_READ, MapFlags::MAP_SHARED, node, offset.into())
        }?;
        Ok(Self { start, length: length.get() })
    }
}

impl Drop for Mapping {
    fn drop(&mut self) {
        // SAFETY: this is the range that `mmap` gave, and no slice of it outlives `next_frame`.
        let _ = unsafe { munmap(self.start, self.length) };
    }
}
