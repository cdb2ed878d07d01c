//! A channel that a thread can wait for in `poll`, beside its other descriptors.

use std::os::fd::{AsFd, BorrowedFd};
use std::sync::{Arc, mpsc};

use nix::sys::eventfd::{EfdFlags, EventFd};

pub struct Inbox<T> {
    messages: mpsc::Receiver<T>,
    sender: Sender<T>,
}

pub struct Sender<T> {
    messages: mpsc::Sender<T>,
    wake_up: Arc<EventFd>,
}

impl<T> Inbox<T> {
    pub fn new() -> nix::Result<Self> {
        let (sender, messages) = mpsc::channel();
        let wake_up = EventFd::from_flags(EfdFlags::EFD_CLOEXEC | EfdFlags::EFD_NONBLOCK)?.into();
        Ok(Self { messages, sender: Sender { messages: sender, wake_up } })
    }

    pub fn sender(&self) -> Sender<T> {
        Sender { messages: self.sender.messages.clone(), wake_up: Arc::clone(&self.sender.wake_up) }
    }

    pub fn take(&self) -> Vec<T> {
        // Fails if there was no wake-up.
        let _ = self.sender.wake_up.read();
        self.messages.try_iter().collect()
    }
}

impl<T> Sender<T> {
    pub fn send(&self, message: T) {
        // Fails only if the receiver has ended, and then it needs no news.
        let _ = (self.messages.send(message), self.wake_up.write(1));
    }
}

impl<T> AsFd for Inbox<T> {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.sender.wake_up.as_fd()
    }
}
