//! Keeps `always` from fighting another program without end. Pure.

use std::time::{Duration, Instant};

/// This many restores within `FIGHT_SPAN` are a fight.
pub const FIGHT_RESTORES: usize = 6;
const FIGHT_SPAN: Duration = Duration::from_secs(10);
const FIRST_PAUSE: Duration = Duration::from_secs(2);
const LONGEST_PAUSE: Duration = Duration::from_secs(64);

#[derive(Debug, Default)]
pub struct DriftLimiter {
    restores: Vec<Instant>,
    backoff: Option<Backoff>,
}

/// Values are restored only once the other program has been quiet for `pause`.
#[derive(Clone, Copy, Debug)]
struct Backoff {
    pause: Duration,
    last_change: Instant,
    is_logged: bool,
}

impl DriftLimiter {
    /// Another program may have changed a value. In a fight, gives the time to wait for.
    pub fn note_change(&mut self, now: Instant) -> Option<Instant> {
        self.backoff.take_if(|backoff| now - backoff.last_change > backoff.pause + FIGHT_SPAN);
        let backoff = self.backoff.as_mut()?;
        backoff.last_change = now;
        Some(now + backoff.pause)
    }

    pub fn note_restore(&mut self, now: Instant) {
        self.restores.retain(|restore| now - *restore < FIGHT_SPAN);
        self.restores.push(now);
        match &mut self.backoff {
            Some(backoff) => backoff.pause = (backoff.pause * 2).min(LONGEST_PAUSE),
            None if self.restores.len() >= FIGHT_RESTORES => {
                self.backoff =
                    Some(Backoff { pause: FIRST_PAUSE, last_change: now, is_logged: false });
            }
            None => {}
        }
    }

    /// A program that had the camera open for long has gone, and the fight with it.
    pub fn note_departure(&mut self) {
        self.backoff.iter_mut().for_each(|backoff| backoff.pause = FIRST_PAUSE);
    }

    /// True once for each fight.
    pub fn take_news(&mut self) -> bool {
        self.backoff
            .as_mut()
            .is_some_and(|backoff| !std::mem::replace(&mut backoff.is_logged, true))
    }
}
