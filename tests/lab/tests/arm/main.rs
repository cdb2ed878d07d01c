//! Each way in which the program talks to the kernel, for `make test-arm`. The camera or `v4l2-ctl`
//! is the judge.

mod controls;
mod story;
#[path = "../support/mod.rs"]
mod support;
mod watch;

use support::*;

/// The other tests would pass on any processor.
#[test]
fn the_program_is_for_the_guests_architecture_and_the_kernel_is_64_bit_arm() {
    clean_slate();
    assert_eq!(sh("uname -m").trim(), "aarch64");
    let elf = std::fs::read("/usr/bin/v4l2-profile").unwrap();
    // EI_CLASS and e_machine.
    let built_for = match (elf[4], elf[18]) {
        (2, 183) => "arm64",
        (1, 40) => "armhf",
        other => panic!("not a program for ARM: {other:?}"),
    };
    assert_eq!(sh("dpkg --print-architecture").trim(), built_for);
}
