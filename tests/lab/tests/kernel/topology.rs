//! Cameras with several streams or several video functions.

use crate::support::*;

#[test]
fn every_kind_of_camera_goes_through_the_main_story_with_no_device_named() {
    for (name, brightness) in [
        ("two-streams", "brightness"),
        ("face-login", "brightness"),
        ("infrared-first", "1.brightness"),
        ("conference", "brightness"),
    ] {
        let camera = fresh(Model::named(name));
        let rule = Rule::install();
        let quietly = |arguments: &str| {
            run(0, arguments).omits("warning");
        };
        quietly("set brightness=33 auto_exposure=1 exposure_time_absolute=156");
        quietly("save");
        quietly("snapshot -o s.toml");
        camera.unplug();
        let camera = Model::named(name).plug(0);
        let log = rule.await_log("plug: ");
        assert_eq!(camera.value(brightness), 33, "{name}: {}", log.0);
        assert_eq!(log.omits("failed").0.matches("plug:").count(), 1, "{}", log.0);
        quietly("diff");
        quietly("reset");
        assert_eq!(camera.value(brightness), 128, "{name}");
        quietly("restore s.toml");
        assert_eq!(camera.value(brightness), 33, "{name}");
    }
}

#[test]
fn two_streams_are_one_camera_with_one_lock_and_a_format_each() {
    let camera = fresh(Model::named("two-streams"));
    let listed: serde_json::Value = serde_json::from_str(&run(0, "list --json").0).unwrap();
    let [device] = listed["devices"].as_array().unwrap().as_slice() else { panic!("{listed}") };
    assert_eq!(device["node"], "/dev/video0");
    assert_eq!(device["nodes"], serde_json::json!(["/dev/video0", "/dev/video2"]));

    profile("gain = 5");
    run(0, "apply --force p.toml");
    assert_eq!(camera.writes(), 1);
    run(0, "set -d video2 size=96x72").says("(/dev/video2)");
    run(0, "set pixel_format=MJPG");
    exits(0, "v4l2-ctl -d 0 -V").says("64/48").says("MJPG");
    exits(0, "v4l2-ctl -d 2 -V").says("96/72").says("GREY");

    let holder = Background::start("flock --no-fork /dev/video0 sleep 600", "/dev/null");
    wait_until("the lock", || read("/proc/locks").contains("FLOCK"));
    let mut waiting = Background::start("v4l2-profile set -d 2 gain=6", "/dev/null");
    waiting.await_open();
    give_it_time();
    assert_eq!(camera.value("gain"), 5);
    drop(holder);
    assert!(waiting.0.wait().unwrap().success());
    assert_eq!(camera.value("gain"), 6);
}

#[test]
fn a_profile_for_two_functions_may_name_what_only_one_has() {
    let camera = fresh(Model::named("infrared-first"));
    profile("brightness = 1\ngain = 2\ncontrast = 3");
    run(0, "apply p.toml");
    run(0, "diff p.toml");
    let held = ["brightness", "gain", "1.brightness", "1.contrast"].map(|name| camera.value(name));
    assert_eq!(held, [1, 2, 1, 3]);
    camera.clear_log();
    profile("brightness = 9\nhue = 1");
    run(2, "apply p.toml").says("no control hue");
    write("p.toml", &format!("{UVC}interface = 0\n[controls]\ncontrast = 1"));
    run(2, "apply p.toml").says("no control contrast");
    assert_eq!(camera.writes(), 0);
    camera.unplug();

    let rule = Rule::install();
    write(&format!("{ETC}/a.toml"), &format!("{UVC}[controls]\ngain = 7"));
    let camera = Model::named("face-login").plug(0);
    assert_eq!(camera.value("gain"), 7);
    rule.await_log("wrote 1 control").omits("failed");
    run(0, "diff");
}
