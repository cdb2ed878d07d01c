//! Real V4L2 drivers, udev and an emulated USB webcam under QEMU. `docs/lab.md` is the manual.
//!
//! The items at the top of this crate are for tests that run inside the guest. They panic on failure.

pub mod camera;
mod guest;
pub mod machine;
mod model;
mod terminal;
pub mod web;
mod webcam;

pub use guest::{Module, kernel_is_at_least, require_guest, sh, wait_until};
pub use model::Model;
pub use terminal::Terminal;
pub use webcam::{Stream, Webcam};
