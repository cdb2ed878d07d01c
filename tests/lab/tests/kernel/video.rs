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

#[test]
fn the_standard_is_recorded_and_is_written_between_the_input_and_the_format() {
    clean_slate();
    let _vivid = Module::load("vivid", &["node_types=1"]);
    run(2, "set standard=PAL").says("has no standard to set");
    run(0, "set input=2 standard=pal");
    run(0, "snapshot -o s.toml");
    Said(read("s.toml")).says("standard = \"PAL\"");
    exits(0, "v4l2-ctl --set-standard ntsc");
    run(1, "diff s.toml").says("\"NTSC\"").says("\"PAL\"");
    run(0, "set input=0");
    run(0, "restore s.toml");
    exits(0, "v4l2-ctl --get-standard --get-input").says("0x000000ff").says("input : 2");

    // A new standard resets the size, and so does its rollback.
    video("standard = 'NTSC-M'\nsize = '360x240'", "");
    run(1, "diff p.toml --against s.toml").says("\"NTSC-M\"");
    run(0, "apply p.toml");
    exits(0, "v4l2-ctl --get-standard --get-fmt-video").says("0x00001000").says("360/240");
    video("standard = 'SECAM'\nsize = '9000x9000'", "");
    run(2, "apply p.toml").says("rolled back to its earlier values");
    exits(0, "v4l2-ctl --get-standard --get-fmt-video").says("0x00001000").says("360/240");

    // Bits that have no name come back too, and an input with no standard is saved without one.
    run(0, "set standard=0xf");
    run(0, "save --changed");
    run(0, "set standard=NTSC");
    run(0, "apply");
    exits(0, "v4l2-ctl --get-standard").says("0x0000000f");
    run(0, "set input=3");
    run(0, "save --changed");
    run(0, "diff");
}

#[test]
fn an_hdmi_input_adopts_the_timings_of_its_signal() {
    clean_slate();
    let _vivid = Module::load("vivid", &["node_types=1"]);
    let timings = || exits(0, "v4l2-ctl --get-dv-timings");
    video("input = 3\ntimings = 'Detect'", "");
    run(0, "set input=3 dv_timings_signal_mode='Selected DV Timings'");
    run(0, "set dv_timings=1920x1080p60");
    run(1, "diff p.toml").says("\"1280x720p60\"");
    run(0, "set input=0");
    run(0, "apply p.toml");
    timings().says("Active width: 1920");
    run(0, "diff p.toml");

    run(0, "set dv_timings_signal_mode='No Signal'");
    run(1, "apply p.toml").says("no signal");
    timings().says("Active width: 1920");
    run(2, "set timings=1080p").says("it takes \"detect\"");
}
