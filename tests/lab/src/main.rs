//! The `lab` program. Under the name `webcam`, as the guest has it, it handles the emulated cameras.

use std::path::Path;
use std::process::ExitCode;

use clap::Parser;
use lab::{camera, machine};

/// Real V4L2 drivers, udev and an emulated USB webcam under QEMU.
#[derive(Parser)]
enum Lab {
    /// Run a command as root in a fresh guest
    Run(machine::Options),
    /// Fetch and build what the guests need, ahead of the first run
    Prepare,
}

fn lab() -> anyhow::Result<u8> {
    match Lab::parse() {
        Lab::Run(options) => machine::run(&options),
        Lab::Prepare => machine::prepare().map(|()| 0),
    }
}

fn main() -> ExitCode {
    let program = std::env::args_os().next().unwrap_or_default();
    let (name, result) = if Path::new(&program).ends_with("webcam") {
        ("webcam", camera::Verb::parse().run().map(|()| 0))
    } else {
        ("lab", lab())
    };
    result.map(ExitCode::from).unwrap_or_else(|error| {
        eprintln!("{name}: {error:#}");
        ExitCode::FAILURE
    })
}
