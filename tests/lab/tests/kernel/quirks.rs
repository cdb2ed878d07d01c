//! Cameras that refuse, ignore or misreport single values.

use crate::support::*;

fn gain_needs_manual_exposure() -> Model {
    let gate: toml::Value = "['auto_exposure', [1]]".parse().unwrap();
    c920().set("controls.gain.gated_by", gate)
}

#[test]
fn a_range_that_moved_or_a_control_that_went_costs_only_that_value() {
    let camera = fresh(c920());
    let rule = Rule::install();
    run(0, "set brightness=10 contrast=200 zoom_absolute=150");
    run(0, "save");
    camera.unplug();
    let updated = c920().set("controls.contrast.max", 64).set("controls.contrast.default", 32);
    let camera = updated.unset("controls.sharpness").plug(0);
    assert_eq!(["brightness", "contrast", "zoom"].map(|name| camera.value(name)), [10, 32, 150]);
    rule.await_log("plug: failed").says("contrast cannot be 200").says("no control sharpness");

    run(0, "set brightness=1");
    run(2, "apply");
    assert_eq!(camera.value("brightness"), 1);
    run(2, "apply --keep-going");
    assert_eq!(camera.value("brightness"), 10);
}

#[test]
fn what_was_saved_applies_though_the_camera_refuses_some_of_it() {
    let model = gain_needs_manual_exposure()
        .set("controls.privacy.max", 1)
        .set("controls.privacy.stalls", vec!["SET_CUR"]);
    let camera = fresh(model.clone());
    let rule = Rule::install();
    run(0, "snapshot -o s.toml");
    run(0, "restore s.toml");
    run(1, "set gain=9").says("only while auto_exposure is manual");
    run(1, "set privacy=on");

    let state = |camera: &Webcam| (camera.value("auto_exposure"), camera.value("gain"));
    for back in ["restore s.toml", "reset"] {
        run(0, "set auto_exposure=1 gain=50");
        run(0, back);
        assert_eq!(state(&camera), (8, 0), "{back}");
    }
    run(0, "set auto_exposure=3 gain=50");
    run(0, "save");
    camera.unplug();
    let camera = model.plug(0);
    assert_eq!(state(&camera), (8, 50));
    rule.await_log("plug: wrote").omits("failed");
    run(0, "diff");
}

#[test]
fn a_control_that_a_stream_has_grabbed_may_keep_its_value() {
    clean_slate();
    let _vivid = Module::load("vivid", &["node_types=0x100"]);
    let _stream = Background::start("v4l2-ctl --stream-out-mmap", "/dev/null");
    wait_until("the grab", || sh("v4l2-ctl -l").contains("grabbed"));
    run(0, "snapshot -o s.toml");
    Said(read("s.toml")).says("\nenable_output_cropping = true");
    run(0, "restore s.toml");
    run(1, "set enable_output_cropping=0").says("busy");
}

#[test]
fn a_write_that_the_camera_ignores_on_plug_is_logged_as_failed() {
    clean_slate();
    let rule = Rule::install();
    write(&format!("{ETC}/a.toml"), &format!("{UVC}[controls]\ncontrast = 9\ngain = 9"));
    let camera = c920().set("controls.contrast.ignores_writes", true).plug(0);
    rule.await_log("plug: failed").says("accepted contrast = 9 but holds 128").omits("gain");
    assert_eq!(camera.value("gain"), 9);
    run(1, "diff").says("contrast");

    // Each further write puts the wanted value into the driver's cache.
    for command in ["apply --force", "apply", "diff", "doctor"] {
        run(1, command).says("contrast");
    }
    exits(1, &format!("{} v4l2-profile diff", as_user("alice"))).says("contrast");
    run(0, "set contrast=10 --json").says("\"outcome\": \"sent\"");
    run(0, "set contrast=128 --json").omits("\"sent\"");
    camera.unplug();
    let _mended = c920().plug(0);
    run(0, "diff");
}

#[test]
fn a_value_that_a_write_would_change_is_left_as_it_is() {
    let model =
        c920().set("controls.sharpness.step", 10).set("controls.pan_tilt.value", vec![53736, 7200]);
    let camera = fresh(model.clone());
    let rule = Rule::install();
    run(0, "save")
        .says("sharpness is 128, which is off its own step")
        .says("tilt_absolute is not saved")
        .omits("warning");
    run(0, "diff");
    camera.unplug();
    let camera = model.plug(0);
    rule.await_log("plug: wrote").omits("failed");
    for command in ["snapshot -o s.toml", "restore s.toml"] {
        run(0, command).omits("warning");
    }
    assert_eq!((camera.value("sharpness"), camera.values("pan_tilt")), (128, vec![53736, 7200]));
    run(0, "reset");
    assert_eq!((camera.value("sharpness"), camera.values("pan_tilt")), (128, vec![0, 0]));
}

#[test]
fn a_read_outside_the_range_proves_nothing() {
    let camera = fresh(c920().set("controls.zoom.info", 11).set("controls.zoom.reads", 61000));
    run(0, "set zoom_absolute=200").says("reads as 61000").says("cannot be confirmed");
    assert_eq!(camera.value("zoom"), 200);
    profile("zoom_absolute = 300");
    run(0, "diff p.toml").says("cannot be compared");
    run(0, "apply p.toml --json").says("\"outcome\": \"sent\"");
    assert_eq!(camera.value("zoom"), 300);

    run(0, "save").says("zoom_absolute reads as 61000").says("not saved");
    let saved = format!("{ETC}/hd-pro-webcam-c920-a1b2c3d4.toml");
    Said(read(&saved)).omits("zoom");
    sh(&format!("echo 'zoom_absolute = 250' >>{saved}"));
    run(0, "save");
    Said(read(&saved)).says("zoom_absolute = 250");
}

#[test]
fn an_exposure_that_the_driver_does_not_take_under_shutter_priority_is_a_failure() {
    let camera = fresh(c920().set("controls.auto_exposure.step", 13));
    let shutter = "set 'auto_exposure=Shutter Priority Mode'";
    run(1, &format!("{shutter} exposure_time_absolute=100"))
        .says("does not take exposure_time_absolute")
        .says("\"Manual Mode\"");
    assert_eq!((camera.value("auto_exposure"), camera.value("exposure")), (8, 250));
    run(0, &format!("{shutter} exposure_time_absolute=250"));
    assert_eq!(camera.value("auto_exposure"), 4);
}
