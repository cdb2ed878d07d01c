//! The thread that gets the picture, for as long as the front end wants one.

mod decode;
pub mod meter;
mod stream;

use std::sync::mpsc::{Receiver, Sender};
use std::time::Duration;

pub use decode::Frame;
pub use stream::NoPicture;

use self::decode::Encoding;
use self::stream::FoundFormat;
use super::task::Message;
use super::{Event, Listener};
use crate::device::Identity;
use crate::text::Fault;

/// How soon the thread notices that it is to stop.
const TICK: Duration = Duration::from_millis(100);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Wish {
    Show,
    Hide,
    End,
}

struct Picture {
    wishes: Receiver<Wish>,
    wish: Wish,
    camera: Sender<Message>,
    listener: Listener,
}

/// Gives what went wrong in putting the video format back.
pub(super) fn serve(
    identity: &Identity,
    wishes: Receiver<Wish>,
    camera: Sender<Message>,
    listener: Listener,
) -> Vec<Fault> {
    let (mut picture, mut faults) =
        (Picture { wishes, wish: Wish::Hide, camera, listener }, vec![]);
    while picture.await_wish() {
        let mut found = FoundFormat::default();
        let ending = picture.stream(identity, &mut found);
        faults = found.restore(identity);
        if let Err(why) = ending {
            picture.wish = Wish::Hide;
            (picture.listener)(Event::NoPicture(why));
        }
    }
    faults
}

impl Picture {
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

    fn stream(&mut self, identity: &Identity, found: &mut FoundFormat) -> Result<(), NoPicture> {
        let mut capture = stream::start(identity, found)?;
        let _ = self.camera.send(Message::StreamStarted);
        let (format, stride) = (capture.format, capture.stride);
        Encoding::of(format.fourcc).ok_or(NoPicture::NoFormat)?;
        while self.is_wanted() {
            if let Some(bytes) = capture.next_frame(TICK, <[u8]>::to_vec)? {
                (self.listener)(Event::Frame(Frame { format, stride, bytes }));
            }
        }
        Ok(())
    }
}
