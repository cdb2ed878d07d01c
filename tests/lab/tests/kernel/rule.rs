//! The udev rule alone, with no service.

use crate::promises::{MANUAL, WHEN_MANUAL, state};
use crate::support::*;

#[test]
fn a_saved_camera_gets_its_settings_back_when_it_is_plugged() {
    let camera = fresh(c920());
    profile(MANUAL);
    run(0, "apply p.toml");
    run(0, "save").says("no udev rule is installed");
    let rule = Rule::install();
    run(0, "save")
        .says(&format!(
            "saved 17 controls of HD Pro Webcam C920 to {ETC}/hd-pro-webcam-c920-a1b2c3d4.toml"
        ))
        .omits("warning");
    camera.unplug();
    let camera = c920().set("busy_writes", 3).plug(0);
    assert_eq!(state(&camera), WHEN_MANUAL);
    let log = rule.await_log("HD Pro Webcam C920 (/dev/video0): plug: wrote 17 controls");
    assert_eq!(log.omits("failed").0.matches("v4l2-profile[").count(), 1, "{}", log.0);
}

#[test]
fn no_broken_or_untrusted_file_and_no_refusal_stops_the_rest() {
    clean_slate();
    let rule = Rule::install();
    let install = |name: &str, controls: &str| {
        write(&format!("{ETC}/{name}"), &format!("{UVC}[controls]\n{controls}"))
    };
    install("1-good.toml", "gain = 1\ncontrast = 1\nbrightness = 1");
    install("2-syntax.toml", "gain = two words");
    install("3-range.toml", "gain = 3\nzoom_absolute = 9");
    install("4-shared.toml", "gain = 4");
    install("5-owned.toml", "gain = 5");
    write("/home/alice/.config/6.toml", &format!("{UVC}[controls]\ngain = 6"));
    sh(&format!(
        "cd {ETC}; chmod 666 4-*; chown alice 5-*; ln -s /home/alice/.config/6.toml .; mkfifo 7.toml; ln -s /dev/zero 8.toml; ln -s 9.toml 9.toml"
    ));
    let camera = c920().set("controls.contrast.stalls", vec!["SET_CUR"]).plug(0);
    assert_eq!((camera.value("gain"), camera.value("brightness")), (3, 1));
    let log = rule.await_log("cannot set contrast");
    log.says("2-syntax.toml:4")
        .says("3-range.toml:5")
        .says("7.toml is not a regular file")
        .says("8.toml")
        .says("9.toml");
    assert_eq!(log.0.matches("another user can write").count(), 3, "{}", log.0);
}

#[test]
fn a_camera_that_no_profile_matches_is_never_opened() {
    let camera = fresh(c920());
    write(&format!("{ETC}/a.toml"), "[match]\nserial = 'other'\n[controls]\ngain = 1");
    exits(0, "strace -f -e trace=open,openat v4l2-profile trigger plug /dev/video0")
        .says("a.toml")
        .omits("\"/dev/video");
    assert_eq!(camera.transfers(), 0);
}

#[test]
fn neither_a_held_lock_nor_a_silent_camera_keeps_the_rule_waiting() {
    let camera = fresh(c920());
    write(&format!("{ETC}/a.toml"), &format!("{UVC}[controls]\n{MANUAL}"));
    let rule = Rule::install();
    let holder = Background::start(
        &format!("{} flock --no-fork /dev/video0 sleep 600", as_user("alice")),
        "/dev/null",
    );
    wait_until("the lock", || read("/proc/locks").contains("FLOCK"));
    exits(0, "timeout 10 v4l2-profile trigger plug /dev/video0");
    assert_eq!(state(&camera), WHEN_MANUAL);
    drop(holder);
    camera.hang(true);
    // `timeout` would give 124.
    exits(1, "timeout 10 v4l2-profile trigger plug /dev/video0");
    rule.await_log("gave up after");
}
