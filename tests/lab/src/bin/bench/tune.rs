//! How quickly `tune` answers, and its memory.

use std::fs::File;
use std::io::{self, Write};
use std::process::Command;
use std::time::{Duration, Instant};

use lab::{Model, Module, Terminal, wait_until};
use nix::pty::{Winsize, openpty};

use super::{median_milliseconds, memory_of, report};

/// In the guest, with the picture running. A bare terminal keeps tmux's own time out of it.
pub fn key() {
    let camera = Model::named("c920").plug(0);
    let size = Winsize { ws_row: 30, ws_col: 100, ws_xpixel: 0, ws_ypixel: 0 };
    let terminal = openpty(&size, None).expect("a terminal");
    let end = || terminal.slave.try_clone().expect("a handle");
    let mut command = Command::new("setsid");
    command.args(["--ctty", "v4l2-profile", "tune"]).stdin(end()).stdout(end());
    let mut tune = command.spawn().expect("tune");
    let mut keys = File::from(terminal.master);
    let mut screen = keys.try_clone().expect("a handle");
    std::thread::spawn(move || io::copy(&mut screen, &mut io::sink()));
    wait_until("the picture", || camera.log().iter().any(|line| line.contains("STREAM")));
    std::thread::sleep(Duration::from_secs(7));

    let time = median_milliseconds(21, || {
        std::thread::sleep(Duration::from_millis(217));
        let (before, start) = (camera.value("brightness"), Instant::now());
        keys.write_all(b"\x1b[C").expect("a key");
        while camera.value("brightness") == before {
            assert!(start.elapsed() < Duration::from_secs(30), "the key was lost");
            std::thread::sleep(Duration::from_millis(2));
        }
        start.elapsed()
    });
    keys.write_all(b"q").and_then(|()| tune.wait()).expect("tune ends");
    report("from a key to the camera", &format!("{time:.0} ms"), "50 ms", time <= 50.0);
}

/// In the guest, on vivid, since the emulated camera's frames are small.
pub fn memory() {
    let _vivid = Module::load("vivid", &["n_devs=1", "node_types=0x1"]);
    let terminal = Terminal::run("v4l2-profile tune", 200, 50);
    terminal.await_text("sharpness");
    std::thread::sleep(Duration::from_secs(10));
    let (peak, screen) = (memory_of(terminal.process(), "VmHWM"), terminal.screen());
    let size = screen.lines().nth(1).and_then(|line| line.split(' ').next()).unwrap_or_default();
    report(
        &format!("the peak of tune at {size}"),
        &format!("{peak} KiB"),
        "under 32 MiB",
        peak < 32 << 10,
    );
}
