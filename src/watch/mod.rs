//! The service. One loop hears of devices, files and signals, and informs each camera's worker.
//!
//! A worker has a thread of its own, so that a camera that hangs delays no other. What it does,
//! and when, is decided by the pure `scheduler`.

mod buffers;
mod cache;
mod drift;
mod files;
mod inbox;
mod opens;
mod overrides;
mod probe;
mod runs;
mod scheduler;
mod sleep;
mod values;
mod wanted;
mod worker;

use std::collections::{BTreeMap, BTreeSet};
use std::os::fd::{AsFd, BorrowedFd};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, ppoll};

use self::cache::ProfileCache;
use self::files::{FileWatch, Notice};
use self::sleep::SleepWatch;
use self::worker::{Message, WorkerHandle};
use crate::control::vendor::installed;
use crate::device::{Identity, discover};
use crate::job::{Trigger, stamp};
use crate::store::{Store, User};
use crate::system::log::{self, Severity};
use crate::system::{clock, folders, interrupt, service};
use crate::text::Fault;

/// An editor's save is several events, and only the state after the last one counts.
const EDIT_SETTLES: Duration = Duration::from_millis(100);
/// Between looks for new cameras, where udev's events may not arrive.
const RESCAN: Duration = Duration::from_secs(1);
/// At boot: the longest wait for udev to report the cameras, and the time between looks at its queue.
const COLDPLUG: Duration = Duration::from_secs(10);
const COLDPLUG_STEP: Duration = Duration::from_millis(100);
/// For runs under way to finish after a signal.
const GRACE: Duration = Duration::from_secs(4);

/// Runs until a signal ends it. With `is_polling` it relies on neither inotify nor udev's events.
pub fn serve(store: &Store, is_polling: bool) -> Result<(), Fault> {
    interrupt::hold();
    let mut service = Service::start(store, is_polling)
        .map_err(|error| Fault::new(format!("cannot watch: {error}")))?;
    let _presence = service::announce();
    // Fails only where systemd did not start us.
    let _ = sd_notify::notify(&[sd_notify::NotifyState::Ready]);
    let ending = service.run();
    let deadline = Instant::now() + GRACE;
    let threads: Vec<_> = service.workers.into_values().map(|(_, worker)| worker.stop()).collect();
    while threads.iter().any(|thread| !thread.is_finished()) && Instant::now() < deadline {
        std::thread::sleep(Duration::from_millis(5));
    }
    ending.map_err(|error| Fault::new(format!("cannot go on watching: {error}")))
}

type Failure = Box<dyn std::error::Error>;

struct Service {
    monitor: udev::MonitorSocket,
    signals: nix::sys::signalfd::SignalFd,
    files: FileWatch,
    sleep: SleepWatch,
    cache: Arc<ProfileCache>,
    /// By the camera's first node, with its plug id.
    workers: BTreeMap<PathBuf, (Option<u64>, WorkerHandle)>,
    reload_at: Option<Instant>,
    /// While polling: when to look for cameras next, and the plug ids that were there last.
    rescan: Option<(Instant, BTreeSet<u64>)>,
    /// At boot: the end of the wait for udev.
    coldplug_ends: Option<Instant>,
}

impl Service {
    fn start(store: &Store, is_polling: bool) -> Result<Self, Failure> {
        if store.user() == User::Root {
            // With these there, no service has to watch the busy /run for them to appear.
            let mut made = [folders::SYSTEM_RUNS, folders::SYSTEM_PRESETS].into_iter();
            made.try_for_each(|folder| folders::create(Path::new(folder)))
                .unwrap_or_else(|fault| log::write(Severity::Warning, fault));
        }
        // The same for /etc and ~/.config. Where they are read-only, nothing happens in them.
        let own = store.own_folder().ok().filter(|_| !store.has_given_folders());
        let _ = own.and_then(Path::parent).map(folders::create);
        let mut service = Self {
            monitor: udev::MonitorBuilder::new()?.match_subsystem(discover::SUBSYSTEM)?.listen()?,
            signals: interrupt::listener()?,
            files: FileWatch::new(store.choice_folders())?,
            sleep: SleepWatch::new()?,
            cache: Arc::new(ProfileCache::new(store.clone())),
            workers: BTreeMap::new(),
            reload_at: None,
            rescan: is_polling.then(|| (Instant::now() + RESCAN, discover::plug_ids())),
            coldplug_ends: None,
        };
        service.reload();
        let is_boot = service::is_started_by_boot();
        service.coldplug_ends =
            (is_boot && discover::is_udev_busy()).then(|| Instant::now() + COLDPLUG);
        service.adopt_attached(is_boot).map_err(|fault| fault.message)?;
        Ok(service)
    }

    /// At boot the udev rule writes first, so a camera that it has yet to serve waits for its event.
    fn adopt_attached(&mut self, is_boot: bool) -> Result<(), Fault> {
        for camera in discover::attached()? {
            if self.workers.contains_key(&camera.node) {
                continue;
            }
            if is_boot && stamp::is_plug_served(&camera, &self.cache.wanted(&camera)) {
                self.adopt(camera, Trigger::Plug);
            } else if self.coldplug_ends.is_none() {
                self.adopt(camera, Trigger::ServiceStart);
            }
        }
        Ok(())
    }

    fn run(&mut self) -> Result<(), Failure> {
        loop {
            let sources = [
                self.signals.as_fd(),
                self.monitor.as_fd(),
                self.files.as_fd(),
                self.sleep.as_fd(),
            ];
            let rescan_at = self.rescan.as_ref().map(|(at, _)| *at);
            let coldplug_at = self.coldplug_ends.map(|_| Instant::now() + COLDPLUG_STEP);
            let until = [self.reload_at, rescan_at, coldplug_at].into_iter().flatten().min();
            let [is_signalled, has_devices, has_files, has_clock] =
                wait_for(sources.map(Some), until)?;
            if is_signalled {
                // Taken, so that it does not end the process a second time.
                while self.signals.read_signal()?.is_some() {}
                return Ok(());
            }
            if has_devices {
                self.handle_udev();
            }
            if has_files {
                self.handle_files();
            }
            if has_clock {
                if self.sleep.has_slept()? {
                    self.broadcast(|| Message::Resumed);
                }
                self.broadcast(|| Message::ClockSet);
            }
            if self.reload_at.take_if(|at| *at <= Instant::now()).is_some() {
                self.reload();
                self.cache.renew_links();
            }
            if let Some((_, known)) = self.rescan.take_if(|(at, _)| *at <= Instant::now()) {
                self.rescan(&known);
            }
            let is_over = |end: &mut Instant| *end <= Instant::now() || !discover::is_udev_busy();
            if self.coldplug_ends.take_if(is_over).is_some() {
                self.handle_udev();
                self.adopt_attached(true).map_err(|fault| fault.message)?;
            }
        }
    }

    fn handle_udev(&mut self) {
        for event in self.monitor.iter().collect::<Vec<_>>() {
            match (event.event_type(), event.devnode()) {
                (udev::EventType::Add, _) => {
                    discover::camera(&event).into_iter().for_each(|c| self.add(c))
                }
                (udev::EventType::Remove, Some(node)) => {
                    drop(self.workers.remove(node).map(|(_, w)| w.stop()))
                }
                _ => {}
            }
        }
    }

    fn add(&mut self, camera: Identity) {
        let is_first = camera.node == camera.first_node();
        let plug_id = discover::plug_id(&camera);
        match self.workers.get(camera.first_node()).filter(|(known, _)| *known == plug_id) {
            // While polling, udev and the rescan may both report one plug.
            Some((_, worker)) if !is_first || self.rescan.is_some() => {
                worker.send(Message::Nodes(camera.into()))
            }
            _ if is_first => self.adopt(camera, Trigger::Plug),
            // The event of the first node waits for the udev rule, and is still to come.
            _ => {}
        }
    }

    fn rescan(&mut self, known: &BTreeSet<u64>) {
        let present = discover::plug_ids();
        let gone =
            self.workers.extract_if(.., |_, (id, _)| !id.is_some_and(|id| present.contains(&id)));
        gone.for_each(|(_, (_, worker))| drop(worker.stop()));
        let cameras =
            if present == *known { Vec::new() } else { discover::attached().unwrap_or_default() };
        self.rescan = Some((Instant::now() + RESCAN, present));
        cameras.into_iter().for_each(|camera| self.add(camera));
    }

    fn handle_files(&mut self) {
        let notices = self.files.take_notices();
        if notices.contains(&Notice::Folders) {
            self.reload_at.get_or_insert(Instant::now() + EDIT_SETTLES);
        }
        if notices.contains(&Notice::Presets) {
            self.reload_at.get_or_insert(Instant::now());
        }
        if notices.contains(&Notice::SystemRan) {
            self.broadcast(|| Message::SystemRan);
        }
    }

    fn adopt(&mut self, camera: Identity, trigger: Trigger) {
        let (node, plug_id) = (camera.node.clone(), discover::plug_id(&camera));
        self.workers.remove(&node).map(|(_, worker)| worker.stop());
        match WorkerHandle::start(camera, Arc::clone(&self.cache), trigger, self.rescan.is_some()) {
            Ok(worker) => drop(self.workers.insert(node, (plug_id, worker))),
            Err(error) => log::write(
                Severity::Error,
                format_args!("cannot watch {}: {error}", node.display()),
            ),
        }
    }

    /// Watches before it reads, so that no edit falls between the two.
    fn reload(&mut self) {
        let stamps = (!self.cache.is_of_root()).then(|| PathBuf::from(folders::SYSTEM_RUNS));
        let folders = self.cache.folders().chain(stamps).chain(self.cache.store.choice_folders());
        self.files.watch_folders(folders.collect());
        let has_new_definitions = installed::reload();
        self.cache.reload();
        self.files.watch_link_targets(self.cache.link_targets());
        if self.cache.has_schedule() {
            self.files.watch_file(clock::LOCALTIME.into());
        }
        self.broadcast(|| Message::ProfilesReloaded { has_new_definitions });
    }

    fn broadcast(&self, message: impl Fn() -> Message) {
        self.workers.values().for_each(|(_, worker)| worker.send(message()));
    }
}

/// Sleeps until one of the `sources` is readable or the time has come, and says which are.
fn wait_for<const N: usize>(
    sources: [Option<BorrowedFd<'_>>; N],
    until: Option<Instant>,
) -> nix::Result<[bool; N]> {
    let mut polled: Vec<_> =
        sources.iter().flatten().map(|fd| PollFd::new(*fd, PollFlags::POLLIN)).collect();
    let timeout = until.map(|at| at.saturating_duration_since(Instant::now()).into());
    match ppoll(&mut polled, timeout, None) {
        Ok(_) | Err(Errno::EINTR) => {}
        Err(error) => return Err(error),
    }
    let mut answers = polled.iter().map(|fd| fd.any() == Some(true));
    Ok(sources.map(|source| source.and_then(|_| answers.next()) == Some(true)))
}
