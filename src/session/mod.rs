//! A person tunes one camera: its rows, the writes on their way, undo, and the picture.
//!
//! A front end sends [`Task`]s and is told [`Event`]s. The camera and the picture have a thread
//! each, so that neither waits for the other, and the front end for none.

mod camera;
pub mod picture;
pub mod row;
mod task;
mod undo;
mod view;

use std::sync::Arc;
use std::sync::mpsc::{self, Sender};
use std::thread::{self, JoinHandle};

pub use camera::{Commands, read_controls};
pub use task::{Exit, Task};
pub use view::{Pending, View};

use self::camera::Camera;
use self::picture::{Frame, NoPicture, Wish};
use self::task::Message;
use crate::device::Snapshot;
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

type Listener = Arc<dyn Fn(Event) + Send + Sync>;

pub struct Session {
    remote: Remote,
    camera: JoinHandle<Vec<Fault>>,
    picture: JoinHandle<Vec<Fault>>,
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
        commands: Arc<dyn Commands>,
        listener: impl Fn(Event) + Send + Sync + 'static,
    ) -> Result<Self, Fault> {
        let (identity, listener): (_, Listener) = (snapshot.identity.clone(), Arc::new(listener));
        let camera = Camera::start(snapshot, commands, Arc::clone(&listener))?;
        let ((to_camera, messages), (to_picture, wishes)) = (mpsc::channel(), mpsc::channel());
        Ok(Self {
            remote: Remote { camera: to_camera.clone(), picture: to_picture },
            camera: thread::spawn(move || camera.serve(&messages)),
            picture: thread::spawn(move || picture::serve(&identity, wishes, to_camera, listener)),
        })
    }

    pub fn remote(&self) -> Remote {
        self.remote.clone()
    }

    /// Finishes the tasks that were sent, and gives what could not be put back.
    pub fn end(self, exit: Exit) -> Vec<Fault> {
        // The stream ends first, since the format that it puts back can reset controls.
        let _ = self.remote.picture.send(Wish::End);
        let format = self.picture.join().unwrap_or_default();
        let _ = self.remote.camera.send(Message::End(exit));
        [format, self.camera.join().unwrap_or_default()].concat()
    }
}

impl Remote {
    pub fn send(&self, task: Task) {
        match task {
            Task::ShowPicture => drop(self.picture.send(Wish::Show)),
            Task::HidePicture => drop(self.picture.send(Wish::Hide)),
            task => drop(self.camera.send(Message::Task(task))),
        }
    }
}
