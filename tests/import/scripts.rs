//! Shell scripts and pasted commands.

use super::*;

#[test]
fn a_script_is_followed_through_variables_functions_and_loops() {
    let expected = toml! {
        match = { usb = "046d:0825", serial = "C0FFEE00" }
        video = { pixel_format = "YUYV", size = "800x600", fps = 15, input = 1, standard = "PAL" }
        [controls]
        auto_exposure = "Manual Mode"
        exposure_time_absolute = 80
        contrast = 20
        saturation = 70
        hue = 8
    };
    Imported::fixture("script.sh").gives([expected]).warns(&[
        "10: auto_exposure = \"Aperture Priority Mode\" is left out: line 10 sets it again",
        "12: gain=$(cat /etc/gain) is left out",
        "12: pan_relative",
        "15: this line is left out: it is only text",
    ]);
}

#[test]
fn every_way_to_write_a_command_means_the_same() {
    for command in [
        "v4l2-ctl -c gain=5 -c hue=-2",
        "v4l2-ctl -kcgain=5,hue=-2 -d0",
        "v4l2-ctl --set-ctrl gain=5 --dev /dev/video0\nv4l2-ctl --set-ctrl='hue=-2'",
        "v4l2-ctl \\\n\n  -c gain=5 \\\n\n  -c hue=-2",
        "v4l2-ctl -c gain=5, hue=-2 # -c hue=7",
        "v4l2-ctl -c gain=1 || true; v4l2-ctl -c \"gain=5, hue=-2\" &",
        "Here's what I run:\n```sh\nme@box:~$ sudo v4l2-ctl –set-ctrl=“gain=5,hue=−2”\n```\nIt's ok",
        "@reboot sleep 9 && /usr/bin/v4l2-ctl -c gain=5,hue=-2",
        "*/5 * * * * root timeout 3 v4l2-ctl -c gain=5,hue=-2 2>&1 | logger",
        "[Service]\nExecStart=-/usr/bin/v4l2-ctl -c gain=5,hue=-2",
        "[Service]\nExecStart=/bin/bash -lc \"v4l2-ctl -c gain=5; v4l2-ctl -c hue=-2\"",
        "RUN=\"v4l2-ctl -c gain=5\"\nif true; then $RUN -c hue=-2; fi",
        "A=$(type -p v4l2-ctl 2>/dev/null)\nB=`/bin/which v4l2-ctl`\n$A -c gain=5; $B -c hue=-2",
        "put() { v4l2-ctl -c $C; }\nC=gain=5 put\nC=hue=-2 put",
        "ExecStart=sh -c \"for c in gain=5 hue=-2; do v4l2-ctl -c $$c; done\"",
        "A=gain=5\nA+=,hue=-2\nfunction tune {\n  v4l2-ctl -c ${A}\n}",
        "for d in /dev/video*; do v4l2-ctl -d \"$d\" -c gain=5,hue=-2; done",
    ] {
        Imported::text(command).gives([toml! { controls = { gain = 5, hue = -2 } }]);
    }
}

#[test]
fn what_a_typing_error_hides_in_a_script_is_reported() {
    let long = "x".repeat(62);
    let script = format!("v4l2-ctl -c gain=5,-c=1,{long}=1\nA=\"open\nv4l2-ctl -c hue=1");
    let notes = ["1: -c=1 is left out", "1: xxx", "3: this line"];
    Imported::text(&script).gives([toml! { controls = { gain = 5 } }]).warns(&notes);
}

#[test]
fn nothing_in_a_script_is_run() {
    let folder = folder_with("s", "touch a\nX=`touch b`\nv4l2-ctl -c gain=$(touch c),hue=1\n");
    assert!(run(&folder, &["import", "s"]).status.success());
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}

#[test]
fn the_other_tools_commands_mean_the_same() {
    for command in [
        "uvcdynctrl -s 'Exposure, Auto' 1\nuvcdynctrl -d video0 --set=Hue -- -2",
        "uvcdynctrl -v -s\"Exposure, Auto\" -d /dev/video0 1; uvcdynctrl --set Hue --verbose -- -2",
        "s() { uvcdynctrl --device=video0 -s \"$1\" -- \"$2\"; }\ns 'Exposure, Auto' 1\ns Hue -2",
        "s() { uvcdynctrl -s \"$@\"; }\ns 'Exposure, Auto' 1\ns Hue -- -2",
        "uvcdynctrl -d video0 -s 'Auto Exposure' 1\nv4l2-ctl -d 0 -c hue=-2",
        "python3 cameractrls.py -d /dev/video0 -c auto_exposure=manual_mode,hue=-2",
        "flatpak run --command=cameractrls.py hu.irl.cameractrls -c auto_exposure=manual_mode,hue=-2",
        "RUN+=\"/usr/bin/uvcdynctrl -d %k -s 'Exposure, Auto' 1\", RUN+=\"uvcdynctrl -d %k -s Hue -- -2\"",
    ] {
        let expected = toml! { controls = { auto_exposure = "Manual Mode", hue = -2 } };
        Imported::text(command).gives([expected]).warns(&[]);
    }
    let rest = "uvcdynctrl -s Gain 010\nuvcdynctrl -L a.gpfl\nv4l2ctrl -l b\nuvcdynctrl -S 6:8 0x01\n\
        uvcdynctrl -s Hue\nuvcdynctrl -s 'Pan Reset' 1\nalias x='v4l2-ctl -c hue=1'";
    Imported::text(rest)
        .gives([toml! { controls = { gain = 10 } presets = { x = { hue = 1 } } }])
        .warns(&[
            "2: --load a.gpfl",
            "3: --load b",
            "4: --set_raw",
            "5: Hue is left out: it has no value",
            "6: Pan Reset",
            "7: this becomes the preset x",
        ]);
}

#[test]
fn lines_with_no_control_share_one_summary() {
    let script = Imported::text(&("sleep 1\n".repeat(999) + "sleep 1; v4l2-ctl -c gain=1,hue=$X"));
    script.warns(&["1000: hue=$X is left out"]);
    assert_eq!(script.starting("skipped").len(), 1);
    assert_eq!(script.starting("skipped 999 lines with no control to import: 1, 2, 3").len(), 1);
    let crowsnest = Imported::fixture("crowsnest.conf");
    assert_eq!(crowsnest.starting("skipped"), ["skipped 2 lines with no control to import: 2, 8"]);
}

#[test]
fn each_camera_of_a_gstreamer_pipeline_gets_its_extra_controls() {
    let first = toml! { controls = { auto_exposure = "Manual Mode", exposure_time_absolute = 90 } };
    let second = toml! { controls = { horizontal_flip = true } };
    Imported::fixture("script-gstreamer.sh").gives([first, second]).warns(&["4: --extra-controls"]);
    let unit =
        "[Service]\nExecStart=/bin/gst-launch-1.0 v4l2src extra-controls=c,gain=2 ! fakesink";
    Imported::text(unit).gives([toml! { controls = { gain = 2 } }]).warns(&[]);
}

#[test]
fn a_standard_gets_the_name_that_drivers_list() {
    for (option, name) in [
        ("-s ntsc-m", "NTSC-M"),
        ("--set-standard=SECAM", "SECAM"),
        ("--set-standard pal-G", "PAL-BG"),
        ("-s secam-k", "SECAM-DK"),
        ("-s ntsc-j", "NTSC-M-JP"),
        ("-s 0xb000", "NTSC"),
        ("-s255", "PAL"),
    ] {
        Imported::text(&format!("v4l2-ctl {option}"))
            .gives([toml! { video = { standard = name } }]);
    }
    let script = "v4l2-ctl -s 0xf900\nv4l2-ctl -s 1\nv4l2-ctl -s mac\n\
        v4l2-ctl --set-dv-bt-timings index=3\nv4l2-ctl --set-dv-bt-timings query";
    let expected = "video = { standard = 0xf900, timings = 'detect' }".parse().unwrap();
    let notes = ["2: --set-standard 1 is left out", "3: standard is left out", "4: --set-dv"];
    Imported::text(script).gives([expected]).warns(&notes);
}

#[test]
fn video_is_written_in_the_order_in_which_it_is_applied() {
    let folder = folder_with("s", "v4l2-ctl -p 25 --set-dv-bt-timings=query -s pal -i 1");
    let output = run(&folder, &["import", "s"]);
    let expected = "[video]\ninput = 1\nstandard = \"PAL\"\ntimings = \"detect\"\nfps = 25\n";
    assert!(text(&output.stdout).ends_with(expected), "{}", text(&output.stdout));
}

#[test]
fn a_variable_that_names_a_control_is_quoted_unless_it_is_imported() {
    let script = "gain=1\ngain=2\nhue=3\necho $hue\n: ${gamma:=4}\nall=(\ngain=$gain\ngamma=$gamma)\n\
        for c in ${all[@]} \\\ncontrast=5; do v4l2-ctl -c $c; done";
    let expected = toml! { controls = { gain = 2, gamma = 4, contrast = 5 } };
    Imported::text(script).gives([expected]).warns(&["1: this line", "3: this line"]);
}
