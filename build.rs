//! Links the program with `packaging/commands.ld`, if the linker understands it: mold and gold do not.

use std::env;
use std::process::{Command, Stdio};

const SCRIPT: &str = "packaging/commands.ld";

fn main() {
    println!("cargo::rerun-if-changed={SCRIPT}");
    let argument = format!("-T{}/{SCRIPT}", variable("CARGO_MANIFEST_DIR"));
    if variable("PROFILE") == "release" && links_with(&argument) {
        println!("cargo::rustc-link-arg-bins={argument}");
    }
}

fn variable(name: &str) -> String {
    env::var(name).unwrap_or_default()
}

fn links_with(argument: &str) -> bool {
    let (folder, flags) = (variable("OUT_DIR"), variable("CARGO_ENCODED_RUSTFLAGS"));
    let source = format!("{folder}/probe.rs");
    let mut rustc = Command::new(variable("RUSTC"));
    rustc.args([&source, "--out-dir", &folder, "--target", &variable("TARGET")]);
    rustc.args(flags.split('\x1f').filter(|flag| !flag.is_empty()));
    rustc.args(env::var("RUSTC_LINKER").map(|linker| format!("-Clinker={linker}")));
    rustc.arg(format!("-Clink-arg={argument}")).stderr(Stdio::null());
    std::fs::write(&source, "fn main() {}").is_ok() && rustc.status().is_ok_and(|end| end.success())
}
