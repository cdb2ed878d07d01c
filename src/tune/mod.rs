//! `tune`: a camera's controls beside its live picture, in the terminal.
//!
//! `state` decides what each key does, and `view` draws it; both are pure. Keys, the camera, the
//! picture and the screen have a thread each, so that none waits for another.

mod camera;
mod decode;
mod input;
mod layout;
mod meter;
mod picture;
mod preview;
mod row;
mod state;
mod stream;
mod task;
mod terminal;
mod undo;
mod view;

use std::sync::mpsc::{self, SyncSender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;

pub use camera::{Commands, take_controls};
pub use state::Notice;

use self::camera::Session;
use self::picture::{Encoder, Picture};
use self::state::State;
use self::task::CameraTask;
use self::terminal::Screen;
use crate::device::{Identity, Snapshot};
use crate::system::interrupt;
use crate::text::{Fault, cause};

/// What the threads have in common.
struct Shared {
    state: Mutex<State>,
    picture: Mutex<Option<Picture>>,
    redraw: SyncSender<()>,
}

impl Shared {
    /// Changes the state, and has the screen drawn again.
    fn update<T>(&self, change: impl FnOnce(&mut State) -> T) -> T {
        let result = change(&mut lock(&self.state));
        // Fails if a redraw is due already.
        let _ = self.redraw.try_send(());
        result
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs until the user quits or a signal comes. Gives what could not be undone.
pub fn run(
    identity: &Identity,
    snapshot: Snapshot,
    commands: &(impl Commands + Sync),
) -> Result<Vec<Fault>, Fault> {
    interrupt::hold();
    let session = Session::start(identity, snapshot, commands)?;
    let unusable = |error| Fault::new(format!("cannot use the terminal: {}", cause(&error)));
    let mut screen = Screen::enter().map_err(unusable)?;
    let has_colour = std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    let encoder = Encoder::for_terminal(has_colour);

    let ((redraw, redraws), (tasks, task_queue)) = (mpsc::sync_channel(1), mpsc::channel());
    let state = State::new(identity.to_string(), session.view(), screen.size().map_err(unusable)?);
    let shared = Arc::new(Shared { state: state.into(), picture: None.into(), redraw });
    input::listen(&shared, &tasks);

    thread::scope(|scope| {
        let camera = scope.spawn(|| session.serve(task_queue, &shared));
        let preview = scope.spawn(|| preview::run(identity, encoder, &shared, &tasks));
        while !lock(&shared.state).is_over() {
            let drawn = screen.draw(|frame| {
                let picture = lock(&shared.picture);
                view::draw(frame, &lock(&shared.state), picture.as_ref(), has_colour);
            });
            if drawn.is_err() || redraws.recv().is_err() {
                shared.update(State::end);
            }
        }
        drop(screen);
        // The stream ends first, since the format that it puts back can reset controls.
        let format = preview.join().unwrap_or_default();
        let _ = tasks.send(CameraTask::End { undo: lock(&shared.state).must_undo() });
        Ok([format, camera.join().unwrap_or_default()].concat())
    })
}
