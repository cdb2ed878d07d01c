//! Keep V4L2 camera settings applied.

mod control;
mod device;
mod job;
mod limits;
mod profile;
mod reconcile;
mod snapshot;
mod system;
#[cfg(test)]
mod testing;
mod text;
mod v4l2;
