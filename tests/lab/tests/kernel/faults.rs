//! Devices that are missing, forbidden, broken, old or pulled out.

use crate::promises::{MANUAL, WHEN_MANUAL, state};
use crate::support::*;

#[test]
fn no_device_no_permission_and_no_camera_each_get_one_message() {
    clean_slate();
    run(2, "show").says("no camera is attached");
    write(&format!("{ETC}/a.toml"), &format!("{UVC}[controls]\ngain = 1"));
    run(0, "apply").says("no camera is attached");
    run(2, &format!("apply {ETC}/a.toml")).says("matches no attached device");
    let _camera = c920().plug(0);
    run(2, "show -d 7").says("no such device: /dev/video7");
    run(2, "show -d /dev/null").says("not a V4L2 device");
    run(2, "show -d /dev/video1").says("metadata node");
    run(2, "show -d brio").says("choose with -d: HD Pro Webcam C920 (/dev/video0)");
    exits(2, "setpriv --reuid bob --regid bob --clear-groups v4l2-profile apply")
        .says("video group");
    let said = exits(2, &format!("{} v4l2-profile set gain=1", as_user("bob")));
    assert_eq!(said.says("video group").0.matches("error").count(), 1);
}

#[test]
fn an_unplug_at_any_stage_is_one_message_and_status_1() {
    clean_slate();
    profile(MANUAL);
    // Describing, reading, the modes, the values and the read-back of a run of 44 transfers.
    for transfer in [1, 28, 34, 39, 44] {
        let camera = c920().plug(0);
        camera.unplug_after(transfer);
        let said = run(1, "apply p.toml");
        assert_eq!(said.says("unplugged").0.matches("error").count(), 1, "{}", said.0);
        assert!(!camera.is_plugged());
    }
}

#[test]
fn a_control_that_fails_hides_no_other_and_a_bogus_default_is_never_written() {
    let broken = c920()
        .set("controls.contrast.stalls", vec!["GET_MIN"])
        .set("controls.gain.stalls", vec!["GET_CUR"]);
    let camera = fresh(
        broken.set("controls.saturation.default", 57343).set("controls.saturation.value", 32),
    );
    let said = run(0, "snapshot -o s.toml");
    said.says("cannot read gain");
    // Newer kernels describe a control whose range they cannot get, so it is still recorded.
    let is_described = sh("dmesg").contains("permanently disabling");
    if is_described {
        Said(read("s.toml")).says("\ncontrast = 128").says("the camera does not give the range");
    } else {
        said.says("cannot read contrast");
    }
    Said(read("s.toml"))
        .says("\nsharpness = 128")
        .says("\nzoom_absolute = 100")
        .says("57343 (outside its own range)");
    run(0, "restore s.toml");
    run(2, "set saturation=default").says("outside its own range");
    run(1, "reset --keep-going").says("left alone").says(if is_described {
        "cannot confirm"
    } else {
        "cannot reset"
    });
    assert_eq!(camera.value("saturation"), 32);
}

#[test]
fn drivers_with_only_the_older_calls_work_too() {
    let camera = fresh(c920());
    profile(MANUAL);
    run(0, "snapshot -o new.toml");
    for age in ["no-extended-query", "no-extended-calls", "no-next-flag"] {
        let old = format!(
            "env LD_PRELOAD={} OLD_DRIVER={age} v4l2-profile",
            concat!(env!("OUT_DIR"), "/old-driver.so")
        );
        let calls = exits(0, &format!("strace -e trace=ioctl {old} apply --force p.toml"));
        calls.says("VIDIOC_QUERYCTRL").says(if age == "no-extended-query" {
            "VIDIOC_S_EXT_CTRLS"
        } else {
            "VIDIOC_S_CTRL"
        });
        assert_eq!(state(&camera), WHEN_MANUAL, "{age}");
        run(0, "reset");
        exits(0, &format!("{old} snapshot"))
            .says("\nbacklight_compensation = 0")
            .says("power_line_frequency = \"60 Hz\"");
    }
}

#[test]
fn a_devices_own_strings_stay_text() {
    let hostile =
        c920().set("product", "../\u{1b}[2J\"\n[x]\u{202e}é*").set("serial", "a\"b\\/..\u{9b}");
    let camera = fresh(hostile);
    run(0, "set gain=9");
    for arguments in ["list", "list --json", "show", "save", "snapshot", "diff", "apply --json"] {
        let said = run(0, arguments).0;
        assert!(!said.contains(['\u{1b}', '\u{9b}', '\u{202e}']), "{arguments}: {said:?}");
    }
    assert_eq!(sh("find /etc/v4l2-profile -type f"), format!("{ETC}/2j-x-a-b.toml\n"));
    camera.forget();
    run(0, "apply --force");
    assert_eq!(camera.value("gain"), 9);
}

#[test]
fn a_control_whose_first_query_fails_still_works() {
    let camera = fresh(c920().set("busy_reads", 1));
    profile("brightness = 5\ngain = 6");
    run(0, "apply p.toml");
    assert_eq!((camera.value("brightness"), camera.value("gain")), (5, 6));
    run(0, "snapshot").says("\nbrightness = 5").omits("disabled").omits("warning");
    run(0, "reset");
    assert_eq!(camera.value("brightness"), 128);
}

#[test]
fn a_camera_that_answers_nothing_is_given_up_after_three_transfers() {
    let camera = fresh(c920());
    camera.hang(true);
    run(1, "snapshot").says("does not answer");
    assert_eq!(camera.transfers(), 3, "{:?}", camera.log());
}

#[test]
fn a_busy_open_is_retried() {
    let camera = fresh(c920());
    let busy = "strace -P /dev/video0 -e trace=openat -e inject=openat:error=EBUSY:when=1..3";
    exits(0, &format!("{busy} v4l2-profile set gain=4")).says("(INJECTED)");
    assert_eq!(camera.value("gain"), 4);
}

#[test]
fn every_default_is_asked_for_and_a_wrong_answer_is_not_believed() {
    let _camera = fresh(c920());
    run(0, "set brightness=7");
    let calls = exits(0, "strace -e trace=ioctl v4l2-profile snapshot -o true.toml").0;
    let asked = |line: &&str| line.contains("ctrl_class=0xf000000");
    assert_eq!(calls.lines().filter(asked).count(), 17, "{calls}");
    let old = concat!("env LD_PRELOAD=", env!("OUT_DIR"), "/old-driver.so OLD_DRIVER=no-defaults");
    let said = exits(0, &format!("{old} v4l2-profile snapshot"));
    assert_eq!(said.says("default = 128, value = 7").0, read("true.toml"));
}
