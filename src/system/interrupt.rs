//! Holds off signals while a device is being written, so that none leaves it half set.

use std::os::fd::AsFd;

use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::sys::signal::{SigSet, Signal};
use nix::sys::signalfd::{SfdFlags, SignalFd};

fn signals() -> SigSet {
    [Signal::SIGINT, Signal::SIGTERM, Signal::SIGHUP, Signal::SIGQUIT].into_iter().collect()
}

/// Holds the signals for this thread and those that it starts from now on.
pub fn hold() {
    // Fails only for an invalid set.
    let _ = signals().thread_block();
}

/// Lets a held signal take its usual course, which ends the process.
pub fn release() {
    let _ = signals().thread_unblock();
}

/// Becomes readable when a held signal arrives.
pub fn listener() -> nix::Result<SignalFd> {
    SignalFd::with_flags(&signals(), SfdFlags::SFD_CLOEXEC | SfdFlags::SFD_NONBLOCK)
}

/// Returns when a held signal has arrived, and leaves it pending.
#[cfg(feature = "web")]
pub fn wait() -> nix::Result<()> {
    let listener = listener()?;
    while poll(&mut [PollFd::new(listener.as_fd(), PollFlags::POLLIN)], PollTimeout::NONE).is_err()
    {
    }
    Ok(())
}

pub fn is_pending() -> bool {
    listener().is_ok_and(|listener| {
        poll(&mut [PollFd::new(listener.as_fd(), PollFlags::POLLIN)], PollTimeout::ZERO) == Ok(1)
    })
}
