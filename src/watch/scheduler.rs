//! When to probe one camera, and when to write to it. Pure: time and events come from outside.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use super::drift::DriftLimiter;
use super::overrides::OverrideLog;
use crate::control::Id;
use crate::job::Trigger;
use crate::profile::Reapply;
use crate::reconcile::Overrides;

/// Between probes while a stream can start: well within one frame.
const BEFORE_STREAM: Duration = Duration::from_millis(10);
/// The end of a stream wakes the worker by itself.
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
}

/// Why a later run may do better.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Obstacle {
    RecordPriority,
    NotReady,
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

/// Of the camera's nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Streams {
    /// One has started since the last probe.
    Started,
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
    retries: u8,
    /// Runs wait while another program's record priority would make them fail.
    is_locked_out: bool,
    usage: Usage,
    in_use_since: Option<Instant>,
    is_probe_open: bool,
    probe_at: Option<Instant>,
    last_probe: Option<Instant>,
    /// Opens less closes. Only a hint, since the kernel merges like events.
    opens: u32,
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
            retries: 0,
            is_locked_out: false,
            usage: Usage::Unused,
            in_use_since: None,
            is_probe_open: false,
            probe_at: None,
            last_probe: None,
            opens: 0,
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
                    let is_edit = self.due.keys().eq([&Trigger::Edit]);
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
        }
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
        self.is_locked_out = obstacle == Some(Obstacle::RecordPriority);
        self.probe_in_doubt(Doubt::OwnRun, now);
    }

    fn is_watching(&self) -> bool {
        self.reapply.is_some_and(|reapply| reapply > Reapply::OnPlug || self.is_locked_out)
    }

    fn other_opens(&self) -> u32 {
        self.opens.saturating_sub(self.running.is_some().into()).max(1)
    }

    fn opened(&mut self, now: Instant) {
        self.opens += 1;
        let delay = match self.usage {
            Usage::Unobservable => LONG_OPEN,
            Usage::Unused if self.last_probe.is_some_and(|at| now - at < ECHO) => OPEN_SETTLES,
            _ => Duration::ZERO,
        };
        self.probe_by(now + delay);
    }

    fn closed(&mut self, could_write: bool, now: Instant) {
        self.opens = self.opens.saturating_sub(1);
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
        (self.usage, self.is_probe_open, self.last_probe) = (usage, true, Some(now));
        self.probe_at = None;
        let Usage::InUse { streams, has_record_priority } = usage else {
            self.end_use();
            self.release(now);
            self.probe_at =
                (self.is_polling && usage == Usage::Unused).then(|| now + BEFORE_STREAM);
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
            self.repeats = Trigger::REPEATS.map(|delay| now + delay).into();
            self.overrides.note_stream_start();
        }
        self.probe_by(now + if streams == Streams::AllOn { DURING_STREAM } else { BEFORE_STREAM });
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
        self.running = Some(trigger);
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
