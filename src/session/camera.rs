//! The thread that talks to the camera. Every write goes through the reconciler.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use super::row::{Lock, Row};
use super::task::{Message, merged};
use super::undo::Undo;
use super::{Event, Exit, Listener, Notice, Task, View};
use crate::control::{Control, Id, State, modes};
use crate::device::{Access, Device, Identity, KernelDevice, Reading, Retrying, Snapshot};
use crate::job::{self, CameraProfiles, Trigger};
use crate::profile::{Key, NO_PRESET, Setting};
use crate::reconcile::{Options, Report, Writes, reconcile};
use crate::text::{Fault, cause};
use crate::v4l2::Node;

/// Between looks at the control events, which cost no transfer.
const EVENTS: Duration = Duration::from_millis(100);
/// Between reads of what sends no event: automatic values, and vendor controls.
const REFRESH: Duration = Duration::from_secs(2);

/// The commands that a session runs for the user.
pub trait Commands: Send + Sync {
    fn profiles(&self) -> CameraProfiles;
    fn save(&self, preset: Option<String>) -> Result<Notice, Notice>;
    fn choose_preset(&self, name: &str) -> Notice;
}

pub struct Camera {
    commands: Arc<dyn Commands>,
    listener: Listener,
    /// What the listener was last told.
    shown: Option<View>,
    is_unplugged: bool,
    /// Takes the control events, and marks the camera so that the service leaves it alone.
    node: Node,
    snapshot: Snapshot,
    installed: Installed,
    /// What the controls were last set to, by anyone: a stream start must not lose it.
    intended: State,
    undo: Undo,
    rewrites: Vec<Instant>,
    written: u64,
}

#[derive(Default)]
struct Installed {
    settings: Vec<Setting>,
    presets: Vec<String>,
    preset: Option<String>,
}

impl Camera {
    pub fn start(
        snapshot: Snapshot,
        commands: Arc<dyn Commands>,
        listener: Listener,
    ) -> Result<Self, Fault> {
        let identity = &snapshot.identity;
        let node = Node::open(identity.first_node()).map_err(|error| {
            Fault::new(format!("{identity}: cannot open it: {}", cause(&error)))
        })?;
        node.mark_as_tuned();
        // Where a driver has no events, the refresh still shows a change.
        snapshot.readings.iter().for_each(|reading| drop(node.subscribe(reading.control.id)));
        let (installed, undo) = Default::default();
        let intended = values(&snapshot);
        let mut camera = Self {
            commands,
            listener,
            shown: None,
            is_unplugged: false,
            node,
            snapshot,
            installed,
            intended,
            undo,
            rewrites: Vec::new(),
            written: 0,
        };
        camera.load_profiles();
        camera.mark_as_saved();
        camera.publish(None);
        Ok(camera)
    }

    /// Gives what the undo could not put back.
    pub fn serve(mut self, messages: &Receiver<Message>) -> Vec<Fault> {
        let mut refresh_at = Instant::now() + REFRESH;
        loop {
            let first = match messages.recv_timeout(EVENTS) {
                Err(RecvTimeoutError::Disconnected) => return Vec::new(),
                received => received.ok(),
            };
            let mut notice = None;
            for message in merged(first.into_iter().chain(messages.try_iter())) {
                refresh_at = Instant::now() + REFRESH;
                match message {
                    Message::Task(task) => notice = self.perform(task).or(notice),
                    Message::StreamStarted => {
                        let delays = [Duration::ZERO].into_iter().chain(Trigger::REPEATS);
                        self.rewrites = delays.map(|delay| Instant::now() + delay).collect();
                    }
                    Message::End(Exit::Undo) if !self.is_unplugged => return self.undo(),
                    Message::End(_) => return Vec::new(),
                }
            }
            if self.rewrites.extract_if(.., |at| *at <= Instant::now()).count() > 0 {
                self.rewrite();
            }
            if self.take_events() || refresh_at <= Instant::now() {
                self.refresh();
                refresh_at = Instant::now() + REFRESH;
            }
            self.publish(notice);
        }
    }

    fn publish(&mut self, notice: Option<Notice>) {
        if self.is_unplugged {
            return;
        }
        let view = self.view();
        if self.shown.as_ref() != Some(&view) {
            self.shown = Some(view.clone());
            (self.listener)(Event::View(view));
        }
        notice.into_iter().for_each(|notice| (self.listener)(Event::Notice(notice)));
        self.is_unplugged = self.node.other_users().is_err_and(|error| error.is_final());
        if self.is_unplugged {
            (self.listener)(Event::Unplugged);
        }
    }

    fn perform(&mut self, task: Task) -> Option<Notice> {
        match task {
            Task::Write { number, values } => {
                self.written = number;
                let report = self.write(&values, Options { allow_actions: true, ..quick() }, false);
                self.undo.touched.extend(values.keys());
                report.errors().first().map(|fault| Notice::Problem(fault.to_string()))
            }
            Task::Save { preset } => {
                let saved = self.commands.save(preset);
                self.load_profiles();
                Some(saved.inspect(|_| self.mark_as_saved()).unwrap_or_else(|problem| problem))
            }
            Task::ChoosePreset(name) => {
                let (before, notice) = (values(&self.snapshot), self.commands.choose_preset(&name));
                self.load_profiles();
                self.refresh();
                self.intended = values(&self.snapshot);
                let changed =
                    self.intended.iter().filter(|(id, value)| before.get(id) != Some(value));
                self.undo.touched.extend(changed.map(|(id, _)| id));
                Some(notice)
            }
            Task::ShowPicture | Task::HidePicture => None,
        }
    }

    /// Many cameras reset when a stream starts, and the service leaves this one to us.
    fn rewrite(&mut self) {
        let is_state = |Reading { control, .. }: &&Reading| {
            self.intended.get(&control.id).is_some_and(|value| {
                crate::snapshot::obstacle(&self.snapshot, control, value).is_none()
            })
        };
        let ids = self.snapshot.readings.iter().filter(is_state).map(|reading| reading.control.id);
        let values = ids.map(|id| (id, self.intended[&id].clone())).collect();
        self.write(&values, Options { keep_going: true, ..quick() }, true);
    }

    fn undo(mut self) -> Vec<Fault> {
        if self.installed.preset != self.undo.preset {
            self.commands.choose_preset(self.undo.preset.as_deref().unwrap_or(NO_PRESET));
            self.undo.touched.extend(
                self.installed.settings.iter().filter_map(|setting| setting.key.usual_id()),
            );
        }
        let values = self.undo.writes(&self.snapshot);
        let options = Options {
            writes: Writes::All,
            keep_going: true,
            skip_inactive: true,
            ..Options::default()
        };
        self.write(&values, options, false).errors()
    }

    /// With `as_profiles_insist`, the values get the `insist` of the installed ones.
    fn write(&mut self, values: &State, options: Options, as_profiles_insist: bool) -> Report {
        let setting = |(id, value): (&Id, _)| {
            let control = &self.snapshot.reading(*id)?.control;
            let mut setting = Setting::new(Key::Id(*id), control.literal(value));
            setting.policy.insist =
                as_profiles_insist && self.installed(control).is_some_and(|s| s.policy.insist);
            Some(setting)
        };
        let settings: Vec<_> = values.iter().filter_map(setting).collect();
        let report = self
            .open()
            .map_or_else(|report| *report, |mut device| reconcile(&mut device, &settings, options));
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
        report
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
        self.intended
            .extend(foreign.iter().map(|&(id, number)| (id, crate::control::Value::Int(number))));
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
        let (profiles, identity) = (self.commands.profiles(), &self.snapshot.identity);
        let preset = profiles.remembered_preset(identity);
        let presets = profiles.selection.preset_names().into_iter().map(Into::into).collect();
        self.installed = Installed {
            settings: profiles.settings(identity, preset.as_deref()).0,
            presets,
            preset,
        };
    }

    fn mark_as_saved(&mut self) {
        self.undo = Undo {
            values: values(&self.snapshot),
            touched: BTreeSet::new(),
            preset: self.installed.preset.clone(),
        };
    }

    fn installed(&self, control: &Control) -> Option<&Setting> {
        self.installed.settings.iter().rfind(|setting| setting.key.names(control))
    }

    fn view(&self) -> View {
        let saved =
            |control: &Control| Some(control.interpret(&self.installed(control)?.literal).ok()?.0);
        let row = |Reading { control, value }: &Reading| Row {
            control: control.clone(),
            value: value.clone(),
            saved: saved(control),
            lock: Lock::of(control, &self.snapshot),
        };
        let (presets, preset) = (self.installed.presets.clone(), self.installed.preset.clone());
        View {
            rows: self.snapshot.readings.iter().map(row).collect(),
            presets,
            preset,
            written: self.written,
        }
    }
}

/// What a session starts from, or the report that says why there can be none.
pub fn read_controls(identity: &Identity) -> Result<Snapshot, Box<Report>> {
    let mut device = job::open(identity, Access::Read)?;
    take_controls(identity, &mut device).map_err(|error| Report::failure(error).into())
}

/// Everything but the input, in the order of `show`. A write-only control has its last value.
pub(super) fn take_controls(
    identity: &Identity,
    device: &mut impl Device,
) -> crate::device::Result<Snapshot> {
    let mut snapshot = Snapshot::take(identity, device)?;
    snapshot.readings.retain(|reading| reading.control.id != Id::INPUT);
    for sent in &snapshot.last_written {
        let same = snapshot.readings.iter_mut().filter(|it| it.control.id == sent.control.id);
        same.for_each(|reading| reading.value.clone_from(&sent.value));
    }
    snapshot.readings.sort_by_key(|reading| reading.control.id);
    Ok(snapshot)
}

fn values(snapshot: &Snapshot) -> State {
    snapshot.readings.iter().filter_map(|r| Some((r.control.id, r.value.clone()?))).collect()
}

/// The next key must not wait for a motor.
fn quick() -> Options {
    Options { writes: Writes::All, motor_time: None, ..Options::default() }
}
