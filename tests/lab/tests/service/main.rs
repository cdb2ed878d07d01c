//! The service, run by hand. The tests under systemd have its units.

mod neighbours;
mod streams;
#[path = "../support/mod.rs"]
mod support;
mod watch;

use support::*;

const BRIGHTNESS: u32 = 0x0098_0900;
const CONTRAST: u32 = 0x0098_0901;

/// A camera that forgets at every stream start, and that uvcvideo does not restore itself.
fn forgetful() -> Model {
    Model::named("c922").set("stream_resets", vec!["gain", "auto_exposure", "exposure"])
}

fn install(reapply: &str, gain: i64) {
    write(
        "profiles/new",
        &format!(
            "reapply = '{reapply}'\n{UVC}[controls]\ngain = {gain}\nauto_exposure = 1\nexposure_absolute = 99\n"
        ),
    );
    std::fs::rename("profiles/new", "profiles/p.toml").unwrap();
}

fn watch() -> Background {
    Background::service("v4l2-profile watch --profile-dir profiles", "log")
}

#[track_caller]
fn await_log(part: &str, times: usize) {
    wait_until(&format!("{part:?} to be logged {times} times"), || {
        read("log").matches(part).count() >= times
    });
}

#[track_caller]
fn assert_comes_to_rest(service: &Background) {
    give_it_time();
    let before = activity(service.0.id());
    give_it_time();
    assert_eq!((0, before.1), activity(service.0.id()), "open nodes and wake-ups");
}

#[test]
#[should_panic(expected = "has ended")]
fn a_crashed_service_is_not_at_rest() {
    clean_slate();
    let service = watch();
    service.signal("ABRT");
    assert_comes_to_rest(&service);
}

#[test]
#[should_panic(expected = "ended unnoticed")]
fn a_crashed_service_fails_any_test() {
    clean_slate();
    let service = watch();
    service.signal("ABRT");
    let status = format!("/proc/{}/status", service.0.id());
    wait_until("the crash", || {
        read(&status).contains("zombie") && read(&status).contains("Threads:\t1\n")
    });
}

/// The service on `profiles/p.toml`, once its first run is over.
fn serving(text: &str) -> Background {
    write("profiles/p.toml", text);
    let service = watch();
    await_log("service start", 1);
    service
}

fn logged(part: &str) -> usize {
    read("log").matches(part).count()
}

/// The lab's scripted camera program; `tests/lab/c/client.c` lists its steps.
fn client(node: &str, steps: &str) -> String {
    format!("{}/client {node} {steps}", env!("OUT_DIR"))
}

/// Lets a client go past `until=STEP`.
fn go(step: &str) {
    write(step, "");
}

impl Background {
    #[track_caller]
    fn succeeds(mut self) {
        assert!(self.0.wait().unwrap().success(), "{}", read("said"));
    }
}
