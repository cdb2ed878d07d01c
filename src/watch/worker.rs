//! The thread of one camera: it does what its `Scheduler` decides, and reports back to it.
//!
//! Each run has a further thread, so that a stream that restarts during a run is still seen.

use std::os::fd::AsFd;
use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::time::Instant;

use super::cache::ProfileCache;
use super::inbox::{Inbox, Sender};
use super::opens::OpenWatch;
use super::probe::Probe;
use super::runs::{Finished, RunLog, start_run};
use super::scheduler::{Event, Obstacle, Scheduler, Step, Usage};
use super::values::KnownValues;
use super::wait_for;
use super::wanted::Wanted;
use crate::control::{Id, Wait};
use crate::device::{Error, Hurry, Identity};
use crate::job::unattended::History;
use crate::job::{Trigger, stamp};
use crate::reconcile::Overrides;
use crate::system::log::{self, Severity};

pub enum Message {
    Resumed,
    ClockSet,
    ProfilesReloaded {
        has_new_definitions: bool,
    },
    SystemRan,
    /// A further node of the camera has appeared.
    Nodes(Box<Identity>),
    Finished(Box<Finished>),
    Stop,
}

pub struct WorkerHandle {
    sender: Sender<Message>,
    thread: JoinHandle<()>,
}

impl WorkerHandle {
    pub fn start(
        camera: Identity,
        cache: Arc<ProfileCache>,
        trigger: Trigger,
        is_polling: bool,
    ) -> std::io::Result<Self> {
        let inbox = Inbox::new()?;
        let sender = inbox.sender();
        let thread = thread::Builder::new().spawn(move || {
            let mut worker = CameraWorker {
                stamp: stamp::version(&camera),
                wanted: Wanted::of(&cache, &camera),
                scheduler: Scheduler::new(is_polling),
                has_access: true,
                camera,
                cache,
                inbox,
                opens: None,
                probe: None,
                run: None,
                hurry: Hurry::default(),
                values: KnownValues::default(),
                log: RunLog::default(),
            };
            worker.serve(trigger);
        })?;
        Ok(Self { sender, thread })
    }

    pub fn send(&self, message: Message) {
        self.sender.send(message);
    }

    /// The thread ends after the run that it may be in.
    pub fn stop(self) -> JoinHandle<()> {
        self.send(Message::Stop);
        self.thread
    }
}

struct CameraWorker {
    camera: Identity,
    cache: Arc<ProfileCache>,
    inbox: Inbox<Message>,
    scheduler: Scheduler,
    wanted: Wanted,
    stamp: Option<stamp::Version>,
    /// Only while there are profiles, since a user may have few inotify instances.
    opens: Option<OpenWatch>,
    has_access: bool,
    probe: Option<Probe>,
    run: Option<JoinHandle<()>>,
    hurry: Hurry,
    values: KnownValues,
    log: RunLog,
}

impl CameraWorker {
    fn serve(&mut self, trigger: Trigger) {
        let is_served =
            trigger == Trigger::Plug && stamp::is_plug_served(&self.camera, &self.wanted.profiles);
        self.handle([Event::Due(if is_served { Trigger::AfterRule } else { trigger })]);
        self.watch_opens();
        loop {
            match self.scheduler.step(Instant::now()) {
                Step::Probe { is_after_writer } => self.probe(is_after_writer),
                Step::CloseProbe => self.close_probe(),
                Step::Run(trigger, overrides) => self.start_run(trigger, overrides),
                Step::Hurry => self.hurry.set(),
                Step::LogBackoff => self.warn(
                    "another program keeps changing its controls; backing off until that stops",
                ),
                Step::Wait(until) if self.wait(until) => {}
                Step::Wait(_) => break,
            }
        }
        // An open node would make the camera come back under another number.
        self.probe = None;
        self.run.take().map(JoinHandle::join);
    }

    /// False when the worker is to end.
    fn wait(&mut self, until: Option<Instant>) -> bool {
        let until = until.into_iter().chain(self.wanted.next_entry).min();
        let (opens, probe) =
            (self.opens.as_ref().map(AsFd::as_fd), self.probe.as_ref().map(AsFd::as_fd));
        let Ok([has_messages, has_opens, has_activity]) =
            wait_for([Some(self.inbox.as_fd()), opens, probe], until)
        else {
            return false;
        };
        let messages = if has_messages { self.inbox.take() } else { Vec::new() };
        // A run's own close and writes come before the news of its end.
        if has_messages || has_opens || has_activity {
            let events = self.opens.as_mut().map(OpenWatch::take_events).unwrap_or_default();
            self.handle_opens(events);
            self.check_access();
        }
        if self.wanted.next_entry.is_some_and(|at| at <= Instant::now()) {
            self.follow_changes();
        }
        messages.into_iter().all(|message| self.receive(message))
    }

    /// Writes are taken to lie between the last open and the closes that follow it.
    fn handle_opens(&mut self, mut events: Vec<Event>) {
        let after_last_open =
            events.iter().rposition(|event| *event == Event::Opened).map_or(0, |at| at + 1);
        let closes = events.split_off(after_last_open);
        self.handle(events);
        if self.probe.is_some() {
            self.poll_probe();
        }
        self.handle(closes);
    }

    fn receive(&mut self, message: Message) -> bool {
        match message {
            Message::Stop => return false,
            Message::Resumed => self.handle([Event::Due(Trigger::Resume)]),
            Message::ClockSet => self.follow_changes(),
            Message::SystemRan => self.follow_system_run(),
            Message::ProfilesReloaded { has_new_definitions } => {
                self.follow_system_run();
                self.follow_changes();
                if has_new_definitions {
                    self.wanted.forget_settings_before();
                    self.handle([Event::Due(Trigger::Edit)]);
                }
            }
            Message::Nodes(camera) if camera.nodes() != self.camera.nodes() => {
                self.close_probe();
                (self.camera.shared_nodes, self.opens) = (camera.shared_nodes, None);
                self.handle([Event::Wants(None)]);
                self.watch_opens();
            }
            Message::Nodes(_) => {}
            Message::Finished(finished) => self.finish(*finished),
        }
        true
    }

    fn follow_changes(&mut self) {
        let earlier = self.wanted.profiles.clone();
        let due = self.wanted.update(&self.cache, &self.camera);
        self.handle(due.map(Event::Due));
        if earlier != self.wanted.profiles {
            self.watch_opens();
        }
    }

    fn follow_system_run(&mut self) {
        let stamp = stamp::version(&self.camera);
        if !self.cache.is_of_root() && std::mem::replace(&mut self.stamp, stamp) != stamp {
            self.handle([Event::Due(Trigger::SystemRun)]);
        }
    }

    fn start_run(&mut self, trigger: Trigger, overrides: Overrides) {
        self.hurry = Hurry::default();
        let history = History {
            overrides,
            was_open_heard: Some(self.scheduler.was_open_heard()),
            hurry: self.hurry.clone(),
            wanted_before: self.wanted.settings_before(trigger),
            ..History::default()
        };
        let start = || start_run(&self.camera, &self.cache, trigger, history, self.inbox.sender());
        self.run = self.has_access.then(start).flatten();
        self.handle(self.run.is_none().then_some(Event::PutOff));
    }

    fn finish(&mut self, Finished { trigger, profiles, run }: Finished) {
        self.run.take().map(JoinHandle::join);
        // A change of the host's name brings other profiles with no edit.
        let is_news =
            profiles != self.wanted.profiles && profiles == self.cache.wanted(&self.camera);
        if trigger.covers_everything() && is_news {
            self.wanted = Wanted::of(&self.cache, &self.camera);
            self.watch_opens();
        }
        let Some(run) = run else { return self.handle([Event::PutOff]) };
        let report = &run.report;
        let is_complete = trigger.covers_everything() && report.overridden.is_empty();
        self.values.learn(&report.items, is_complete);
        self.probe.iter().for_each(|probe| probe.subscribe(self.values.ids()));
        let obstacle = match report.ended_by {
            Some(Error::RecordPriority) => Some(Obstacle::RecordPriority),
            _ if report.is_incomplete() => Some(Obstacle::NotReady),
            _ => report.waits_for(Wait::Holder).then_some(Obstacle::Holder),
        };
        self.handle([Event::Ran { has_written: report.has_written(), obstacle }]);
        self.log.write(run, trigger);
    }

    fn watch_opens(&mut self) {
        if self.wanted.profiles.is_empty() {
            self.opens = None;
        } else if self.opens.is_none() {
            let warn =
                |error: &_| self.warn(format_args!("its streams will go unnoticed: {error}"));
            self.opens = OpenWatch::new(self.camera.nodes()).inspect_err(warn).ok();
        }
        self.check_access();
        self.handle([Event::Wants(self.wanted.profiles.reapply().filter(|_| self.has_access))]);
    }

    fn check_access(&mut self) {
        let has_access = self.opens.as_ref().map_or(self.has_access, OpenWatch::has_access);
        if std::mem::replace(&mut self.has_access, has_access) == has_access {
            return;
        }
        if has_access {
            self.handle([Event::Due(Trigger::Access)]);
        } else {
            log::write(
                Severity::Info,
                format_args!("{}: no permission to open it; waiting for access", self.camera),
            );
        }
        self.handle([Event::Wants(self.wanted.profiles.reapply().filter(|_| has_access))]);
    }

    fn probe(&mut self, is_after_writer: bool) {
        // Its buffers and its count of users belong to the programs on either side of it.
        if self.camera.is_loopback() {
            return self.handle([Event::Probed(Usage::Unobservable)]);
        }
        if self.probe.is_some() {
            return self.poll_probe();
        }
        let Ok(mut probe) = Probe::open(&self.camera) else {
            // Whatever was opened before the failure is closed again.
            self.opens.as_mut().map(OpenWatch::take_events);
            return self.handle([Event::Probed(Usage::Unused)]);
        };
        probe.subscribe(self.values.ids());
        let is_after_writer = self.take_own(Event::Opened, probe.handle_count()) || is_after_writer;
        let polled = probe.poll();
        // What was written before the probe was open sent it no event. If a writer has come and
        // gone, it is not the present program's doing, and the close has brought its own check.
        if is_after_writer || matches!(polled, Ok((Usage::InUse { .. }, _))) {
            let news = self.values.compare(probe.read(&self.values.worth_reading()));
            self.handle(news.into_iter().filter(|_| !is_after_writer));
        }
        self.probe = Some(probe);
        self.handle_polled(polled);
    }

    fn poll_probe(&mut self) {
        if let Some(polled) = self.probe.as_mut().map(Probe::poll) {
            self.handle_polled(polled);
        }
    }

    fn handle_polled(&mut self, polled: Result<(Usage, Vec<(Id, i64)>), Error>) {
        let (usage, written) = polled.unwrap_or_else(|_| {
            self.close_probe();
            (Usage::Unused, Vec::new())
        });
        let is_running = self.run.is_some();
        let events: Vec<_> = written
            .into_iter()
            .filter_map(|(id, number)| self.values.note_event(id, number, is_running))
            .collect();
        self.handle(events.into_iter().chain([Event::Probed(usage)]));
        if let Some(probe) = self.probe.as_mut().filter(|_| self.scheduler.has_slowed_down()) {
            probe.wake_at_frames(self.values.ids());
        }
    }

    fn close_probe(&mut self) {
        if let Some(handles) = self.probe.take().map(|probe| probe.handle_count()) {
            self.take_own(Event::Closed { could_write: false }, handles);
        }
    }

    /// Keeps the probe's own opens or closes from the scheduler, and passes on the others.
    /// Says whether a program that could write has closed the node.
    fn take_own(&mut self, own: Event, count: usize) -> bool {
        let others = self.opens.as_mut().map(|opens| opens.take_events_of_others(own, count));
        let others = others.unwrap_or_default();
        let has_writer_left = others.contains(&Event::Closed { could_write: true });
        self.handle(others);
        has_writer_left
    }

    fn handle(&mut self, events: impl IntoIterator<Item = Event>) {
        events.into_iter().for_each(|event| self.scheduler.handle(event, Instant::now()));
    }

    fn warn(&self, message: impl std::fmt::Display) {
        log::write(Severity::Warning, format_args!("{}: {message}", self.camera));
    }
}
