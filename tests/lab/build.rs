//! Builds the small C programs that the guest uses.

fn main() {
    println!("cargo::rerun-if-changed=c");
    let folder = std::env::var("OUT_DIR").expect("set by cargo");
    let programs: [(&str, &[&str]); 6] = [
        ("old-driver.so", &["-shared", "-fPIC", "c/old-driver.c"]),
        ("hidden-read.so", &["-shared", "-fPIC", "c/hidden-read.c"]),
        ("slept.so", &["-shared", "-fPIC", "c/slept.c"]),
        ("client", &["c/client.c"]),
        ("floor", &["c/floor.c"]),
        ("held-writer", &["c/held-writer.c"]),
    ];
    // A cross build names its C compiler as the linker.
    let compiler = std::env::var("RUSTC_LINKER").unwrap_or("cc".into());
    for (name, arguments) in programs {
        let mut cc = std::process::Command::new(&compiler);
        cc.args(arguments).args(["-Wall", "-Wextra", "-Werror", "-o", &format!("{folder}/{name}")]);
        assert!(cc.status().expect("a C compiler").success());
    }
}
