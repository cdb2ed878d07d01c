//! Turns frames into the picture on the screen.

use std::time::{Duration, Instant};

use ratatui::layout::Size;

use super::picture::{Encoder, Picture};
use crate::session::picture::Frame;
use crate::session::picture::meter::{self, Meter};

/// A terminal, and more so an SSH link, gains nothing from more than about 15 pictures a second.
const BETWEEN_PICTURES: Duration = Duration::from_millis(60);
/// More pixels would not show.
const WIDEST: u32 = 960;

pub struct Painter {
    encoder: Encoder,
    meter: Meter,
    next: Instant,
}

impl Painter {
    pub fn new(encoder: Encoder) -> Self {
        Self { encoder, meter: Meter::default(), next: Instant::now() }
    }

    /// None for a frame that comes too soon, or is corrupt.
    pub fn paint(&mut self, frame: &Frame, area: Size) -> Option<Picture> {
        let image = (self.next <= Instant::now()).then(|| frame.rgb(WIDEST))??;
        self.next = Instant::now() + BETWEEN_PICTURES;
        Some(Picture {
            figures: self.meter.measure(&meter::levels(&image), Instant::now()),
            cells: self.encoder.encode(&image, area),
        })
    }
}
