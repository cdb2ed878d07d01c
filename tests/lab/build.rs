//! Builds the shim that stands in for drivers older than any that the lab can boot.

fn main() {
    println!("cargo::rerun-if-changed=old-driver.c");
    let output = format!("{}/old-driver.so", std::env::var("OUT_DIR").expect("set by cargo"));
    let mut cc = std::process::Command::new("cc");
    cc.args(["-shared", "-fPIC", "-Wall", "-Wextra", "-Werror", "old-driver.c", "-o", &output]);
    assert!(cc.status().expect("a C compiler").success());
}
