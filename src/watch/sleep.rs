//! Notices a resume with no help from systemd, which tells a user's units nothing of it.

use std::os::fd::{AsFd, BorrowedFd};
use std::time::Duration;

use nix::sys::time::TimeSpec;
use nix::sys::timerfd::{self, Expiration, TimerFd, TimerFlags, TimerSetTimeFlags};
use nix::time::ClockId;

/// Well above the error of reading two clocks in turn.
const SHORTEST_SLEEP: Duration = Duration::from_millis(250);

/// A far-off timer, which the kernel cancels whenever the wall clock jumps.
pub struct SleepWatch {
    timer: TimerFd,
    slept: Duration,
}

impl SleepWatch {
    pub fn new() -> nix::Result<Self> {
        let timer = TimerFd::new(
            timerfd::ClockId::CLOCK_REALTIME,
            TimerFlags::TFD_CLOEXEC | TimerFlags::TFD_NONBLOCK,
        )?;
        let watch = Self { timer, slept: time_asleep()? };
        watch.arm().map(|()| watch)
    }

    fn arm(&self) -> nix::Result<()> {
        let a_year = TimeSpec::new(365 * 24 * 3600, 0);
        let far_off = Expiration::OneShot(ClockId::CLOCK_REALTIME.now()? + a_year);
        match self.timer.set(
            far_off,
            TimerSetTimeFlags::TFD_TIMER_ABSTIME | TimerSetTimeFlags::TFD_TIMER_CANCEL_ON_SET,
        ) {
            // It is armed all the same; this only tells of the jump that we came for.
            Err(nix::errno::Errno::ECANCELED) => Ok(()),
            result => result,
        }
    }

    /// After the timer became readable: whether that was a sleep, or only the clock being set.
    pub fn has_slept(&mut self) -> nix::Result<bool> {
        let _ = nix::unistd::read(&self.timer, &mut [0; 8]);
        self.arm()?;
        let before = std::mem::replace(&mut self.slept, time_asleep()?);
        Ok(self.slept.saturating_sub(before) > SHORTEST_SLEEP)
    }
}

fn time_asleep() -> nix::Result<Duration> {
    let awake = Duration::from(ClockId::CLOCK_MONOTONIC.now()?);
    Ok(Duration::from(ClockId::CLOCK_BOOTTIME.now()?).saturating_sub(awake))
}

impl AsFd for SleepWatch {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.timer.as_fd()
    }
}
