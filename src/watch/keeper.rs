//! Looks after one camera: does what its `Machine` decides, and tells it what came of that.

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use super::machine::{Event, Machine, Sight, Step};
use super::shelf::Shelf;
use crate::control::State;
use crate::device::Identity;
use crate::job::Wanted;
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
pub struct Keeper {
    sender: Sender<Message>,
    thread: JoinHandle<()>,
}

impl Keeper {
    pub fn start(device: Identity, shelf: Arc<Shelf>, trigger: Trigger) -> std::io::Result<Self> {
        let (sender, inbox) = channel();
        let thread = std::thread::Builder::new().spawn(move || {
            let machine = Machine::new(trigger, Instant::now());
            let (wanted, enforced, lookout) = Default::default();
            Duty { stamp: stamp(&device), device, shelf, machine, wanted, enforced, lookout }
                .serve(&inbox);
        })?;
        Ok(Self { sender, thread })
    }

    pub fn tell(&self, event: Event) {
        // A keeper that has ended needs no news.
        let _ = self.sender.send(Message::Event(event));
    }

    pub fn tell_of_reload(&self) {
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

struct Duty {
    device: Identity,
    shelf: Arc<Shelf>,
    machine: Machine,
    /// As of the last run that went by all of it.
    wanted: Wanted,
    /// The values under `always`, which another program's writes are compared with.
    enforced: State,
    stamp: Option<(u64, i64, i64)>,
    /// Open only while another program has the node open too.
    lookout: Option<Node>,
}

impl Duty {
    fn serve(&mut self, inbox: &Receiver<Message>) {
        let mut patience = Some(Duration::ZERO);
        loop {
            let message = match patience {
                Some(patience) => inbox.recv_timeout(patience),
                None => inbox.recv().map_err(RecvTimeoutError::from),
            };
            patience = Some(Duration::ZERO);
            match message {
                Ok(Message::Event(event)) => self.machine.hear(event, Instant::now()),
                Ok(Message::Reloaded) => self.compare_with_shelf(),
                Err(RecvTimeoutError::Disconnected) => return,
                Err(RecvTimeoutError::Timeout) => patience = self.take_step(),
            }
        }
    }

    /// How long there is nothing to do.
    fn take_step(&mut self) -> Option<Duration> {
        match self.machine.step(Instant::now()) {
            Step::Wait(until) => {
                return until.map(|until| until.saturating_duration_since(Instant::now()));
            }
            Step::Run(trigger) => self.run(trigger),
            Step::Look => {
                let sight = self.look();
                self.machine.hear(Event::Saw(sight), Instant::now());
            }
            Step::LetGo => self.lookout = None,
            Step::GiveWay => log::write(
                Severity::Warning,
                format_args!(
                    "{}: another program keeps changing its controls; backing off until that stops",
                    self.device
                ),
            ),
        }
        Some(Duration::ZERO)
    }

    fn compare_with_shelf(&mut self) {
        let stamp = stamp(&self.device);
        if std::mem::replace(&mut self.stamp, stamp) != stamp {
            self.machine.hear(Event::Due(Trigger::SystemRun), Instant::now());
        } else if self.shelf.wanted(&self.device) != self.wanted {
            self.machine.hear(Event::Due(Trigger::Edit), Instant::now());
        }
    }

    fn run(&mut self, trigger: Trigger) {
        let wanted = self.shelf.wanted(&self.device);
        let (mut reapply, mut has_written) = (Reapply::OnPlug, false);
        if !wanted.is_empty() {
            let turn = unattended::run(
                &self.device,
                &wanted,
                trigger,
                self.machine.is_in_use(),
                &self.shelf.proven(&self.device),
            );
            let items = &turn.report.items;
            has_written = items.iter().any(|item| item.is_touched);
            let enforced =
                items.iter().filter(|item| item.setting.policy.reapply == Reapply::Always);
            self.enforced =
                enforced.filter_map(|item| Some((item.control.id, item.wanted.clone()?))).collect();
            let profiles = wanted.selection.profiles.iter().chain(&turn.selection.profiles);
            let asked = profiles
                .flat_map(|profile| profile.all_settings())
                .map(|setting| setting.policy.reapply);
            reapply = asked.max().unwrap_or(reapply);
            if !items.is_empty() {
                self.shelf.prove(&self.device, turn.selection.profiles);
            }
            self.subscribe();
        }
        if !matches!(trigger, Trigger::Stream | Trigger::Drift) {
            self.wanted = wanted;
        }
        self.machine.hear(Event::Ran { trigger, reapply, has_written }, Instant::now());
    }

    fn look(&mut self) -> Sight {
        let is_new = self.lookout.is_none();
        let Some(node) = self.lookout.take().or_else(|| Node::open_quietly(&self.device.node).ok())
        else {
            return Sight::Unused;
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
                self.lookout = Some(node);
                if is_new {
                    self.subscribe();
                }
                Sight::InUse { is_streaming, has_drifted }
            }
            Err(error) if error.is(nix::errno::Errno::ENOTTY) => Sight::Blind,
            _ => Sight::Unused,
        }
    }

    fn subscribe(&self) {
        let Some(node) = &self.lookout else { return };
        for id in self.enforced.keys().filter(|id| id.is_v4l2()) {
            // Where a driver has no events, the close of the other program still brings a check.
            let _ = node.subscribe(*id);
        }
    }
}
