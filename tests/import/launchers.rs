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
    unit.gives([expected]).warns(&[
        "2: this line",
        "11: gain = 1 is left out",
        "15: this command is left out",
    ]);
    assert_eq!(unit.general, ["skipped 1 line with no control to import: 10"]);
    let drop_in =
        "[Service]\nExecStart=v4l2-ctl -c hue=1\nExecStart=\nExecStart=!v4l2-ctl -c gain=1";
    Imported::text(drop_in).gives([toml! { controls = { gain = 1 } }]).warns(&["2: this line"]);
}

#[test]
fn a_desktop_entrys_actions_become_presets() {
    let expected = toml! {
        controls = { zoom_absolute = 110, gain = 3 }
        presets = { close = { zoom_absolute = 250 } }
    };
    Imported::fixture("desktop.desktop").gives([expected]).warns(&[
        "4: this line",
        "5: this line",
        "11: this becomes the preset close",
    ]);
}

#[test]
fn a_crontabs_times_become_presets() {
    let expected = toml! {
        match = { path = "platform-xhci-hcd.1-usb-0:1:1.0" }
        controls = { power_line_frequency = "50 Hz" }
        presets = { at_06_30 = { gain = 0 }, at_21_00_mon_fri = { gain = 200 } }
        schedule = { "06:30" = "at_06_30" }
    };
    Imported::fixture("crontab").gives([expected]).warns(&["6: the time", "6: this becomes"]);
}

#[test]
fn daily_lines_become_a_schedule_in_which_values_stay_as_under_cron() {
    let crontab = "30 19 * * * v4l2-ctl -c auto_exposure=1,exposure_time_absolute=900,gain=200
0 7 * * * v4l2-ctl -c auto_exposure=3
00 07 * * * v4l2-ctl -c gain=0
0 12 * * * v4l2-ctl -c contrast=9
0 1,2 * * * v4l2-ctl -c hue=1
0 */2 * * * v4l2-ctl -c sharpness=2";
    let day = "auto_exposure = 'Aperture Priority Mode', gain = 0, contrast = 9";
    let night = "auto_exposure = 'Manual Mode', exposure_time_absolute = 900, gain = 200";
    let expected = format!(
        "controls = {{ sharpness = 2 }}
        schedule = {{ '07:00' = 'at_07_00', '12:00' = 'at_12_00', '19:30' = 'at_19_30' }}
        [presets]
        at_07_00 = {{ {day} }}
        at_12_00 = {{ {day} }}
        at_19_30 = {{ {night}, contrast = 9 }}
        at_1_2_00 = {{ hue = 1 }}"
    );
    let notes = ["5: the time is left out", "5: this becomes"];
    Imported::text(crontab).gives([expected.parse().unwrap()]).warns(&notes);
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

#[test]
fn motions_params_are_read_by_name_and_by_id() {
    let expected = "match = { usb = '046d:0825', serial = 'C0FFEE00' }
        controls = { gain_automatic = false, gain = 20, 0x0a046d05 = 1, sharpness = 3 }";
    let notes = ["6: palette is left out", "7: this line is left out"];
    Imported::fixture("motion.conf").gives([expected.parse().unwrap()]).warns(&notes);
    for text in
        ["vid_control_params gain=5", "VIDEO_PARAMS = \"gain=5\"", "video_params\t\"Gain\" = 5"]
    {
        Imported::text(text).gives([toml! { controls = { gain = 5 } }]).warns(&[]);
    }
    let message = refusal("videodevice /dev/video0\non_event_start v4l2-ctl -c gain=1");
    assert!(message.contains("a motion configuration with nothing to import"), "{message}");
}

#[test]
fn libcameras_controls_are_not_taken_for_v4l2s() {
    let text = "[cam csi]\ndevice: /base/axi/i2c@8/ov5647@36\nv4l2ctl: Brightness=0\n\
        [cam usb]\nv4l2ctl: gain=2";
    Imported::text(text).gives([toml! { controls = { gain = 2 } }]).warns(&["3: this section"]);
}

#[test]
fn a_unit_is_read_in_nixos_form() {
    for line in [
        r#"ExecStart = "${pkgs.v4l-utils}/bin/v4l2-ctl -c gain=2";"#,
        r#"serviceConfig.ExecStart = "${pkgs.bash}/bin/sh -c \"v4l2-ctl -c gain=2\"";"#,
        "script = ''\n${pkgs.v4l-utils}/bin/v4l2-ctl -c gain=2\n'';",
    ] {
        let text = format!("{{ pkgs, ... }}: {{\nsystemd.services.a = {{\n{line}\n}};\n}}");
        Imported::text(&text).gives([toml! { controls = { gain = 2 } }]).warns(&[]);
    }
}
