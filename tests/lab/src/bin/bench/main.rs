//! `make bench`: prints each figure beside its target. The argument names a part: `host` needs no
//! guest, `costs` is for any guest, and `latency`, `plug` and `web` are for one with a steady clock.

mod cameras;
mod plug;
mod profiles;
mod service;
mod tune;
mod web;

use std::process::Command;
use std::time::{Duration, Instant};

fn main() {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let program = std::env::var("LAB_PROGRAM").expect("LAB_PROGRAM names the program");
    std::env::set_current_dir(&folder).expect("the folder was just made");
    let part = std::env::args().nth(1).unwrap_or_default();
    if part != "host" {
        lab::sh(&format!("install -m 755 '{program}' /usr/bin/v4l2-profile"));
    }
    match part.as_str() {
        "host" => profiles::measure(&program),
        "latency" => {
            service::wrong_frames();
            service::wake_ups();
            tune::key();
            web::latency();
        }
        "plug" => plug::measure(),
        "costs" => {
            cameras::measure();
            service::memory();
            tune::memory();
        }
        "web" => web::costs(),
        _ => panic!("the parts are host, latency, plug, costs and web"),
    }
}

fn report(work: &str, figures: &str, target: &str, is_met: bool) {
    println!("{:6} {work}: {figures} (target: {target})", if is_met { "met" } else { "MISSED" });
}

/// The wall time of a command line, which must end with one of the `statuses`.
fn timed(line: &str, statuses: &[i32]) -> Duration {
    let words = shlex::split(line).expect("a command line");
    let start = Instant::now();
    let ending = Command::new(&words[0]).args(&words[1..]).output();
    let ending = ending.unwrap_or_else(|error| panic!("{line}: {error}"));
    let status = ending.status.code();
    assert!(status.is_some_and(|status| statuses.contains(&status)), "{line}: {ending:?}");
    start.elapsed()
}

fn median<T: Ord>(values: impl IntoIterator<Item = T>) -> T {
    let mut values: Vec<_> = values.into_iter().collect();
    values.sort();
    values.swap_remove(values.len() / 2)
}

fn median_milliseconds(runs: usize, run: impl FnMut() -> Duration) -> f64 {
    median(std::iter::repeat_with(run).take(runs)).as_secs_f64() * 1000.0
}

/// The peak of resident memory, in KiB.
fn peak_memory(line: &str, statuses: &[i32]) -> u32 {
    timed(&format!("/usr/bin/time --quiet --format=%M --output=peak {line}"), statuses);
    read("peak").trim().parse().expect("a number")
}

/// A field of a running process's status, such as `VmRSS`, in KiB.
fn memory_of(process: impl std::fmt::Display, field: &str) -> u32 {
    let status = read(&format!("/proc/{process}/status"));
    let line = status.lines().find_map(|line| line.strip_prefix(field)?.strip_prefix(':'));
    line.and_then(|line| line.trim().strip_suffix(" kB")?.parse().ok()).expect(field)
}

fn read(path: &str) -> String {
    std::fs::read_to_string(path).unwrap_or_else(|error| panic!("{path}: {error}"))
}

fn write(path: &str, text: &str) {
    std::fs::write(path, text).unwrap_or_else(|error| panic!("{path}: {error}"));
}
