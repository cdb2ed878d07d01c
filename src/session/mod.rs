//! A person tunes one camera: its rows, the writes on their way, undo, and the picture.
//!
//! A front end sends [`Task`]s and is told [`Event`]s. The camera and the picture have a thread
//! each, so that neither waits for the other, and the front end for none.

#![allow(dead_code, reason = "each front end uses a part")]

mod camera;
pub mod picture;
pub mod row;
mod saved;
mod task;
mod undo;
mod view;

use std::sync::Arc;
use std::sync::mpsc::{self, Sender};
use std::thread::{self, JoinHandle};

pub use camera::read_controls;
pub use task::{Exit, Task};
#[cfg(feature = "tune")]
pub use view::Standing;
pub use view::{Pending, View};

use self::camera::Camera;
use self::picture::{Frame, NoPicture, Picture, Source, Wish};
use self::row::Row;
use self::task::{Message, Order};
use crate::device::Snapshot;
use crate::ops;
use crate::store::Store;
use crate::text::Fault;

#[derive(Debug)]
pub enum Event {
    View(View),
    Notice(Notice),
    Unplugged,
    /// Comes on the picture's thread, where the front end may take its time.
    Frame(Frame),
    NoPicture(NoPicture),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Notice {
    Done(String),
    Problem(String),
}

#[derive(Debug, Default)]
pub struct Ending {
    /// The changes that the camera keeps, and no profile has.
    pub unsaved: Vec<Row>,
    /// What could not be put back.
    pub faults: Vec<Fault>,
    pub last_save: Option<ops::Saved>,
}

type Listener = Arc<dyn Fn(Event) + Send + Sync>;

pub struct Session {
    remote: Remote,
    camera: JoinHandle<Ending>,
    /// None for a streamer's picture: it leaves nothing to put back, and may be waiting for the network.
    stream: Option<JoinHandle<Vec<Fault>>>,
}

/// Takes tasks from any thread. Those that come after the end are dropped.
#[derive(Clone)]
pub struct Remote {
    camera: Sender<Message>,
    picture: Sender<Wish>,
}

impl Session {
    /// `listener` has the first view before this returns. The picture is off until it is asked for.
    pub fn start(
        snapshot: Snapshot,
        source: Source,
        store: Store,
        listener: impl Fn(Event) + Send + Sync + 'static,
    ) -> Result<Self, Fault> {
        let (identity, listener): (_, Listener) = (snapshot.identity.clone(), Arc::new(listener));
        let camera = Camera::start(snapshot, store, Arc::clone(&listener))?;
        let ((to_camera, messages), (to_picture, wishes)) = (mpsc::channel(), mpsc::channel());
        let picture = Picture::new(wishes, to_camera.clone(), listener);
        let stream = match source {
            Source::Camera(detail) => {
                Some(thread::spawn(move || picture.serve_camera(&identity, detail)))
            }
            Source::Streamer(address) => {
                thread::spawn(move || picture.serve_streamer(&address));
                None
            }
        };
        let remote = Remote { camera: to_camera, picture: to_picture };
        Ok(Self { remote, camera: thread::spawn(move || camera.serve(&messages)), stream })
    }

    pub fn remote(&self) -> Remote {
        self.remote.clone()
    }

    /// Finishes the tasks that were sent.
    pub fn end(self, exit: Exit) -> Ending {
        // The stream ends first, since the format that it puts back can reset controls.
        let _ = self.remote.picture.send(Wish::End);
        let format = self.stream.and_then(|stream| stream.join().ok()).unwrap_or_default();
        let _ = self.remote.camera.send(Order::End(exit).into());
        let mut ending = self.camera.join().unwrap_or_default();
        ending.faults.extend(format);
        ending
    }
}

impl Remote {
    pub fn send(&self, task: Task) {
        match task {
            Task::ShowPicture => drop(self.picture.send(Wish::Show)),
            Task::HidePicture => drop(self.picture.send(Wish::Hide)),
            task => self.send_then(task, drop),
        }
    }

    /// For a task of the camera. `reply` is called once the listener has the view after it.
    pub fn send_then(&self, task: Task, reply: impl FnOnce(Option<Notice>) + Send + 'static) {
        let _ =
            self.camera.send(Message { order: Order::Task(task), replies: vec![Box::new(reply)] });
    }
}
