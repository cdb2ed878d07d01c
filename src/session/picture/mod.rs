//! The thread that gets the picture, for as long as the front end wants one.

mod decode;
mod frame;
mod holder;
mod jpeg;
pub mod meter;
mod stream;
mod streamer;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, Sender};
use std::time::Duration;

pub use frame::Frame;
pub use stream::Detail;
pub use streamer::Address;

use self::holder::Holder;
use self::stream::FoundFormat;
use self::streamer::{Failure, Streamer};
use super::task::{Message, Order, Reply};
use super::{Event, Listener};
use crate::device::Identity;
use crate::text::Fault;

/// How soon the thread notices that it is to stop.
const TICK: Duration = Duration::from_millis(100);
/// Before a streamer that has failed is asked again.
const PAUSE: Duration = Duration::from_secs(1);

#[derive(Clone, Debug)]
pub enum Source {
    Camera(Detail),
    Streamer(Address),
}

/// The picture is off after each of these but the last, until it is asked for again.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum NoPicture {
    #[error("Another program is streaming, so there is no picture here. The controls work.")]
    InUse,
    #[error("{} is streaming. The controls work. For its picture, start with --picture '{}'", .0.program, .0.address)]
    HeldBy(Holder),
    #[error("This device has no format that can be shown. The controls work.")]
    NoFormat,
    #[error("No picture: {0}.")]
    Failed(String),
    #[error("No picture from {0}: {1}. The controls work, and the picture returns by itself.")]
    Streamer(Address, Failure),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Wish {
    Show,
    Hide,
    End,
}

pub(super) struct Picture {
    wishes: Receiver<Wish>,
    wish: Wish,
    camera: Sender<Message>,
    listener: Listener,
}

impl Picture {
    pub fn new(wishes: Receiver<Wish>, camera: Sender<Message>, listener: Listener) -> Self {
        Self { wishes, wish: Wish::Hide, camera, listener }
    }

    /// Gives what went wrong in putting the video format back.
    pub fn serve_camera(mut self, identity: &Identity, detail: Detail) -> Vec<Fault> {
        let mut faults = Vec::new();
        while self.await_wish() {
            let mut found = FoundFormat::default();
            let ending = self.stream(identity, detail, &mut found);
            faults = found.restore(identity);
            if let Err(why) = ending {
                self.wish = Wish::Hide;
                let holder = (why == NoPicture::InUse).then(|| Holder::of(identity)).flatten();
                (self.listener)(Event::NoPicture(holder.map_or(why, NoPicture::HeldBy)));
            }
        }
        faults
    }

    fn stream(
        &mut self,
        identity: &Identity,
        detail: Detail,
        found: &mut FoundFormat,
    ) -> Result<(), NoPicture> {
        let mut capture = stream::start(identity, detail, found)?;
        // Until the values are back, a frame may show a camera that has reset itself.
        let is_settled = Arc::new(AtomicBool::new(false));
        let settled = Arc::clone(&is_settled);
        let reply: Reply = Box::new(move |_| settled.store(true, Ordering::Relaxed));
        let _ = self.camera.send(Message { order: Order::StreamStarted, replies: vec![reply] });
        let layout = capture.layout;
        while self.is_wanted() {
            let frame = capture.next_frame(TICK, |bytes| Frame::of_camera(layout, bytes))?;
            if let Some(frame) = frame.flatten().filter(|_| is_settled.load(Ordering::Relaxed)) {
                (self.listener)(Event::Frame(frame));
            }
        }
        Ok(())
    }

    pub fn serve_streamer(mut self, address: &Address) {
        while self.await_wish() {
            let (mut streamer, mut has_failed) = (Streamer::new(address.clone()), false);
            while self.is_wanted() {
                match streamer.next_frame() {
                    Ok(frame) => {
                        // It may have started anew, and the service leaves this camera to us.
                        if std::mem::take(&mut has_failed) {
                            let _ = self.camera.send(Order::StreamStarted.into());
                        }
                        (self.listener)(Event::Frame(frame));
                    }
                    Err(failure) => {
                        has_failed = true;
                        (self.listener)(Event::NoPicture(NoPicture::Streamer(
                            address.clone(),
                            failure,
                        )));
                        std::thread::sleep(PAUSE);
                    }
                }
            }
        }
    }

    fn is_wanted(&mut self) -> bool {
        while self.wish != Wish::End
            && let Ok(wish) = self.wishes.try_recv()
        {
            self.wish = wish;
        }
        self.wish == Wish::Show
    }

    /// Waits until the picture is wanted. False at the end of the session.
    fn await_wish(&mut self) -> bool {
        while !self.is_wanted() && self.wish == Wish::Hide {
            self.wish = self.wishes.recv().unwrap_or(Wish::End);
        }
        self.wish == Wish::Show
    }
}
