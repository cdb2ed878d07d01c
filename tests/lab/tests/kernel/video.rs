//! `[video]`: the input, the format and the rate.

use crate::support::*;

fn video(keys: &str, controls: &str) {
    write("p.toml", &format!("[match]\nname = '*'\n[video]\n{keys}\n[controls]\n{controls}"));
}

fn format() -> Said {
    exits(0, "v4l2-ctl --get-fmt-video --get-parm --get-input")
}

#[test]
fn a_webcam_takes_a_format_unless_it_streams() {
    let camera = fresh(c920());
    video("pixel_format = 'mjpg'\nsize = '100x70'", "gain = 5");
    run(2, "apply p.toml").says("the nearest that it offers: \"96x72\", \"64x48\"");
    video("pixel_format = 'H264'\nfps = 60", "");
    run(2, "diff p.toml").says("\"YUYV\", \"MJPG\"").says("the nearest that it offers: 30, 15");
    format().says("'YUYV'");

    video("pixel_format = 'mjpg'\nsize = '96x72'\nfps = 15", "gain = 5");
    let stream = camera.stream();
    run(1, "apply p.toml").says("the device is streaming, so its pixel_format stays \"YUYV\"");
    assert_eq!(camera.value("gain"), 5);
    drop(stream);
    run(0, "apply p.toml");
    let _stream = camera.stream();
    assert_eq!(camera.streamed_format(), "MJPG 96x72 15");
    run(0, "apply --force p.toml");
}

#[test]
fn controls_are_judged_on_the_new_input_and_restore_returns_to_the_old() {
    clean_slate();
    let _vivid = Module::load("vivid", &["node_types=1"]);
    run(0, "set brightness=10");
    run(0, "snapshot -o s.toml");
    // Brightness goes from 0 to 255 on the first input, and from 384 to 639 on this one.
    video("input = 3", "brightness = 700");
    run(2, "apply p.toml").says("384 to 639").says("rolled back");
    format().says("Video input : 0");
    video("input = 3", "brightness = 600");
    run(0, "check p.toml --against s.toml").says("is checked once input is written");
    run(0, "apply p.toml");
    format().says("Video input : 3");
    assert_eq!(held("0", "brightness"), "600");
    run(0, "set input=2");
    format().says("Video input : 2");
    run(0, "restore s.toml");
    format().says("Video input : 0");
    assert_eq!(held("0", "brightness"), "10");

    // With no scaler the television input lists no sizes, and has only one.
    run(0, "set enable_capture_scaler=0,enable_capture_cropping=0,enable_capture_composing=0");
    video("input = 1\nsize = '700x300'", "");
    run(1, "apply p.toml").says("accepted size = \"700x300\" but holds \"720x576\"");
}
