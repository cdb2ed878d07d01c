//! Waiting for a device, for a bounded time.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use nix::errno::Errno;

use super::{Batch, Device, Error, Listing, Refusal, Result};
use crate::control::{Control, Flags, Id, State, Value};

/// How long a device may say that it is not ready.
const READY_WITHIN: Duration = Duration::from_secs(3);

/// Tells a run on another thread to stop waiting, since something more urgent is due.
#[derive(Clone, Debug, Default)]
pub struct Hurry(Arc<AtomicBool>);

impl Hurry {
    pub fn set(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub fn is_set(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// Pauses that start short and grow, until the time for them is used up.
#[derive(Debug)]
pub struct Backoff {
    limit: Duration,
    first_pause: Option<Instant>,
    next: Duration,
}

impl Backoff {
    const LONGEST_PAUSE: Duration = Duration::from_millis(50);

    /// The time counts from the first pause.
    pub fn within(limit: Duration) -> Self {
        Self { limit, first_pause: None, next: Duration::from_millis(1) }
    }

    /// False, at once, when the time is up.
    pub fn pause(&mut self) -> bool {
        let left =
            self.limit.saturating_sub(self.first_pause.get_or_insert_with(Instant::now).elapsed());
        std::thread::sleep(self.next.min(left));
        self.next = (self.next * 2).min(Self::LONGEST_PAUSE);
        !left.is_zero()
    }
}

/// Opening a node wakes the camera on older kernels, and can find it not ready.
pub fn when_ready<T>(open: impl Fn() -> io::Result<T>) -> io::Result<T> {
    let mut backoff = Backoff::within(READY_WITHIN);
    loop {
        match open() {
            Err(error) if error.kind() == io::ErrorKind::ResourceBusy && backoff.pause() => {}
            opened => return opened,
        }
    }
}

/// Asks again while a device says that it is not ready. All calls share one allowance of time.
#[derive(Debug)]
pub struct Retrying<D> {
    device: D,
    left: Duration,
}

impl<D: Device> Retrying<D> {
    pub fn new(device: D) -> Self {
        Self::within(device, READY_WITHIN)
    }

    pub fn within(device: D, left: Duration) -> Self {
        Self { device, left }
    }

    pub fn inner(&self) -> &D {
        &self.device
    }

    fn retry<T>(&mut self, mut call: impl FnMut(&mut D) -> T, is_busy: impl Fn(&T) -> bool) -> T {
        let mut backoff = Backoff::within(self.left);
        let mut answer = call(&mut self.device);
        while is_busy(&answer) && backoff.pause() {
            answer = call(&mut self.device);
        }
        self.left =
            self.left.saturating_sub(backoff.first_pause.map_or(Duration::ZERO, |t| t.elapsed()));
        answer
    }
}

fn is_busy<T>(answer: &Result<T>) -> bool {
    matches!(answer, Err(Error::Os(Errno::EBUSY)))
}

impl<D: Device> Device for Retrying<D> {
    fn describe(&mut self, id: Id, assuming: &State) -> Result<Option<Control>> {
        self.retry(|device| device.describe(id, assuming), is_busy)
    }

    fn list(&mut self) -> Result<Listing> {
        let lacks_some =
            |listing: &Listing| listing.failed.iter().any(|(_, error)| error.is(Errno::EBUSY));
        self.retry(D::list, |answer| is_busy(answer) || answer.as_ref().is_ok_and(lacks_some))
    }

    fn lists_for_free(&self) -> bool {
        self.device.lists_for_free()
    }

    fn last_written(&self, controls: &[Control]) -> Vec<super::Reading> {
        self.device.last_written(controls)
    }

    fn keeps_values(&self) -> bool {
        self.device.keeps_values()
    }

    fn is_in_doubt(&self, id: Id, read: &Value) -> bool {
        self.device.is_in_doubt(id, read)
    }

    fn start_waiting(&mut self) -> bool {
        self.device.start_waiting()
    }

    fn read(&mut self, controls: &[&Control]) -> Result<Vec<Value>> {
        self.retry(|device| device.read(controls), is_busy)
    }

    fn write(&mut self, batch: &Batch<'_>) -> std::result::Result<(), Refusal> {
        // A stream's grab outlasts any wait.
        let can_pass = !batch.iter().any(|(control, _)| control.flags.contains(Flags::GRABBED));
        self.retry(
            |device| device.write(batch),
            |answer| {
                can_pass && answer.as_ref().is_err_and(|refusal| refusal.error.is(Errno::EBUSY))
            },
        )
    }
}
