#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| v4l2_profile::fuzz::import("motion", bytes));
