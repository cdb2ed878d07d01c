//! The service, run by hand. The tests under systemd have its units.

mod neighbours;
mod presets;
mod streams;
#[path = "../support/mod.rs"]
mod support;
mod watch;

use support::service::*;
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
