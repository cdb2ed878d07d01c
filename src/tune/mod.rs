//! `tune`: keys and drawing over a session, in the terminal.
//!
//! `state` decides what each key does, and `view` draws it; both are pure. Keys and the screen have
//! a thread each, so that neither waits for the other.

mod graphics;
mod input;
mod layout;
mod picture;
mod preview;
mod state;
mod terminal;
mod view;

use std::sync::mpsc::{self, SyncSender};
use std::sync::{Arc, Mutex};

pub use graphics::Graphics;

use self::picture::{Encoder, Picture};
use self::preview::Painter;
use self::state::State;
use self::terminal::Screen;
use crate::device::Snapshot;
use crate::session::picture::Source;
use crate::session::{Ending, Event, Session, Task};
use crate::store::Store;
use crate::system::{interrupt, lock};
use crate::text::{Fault, cause};

/// What the threads have in common.
struct Shared {
    state: Mutex<State>,
    painter: Mutex<Painter>,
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

    fn hear(&self, event: Event) {
        if let Event::Frame(frame) = &event {
            let area = lock(&self.state).layout().picture.as_size();
            let Some(picture) = lock(&self.painter).paint(frame, area) else { return };
            *lock(&self.picture) = Some(picture);
        }
        self.update(|state| state.hear(event));
    }
}

/// Runs until the user quits or a signal comes.
pub fn run(
    snapshot: Snapshot,
    source: Source,
    graphics: Graphics,
    store: Store,
) -> Result<Ending, Fault> {
    interrupt::hold();
    let unusable = |error| Fault::new(format!("cannot use the terminal: {}", cause(&error)));
    let mut screen = Screen::enter().map_err(unusable)?;
    let has_colour = std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    let (redraw, redraws) = mpsc::sync_channel(1);
    let shared = Arc::new(Shared {
        state: State::new(snapshot.identity.to_string(), screen.size().map_err(unusable)?).into(),
        painter: Painter::new(Encoder::for_terminal(graphics, has_colour)).into(),
        picture: None.into(),
        redraw,
    });
    let listener = Arc::clone(&shared);
    let session = Session::start(snapshot, source, store, move |event| listener.hear(event))?;
    session.remote().send(Task::ShowPicture);
    input::listen(&shared, session.remote());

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
    let exit = lock(&shared.state).exit();
    Ok(session.end(exit))
}
