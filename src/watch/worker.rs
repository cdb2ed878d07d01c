//! Looks after one camera: does what its `Scheduler` decides, and tells it what came of that.

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use super::cache::ProfileCache;
use super::scheduler::{Event, NodeState, Scheduler, Step};
use crate::control::State;
use crate::device::Identity;
use crate::job::CameraProfiles;
use crate::job::unattended::{self, Trigger};
use crate::profile::Reapply;
use crate::system::is_root;
use crate::system::log::{self, Severity};
use crate::v4l2::Node;

enum Message {
    Event(Event),
    Reloaded,
}

/// The thread ends when this is dropped, after the run that it may be in.
pub struct WorkerHandle {
    sender: Sender<Message>,
    thread: JoinHandle<()>,
}

impl WorkerHandle {
    pub fn start(
        device: Identity,
        cache: Arc<ProfileCache>,
        trigger: Trigger,
    ) -> std::io::Result<Self> {
        let (sender, inbox) = channel();
        let thread = std::thread::Builder::new().spawn(move || {
            let scheduler = Scheduler::new(trigger, Instant::now());
            let (wanted, enforced, probe) = Default::default();
            CameraWorker {
                stamp: stamp(&device),
                device,
                cache,
                scheduler,
                wanted,
                enforced,
                probe,
            }
            .serve(&inbox);
        })?;
        Ok(Self { sender, thread })
    }

    pub fn send(&self, event: Event) {
        // A worker that has ended needs no news.
        let _ = self.sender.send(Message::Event(event));
    }

    pub fn send_reload(&self) {
        let _ = self.sender.send(Message::Reloaded);
    }

    pub fn dismiss(self) -> JoinHandle<()> {
        self.thread
    }
}

/// Changes with each of the system's runs on `device`, which only a user's service follows.
fn stamp(device: &Identity) -> Option<(u64, i64, i64)> {
    let file = fs::metadata(unattended::stamp(device)).ok().filter(|_| !is_root())?;
    Some((file.ino(), file.mtime(), file.mtime_nsec()))
}

struct CameraWorker {
    device: Identity,
    cache: Arc<ProfileCache>,
    scheduler: Scheduler,
    /// As of the last run that went by all of it.
    wanted: CameraProfiles,
    /// The values under `always`, which another program's writes are compared with.
    enforced: State,
    stamp: Option<(u64, i64, i64)>,
    /// Open only while another program has the node open too.
    probe: Option<Node>,
}

impl CameraWorker {
    fn serve(&mut self, inbox: &Receiver<Message>) {
        let mut timeout = Some(Duration::ZERO);
        loop {
            let message = match timeout {
                Some(timeout) => inbox.recv_timeout(timeout),
                None => inbox.recv().map_err(RecvTimeoutError::from),
            };
            timeout = Some(Duration::ZERO);
            match message {
                Ok(Message::Event(event)) => self.scheduler.handle(event, Instant::now()),
                Ok(Message::Reloaded) => self.compare_with_cache(),
                Err(RecvTimeoutError::Disconnected) => return,
                Err(RecvTimeoutError::Timeout) => timeout = self.take_step(),
            }
        }
    }

    /// How long there is nothing to do.
    fn take_step(&mut self) -> Option<Duration> {
        match self.scheduler.step(Instant::now()) {
            Step::Wait(until) => {
                return until.map(|until| until.saturating_duration_since(Instant::now()));
            }
            Step::Run(trigger) => self.run(trigger),
            Step::Probe => {
                let state = self.look();
                self.scheduler.handle(Event::Probed(state), Instant::now());
            }
            Step::CloseProbe => self.probe = None,
            Step::LogBackoff => log::write(
                Severity::Warning,
                format_args!(
                    "{}: another program keeps changing its controls; backing off until that stops",
                    self.device
                ),
            ),
        }
        Some(Duration::ZERO)
    }

    fn compare_with_cache(&mut self) {
        let stamp = stamp(&self.device);
        if std::mem::replace(&mut self.stamp, stamp) != stamp {
            self.scheduler.handle(Event::Due(Trigger::SystemRun), Instant::now());
        } else if self.cache.wanted(&self.device) != self.wanted {
            self.scheduler.handle(Event::Due(Trigger::Edit), Instant::now());
        }
    }

    fn run(&mut self, trigger: Trigger) {
        let wanted = self.cache.wanted(&self.device);
        let (mut reapply, mut has_written) = (Reapply::OnPlug, false);
        if !wanted.is_empty() {
            let run = unattended::run(
                &self.device,
                &wanted,
                trigger,
                self.scheduler.is_in_use(),
                &self.cache.last_valid(&self.device),
            );
            let items = &run.report.items;
            has_written = items.iter().any(|item| item.is_touched);
            let enforced =
                items.iter().filter(|item| item.setting.policy.reapply == Reapply::Always);
            self.enforced =
                enforced.filter_map(|item| Some((item.control.id, item.wanted.clone()?))).collect();
            let profiles = wanted.selection.profiles.iter().chain(&run.selection.profiles);
            let asked = profiles
                .flat_map(|profile| profile.all_settings())
                .map(|setting| setting.policy.reapply);
            reapply = asked.max().unwrap_or(reapply);
            self.cache.note_valid(&self.device, items);
            self.subscribe();
        }
        if !matches!(trigger, Trigger::Stream | Trigger::Drift) {
            self.wanted = wanted;
        }
        self.scheduler.handle(Event::Ran { trigger, reapply, has_written }, Instant::now());
    }

    fn look(&mut self) -> NodeState {
        let is_new = self.probe.is_none();
        let Some(node) = self.probe.take().or_else(|| Node::open_quietly(&self.device.node).ok())
        else {
            return NodeState::Unused;
        };
        let is_streaming = node.is_streaming() == Some(true);
        match node.has_other_users() {
            Ok(true) => {
                // Our own writes come back as events too, and carry the wanted value.
                let is_foreign = |(id, number): &_| {
                    self.enforced.get(id).is_some_and(|wanted| wanted.as_int() != Some(*number))
                };
                let has_drifted =
                    !self.enforced.is_empty() && node.take_changes().iter().any(is_foreign);
                self.probe = Some(node);
                if is_new {
                    self.subscribe();
                }
                NodeState::InUse { is_streaming, has_drifted }
            }
            Err(error) if error.is(nix::errno::Errno::ENOTTY) => NodeState::Unobservable,
            _ => NodeState::Unused,
        }
    }

    fn subscribe(&self) {
        let Some(node) = &self.probe else { return };
        for id in self.enforced.keys().filter(|id| id.is_v4l2()) {
            // Where a driver has no events, the close of the other program still brings a check.
            let _ = node.subscribe(*id);
        }
    }
}
