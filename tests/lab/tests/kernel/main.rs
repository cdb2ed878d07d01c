//! The product on real drivers and real udev, with no systemd.

mod aliases;
mod faults;
mod identity;
mod layers;
mod presets;
mod promises;
mod quirks;
mod rule;
mod saving;
mod scripts;
#[path = "../support/mod.rs"]
mod support;
mod terminal;
mod topology;
mod vendor;
mod vendor_definitions;
mod vendor_makers;
mod video;
mod vivid;
