//! Controls in extension units.

use crate::support::*;

/// Lets programs use Logitech's LED controls until it is dropped, on kernels that forbid that.
struct LightAllowed;

impl LightAllowed {
    fn new() -> Self {
        Self::set("1");
        Self
    }

    fn set(value: &str) {
        if kernel_is_at_least(7, 2) {
            sh("modprobe uvcvideo");
            write("/sys/module/uvcvideo/parameters/allow_privacy_override", value);
        }
    }
}

impl Drop for LightAllowed {
    fn drop(&mut self) {
        Self::set("0");
    }
}

fn sent(camera: &Webcam) -> Vec<String> {
    let payloads = camera
        .log()
        .into_iter()
        .filter_map(|line| Some(line.strip_prefix("SET_CUR command ")?.to_owned()));
    let payloads = payloads.collect();
    camera.clear_log();
    payloads
}

#[test]
fn the_field_of_view_is_an_ordinary_control() {
    let camera = fresh(Model::named("brio").set("controls.zoom.stalls", vec!["SET_CUR"]));
    run(0, "show").says("logitech_brio_fov").says("\"78°\" (1)");
    run(0, "snapshot -o s.toml");
    Said(read("s.toml")).says("logitech_brio_fov = \"90°\"");
    profile("logitech_brio_fov = '65'");
    run(1, "diff p.toml --against s.toml");
    run(1, "diff p.toml");
    run(0, "apply p.toml");
    assert_eq!(camera.value("field_of_view"), 2);
    run(0, "restore s.toml");
    assert_eq!(camera.value("field_of_view"), 0);
}

#[test]
fn a_refused_vendor_control_rolls_the_others_back() {
    let camera = fresh(Model::named("brio").set("controls.field_of_view.stalls", vec!["SET_CUR"]));
    run(1, "set gain=9 logitech_brio_fov=1").says("rolled back");
    assert_eq!(camera.value("gain"), 0);
}

#[test]
fn nothing_is_written_to_another_model_or_to_a_control_of_another_length() {
    let camera = fresh(Model::named("brio").set("usb", "046d:0001"));
    run(2, "set logitech_brio_fov=1").says("no control");
    assert!(!camera.log().iter().any(|line| line.contains("field_of_view")));
    camera.unplug();
    let camera = Model::named("brio").set("controls.field_of_view.default", vec![0, 0]).plug(0);
    run(1, "set logitech_brio_fov=1").says("2 bytes, not the known 1");
    assert_eq!(camera.writes(), 0);
}

#[test]
fn a_field_keeps_the_other_bytes_of_its_value() {
    let _allowed = LightAllowed::new();
    for (model, before, after) in [
        ("c930e", vec![9, 3, 8, 0, 7], vec![9, 2, 8, 40, 7]),
        ("quickcam-pro-9000", vec![3, 9, 0], vec![2, 9, 40]),
    ] {
        let camera = fresh(Model::named(model).set("controls.led.value", before));
        run(0, "set logitech_led1_mode=blink logitech_led1_frequency=40");
        assert_eq!(camera.values("led"), after);
    }
}

#[test]
fn a_write_only_control_is_unknown_and_is_written_by_every_forced_run() {
    let camera = fresh(Model::named("kiyo-pro"));
    assert!(
        run(0, "show")
            .0
            .lines()
            .any(|line| line.contains("kiyo_pro_hdr ") && line.contains("unknown"))
    );
    profile("kiyo_pro_hdr = true\nkiyo_pro_fov = 'narrow'");
    run(0, "apply p.toml").says("--force");
    run(0, "reset");
    assert_eq!(sent(&camera), [""; 0]);
    for _ in 0..2 {
        run(0, "apply --force p.toml --json").says("\"outcome\": \"sent\"").omits("\"written\"");
        assert_eq!(sent(&camera), ["ff02010000000000", "ff01000302000000", "ff01010302000000"]);
    }
}

#[test]
fn a_reset_never_turns_the_light_off() {
    let _allowed = LightAllowed::new();
    let camera = fresh(Model::named("two-streams"));
    run(0, "set logitech_led1_mode=on");
    run(0, "reset");
    assert_eq!(camera.values("led")[1], 3);
    assert!(!camera.log().iter().any(|line| line.contains("unit6")), "{:?}", camera.log());
}
