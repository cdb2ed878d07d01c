//! One session for each camera that someone has open, shared by all of them.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use tokio::sync::watch;

use super::feed::{Feed, LINGER};
use super::lock;
use crate::control::Literal;
use crate::device::Identity;
use crate::ops;
use crate::session::picture::Source;
use crate::session::row::Change;
use crate::session::{self, Event, Exit, Notice, Pending, Remote, Session, Task, View};
use crate::store::Store;
use crate::text::{Fault, quoted, shortened};

const TICK: Duration = Duration::from_millis(200);

/// The session lasts while anyone holds this, and a little longer.
pub struct Shared {
    /// None once the camera is unplugged.
    pub view: watch::Sender<Option<View>>,
    pub feed: Arc<Feed>,
    /// Its lock also keeps writes in the order of their numbers, and the picture's tasks in theirs.
    remote: Mutex<(Remote, Pending)>,
}

impl Shared {
    /// With the values that are still on their way.
    pub fn view(&self) -> Option<View> {
        let mut remote = lock(&self.remote);
        let mut view = self.view.borrow().clone()?;
        remote.1.show_in(&mut view);
        Some(view)
    }

    pub fn perform(&self, task: Task, reply: impl FnOnce(Option<Notice>) + Send + 'static) {
        lock(&self.remote).0.send_then(task, reply);
    }

    /// What it would take to give a control the value of `literal`, as typed after `set NAME=`.
    pub fn change(&self, name: &str, literal: &str) -> Change {
        let rows = self.view().unwrap_or_default().rows;
        let Some(row) = rows.iter().find(|row| row.control.name() == name) else {
            return Change::Refused(format!("there is no control {}", quoted(&shortened(name))));
        };
        match row.control.interpret(&Literal::from_argument(literal)) {
            Ok((value, _)) => row.change_to(value),
            Err(error) => Change::Refused(error.into_fault().to_string()),
        }
    }

    pub fn write(
        &self,
        values: crate::control::State,
        reply: impl FnOnce(Option<Notice>) + Send + 'static,
    ) {
        let (remote, pending) = &mut *lock(&self.remote);
        remote.send_then(pending.write(values), reply);
    }

    pub fn look(&self) {
        self.steer_picture(Feed::look);
    }

    fn steer_picture(&self, decide: fn(&Feed) -> Option<Task>) {
        let (remote, _) = &*lock(&self.remote);
        decide(&self.feed).into_iter().for_each(|task| remote.send(task));
    }
}

struct Open {
    session: Session,
    shared: Arc<Shared>,
    last_use: Instant,
}

/// Locked while a session starts or ends, so that the next finds the format put back.
type Slot = Arc<Mutex<Option<Open>>>;

pub struct Sessions {
    slots: Mutex<BTreeMap<PathBuf, Slot>>,
    warn: fn(&Fault),
}

impl Sessions {
    pub fn new(warn: fn(&Fault)) -> Self {
        Self { slots: Mutex::default(), warn }
    }

    fn slot(&self, camera: &Identity) -> Slot {
        Arc::clone(lock(&self.slots).entry(camera.first_node().into()).or_default())
    }

    /// Waits for the camera, if it has no session yet.
    pub fn join(
        &self,
        camera: &Identity,
        store: &Store,
        source: impl FnOnce() -> Source,
    ) -> ops::Result<Arc<Shared>> {
        let slot = self.slot(camera);
        let mut open = lock(&slot);
        if let Some(open) = &mut *open {
            open.last_use = Instant::now();
            return Ok(Arc::clone(&open.shared));
        }
        let shared = Arc::clone(&open.insert(Open::start(camera, store, source())?).shared);
        let (slot, warn) = (Arc::clone(&slot), self.warn);
        thread::spawn(move || end_when_unused(&slot, warn));
        Ok(shared)
    }

    /// Tells the camera's session, if there is one, what an operation has done beside it.
    pub fn tell(&self, camera: &Identity, task: Task) {
        lock(&self.slot(camera)).iter().for_each(|open| open.shared.perform(task.clone(), drop));
    }

    pub fn end_all(&self) {
        for slot in lock(&self.slots).values() {
            lock(slot).take().into_iter().for_each(|open| open.end(self.warn));
        }
    }
}

fn end_when_unused(slot: &Slot, warn: fn(&Fault)) {
    loop {
        thread::sleep(TICK);
        let mut open = lock(slot);
        open.take_if(Open::is_over).into_iter().for_each(|open| open.end(warn));
        let Some(open) = &*open else { return };
        open.shared.steer_picture(Feed::stop_if_unwatched);
    }
}

impl Open {
    fn start(camera: &Identity, store: &Store, source: Source) -> ops::Result<Self> {
        let snapshot = session::read_controls(camera)
            .map_err(|report| ops::Error::of_camera(camera, *report))?;
        let (view, feed) = (watch::Sender::default(), Arc::new(Feed::new()));
        let (views, frames) = (view.clone(), Arc::clone(&feed));
        let session = Session::start(snapshot, source, store.clone(), move |event| match event {
            Event::View(view) => {
                frames.gauge.expect_change();
                views.send_replace(Some(view));
            }
            Event::Unplugged => drop(views.send_replace(None)),
            Event::Frame(frame) => frames.show(frame),
            Event::NoPicture(why) => frames.fail(why),
            // The page that asked gets it as its reply.
            Event::Notice(_) => {}
        })?;
        let remote = Mutex::new((session.remote(), Pending::default()));
        let shared = Arc::new(Shared { view, feed, remote });
        Ok(Self { session, shared, last_use: Instant::now() })
    }

    fn is_over(&mut self) -> bool {
        if Arc::strong_count(&self.shared) > 1 {
            self.last_use = Instant::now();
        }
        self.last_use.elapsed() >= LINGER || self.shared.view.borrow().is_none()
    }

    fn end(self, warn: fn(&Fault)) {
        self.session.end(Exit::Keep).faults.iter().for_each(warn);
    }
}
