//! What the unit tests share.

mod camera;

pub use camera::{Camera, Fail};
use proptest::test_runner::{Config, RngSeed};

use crate::device::Identity;
use crate::profile::Profile;
use crate::text::Source;

/// The same cases on every run, so that a failure is the change's and not the dice's.
pub fn seeded() -> Config {
    Config { rng_seed: RngSeed::Fixed(4), failure_persistence: None, ..Config::default() }
}

#[track_caller]
pub fn profile(text: &str) -> Profile {
    Profile::parse(&Source::new("p.toml", text)).unwrap_or_else(|faults| panic!("{faults}\n{text}"))
}

pub fn c920_identity() -> Identity {
    Identity {
        node: "/dev/video0".into(),
        name: "HD Pro Webcam C920".into(),
        node_name: "HD Pro Webcam C920".into(),
        driver: "uvcvideo".into(),
        usb: Some("046d:082d".into()),
        serial: Some("A1B2C3D4".into()),
        path: Some("usb-0:1:1.0".into()),
        interface: Some(0),
        ..Identity::default()
    }
}
