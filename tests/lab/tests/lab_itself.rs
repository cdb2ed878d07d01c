//! The emulated camera and its faults, as the real driver and `v4l2-ctl` see them.

use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use lab::{Model, Module, Webcam, sh, wait_until};

fn c920() -> Model {
    Model::named("c920")
}

fn ctl(camera: &Webcam, arguments: &str) -> String {
    sh(&format!("v4l2-ctl -d {} {arguments}", camera.node()))
}

/// The output of a `v4l2-ctl` that must fail.
fn refused(camera: &Webcam, arguments: &str) -> String {
    sh(&format!("! v4l2-ctl -d {} {arguments} 2>&1", camera.node()))
}

#[test]
fn a_write_reaches_the_camera_and_forget_undoes_it_behind_the_cache() {
    let camera = c920().plug(0);
    ctl(&camera, "-c gain=10,pan_absolute=-3600");
    assert_eq!(camera.value("gain"), 10);
    assert_eq!(camera.values("pan_tilt"), [-3600, 0]);
    assert!(camera.log().contains(&"SET_CUR gain 0a00".to_owned()));

    assert_eq!(ctl(&camera, "-C gain"), "gain: 10\n");
    camera.forget();
    assert_eq!(camera.value("gain"), 0);
    assert_eq!(ctl(&camera, "-C gain"), "gain: 10\n");
}

#[test]
fn four_cameras_are_independent() {
    let cameras = [(0, "brio"), (1, "c930e"), (2, "kiyo-pro"), (3, "quickcam-pro-9000")]
        .map(|(port, name)| Model::named(name).plug(port));
    ctl(&cameras[2], "-c gain=7");
    assert_eq!(cameras.each_ref().map(|camera| camera.value("gain")), [0, 0, 7, 0]);
    assert_eq!(cameras[1].values("led"), [0, 3, 0, 0, 0]);
}

#[test]
fn udev_sees_the_identity() {
    let properties = |camera: Webcam| sh(&format!("udevadm info {}", camera.node()));
    assert!(properties(c920().set("serial", "X").plug(0)).contains("ID_SERIAL_SHORT=X\n"));
    assert!(!properties(c920().unset("serial").plug(0)).contains("ID_SERIAL_SHORT"));
}

#[test]
fn writes_are_refused_ignored_and_rounded() {
    let camera = c920()
        .set("controls.gain.stalls", vec!["SET_CUR"])
        .set("controls.gain.error", 4)
        .set("controls.contrast.ignores_writes", true)
        .set("controls.zoom.rounds_to", 50)
        .set("controls.sharpness.write_resets", vec!["zoom"])
        .plug(0);
    assert!(refused(&camera, "-c gain=1").contains("out of range"));
    refused(&camera, "-c focus_absolute=35");
    ctl(&camera, "-c contrast=1,zoom_absolute=170");
    assert_eq!((camera.value("contrast"), camera.value("zoom")), (128, 150));
    ctl(&camera, "-c sharpness=1");
    assert_eq!(camera.value("zoom"), 100);
}

#[test]
fn a_busy_and_slow_camera_takes_the_second_write() {
    let camera = Model::named("brio").set("busy_writes", 1).set("latency_ms", 50).plug(0);
    camera.clear_log();
    let start = Instant::now();
    assert!(refused(&camera, "-c gain=1").contains("busy"));
    ctl(&camera, "-c gain=1");
    assert_eq!(camera.writes(), 2);
    assert!(start.elapsed() >= Duration::from_millis(50) * camera.transfers() as u32);
}

#[test]
fn a_motor_reports_its_old_place_while_it_moves() {
    let camera = c920().set("controls.zoom.moves_ms", 3000).set("controls.zoom.info", 11).plug(0);
    assert_eq!(ctl(&camera, "-c zoom_absolute=200 -C zoom_absolute"), "zoom_absolute: 100\n");
    wait_until("the motor to arrive", || {
        ctl(&camera, "-C zoom_absolute") == "zoom_absolute: 200\n"
    });
}

#[test]
fn a_hung_camera_times_out_and_recovers() {
    let hung = Model::named("brio").set("hangs", true).plug(0);
    let mut writer = Command::new("v4l2-ctl")
        .args(["-d", hung.node(), "-c", "gain=3"])
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    wait_until("a transfer to hang", || hung.log().iter().any(|line| line.ends_with("HANG")));
    hung.hang(false);
    // It goes on only if the kernel could cancel the transfer.
    wait_until("v4l2-ctl to end", || writer.try_wait().unwrap().is_some());
    ctl(&hung, "-c gain=4");
    assert_eq!(hung.value("gain"), 4);
}

#[test]
fn a_camera_unplugs_itself() {
    let early = c920().set("unplug_after", 2).plug(0);
    assert!(!early.is_plugged());
    assert_eq!(early.transfers(), 2);
    early.unplug();

    let late = c920().plug(0);
    late.clear_log();
    late.unplug_after(3);
    refused(&late, "-c gain=1");
    wait_until("the camera to go", || !late.is_plugged());
    assert_eq!(late.transfers(), 3);
}

#[test]
fn a_stream_resets_controls_and_moves_urbnum() {
    let camera = Model::named("c922").set("stream_resets", vec!["gain"]).plug(0);
    ctl(&camera, "-c gain=9");
    let _stream = camera.stream();
    assert_eq!(camera.value("gain"), 0);
    let urbs = || sh("cat /sys/bus/usb/devices/1-1/urbnum").trim().parse::<u32>().unwrap();
    let before = urbs();
    wait_until("urbnum to climb", || urbs() > before + 20);
}

#[test]
fn the_driver_restores_a_c920_after_a_stream_start() {
    let camera = c920().set("stream_resets", vec!["gain"]).plug(0);
    ctl(&camera, "-c gain=9");
    camera.clear_log();
    let _stream = camera.stream();
    wait_until("the driver's write", || camera.log() == ["STREAM", "SET_CUR gain 0900"]);
}

#[test]
fn the_format_and_rate_are_negotiated() {
    let camera = c920().plug(0);
    let capture = "--stream-mmap --stream-count=2 --stream-to=/tmp/frames";
    ctl(&camera, &format!("-v width=96,height=72,pixelformat=MJPG -p 15 {capture}"));
    assert_eq!(camera.streamed_format(), "MJPG 96x72 15");
    assert!(std::fs::read("/tmp/frames").unwrap().starts_with(&[0xff, 0xd8]));
    ctl(&camera, &format!("-v width=96,height=72,pixelformat=YUYV -p 30 {capture}"));
    assert_eq!(camera.streamed_format(), "YUYV 96x72 30");
    assert_eq!(std::fs::read("/tmp/frames").unwrap().len(), 2 * 96 * 72 * 2);
}

#[test]
#[should_panic(expected = "unknown field `latency`")]
fn a_misspelt_key_fails_the_plug() {
    c920().set("latency", 1).plug(0).unplug();
}

#[test]
fn vivid_loads_and_unloads() {
    let vivid = Module::load("vivid", &["n_devs=1", "node_types=0x1"]);
    assert!(sh("v4l2-ctl -d /dev/video0 --info").contains("vivid"));
    drop(vivid);
    assert_eq!(sh("ls /sys/class/video4linux"), "");
}

#[test]
fn the_drivers_that_the_lab_builds_load_and_unload() {
    for (module, node, control) in [
        ("vimc", "v4l-subdev0", "test_pattern"),
        ("vim2m", "video0", "horizontal_flip"),
        ("v4l2loopback", "video0", "keep_format"),
    ] {
        let _module = Module::load(module, &[]);
        assert!(sh(&format!("v4l2-ctl -d /dev/{node} --list-ctrls")).contains(control));
    }
}

#[test]
fn a_control_can_drop_writes_outside_a_stream() {
    let camera = Model::named("c922").set("controls.gain.needs_stream", true).plug(0);
    let gain_after = |write| {
        ctl(&camera, write);
        camera.value("gain")
    };
    assert_eq!(gain_after("-c gain=1"), 0);
    let stream = camera.stream();
    assert_eq!(gain_after("-c gain=2"), 2);
    drop(stream);
    assert_eq!(gain_after("-c gain=3"), 2);
}

#[test]
fn a_camera_sleeps_only_when_allowed_and_the_driver_restores_it() {
    let camera = c920().plug(0);
    ctl(&camera, "-c gain=9");
    // The kernel's usual delay is two seconds.
    std::thread::sleep(Duration::from_millis(2500));
    assert!(!camera.is_asleep());
    camera.allow_autosuspend();
    wait_until("the camera to sleep", || camera.is_asleep());
    camera.forget();
    ctl(&camera, "--info");
    assert_eq!(camera.value("gain"), 9);
}

#[test]
fn the_guest_has_its_users_and_a_system_log() {
    assert_eq!(sh("id -Gn alice; id -Gn bob"), "alice video\nbob\n");
    sh("logger -t lab hello");
    wait_until("the line in the log", || sh("cat /run/syslog").contains("lab: hello"));
}

#[test]
fn frames_show_the_brightness_and_a_late_reset_can_hide_behind_the_register() {
    let camera = Model::named("c922")
        .set("stream_resets", vec!["brightness"])
        .set("stream_resets_after_ms", 1000)
        .set("controls.brightness.needs_change", true)
        .plug(0);
    ctl(&camera, "-c brightness=40 --stream-mmap --stream-count=45 --stream-to=/tmp/frames");
    let frames = std::fs::read("/tmp/frames").unwrap();
    assert_eq!((frames[0], frames[frames.len() - 2]), (40, 128));
    ctl(&camera, "-c brightness=40");
    assert_eq!(camera.value("brightness"), 128);
    ctl(&camera, "-c brightness=41");
    assert_eq!(camera.value("brightness"), 41);
}
