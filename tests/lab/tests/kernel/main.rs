//! The product on real drivers and real udev, with no systemd.

mod faults;
mod identity;
mod promises;
mod quirks;
mod rule;
#[path = "../support/mod.rs"]
mod support;
mod topology;
mod vendor;
mod vendor_makers;
mod video;
mod vivid;
