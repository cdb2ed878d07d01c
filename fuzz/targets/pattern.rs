#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| v4l2_profile::fuzz::match_pattern(text));
