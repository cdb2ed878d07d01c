//! When to probe one camera, and when to write to it. Pure: time and events come from outside.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use super::drift::DriftLimiter;
use super::overrides::OverrideLog;
use crate::control::Id;
use crate::job::Trigger;
use crate::profile::Reapply;
use crate::reconcile::Overrides;

/// Between probes while a stream is likely to start: well within one frame.
const BEFORE_STREAM: Duration = Duration::from_millis(10);
/// That is for this long after an open or a stop. Some programs then hold a node for hours.
const STREAM_IS_LIKELY: Duration = Duration::from_secs(15);
/// Between the other probes. A frame, and the end of a stream, wake the worker by themselves.
const SLOW: Duration = Duration::from_millis(1500);
const DURING_STREAM: Duration = Duration::from_millis(250);
/// Another service's probe opens the node too, and has closed it again by then.
const OPEN_SETTLES: Duration = Duration::from_millis(3);
/// An open this soon after our own probe may be the other service's answer to it.
const ECHO: Duration = Duration::from_millis(100);
/// A close is announced just before it takes effect.
const CLOSE_SETTLES: Duration = Duration::from_millis(2);
/// Where no stream can be seen, a program that keeps the node open this long counts as one.
const LONG_OPEN: Duration = Duration::from_millis(600);
/// Of a run that found the camera not ready, as it may be after a plug or a resume.
const RETRIES: u8 = 2;
const RETRY_AFTER: Duration = Duration::from_secs(2);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    Due(Trigger),
    /// The most that the profiles ask for; none while there are none, or no access to the node.
    Wants(Option<Reapply>),
    /// By another program, or by one of our own runs.
    Opened,
    /// Our own handles are read-only.
    Closed {
        could_write: bool,
    },
    /// A control was written. Our own writes come back too, and carry the wanted value.
    Written {
        id: Id,
        is_wanted: bool,
        is_enforced: bool,
    },
    /// The answer to `Step::Probe`.
    Probed(Usage),
    /// The answer to `Step::Run`.
    Ran {
        has_written: bool,
        obstacle: Option<Obstacle>,
    },
    /// The other answer: nothing was done, and nothing learnt.
    PutOff,
}

/// Why a later run may do better.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Obstacle {
    RecordPriority,
    NotReady,
    /// `[video]` waits for the program that has the node open.
    Holder,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Usage {
    /// No other handle is open.
    Unused,
    InUse {
        streams: Streams,
        has_record_priority: bool,
    },
    /// The node cannot tell, as a sub-device cannot.
    Unobservable,
}

/// Of the camera's nodes, the first of these that holds for any.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Streams {
    /// One has started since the last probe.
    Started,
    Stopped,
    SomeOff,
    AllOn,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Step {
    /// `is_after_writer` if a program may have changed values while no probe was open.
    Probe {
        is_after_writer: bool,
    },
    CloseProbe,
    Run(Trigger, Overrides),
    /// Have the run that is under way stop waiting.
    Hurry,
    /// Say that another program keeps changing enforced values.
    LogBackoff,
    /// Until an event comes, or at most until then.
    Wait(Option<Instant>),
}

#[derive(Debug)]
pub struct Scheduler {
    /// Whether the probe stays open with no other user, since opens cannot be heard.
    is_polling: bool,
    reapply: Option<Reapply>,
    due: BTreeMap<Trigger, Instant>,
    repeats: Vec<Instant>,
    running: Option<Trigger>,
    is_hurried: bool,
    retries: u8,
    is_video_waiting: bool,
    /// The schedule had an entry while a person was tuning.
    is_switch_waiting: bool,
    /// Runs wait while another program's record priority would make them fail.
    is_locked_out: bool,
    usage: Usage,
    in_use_since: Option<Instant>,
    is_probe_open: bool,
    probe_at: Option<Instant>,
    last_probe: Option<Instant>,
    /// The end of the quick probes; none once it has passed.
    quick_until: Option<Instant>,
    /// Opens less closes. Only a hint, since the kernel merges like events.
    opens: u32,
    /// The same, but never raised by a probe, which also sees the users of the card's other nodes.
    heard_opens: u32,
    /// Why the next probe must happen even if `opens` is zero.
    doubt: Option<Doubt>,
    overrides: OverrideLog,
    drift: DriftLimiter,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Doubt {
    /// Our own open may have merged with another program's.
    OwnRun,
    WriterLeft,
    /// Nothing is known yet. A stream that an edit finds under way is served, but is no start.
    NewProfile,
}

impl Scheduler {
    pub fn new(is_polling: bool) -> Self {
        Self {
            is_polling,
            reapply: None,
            due: BTreeMap::new(),
            repeats: Vec::new(),
            running: None,
            is_hurried: false,
            retries: 0,
            is_video_waiting: false,
            is_switch_waiting: false,
            is_locked_out: false,
            usage: Usage::Unused,
            in_use_since: None,
            is_probe_open: false,
            probe_at: None,
            last_probe: None,
            quick_until: None,
            opens: 0,
            heard_opens: 0,
            doubt: None,
            overrides: OverrideLog::default(),
            drift: DriftLimiter::default(),
        }
    }

    pub fn handle(&mut self, event: Event, now: Instant) {
        match event {
            Event::Due(trigger) => self.schedule(trigger, now),
            Event::Wants(reapply) => {
                let was_watching = self.is_watching();
                self.reapply = reapply;
                if !was_watching {
                    let is_edit =
                        !self.due.is_empty() && self.due.keys().all(|it| it.follows_change());
                    self.probe_in_doubt(
                        if is_edit { Doubt::NewProfile } else { Doubt::OwnRun },
                        now,
                    );
                }
            }
            Event::Opened => self.opened(now),
            Event::Closed { could_write } => self.closed(could_write, now),
            Event::Written { id, is_wanted: true, .. } => self.overrides.forget(id),
            Event::Written { id, is_enforced, .. } => {
                self.overrides.note(id, self.other_opens());
                if is_enforced {
                    self.check_drift(now);
                }
            }
            Event::Probed(usage) => self.probed(usage, now),
            Event::Ran { has_written, obstacle } => self.ran(has_written, obstacle, now),
            Event::PutOff => {
                self.is_switch_waiting |= self.running.take() == Some(Trigger::Schedule);
                self.probe_in_doubt(Doubt::OwnRun, now);
            }
        }
    }

    pub fn was_open_heard(&self) -> bool {
        self.heard_opens > 0
    }

    /// Whether a stream could now start long before the next probe.
    pub fn has_slowed_down(&self) -> bool {
        self.quick_until.is_none()
    }

    pub fn step(&mut self, now: Instant) -> Step {
        if self.drift.take_news() {
            return Step::LogBackoff;
        }
        if !self.is_watching() {
            (self.probe_at, self.doubt) = (None, None);
            self.end_use();
        }
        let keeps_probe = matches!(self.usage, Usage::InUse { .. })
            || (self.is_polling && self.is_watching() && self.usage == Usage::Unused);
        if !keeps_probe && std::mem::take(&mut self.is_probe_open) {
            return Step::CloseProbe;
        }
        // A new probe would take the handle of our own run for a user.
        let probe_at = self.probe_at.filter(|_| self.running.is_none() || self.is_probe_open);
        if probe_at.is_some_and(|at| at <= now) {
            return self.probe(now).unwrap_or_else(|| self.step(now));
        }
        // With no probe open, a program that has come may be streaming already.
        let is_stream_due = self.due.contains_key(&Trigger::Stream)
            || (!self.is_probe_open && self.is_watching() && self.heard_opens > 1);
        if self.running.is_some() && is_stream_due && !std::mem::replace(&mut self.is_hurried, true)
        {
            return Step::Hurry;
        }
        if self.running.is_some() || self.is_locked_out {
            return Step::Wait(probe_at);
        }
        if self.repeats.extract_if(.., |at| *at <= now).count() > 0 {
            self.schedule(Trigger::Repeat, now);
        }
        match self.due.iter().find(|(_, at)| **at <= now) {
            Some((&trigger, _)) => self.start(trigger, now),
            None => {
                Step::Wait(self.due.values().chain(&self.repeats).copied().chain(probe_at).min())
            }
        }
    }

    fn ran(&mut self, has_written: bool, obstacle: Option<Obstacle>, now: Instant) {
        let Some(trigger) = self.running.take() else { return };
        if trigger == Trigger::Drift && has_written {
            self.drift.note_restore(now);
        }
        if trigger.writes_everything() {
            let is_retried = obstacle == Some(Obstacle::NotReady) && self.retries < RETRIES;
            self.retries = if is_retried { self.retries + 1 } else { 0 };
            is_retried.then(|| self.schedule(trigger, now + RETRY_AFTER));
        }
        if trigger.covers_video() {
            self.is_video_waiting = obstacle == Some(Obstacle::Holder);
        }
        self.is_locked_out = obstacle == Some(Obstacle::RecordPriority);
        self.probe_in_doubt(Doubt::OwnRun, now);
    }

    fn is_watching(&self) -> bool {
        let is_held_up = self.is_locked_out || self.is_video_waiting;
        self.reapply.is_some_and(|reapply| reapply > Reapply::OnPlug || is_held_up)
    }

    fn other_opens(&self) -> u32 {
        self.opens.saturating_sub(self.running.is_some().into()).max(1)
    }

    fn opened(&mut self, now: Instant) {
        (self.opens, self.heard_opens) = (self.opens + 1, self.heard_opens + 1);
        self.quick_until = Some(now + STREAM_IS_LIKELY);
        let delay = match self.usage {
            Usage::Unobservable => LONG_OPEN,
            Usage::Unused if self.last_probe.is_some_and(|at| now - at < ECHO) => OPEN_SETTLES,
            _ => Duration::ZERO,
        };
        self.probe_by(now + delay);
    }

    fn closed(&mut self, could_write: bool, now: Instant) {
        self.opens = self.opens.saturating_sub(1);
        self.heard_opens = self.heard_opens.saturating_sub(1);
        // A user of another node of the card can keep the probe from ever finding it unused.
        if could_write && self.is_video_waiting {
            self.schedule(Trigger::HolderLeft, now + CLOSE_SETTLES);
        }
        if could_write && std::mem::take(&mut self.is_switch_waiting) {
            self.schedule(Trigger::Schedule, now + CLOSE_SETTLES);
        }
        // A read-only close may be that of our own run, whose open the kernel merged with another.
        let left = if could_write { self.opens } else { self.other_opens() };
        self.overrides.note_close(left, could_write);
        if could_write && self.reapply == Some(Reapply::Always) {
            self.check_drift(now);
        }
        if self.usage == Usage::Unobservable {
            self.probe_at.take_if(|_| self.opens == 0);
        } else if could_write {
            self.probe_in_doubt(Doubt::WriterLeft, now + CLOSE_SETTLES);
        }
    }

    /// None if there is no need for one after all.
    fn probe(&mut self, now: Instant) -> Option<Step> {
        self.probe_at = None;
        if self.usage == Usage::Unobservable {
            if std::mem::take(&mut self.opens) > 0 {
                self.schedule(Trigger::InUse, now);
            }
            return None;
        }
        let is_needed = self.is_probe_open || self.opens > 0 || self.doubt.is_some();
        is_needed.then(|| Step::Probe { is_after_writer: self.doubt == Some(Doubt::WriterLeft) })
    }

    fn probed(&mut self, usage: Usage, now: Instant) {
        let doubt = self.doubt.take();
        match usage {
            Usage::InUse { .. } => _ = self.in_use_since.get_or_insert(now),
            _ if self.in_use_since.take().is_some_and(|since| now - since > LONG_OPEN) => {
                self.drift.note_departure();
                self.due.entry(Trigger::Drift).and_modify(|due| *due = now.min(*due));
            }
            _ => {}
        }
        let is_in_use = |usage| matches!(usage, Usage::InUse { .. });
        let has_changed_hands = !self.is_probe_open || is_in_use(usage) != is_in_use(self.usage);
        if has_changed_hands || matches!(usage, Usage::InUse { streams: Streams::Stopped, .. }) {
            self.quick_until = Some(now + STREAM_IS_LIKELY);
        }
        self.quick_until.take_if(|end| *end <= now);
        let pause = match usage {
            _ if self.has_slowed_down() => SLOW,
            Usage::InUse { streams: Streams::AllOn, .. } => DURING_STREAM,
            _ => BEFORE_STREAM,
        };
        if usage == Usage::Unused {
            self.heard_opens = 0;
            if self.is_video_waiting && has_changed_hands {
                self.schedule(Trigger::HolderLeft, now);
            }
        }
        (self.usage, self.is_probe_open, self.last_probe) = (usage, true, Some(now));
        self.probe_at = None;
        let Usage::InUse { streams, has_record_priority } = usage else {
            self.end_use();
            self.release(now);
            self.probe_at = (self.is_polling && usage == Usage::Unused).then(|| now + pause);
            return;
        };
        self.opens = self.opens.max(1);
        if !has_record_priority {
            self.release(now);
        }
        if streams == Streams::Started && self.reapply > Some(Reapply::OnPlug) {
            let is_old = doubt == Some(Doubt::NewProfile);
            self.schedule(if is_old { Trigger::InUse } else { Trigger::Stream }, now);
            self.due.remove(&Trigger::Repeat);
            let repeats = Trigger::REPEATS.into_iter().filter(|_| !is_old);
            self.repeats = repeats.map(|delay| now + delay).collect();
            self.overrides.note_stream_start();
        }
        self.probe_by(now + pause);
    }

    fn end_use(&mut self) {
        if matches!(self.usage, Usage::InUse { .. }) {
            self.usage = Usage::Unused;
        }
        self.opens = 0;
        self.repeats.clear();
        self.due.remove(&Trigger::Repeat);
        self.overrides = OverrideLog::default();
    }

    fn release(&mut self, now: Instant) {
        if std::mem::take(&mut self.is_locked_out) {
            self.schedule(Trigger::PriorityReleased, now);
        }
    }

    fn start(&mut self, trigger: Trigger, now: Instant) -> Step {
        self.due
            .retain(|other, at| *other != trigger && (*at > now || !trigger.writes_everything()));
        (self.running, self.is_hurried) = (Some(trigger), false);
        Step::Run(trigger, self.overrides.for_run(trigger == Trigger::Repeat))
    }

    fn check_drift(&mut self, now: Instant) {
        match self.drift.note_change(now) {
            Some(quiet_until) => drop(self.due.insert(Trigger::Drift, quiet_until)),
            None => self.schedule(Trigger::Drift, now + BEFORE_STREAM),
        }
    }

    fn schedule(&mut self, trigger: Trigger, at: Instant) {
        self.due.entry(trigger).and_modify(|due| *due = at.min(*due)).or_insert(at);
    }

    fn probe_in_doubt(&mut self, doubt: Doubt, at: Instant) {
        if self.usage != Usage::Unobservable {
            self.doubt = self.doubt.max(Some(doubt));
            self.probe_by(at);
        }
    }

    fn probe_by(&mut self, at: Instant) {
        self.probe_at = Some(self.probe_at.map_or(at, |earlier| earlier.min(at)));
    }
}

#[cfg(test)]
mod tests;
