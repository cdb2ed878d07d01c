//! Measures the picture on a thread of its own, and seldom while nothing happens: to decode a frame
//! costs many times more than to pass it on.

use std::sync::mpsc::{self, SyncSender};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use tokio::sync::watch;

use super::lock;
use crate::session::picture::Frame;
use crate::session::picture::meter::{Figures, Meter};

const WHILE_CHANGING: Duration = Duration::from_millis(200);
const AT_REST: Duration = Duration::from_secs(30);
/// A camera takes a while to follow a control.
const SETTLING: Duration = Duration::from_secs(2);
/// A JPEG's length follows the focus and the light. A smaller change is noise.
const NOTABLE_PER_CENT: usize = 2;

pub struct Gauge {
    pub figures: watch::Sender<Option<Figures>>,
    frames: SyncSender<Arc<Frame>>,
    pace: Mutex<Pace>,
}

#[derive(Default)]
struct Pace {
    /// The time and the JPEG's length.
    measured: Option<(Instant, usize)>,
    changed: Option<Instant>,
}

impl Pace {
    fn is_due(&self, now: Instant, length: usize) -> bool {
        let Some((then, earlier)) = self.measured else { return true };
        let is_changing = self.changed.is_some_and(|changed| now - changed < SETTLING)
            || 100 * length.abs_diff(earlier) > NOTABLE_PER_CENT * earlier;
        now - then >= if is_changing { WHILE_CHANGING } else { AT_REST }
    }
}

impl Gauge {
    pub fn start() -> Self {
        let (frames, queue) = mpsc::sync_channel::<Arc<Frame>>(0);
        let figures = watch::Sender::default();
        let results = figures.clone();
        thread::spawn(move || {
            let mut meter = Meter::default();
            for levels in queue.iter().filter_map(|frame| frame.luminance()) {
                results.send_replace(Some(meter.measure(&levels, Instant::now())));
            }
        });
        Self { figures, frames, pace: Mutex::default() }
    }

    pub fn expect_change(&self) {
        lock(&self.pace).changed = Some(Instant::now());
    }

    /// Never waits.
    pub fn offer(&self, frame: Arc<Frame>, length: usize) {
        let (mut pace, now) = (lock(&self.pace), Instant::now());
        let is_wanted = self.figures.receiver_count() > 0 && pace.is_due(now, length);
        if is_wanted && self.frames.try_send(frame).is_ok() {
            pace.measured = Some((now, length));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_turn_of_the_lens_or_of_a_control_is_measured_soon_and_a_still_scene_seldom() {
        let start = Instant::now();
        let (soon, measured) = (start + WHILE_CHANGING, Some((start, 1000)));
        let still = Pace { measured, changed: None };
        assert!(!still.is_due(soon, 1010) && still.is_due(start + AT_REST, 1000));
        assert!(still.is_due(soon, 970) && !still.is_due(start, 970));
        let tuned = Pace { measured, changed: Some(start) };
        assert!(tuned.is_due(soon, 1000) && !tuned.is_due(start + SETTLING, 1000));
    }
}
