//! Reads keys, the mouse and signals.

use std::os::fd::AsFd;
use std::sync::Arc;
use std::thread;

use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use ratatui::crossterm::event;

use super::Shared;
use super::state::State;
use crate::session::Remote;
use crate::system::interrupt;

/// Neither thread can be woken, so both last as long as the process.
pub fn listen(shared: &Arc<Shared>, session: Remote) {
    let (for_keys, for_signals) = (Arc::clone(shared), Arc::clone(shared));
    thread::spawn(move || {
        while let Ok(event) = event::read() {
            let task = for_keys.update(|state| state.handle(&event));
            task.into_iter().for_each(|task| session.send(task));
        }
        for_keys.update(State::end);
    });
    thread::spawn(move || {
        let (Ok(signals), terminal) = (interrupt::listener(), std::io::stdin()) else { return };
        // The signal is left pending, and ends the process once the terminal is restored. With no
        // events asked for, the terminal reports only a hang-up.
        let mut sources = [
            PollFd::new(signals.as_fd(), PollFlags::POLLIN),
            PollFd::new(terminal.as_fd(), PollFlags::empty()),
        ];
        while poll(&mut sources, PollTimeout::NONE).is_err() {}
        for_signals.update(State::end);
    });
}
