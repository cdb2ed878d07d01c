//! The thread that talks to the camera. Every write goes through the reconciler.

use std::collections::BTreeSet;
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use super::saved::Saved;
use super::task::{Message, Order, merged};
use super::undo::Undo;
use super::{Ending, Event, Exit, Listener, Notice, Task, View};
use crate::control::{Id, State, Value, modes};
use crate::device::{Access, Device, Identity, KernelDevice, Reading, Retrying, Snapshot};
use crate::job::{self, Trigger};
use crate::ops::{self, SaveWhat, Scope};
use crate::profile::{Key, NO_PRESET, Setting};
use crate::reconcile::{OnError, Options, Report, Writes, reconcile};
use crate::store::{CameraProfiles, Store};
use crate::text::{Fault, cause, listed};
use crate::v4l2::Node;

/// Between looks at the control events, which cost no transfer.
const EVENTS: Duration = Duration::from_millis(100);
/// Between reads of what sends no event: automatic values, and vendor controls.
const REFRESH: Duration = Duration::from_secs(2);

pub struct Camera {
    store: Store,
    listener: Listener,
    /// What the listener was last told.
    shown: Option<View>,
    is_unplugged: bool,
    /// Whether a preset was chosen here since the start or the last save.
    has_chosen: bool,
    /// Takes the control events, and marks the camera so that the service leaves it alone.
    node: Node,
    snapshot: Snapshot,
    saved: Saved,
    /// What the controls were last set to, by anyone: a stream start must not lose it.
    intended: State,
    undo: Undo,
    rewrites: Vec<Instant>,
    written: u64,
    last_save: Option<ops::Saved>,
}

impl Camera {
    pub fn start(snapshot: Snapshot, store: Store, listener: Listener) -> Result<Self, Fault> {
        let identity = &snapshot.identity;
        let node = Node::open(identity.first_node()).map_err(|error| {
            Fault::new(format!("{identity}: cannot open it: {}", cause(&error)))
        })?;
        node.mark_as_tuned();
        // Where a driver has no events, the refresh still shows a change.
        snapshot.readings.iter().for_each(|reading| drop(node.subscribe(reading.control.id)));
        let (saved, undo) = Default::default();
        let intended = values(&snapshot);
        let mut camera = Self {
            store,
            listener,
            shown: None,
            is_unplugged: false,
            has_chosen: false,
            node,
            snapshot,
            saved,
            intended,
            undo,
            rewrites: Vec::new(),
            written: 0,
            last_save: None,
        };
        camera.load_profiles();
        camera.mark_as_saved();
        camera.publish();
        Ok(camera)
    }

    pub fn serve(mut self, messages: &Receiver<Message>) -> Ending {
        let mut refresh_at = Instant::now() + REFRESH;
        loop {
            let first = match messages.recv_timeout(EVENTS) {
                Err(RecvTimeoutError::Disconnected) => return self.end(Exit::Keep),
                received => received.ok(),
            };
            for Message { order, replies } in merged(first.into_iter().chain(messages.try_iter())) {
                let notice = match order {
                    Order::Task(task) => self.perform(task),
                    Order::StreamStarted => {
                        self.rewrites = Trigger::REPEATS.map(|delay| Instant::now() + delay).into();
                        self.rewrite();
                        None
                    }
                    Order::End(exit) => return self.end(exit),
                };
                self.publish();
                notice.iter().for_each(|notice| self.tell(Event::Notice(notice.clone())));
                replies.into_iter().for_each(|reply| reply(notice.clone()));
                refresh_at = Instant::now() + REFRESH;
            }
            if self.rewrites.extract_if(.., |at| *at <= Instant::now()).count() > 0 {
                self.rewrite();
                self.publish();
            }
            if self.take_events() || refresh_at <= Instant::now() {
                self.refresh();
                self.load_profiles();
                self.publish();
                refresh_at = Instant::now() + REFRESH;
            }
            if self.node.other_users().is_err_and(|error| error.is_final()) {
                self.tell(Event::Unplugged);
                self.is_unplugged = true;
            }
        }
    }

    fn end(mut self, exit: Exit) -> Ending {
        let ending = match exit {
            _ if self.is_unplugged => Ending::default(),
            Exit::Undo => Ending { faults: self.undo(), ..Ending::default() },
            Exit::Keep => {
                Ending { unsaved: self.view().unsaved().cloned().collect(), ..Ending::default() }
            }
        };
        Ending { last_save: self.last_save, ..ending }
    }

    fn tell(&self, event: Event) {
        if !self.is_unplugged {
            (self.listener)(event);
        }
    }

    fn publish(&mut self) {
        let view = self.view();
        if self.shown.as_ref() != Some(&view) {
            self.shown = Some(view.clone());
            self.tell(Event::View(view));
        }
    }

    fn view(&self) -> View {
        let can_undo = !self.undo.touched.is_empty() || self.has_chosen;
        let view = View::new(&self.snapshot, &self.saved, &self.undo.values);
        View { written: self.written, can_undo, ..view }
    }

    fn perform(&mut self, task: Task) -> Option<Notice> {
        let first =
            |faults: Vec<Fault>| faults.first().map(|fault| Notice::Problem(fault.to_string()));
        match task {
            Task::Write { number, values } => {
                self.written = number;
                self.undo.touched.extend(values.keys());
                first(self.write(&values, quick(Writes::AllAndActions, OnError::RollBack)).errors())
            }
            Task::Save { preset } => Some(self.save(preset)),
            Task::ChoosePreset(name) => {
                let (before, notice) = (values(&self.snapshot), self.choose_preset(&name));
                self.has_chosen = true;
                self.reread();
                let changed =
                    self.intended.iter().filter(|(id, value)| before.get(id) != Some(value));
                self.undo.touched.extend(changed.map(|(id, _)| id));
                Some(notice)
            }
            Task::Undo => {
                let faults = self.undo();
                self.reread();
                self.undo.touched.retain(|_| !faults.is_empty());
                first(faults)
            }
            Task::Reread | Task::MarkAsSaved => {
                self.reread();
                (task == Task::MarkAsSaved).then(|| self.mark_as_saved());
                None
            }
            Task::ShowPicture | Task::HidePicture => None,
        }
    }

    fn save(&mut self, preset: Option<String>) -> Notice {
        let what = SaveWhat { preset, ..SaveWhat::default() };
        let saved = match ops::save(&self.store, &self.snapshot.identity, &what) {
            Ok(saved) => saved,
            Err(error) => {
                return Notice::Problem(format!("not saved: {}", listed(error.faults().first())));
            }
        };
        self.load_profiles();
        self.mark_as_saved();
        let notice = match saved.warnings.first() {
            Some(warning) => Notice::Problem(format!("saved, but {warning}")),
            None => Notice::Done(saved.summary()),
        };
        self.last_save = Some(saved);
        notice
    }

    fn choose_preset(&self, name: &str) -> Notice {
        let device = Some(self.snapshot.identity.clone());
        let scope = Scope { device, preset: Some(name.into()), ..Scope::default() };
        let options = Options::new(Writes::DifferingAndUnknown, OnError::RollBack);
        let problems = match ops::apply(&self.store, &scope, options) {
            Ok(applied) => {
                let errors = applied.runs.iter().flat_map(|run| run.report.errors());
                errors.chain(applied.warnings).collect()
            }
            Err(error) => error.faults(),
        };
        match problems.first() {
            Some(problem) => Notice::Problem(problem.to_string()),
            None if name == NO_PRESET => Notice::Done("no preset is in force".into()),
            None => Notice::Done(format!("preset {name} is in force")),
        }
    }

    /// Many cameras reset when a stream starts, and the service leaves this one to us.
    fn rewrite(&mut self) {
        // First the lock, so that what its last holder wrote is among the events.
        let Ok(mut device) = self.open() else { return };
        let has_news = self.take_events();
        let is_state = |Reading { control, .. }: &&Reading| {
            self.intended.get(&control.id).is_some_and(|value| {
                crate::snapshot::obstacle(&self.snapshot, control, value).is_none()
            })
        };
        let ids = self.snapshot.readings.iter().filter(is_state).map(|reading| reading.control.id);
        let mut settings = self.settings(&ids.map(|id| (id, self.intended[&id].clone())).collect());
        for setting in &mut settings {
            setting.policy.insist =
                matches!(setting.key, Key::Id(id) if self.saved.insisted.contains(&id));
        }
        // uvcvideo's cache hides a reset. On a driver that we do not know, any write may act.
        let writes = if self.snapshot.identity.is_uvc() { Writes::All } else { Writes::Differing };
        let report = reconcile(&mut device, &settings, quick(writes, OnError::KeepGoing));
        drop(device);
        self.adopt(&report);
        if has_news {
            self.refresh();
        }
    }

    /// Gives what could not be put back.
    fn undo(&mut self) -> Vec<Fault> {
        let mut faults = Vec::new();
        if std::mem::take(&mut self.has_chosen) {
            let restored = ops::restore_choice(
                &self.store,
                &self.snapshot.identity,
                self.undo.choice.as_ref(),
            );
            faults.extend(restored.err());
            self.undo.touched.extend(self.saved.in_force.keys());
        }
        let values = self.undo.writes(&self.snapshot);
        faults.extend(
            self.write(&values, Options::new(Writes::WholeState, OnError::KeepGoing)).errors(),
        );
        faults
    }

    fn settings(&self, values: &State) -> Vec<Setting> {
        let setting = |(id, value): (&Id, _)| {
            Some(Setting::new(Key::Id(*id), self.snapshot.reading(*id)?.control.literal(value)))
        };
        values.iter().filter_map(setting).collect()
    }

    fn write(&mut self, values: &State, options: Options) -> Report {
        let settings = self.settings(values);
        let report = self
            .open()
            .map_or_else(|report| *report, |mut device| reconcile(&mut device, &settings, options));
        self.adopt(&report);
        report
    }

    /// Takes over the values that a run of ours has left.
    fn adopt(&mut self, report: &Report) {
        let mut has_mode_changed = false;
        for item in report.items.iter().filter(|item| !item.control.is_action()) {
            let sent = item.wanted.as_ref().filter(|_| item.is_touched && item.error().is_none());
            let Some(value) = item.known_after().or(sent) else { continue };
            has_mode_changed |= modes::is_mode(&item.control) && item.is_changed();
            self.intended.insert(item.control.id, value.clone());
            let readings = self.snapshot.readings.iter_mut();
            readings
                .filter(|r| r.control.id == item.control.id)
                .for_each(|r| r.value = Some(value.clone()));
        }
        if has_mode_changed {
            self.refresh();
        }
    }

    fn reread(&mut self) {
        self.refresh();
        self.load_profiles();
        self.intended = values(&self.snapshot);
    }

    /// Whether another program has written something.
    fn take_events(&mut self) -> bool {
        let is_foreign = |(id, number): &(Id, i64)| {
            self.snapshot
                .reading(*id)
                .and_then(|r| r.value.as_ref()?.as_int())
                .is_some_and(|known| known != *number)
        };
        let foreign: Vec<_> = self.node.take_changes().into_iter().filter(is_foreign).collect();
        self.intended.extend(foreign.iter().map(|&(id, number)| (id, Value::Int(number))));
        !foreign.is_empty()
    }

    fn refresh(&mut self) {
        let Ok(mut device) = self.open() else { return };
        let Ok(mut snapshot) = take_controls(&self.snapshot.identity, &mut device) else { return };
        for Reading { control, value } in &mut snapshot.readings {
            // What cannot be read is shown as it was last set, and what is automatic goes its own way.
            if value.as_ref().is_none_or(|value| !control.is_plausible(value)) {
                *value = self.intended.get(&control.id).cloned().or(value.take());
            } else if self.snapshot.is_inactive(control) || self.rewrites.is_empty() {
                self.intended.extend(value.clone().map(|value| (control.id, value)));
            }
        }
        self.snapshot = snapshot;
    }

    fn open(&self) -> Result<Retrying<KernelDevice>, Box<Report>> {
        job::open(&self.snapshot.identity, Access::Unattended(Duration::from_secs(2)))
    }

    fn load_profiles(&mut self) {
        let profiles = CameraProfiles::matching(&self.store.profiles(), &self.snapshot.identity);
        self.saved = Saved::of(&profiles, &self.snapshot);
    }

    fn mark_as_saved(&mut self) {
        self.undo = Undo {
            values: values(&self.snapshot),
            touched: BTreeSet::new(),
            choice: self.store.own_choice(&self.snapshot.identity),
        };
        self.has_chosen = false;
    }
}

/// What a session starts from, or the report that says why there can be none.
pub fn read_controls(identity: &Identity) -> Result<Snapshot, Box<Report>> {
    let mut device = job::open(identity, Access::Read)?;
    take_controls(identity, &mut device).map_err(|error| Report::failure(error).into())
}

/// Everything but the video settings, in the order of `show`. A write-only control has its last value.
pub(super) fn take_controls(
    identity: &Identity,
    device: &mut impl Device,
) -> crate::device::Result<Snapshot> {
    let mut snapshot = Snapshot::take(identity, device)?;
    snapshot.readings.retain(|reading| !reading.control.id.is_video());
    for sent in &snapshot.last_written {
        let same = snapshot.readings.iter_mut().filter(|it| it.control.id == sent.control.id);
        same.for_each(|reading| reading.value.clone_from(&sent.value));
    }
    snapshot.readings.sort_by_key(|reading| reading.control.id);
    Ok(snapshot)
}

pub(super) fn values(snapshot: &Snapshot) -> State {
    snapshot.readings.iter().filter_map(|r| Some((r.control.id, r.value.clone()?))).collect()
}

/// The next key must not wait for a motor.
fn quick(writes: Writes, on_error: OnError) -> Options {
    Options { motor_time: None, ..Options::new(writes, on_error) }
}
