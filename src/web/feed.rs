//! One camera's picture for all who look at it. It streams only while someone does.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use axum::body::Bytes;
use tokio::sync::watch;

use super::gauge::Gauge;
use super::lock;
use crate::session::Task;
use crate::session::picture::{Frame, NoPicture};

/// Long enough for a page to load again, and for a frame to cross a slow link.
pub const LINGER: Duration = Duration::from_secs(3);

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Picture {
    Off,
    Starting,
    /// With the format.
    Live(String),
    /// A streamer has failed, and is being asked again.
    Interrupted(NoPicture),
    /// Until a person asks again. Taking the camera as soon as it is free would lock out a streamer
    /// that is only restarting.
    Stopped(NoPicture),
}

pub struct Feed {
    pub picture: watch::Sender<Picture>,
    /// Only those subscribe who are ready for a frame, and each gets the latest.
    pub jpeg: watch::Sender<Bytes>,
    pub gauge: Gauge,
    last_look: Mutex<Instant>,
}

/// Lends a camera's JPEG to the connections without a copy.
struct Lent(Arc<Frame>);

impl AsRef<[u8]> for Lent {
    fn as_ref(&self) -> &[u8] {
        self.0.jpeg().unwrap_or_default()
    }
}

impl Feed {
    pub fn new() -> Self {
        Self {
            picture: watch::Sender::new(Picture::Off),
            jpeg: watch::Sender::default(),
            gauge: Gauge::start(),
            last_look: Instant::now().into(),
        }
    }

    /// Someone wants a frame.
    pub fn look(&self) -> Option<Task> {
        *lock(&self.last_look) = Instant::now();
        self.change(|now| *now == Picture::Off, Picture::Starting).then_some(Task::ShowPicture)
    }

    pub fn allow_another_try(&self) {
        self.change(|now| matches!(now, Picture::Stopped(_)), Picture::Off);
    }

    pub fn stop_if_unwatched(&self) -> Option<Task> {
        let is_on = |now: &Picture| !matches!(now, Picture::Off | Picture::Stopped(_));
        let is_unwatched = lock(&self.last_look).elapsed() >= LINGER;
        (is_unwatched && self.change(is_on, Picture::Off)).then_some(Task::HidePicture)
    }

    /// On the picture's thread.
    pub fn show(&self, frame: Frame) {
        self.change(|now| *now != Picture::Off, Picture::Live(frame.format_name()));
        if self.jpeg.receiver_count() == 0 {
            return;
        }
        let frame = Arc::new(frame);
        let jpeg = match frame.jpeg() {
            Some(_) => Some(Bytes::from_owner(Lent(Arc::clone(&frame)))),
            None => frame.encoded().map(Bytes::from),
        };
        if let Some(jpeg) = jpeg {
            self.gauge.offer(frame, jpeg.len());
            self.jpeg.send_replace(jpeg);
        }
    }

    pub fn fail(&self, why: NoPicture) {
        match why {
            NoPicture::Streamer(..) => {
                self.change(|now| *now != Picture::Off, Picture::Interrupted(why))
            }
            _ => self.change(|_| true, Picture::Stopped(why)),
        };
    }

    fn change(&self, is_due: impl Fn(&Picture) -> bool, next: Picture) -> bool {
        self.picture.send_if_modified(|now| {
            let is_changing = is_due(now) && *now != next;
            if is_changing {
                *now = next;
            }
            is_changing
        })
    }
}
