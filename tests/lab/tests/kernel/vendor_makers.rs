//! Each kind of built-in definition, judged by the bytes that reach the camera.

use crate::support::*;

/// The writes since the last call, as "control payload" without the zeros at the end.
pub fn sent(camera: &Webcam) -> Vec<String> {
    let write = |line: &String| {
        let mut line = line.strip_prefix("SET_CUR ")?;
        while let Some(shorter) = line.strip_suffix("00").filter(|rest| !rest.ends_with(' ')) {
            line = shorter;
        }
        Some(line.to_owned())
    };
    let writes = camera.log().iter().filter_map(write).collect();
    camera.clear_log();
    writes
}

#[track_caller]
fn assert_untouched(camera: &Webcam, control: &str) {
    let log = camera.log();
    assert!(!log.iter().any(|line| line.split(' ').nth(1) == Some(control)), "{log:?}");
}

fn saved() -> Said {
    Said(sh(&format!("cat {ETC}/*.toml")))
}

#[test]
fn save_records_what_was_last_sent_since_the_plug() {
    let camera = fresh(Model::named("dell-wb7022"));
    run(0, "set dell_ultrasharp_fov=78 dell_ultrasharp_hdr=on --json")
        .says("\"outcome\": \"sent\"")
        .omits("\"written\"");
    let alice = as_user("alice");
    exits(0, &format!("{alice} v4l2-profile set dell_ultrasharp_fov=90"));
    run(0, "set dell_ultrasharp_hdr=off");
    exits(0, &format!("{alice} v4l2-profile save"));
    Said(sh("cat /home/alice/.config/v4l2-profile/profiles/*"))
        .says("dell_ultrasharp_fov = \"90°\"")
        .says("dell_ultrasharp_hdr = \"Off\"")
        .omits("framing");
    assert_untouched(&camera, "reply");
    assert_untouched(&camera, "restart");
    let commands = ["ff10014e", "ff1101", "ff10015a", "ff11"];
    assert_eq!(sent(&camera), commands.map(|bytes| format!("command {bytes}")));

    camera.unplug();
    let camera = Model::named("dell-wb7022").plug(0);
    write(&format!("{ETC}/dell-webcam-wb7022.toml"), "[controls]\ndell_ultrasharp_fov = 65\n");
    run(0, "set dell_ultrasharp_tracking_sensitivity=fast");
    assert_eq!(camera.values("command"), [0xff, 0x14, 0x11, 2, 0, 0, 0, 0]);
    run(0, "save");
    saved().says("fov = 65").says("sensitivity = \"Fast\"").omits("hdr");
    run(0, "set dell_ultrasharp_fov=90");
    run(0, "save");
    saved().says("fov = \"90°\"").omits("fov = 65");
}

#[test]
fn a_status_block_is_awaited_and_never_written_back() {
    let camera = fresh(Model::named("obsbot-tiny-2").set("controls.status.moves_ms", 300));
    run(0, "set obsbot_hdr=on obsbot_fov=65 obsbot_ai_mode=close-up --json").omits("\"sent\"");
    run(0, "snapshot -o s.toml");
    Said(read("s.toml")).says("obsbot_hdr = \"On\"").says("obsbot_ai_mode = \"Close-up\"");
    run(0, "reset");
    assert_untouched(&camera, "framed");
    assert_eq!(sent(&camera)[..3], ["status 010101", "status 040102", "status 16020202"]);
    assert_eq!(camera.values("status")[0x18], 2);
    // No neighbouring value for a mode that turns the gimbal.
    run(0, "apply s.toml --force --insist");
    let modes = sent(&camera).into_iter().filter(|write| write.starts_with("status 16"));
    assert_eq!(modes.collect::<Vec<_>>(), ["status 16020202"]);
}

#[test]
fn the_length_comes_from_the_camera_and_the_angle_goes_before_the_zoom() {
    let camera = fresh(Model::named("anker-c200"));
    run(0, "set zoom_absolute=150 ankerwork_fov=78 ankerwork_hdr=off ankerwork_hor_flip=on")
        .says("\"Off\" (sent, unconfirmed)");
    assert_eq!(sent(&camera), ["fov 00014e", "zoom 96", "flip 01", "hdr 00"]);
    assert_eq!(camera.value("zoom"), 150);
    camera.unplug();

    let c310 = Model::named("anker-c200").set("usb", "291a:3367").set("controls.fov.length", 7);
    let camera = c310.plug(0);
    run(0, "set ankerwork_fov=auto").omits("unconfirmed");
    assert_eq!(camera.values("fov"), [2, 1, 0x5f, 0, 0, 0, 0]);
}

#[test]
fn a_wide_value_is_set_and_saved_only_under_its_mode() {
    let camera = fresh(Model::named("facecam"));
    run(1, "set elgato_shutter=5000").says("auto_exposure = \"Manual Mode\"");
    run(0, "set elgato_noise_reduction=off elgato_metering=average");
    assert_eq!((camera.value("noise"), camera.value("metering")), (0, 2));
    run(0, "save");
    saved().says("elgato_metering = \"Average\"").omits("elgato_shutter");
    run(0, "set elgato_shutter=5000 auto_exposure=1");
    assert_eq!(camera.values("shutter"), [0x88, 0x13, 0, 0]);
    assert_untouched(&camera, "service");
}

#[test]
fn a_bit_keeps_the_other_bits() {
    let camera = fresh(Model::named("insta360-link"));
    let switches = "insta360_hdr=on insta360_gesture_zoom=off";
    run(0, &format!("set {switches} insta360_shutter=1000 insta360_exposure_mode=manual"));
    assert_eq!(camera.values("switches"), [0x07, 0x08]);
    assert_eq!(camera.values("shutter"), [0xe8, 0x03]);
    run(0, "reset");
    assert_eq!((camera.values("switches"), camera.value("mode")), (vec![0x03, 0x08], 2));
    assert_untouched(&camera, "usb_mode");
}

#[test]
fn motors_move_only_for_set_and_are_listed_once() {
    let camera = fresh(Model::named("ptz-pro"));
    let shown = run(0, "show");
    shown.says("logitech_pantilt_preset");
    assert_eq!(shown.0.matches("pan_relative").count(), 1, "{}", shown.0);
    assert_eq!(shown.0.contains("logitech_pan_relative"), !kernel_is_at_least(7, 2));
    run(0, "set logitech_pan_relative=left logitech_tilt_relative=up logitech_pantilt_preset=1");
    run(0, "set logitech_pantilt_reset=both");
    assert_eq!(sent(&camera), ["step 0001", "step 0000fffe", "go_to 0c", "go_to 03"]);
    // The bytes 4 to 11 would overwrite a preset.
    run(2, "set logitech_pantilt_preset=11");
    profile("logitech_pantilt_preset = '1'");
    run(2, "apply p.toml").says("is an action");
    run(0, "reset");
    run(0, "save");
    saved().omits("logitech_");
    assert_eq!(sent(&camera), ["gain 00"]);
}

#[test]
fn the_motor_focus_is_saved_under_one_name_on_every_kernel() {
    let camera = fresh(Model::named("orbit-af"));
    write(&format!("{ETC}/quickcam-orbit-af.toml"), "[controls]\nlogitech_motor_focus = 9\n");
    // This fills the driver's cache.
    run(0, "show");
    run(0, "set logitech_motor_focus=200 logitech_motor_tilt=-64");
    assert_eq!(camera.values("lens"), [200, 1, 2, 3, 4, 5]);
    assert_eq!(camera.values("step"), [0, 0, 0xc0, 0xff]);
    run(0, "save");
    let name = if kernel_is_at_least(7, 2) { "focus_absolute" } else { "logitech_motor_focus" };
    let text = saved().0;
    let lines: Vec<_> =
        text.lines().filter(|l| l.contains("focus") && !l.starts_with('#')).collect();
    assert!(matches!(lines[..], [line] if line.starts_with(&format!("{name} = 200"))), "{text}");
}
