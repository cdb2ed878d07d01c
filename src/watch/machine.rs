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
const FIGHT_MENDS: usize = 6;
const FIGHT_SPAN: Duration = Duration::from_secs(10);
const FIRST_TRUCE: Duration = Duration::from_secs(2);
const LONGEST_TRUCE: Duration = Duration::from_secs(64);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    Due(Trigger),
    /// By any program, this one too.
    Opened,
    /// Our own handles are read-only.
    Closed {
        could_write: bool,
    },
    /// The answer to `Step::Look`.
    Saw(Sight),
    /// The answer to `Step::Run`: the most that any profile asks for, and whether it wrote.
    Ran {
        trigger: Trigger,
        reapply: Reapply,
        has_written: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sight {
    /// No other program has the node open, and ours is closed again.
    Unused,
    /// Our handle stays open. `has_drifted` if an enforced value was overwritten.
    InUse { is_streaming: bool, has_drifted: bool },
    /// The node cannot tell, as a sub-device cannot, and ours is closed again.
    Blind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    Run(Trigger),
    Look,
    /// Close the handle that `Look` left open.
    LetGo,
    /// Say that another program insists on its values.
    GiveWay,
    /// Until an event comes, or at most until then.
    Wait(Option<Instant>),
}

#[derive(Debug)]
pub struct Machine {
    reapply: Reapply,
    due: BTreeMap<Trigger, Instant>,
    look_at: Option<Instant>,
    /// Opens less closes. Only a hint, since the kernel merges like events.
    opens: u32,
    /// Whether the next look must happen even if `opens` is zero.
    is_in_doubt: bool,
    sight: Sight,
    mends: Vec<Instant>,
    truce: Option<Truce>,
}

/// Mending waits until the other program has been quiet for `pause`.
#[derive(Clone, Copy, Debug)]
struct Truce {
    pause: Duration,
    last_disturbance: Instant,
    is_told: bool,
}

impl Machine {
    pub fn new(trigger: Trigger, now: Instant) -> Self {
        Self {
            reapply: Reapply::OnPlug,
            due: BTreeMap::from([(trigger, now)]),
            look_at: None,
            opens: 0,
            is_in_doubt: false,
            sight: Sight::Unused,
            mends: Vec::new(),
            truce: None,
        }
    }

    pub fn is_in_use(&self) -> bool {
        matches!(self.sight, Sight::InUse { .. })
    }

    pub fn hear(&mut self, event: Event, now: Instant) {
        match event {
            Event::Due(trigger) => self.schedule(trigger, now),
            Event::Opened => {
                self.opens += 1;
                // In use, a look at once falls between one program's stream and the next one's.
                self.look_by(
                    now + match self.sight {
                        Sight::InUse { .. } => Duration::ZERO,
                        Sight::Unused => TICK,
                        Sight::Blind => LONG_OPEN,
                    },
                );
            }
            Event::Closed { could_write } => {
                self.opens = self.opens.saturating_sub(1);
                if could_write {
                    self.disturb(now);
                }
                if self.sight == Sight::Blind {
                    self.look_at.take_if(|_| self.opens == 0);
                } else if could_write || self.is_in_use() {
                    self.is_in_doubt = true;
                    self.look_by(now + CLOSE_SETTLES);
                }
            }
            Event::Saw(sight) => self.see(sight, now),
            Event::Ran { trigger, reapply, has_written } => {
                self.reapply = reapply;
                if trigger == Trigger::Drift && has_written {
                    self.count_mend(now);
                }
                // Our own open may have merged with another program's.
                if self.sight != Sight::Blind {
                    self.is_in_doubt = true;
                    self.look_by(now);
                }
            }
        }
    }

    pub fn step(&mut self, now: Instant) -> Step {
        if let Some(truce) = self.truce.as_mut().filter(|truce| !truce.is_told) {
            truce.is_told = true;
            return Step::GiveWay;
        }
        if self.reapply == Reapply::OnPlug {
            self.look_at = None;
            if self.is_in_use() {
                self.sight = Sight::Unused;
                return Step::LetGo;
            }
        }
        if self.look_at.take_if(|at| *at <= now).is_some() {
            if self.sight == Sight::Blind {
                if std::mem::take(&mut self.opens) > 0 {
                    self.schedule(Trigger::Stream, now);
                }
            } else if std::mem::take(&mut self.is_in_doubt) || self.opens > 0 || self.is_in_use() {
                return Step::Look;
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

    fn see(&mut self, sight: Sight, now: Instant) {
        let before = std::mem::replace(&mut self.sight, sight);
        let was_streaming = matches!(before, Sight::InUse { is_streaming: true, .. });
        match (before, sight) {
            (_, Sight::InUse { is_streaming, has_drifted }) => {
                if is_streaming && !was_streaming {
                    self.schedule(Trigger::Stream, now + STREAM_SETTLES);
                }
                // What was written before our handle was open sent it no event.
                if has_drifted || before == Sight::Unused {
                    self.disturb(now);
                }
                self.look_by(now + TICK);
            }
            (Sight::InUse { .. }, _) => {
                // The close of our own handle is still to be heard.
                self.opens = 1;
                self.look_by(now + TICK);
                if let Some(truce) = &mut self.truce {
                    truce.pause = FIRST_TRUCE;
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
        self.truce.take_if(|truce| now - truce.last_disturbance > truce.pause + FIGHT_SPAN);
        match &mut self.truce {
            Some(truce) => {
                truce.last_disturbance = now;
                self.due.insert(Trigger::Drift, now + truce.pause);
            }
            None => self.schedule(Trigger::Drift, now + CLOSE_SETTLES),
        }
    }

    fn count_mend(&mut self, now: Instant) {
        self.mends.retain(|mend| now - *mend < FIGHT_SPAN);
        self.mends.push(now);
        match &mut self.truce {
            Some(truce) => truce.pause = (truce.pause * 2).min(LONGEST_TRUCE),
            None if self.mends.len() >= FIGHT_MENDS => {
                self.truce =
                    Some(Truce { pause: FIRST_TRUCE, last_disturbance: now, is_told: false });
            }
            None => {}
        }
    }
}

#[cfg(test)]
mod tests;
