//! When to look at one camera, and when to write to it. Pure: time and news come from outside.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use crate::job::unattended::Trigger;
use crate::profile::Reapply;

/// Between looks while another program has the camera open.
const TICK: Duration = Duration::from_millis(100);
/// A close is announced just before it takes effect.
const CLOSE_SETTLES: Duration = Duration::from_millis(20);
/// Some cameras reset with their first frames, not with the command to start.
const STREAM_SETTLES: Duration = Duration::from_millis(150);
/// Where no stream can be seen, a program that keeps the node open this long counts as one.
const LONG_OPEN: Duration = Duration::from_millis(600);
/// This many mends within `FIGHT_SPAN` are a fight.
const FIGHT_WRITES: usize = 6;
const FIGHT_SPAN: Duration = Duration::from_secs(10);
const FIRST_BACKOFF: Duration = Duration::from_secs(2);
const LONGEST_BACKOFF: Duration = Duration::from_secs(64);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    Due(Trigger),
    /// By any program, this one too.
    Opened,
    /// Our own handles are read-only.
    Closed {
        could_write: bool,
    },
    /// The answer to `Step::Probe`.
    Probed(NodeState),
    /// The answer to `Step::Run`: the most that any profile asks for, and whether it wrote.
    Ran {
        trigger: Trigger,
        reapply: Reapply,
        has_written: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NodeState {
    /// No other program has the node open, and ours is closed again.
    Unused,
    /// Our handle stays open. `has_drifted` if an enforced value was overwritten.
    InUse { is_streaming: bool, has_drifted: bool },
    /// The node cannot tell, as a sub-device cannot, and ours is closed again.
    Unobservable,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    Run(Trigger),
    Probe,
    /// Close the handle that `Look` left open.
    CloseProbe,
    /// Say that another program insists on its values.
    LogBackoff,
    /// Until an event comes, or at most until then.
    Wait(Option<Instant>),
}

#[derive(Debug)]
pub struct Scheduler {
    reapply: Reapply,
    due: BTreeMap<Trigger, Instant>,
    look_at: Option<Instant>,
    /// Opens less closes. Only a hint, since the kernel merges like events.
    opens: u32,
    /// Whether the next look must happen even if `opens` is zero.
    is_in_doubt: bool,
    state: NodeState,
    drift_writes: Vec<Instant>,
    backoff: Option<DriftBackoff>,
}

/// Mending waits until the other program has been quiet for `pause`.
#[derive(Clone, Copy, Debug)]
struct DriftBackoff {
    pause: Duration,
    last_disturbance: Instant,
    is_logged: bool,
}

impl Scheduler {
    pub fn new(trigger: Trigger, now: Instant) -> Self {
        Self {
            reapply: Reapply::OnPlug,
            due: BTreeMap::from([(trigger, now)]),
            look_at: None,
            opens: 0,
            is_in_doubt: false,
            state: NodeState::Unused,
            drift_writes: Vec::new(),
            backoff: None,
        }
    }

    pub fn is_in_use(&self) -> bool {
        matches!(self.state, NodeState::InUse { .. })
    }

    pub fn handle(&mut self, event: Event, now: Instant) {
        match event {
            Event::Due(trigger) => self.schedule(trigger, now),
            Event::Opened => {
                self.opens += 1;
                // In use, a look at once falls between one program's stream and the next one's.
                self.look_by(
                    now + match self.state {
                        NodeState::InUse { .. } => Duration::ZERO,
                        NodeState::Unused => TICK,
                        NodeState::Unobservable => LONG_OPEN,
                    },
                );
            }
            Event::Closed { could_write } => {
                self.opens = self.opens.saturating_sub(1);
                if could_write {
                    self.disturb(now);
                }
                if self.state == NodeState::Unobservable {
                    self.look_at.take_if(|_| self.opens == 0);
                } else if could_write || self.is_in_use() {
                    self.is_in_doubt = true;
                    self.look_by(now + CLOSE_SETTLES);
                }
            }
            Event::Probed(state) => self.see(state, now),
            Event::Ran { trigger, reapply, has_written } => {
                self.reapply = reapply;
                if trigger == Trigger::Drift && has_written {
                    self.count_drift_write(now);
                }
                // Our own open may have merged with another program's.
                if self.state != NodeState::Unobservable {
                    self.is_in_doubt = true;
                    self.look_by(now);
                }
            }
        }
    }

    pub fn step(&mut self, now: Instant) -> Step {
        if let Some(backoff) = self.backoff.as_mut().filter(|backoff| !backoff.is_logged) {
            backoff.is_logged = true;
            return Step::LogBackoff;
        }
        if self.reapply == Reapply::OnPlug {
            self.look_at = None;
            if self.is_in_use() {
                self.state = NodeState::Unused;
                return Step::CloseProbe;
            }
        }
        if self.look_at.take_if(|at| *at <= now).is_some() {
            if self.state == NodeState::Unobservable {
                if std::mem::take(&mut self.opens) > 0 {
                    self.schedule(Trigger::Stream, now);
                }
            } else if std::mem::take(&mut self.is_in_doubt) || self.opens > 0 || self.is_in_use() {
                return Step::Probe;
            }
        }
        match self.due.iter().find(|(_, at)| **at <= now).map(|(trigger, _)| *trigger) {
            Some(trigger) => {
                // A run that writes everything does the work of the others that are due.
                self.due.retain(|other, at| {
                    *other != trigger && (trigger >= Trigger::Stream || *at > now)
                });
                Step::Run(trigger)
            }
            None => Step::Wait(self.due.values().copied().chain(self.look_at).min()),
        }
    }

    fn see(&mut self, state: NodeState, now: Instant) {
        let before = std::mem::replace(&mut self.state, state);
        let was_streaming = matches!(before, NodeState::InUse { is_streaming: true, .. });
        match (before, state) {
            (_, NodeState::InUse { is_streaming, has_drifted }) => {
                if is_streaming && !was_streaming {
                    self.schedule(Trigger::Stream, now + STREAM_SETTLES);
                }
                // What was written before our handle was open sent it no event.
                if has_drifted || before == NodeState::Unused {
                    self.disturb(now);
                }
                self.look_by(now + TICK);
            }
            (NodeState::InUse { .. }, _) => {
                // The close of our own handle is still to be heard.
                self.opens = 1;
                self.look_by(now + TICK);
                if let Some(backoff) = &mut self.backoff {
                    backoff.pause = FIRST_BACKOFF;
                }
                self.disturb(now);
            }
            _ => self.opens = 0,
        }
    }

    fn schedule(&mut self, trigger: Trigger, at: Instant) {
        self.due.entry(trigger).and_modify(|due| *due = at.min(*due)).or_insert(at);
    }

    fn look_by(&mut self, at: Instant) {
        self.look_at = Some(self.look_at.map_or(at, |earlier| earlier.min(at)));
    }

    /// Another program may have changed something.
    fn disturb(&mut self, now: Instant) {
        if self.reapply != Reapply::Always {
            return;
        }
        self.backoff.take_if(|backoff| now - backoff.last_disturbance > backoff.pause + FIGHT_SPAN);
        match &mut self.backoff {
            Some(backoff) => {
                backoff.last_disturbance = now;
                self.due.insert(Trigger::Drift, now + backoff.pause);
            }
            None => self.schedule(Trigger::Drift, now + CLOSE_SETTLES),
        }
    }

    fn count_drift_write(&mut self, now: Instant) {
        self.drift_writes.retain(|mend| now - *mend < FIGHT_SPAN);
        self.drift_writes.push(now);
        match &mut self.backoff {
            Some(backoff) => backoff.pause = (backoff.pause * 2).min(LONGEST_BACKOFF),
            None if self.drift_writes.len() >= FIGHT_WRITES => {
                self.backoff = Some(DriftBackoff {
                    pause: FIRST_BACKOFF,
                    last_disturbance: now,
                    is_logged: false,
                });
            }
            None => {}
        }
    }
}

#[cfg(test)]
mod tests;
