//! The machine around us: its clock, its folders, its log and its signals.

pub mod clock;
pub mod folders;
pub mod interrupt;
pub mod log;
pub mod processes;
pub mod recent;
pub mod service;
pub mod trust;
pub mod udevd;

use std::sync::{Mutex, MutexGuard, PoisonError};

use std::sync::LazyLock;

pub fn is_root() -> bool {
    nix::unistd::geteuid().is_root()
}

/// Asked anew each time, since a fleet's machines are often named after they boot.
pub fn host_name() -> String {
    nix::unistd::gethostname().unwrap_or_default().to_string_lossy().into_owned()
}

pub static BOOT_ID: LazyLock<String> = LazyLock::new(|| {
    std::fs::read_to_string("/proc/sys/kernel/random/boot_id").unwrap_or_default().trim().to_owned()
});

/// Also after another thread has panicked with it.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
