//! Tells from another program's buffers whether it streams. Pure.
//!
//! This is for drivers on which a `poll` for frames might start a capture of its own.

use crate::v4l2::{BufferState, FrameStamp};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct BufferStream {
    pub is_on: bool,
    newest: Option<FrameStamp>,
}

impl BufferStream {
    /// Whether a stream has started. The driver wakes its waiters for each frame and at each stop.
    pub fn update(&mut self, was_woken: bool, buffers: &[BufferState]) -> bool {
        if self.is_on && !was_woken {
            return false;
        }
        let frame = buffers
            .iter()
            .filter_map(|buffer| buffer.frame)
            .max()
            .filter(|frame| Some(*frame) > self.newest);
        let has_queued = buffers.iter().any(|buffer| buffer.is_queued);
        let counts_anew =
            frame.zip(self.newest).is_some_and(|(new, old)| new.sequence < old.sequence);
        // Queuing a buffer wipes its stamp, and a slow program can hold all its buffers: either
        // sign alone can be missing.
        let is_on = match was_woken {
            true => has_queued || frame.is_some(),
            false => has_queued && frame.is_some(),
        };
        let has_started = is_on && (!self.is_on || counts_anew);
        *self = Self { is_on, newest: frame.or(self.newest) };
        has_started
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const FREE: BufferState = BufferState { is_queued: false, frame: None };
    const QUEUED: BufferState = BufferState { is_queued: true, frame: None };

    fn held(second: usize, sequence: u32) -> BufferState {
        BufferState { is_queued: false, frame: Some(FrameStamp { time: [second, 0], sequence }) }
    }

    #[test]
    fn a_start_takes_a_frame_and_is_reported_once() {
        let mut stream = BufferStream::default();
        for (what, was_woken, buffers, has_started) in [
            ("an open", false, vec![], false),
            ("buffers queued long before the start", false, vec![QUEUED, QUEUED], false),
            ("a frame that is queued again already", true, vec![QUEUED, QUEUED], true),
            ("a program that holds every buffer", true, vec![held(1, 4), held(2, 5)], false),
            ("the next frame", true, vec![held(3, 6), QUEUED], false),
            ("a stop", true, vec![held(3, 6), FREE], false),
            ("a restart", true, vec![QUEUED, QUEUED], true),
            ("a later frame", true, vec![held(4, 9), QUEUED], false),
            ("a restart whose stop was missed", true, vec![held(5, 0), QUEUED], true),
        ] {
            assert_eq!(stream.update(was_woken, &buffers), has_started, "{what}");
        }
    }
}
