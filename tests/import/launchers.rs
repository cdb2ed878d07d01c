//! Units, desktop entries, crontabs and the configurations of streamers.

use super::*;

#[test]
fn crowsnest_gives_a_profile_for_each_camera_with_controls() {
    let nozzle = toml! {
        match = { path = "platform-xhci-hcd.0-usb-0:2:1.0" }
        controls = { focus_automatic_continuous = false, focus_absolute = 200 }
    };
    let room = toml! { controls = { gain = 9 } };
    Imported::fixture("crowsnest.conf").gives([nozzle, room]).warns(&[]);
}

#[test]
fn only_the_exec_lines_of_a_unit_are_read() {
    let expected = toml! {
        match = { usb = "046d:0825", serial = "C0FFEE00" }
        controls = { gain = 30, hue = 4, contrast = 9 }
    };
    let unit = Imported::fixture("unit.service");
    unit.gives([expected]).warns(&["11: gain = 1 is left out", "15: this command is left out"]);
    assert_eq!(unit.general, ["skipped 1 line with no control to import: 10"]);
    let drop_in =
        "[Service]\nExecStart=v4l2-ctl -c hue=1\nExecStart=\nExecStart=!v4l2-ctl -c gain=1";
    Imported::text(drop_in).gives([toml! { controls = { gain = 1 } }]).warns(&[]);
}

#[test]
fn a_desktop_entrys_actions_become_presets() {
    let expected = toml! {
        controls = { zoom_absolute = 110, gain = 3 }
        presets = { close = { zoom_absolute = 250 } }
    };
    Imported::fixture("desktop.desktop").gives([expected]).warns(&[]);
}

#[test]
fn a_crontabs_times_become_presets() {
    let expected = toml! {
        match = { path = "platform-xhci-hcd.1-usb-0:1:1.0" }
        controls = { power_line_frequency = "50 Hz" }
        presets = { at_06_30 = { gain = 0 }, at_21_00_mon_fri = { gain = 200 } }
    };
    Imported::fixture("crontab").gives([expected]).warns(&["5: the time", "6: the time"]);
}

#[test]
fn a_format_among_the_controls_goes_to_video() {
    for text in [
        "[cam a]\nv4l2ctl: width=640,height=480,pixelformat=YUYV,gain=2",
        "[cam a]\nv4l2ctl: gain=2, Height=480,\n  width=640, pixelformat='YUYV'",
        "[cam a]\nv4l2ctl: --set-fmt-video=width=640,height=480,pixelformat=YUYV -c gain=2",
        "v4l2-ctl -c width=640 -c height=480 -c pixelformat=YUYV,gain=2",
        "cameractrls -c resolution=640x480,pixelformat=YUYV,gain=2",
    ] {
        let expected = toml! {
            video = { size = "640x480", pixel_format = "YUYV" }
            controls = { gain = 2 }
        };
        Imported::text(text).gives([expected]).warns(&[]);
    }
    Imported::text("[cam a]\nv4l2ctl: width=640,field=none,gain=2")
        .gives([toml! { controls = { gain = 2 } }])
        .warns(&["2: field is left out", "2: width is left out"]);
}
