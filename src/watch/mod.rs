//! The service. One loop hears of devices, files and signals, and tells each camera's worker.
//!
//! A worker has a thread of its own, so that a camera that hangs delays no other. What it does,
//! and when, is decided by the pure `scheduler`.

mod cache;
mod files;
mod scheduler;
mod sleep;
mod worker;

use std::collections::BTreeMap;
use std::os::fd::AsFd;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};

use self::cache::ProfileCache;
use self::files::{FileWatch, Notice};
use self::scheduler::Event;
use self::sleep::SleepWatch;
use self::worker::WorkerHandle;
use crate::device::{Identity, discover};
use crate::job::preset;
use crate::job::unattended::Trigger;
use crate::profile::Folder;
use crate::system::log::{self, Severity};
use crate::system::{folders, interrupt, is_root, service};
use crate::text::Fault;

/// An editor's save is several events, and only the state after the last one counts.
const EDIT_SETTLES: Duration = Duration::from_millis(100);
/// For runs under way to finish after a signal.
const GRACE: Duration = Duration::from_secs(4);

/// Runs until a signal ends it.
pub fn serve(folders: Vec<Folder>) -> Result<(), Fault> {
    interrupt::hold();
    let mut service =
        Service::start(folders).map_err(|error| Fault::new(format!("cannot watch: {error}")))?;
    let _presence = service::announce();
    // Fails only where there is no one to tell.
    let _ = sd_notify::notify(&[sd_notify::NotifyState::Ready]);
    let ending = service.run();
    let deadline = Instant::now() + GRACE;
    let threads: Vec<_> = service.workers.into_values().map(WorkerHandle::dismiss).collect();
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
    workers: BTreeMap<PathBuf, WorkerHandle>,
    reload_at: Option<Instant>,
}

impl Service {
    fn start(folders: Vec<Folder>) -> Result<Self, Failure> {
        if is_root() {
            // With this there, no service has to watch the busy /run for it to appear.
            folders::create(Path::new(folders::SYSTEM_RUNS))
                .unwrap_or_else(|fault| log::write(Severity::Warning, fault));
        }
        let mut service = Self {
            monitor: udev::MonitorBuilder::new()?.match_subsystem(discover::SUBSYSTEM)?.listen()?,
            signals: interrupt::listener()?,
            files: FileWatch::new()?,
            sleep: SleepWatch::new()?,
            cache: Arc::new(ProfileCache::new(folders)),
            workers: BTreeMap::new(),
            reload_at: None,
        };
        service.reload();
        for device in discover::attached().map_err(|fault| fault.message)? {
            service.adopt(device, Trigger::ServiceStart);
        }
        Ok(service)
    }

    fn run(&mut self) -> Result<(), Failure> {
        loop {
            let sources = [
                self.signals.as_fd(),
                self.monitor.as_fd(),
                self.files.as_fd(),
                self.sleep.as_fd(),
            ];
            let mut sources = sources.map(|fd| PollFd::new(fd, PollFlags::POLLIN));
            let left = self
                .reload_at
                .map(|at| at.saturating_duration_since(Instant::now()) + Duration::from_millis(1));
            match poll(&mut sources, left.map_or(Ok(PollTimeout::NONE), PollTimeout::try_from)?) {
                Ok(_) | Err(Errno::EINTR) => {}
                Err(error) => return Err(error.into()),
            }
            let [is_signalled, has_devices, has_files, has_clock] =
                sources.map(|source| source.any() == Some(true));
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
            if has_clock && self.sleep.has_slept()? {
                self.workers.values().for_each(|worker| worker.send(Event::Due(Trigger::Resume)));
            }
            if self.reload_at.take_if(|at| *at <= Instant::now()).is_some() {
                self.reload();
            }
        }
    }

    fn handle_udev(&mut self) {
        for event in self.monitor.iter().collect::<Vec<_>>() {
            match (event.event_type(), event.devnode()) {
                (udev::EventType::Add, _) => discover::camera(&event)
                    .filter(|camera| camera.node == camera.first_node())
                    .into_iter()
                    .for_each(|device| self.adopt(device, Trigger::Plug)),
                (udev::EventType::Remove, Some(node)) => drop(self.workers.remove(node)),
                _ => {}
            }
        }
    }

    fn handle_files(&mut self) {
        for notice in self.files.take_notices() {
            match notice {
                Notice::Node(node, event) => {
                    self.workers.get(&node).into_iter().for_each(|worker| worker.send(event))
                }
                Notice::Folders => {
                    self.reload_at.get_or_insert(Instant::now() + EDIT_SETTLES);
                }
            }
        }
    }

    fn adopt(&mut self, device: Identity, trigger: Trigger) {
        let node = device.node.clone();
        if let Err(error) = self.files.watch_node(&node) {
            log::write(
                Severity::Warning,
                format_args!("{device}: its streams will go unnoticed: {error}"),
            );
        }
        match WorkerHandle::start(device, Arc::clone(&self.cache), trigger) {
            Ok(worker) => drop(self.workers.insert(node, worker)),
            Err(error) => log::write(
                Severity::Error,
                format_args!("cannot look after {}: {error}", node.display()),
            ),
        }
    }

    /// Watches before it reads, so that no edit falls between the two.
    fn reload(&mut self) {
        let stamps = (!is_root()).then(|| PathBuf::from(folders::SYSTEM_RUNS));
        // A choice of preset can be all that a user says about a device.
        let folders = self.cache.folders().chain(stamps).chain(preset::user_folder());
        self.files.watch_folders(folders.collect());
        self.cache.reload();
        self.files.watch_link_targets(self.cache.link_targets());
        self.workers.values().for_each(WorkerHandle::send_reload);
    }
}
