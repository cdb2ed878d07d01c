//! `import`, through the command line and with no device.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value as Json;
use tempfile::TempDir;
use toml::{Table, toml};

const BRIO_PRESETS: &str = "usb-046d_Logitech_BRIO_5E6F7A8B-video-index0.ini";

fn fixtures() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/import")
}

fn fixture(name: &str) -> String {
    fs::read_to_string(fixtures().join(name)).unwrap()
}

fn run(folder: &TempDir, arguments: &[&str]) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_v4l2-profile"));
    command.current_dir(folder).args(arguments).output().unwrap()
}

fn text(bytes: &[u8]) -> &str {
    str::from_utf8(bytes).unwrap()
}

fn folder_with(name: &str, contents: impl AsRef<[u8]>) -> TempDir {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join(name), contents).unwrap();
    folder
}

#[derive(Debug)]
struct Imported {
    profiles: Vec<Table>,
    /// As `LINE: MESSAGE`.
    notes: Vec<String>,
    /// The warnings about no line in particular.
    general: Vec<String>,
}

impl Imported {
    /// Imports a file, and has `check` pass each profile that comes of it.
    #[track_caller]
    fn file(name: &str, contents: impl AsRef<[u8]>) -> Self {
        let folder = folder_with(name, contents);
        let output = run(&folder, &["import", name, "--json", "-o", "out/"]);
        assert!(output.status.success(), "{}", text(&output.stderr));
        let check = run(&folder, &["check", "--profile-dir", "out"]);
        assert!(check.status.success(), "{}", text(&check.stderr));

        let json: Json = serde_json::from_slice(&output.stdout).unwrap();
        let list = |key: &str| json[key].as_array().unwrap().iter();
        let profile = |device: &Json| device["profile"].as_str().unwrap().parse().unwrap();
        let note =
            |it: &Json| Some(format!("{}: {}", it["line"].as_u64()?, it["message"].as_str()?));
        Self {
            profiles: list("devices").map(profile).collect(),
            notes: list("warnings").filter_map(note).collect(),
            general: list("warnings")
                .filter(|it| it["line"].is_null())
                .map(|it| it["message"].as_str().unwrap().into())
                .collect(),
        }
    }

    #[track_caller]
    fn text(contents: &str) -> Self {
        Self::file("input", contents)
    }

    #[track_caller]
    fn fixture(name: &str) -> Self {
        Self::file(name, fixture(name))
    }

    /// The profiles must be these, apart from `format` and `[captured]`.
    #[track_caller]
    fn gives<const N: usize>(&self, expected: [Table; N]) -> &Self {
        let mut profiles = self.profiles.clone();
        profiles.iter_mut().for_each(|it| it.retain(|key, _| key != "format" && key != "captured"));
        assert_eq!(profiles, expected, "{:#?}", self.notes);
        self
    }

    fn starting(&self, start: &str) -> Vec<&str> {
        self.general.iter().map(String::as_str).filter(|it| it.starts_with(start)).collect()
    }

    /// The notes must begin so, and be no others.
    #[track_caller]
    fn warns(&self, starts: &[&str]) {
        let agree = self.notes.iter().zip(starts).all(|(note, start)| note.starts_with(start));
        assert!(agree && self.notes.len() == starts.len(), "{:#?}", self.notes);
    }
}

#[track_caller]
fn refusal(contents: impl AsRef<[u8]>) -> String {
    let folder = folder_with("input", contents);
    let output = run(&folder, &["import", "input", "-o", "out.toml"]);
    assert_eq!((output.status.code(), text(&output.stdout)), (Some(2), ""));
    assert!(!folder.path().join("out.toml").exists());
    text(&output.stderr).to_owned()
}

#[test]
fn a_guvcview_profile_keeps_its_state_and_not_its_actions() {
    let expected = r#"[controls]
        brightness = 140
        power_line_frequency = "50 Hz"
        auto_exposure = "Aperture Priority Mode"
        pan_absolute = -7200
        0x0a046d05 = 2
        0x0098f903 = -5000000000
        0x0098f905 = "a=b; {c}""#;
    Imported::fixture("guvcview.gpfl").gives([expected.parse().unwrap()]).warns(&[
        "11: exposure_time_absolute is left out: no effect while auto_exposure",
        "15: pan_speed",
        "17: tilt_relative",
        "21: save_to_flash",
    ]);
}

#[test]
fn a_v4l2ctrl_file_is_read_by_its_ids() {
    let expected = "[controls]
        brightness = -4
        white_balance_temperature = 5200
        white_balance_automatic = false
        0x08000001 = 1";
    Imported::fixture("v4l2ctrl.cfg").gives([expected.parse().unwrap()]).warns(&["4: pan_reset"]);
}

#[test]
fn a_camset_file_gets_todays_names() {
    let expected = toml! {
        [controls]
        contrast = 31
        focus_automatic_continuous = false
        focus_absolute = 15
    };
    Imported::fixture("camset.txt").gives([expected]).warns(&["4: resolution_index"]);
}

#[test]
fn cameractrls_presets_bring_their_camera_format_and_vendor_controls() {
    let expected = toml! {
        match = { name = "Logitech?BRIO", usb = "046d:*", serial = "5E6F7A8B" }
        video = { pixel_format = "NV12", size = "1920x1080", fps = 7.5 }
        [controls]
        brightness = 120
        power_line_frequency = "60 Hz"
        auto_exposure = "Manual Mode"
        exposure_time_absolute = 200
        iso_sensitivity = "400"
        h264_level = "4.1"
        logitech_brio_fov = "65°"
        logitech_led1_mode = "Off"
        logitech_led1_frequency = 5
        logitech_motor_focus = 12
        [presets.preset_3]
        auto_exposure = "Aperture Priority Mode"
        kiyo_pro_fov = "Narrow"
    };
    Imported::fixture(BRIO_PRESETS).gives([expected]).warns(&[
        "18: exposure_time_absolute",
        "20: kiyo_pro_hdr is left out: it cannot be \"sideways\"",
        "22: size",
    ]);
}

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
fn a_script_is_followed_through_variables_functions_and_loops() {
    let expected = toml! {
        match = { usb = "046d:0825", serial = "C0FFEE00" }
        video = { pixel_format = "YUYV", size = "800x600", fps = 15, input = 1 }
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
        "14: --set-standard pal",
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
    let notes = ["1: -c=1 is left out", "1: xxx", "2: the command in A"];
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
    Imported::text(rest).gives([toml! { controls = { gain = 10 } }]).warns(&[
        "2: --load a.gpfl",
        "3: --load b",
        "4: --set_raw",
        "5: Hue is left out: it has no value",
        "6: Pan Reset",
        "7: this line",
    ]);
}

#[test]
fn alternatives_become_presets() {
    let functions = "day() { v4l2-ctl -c gain=1; }\nfunction night {\nv4l2-ctl -c gain=2\n}\n";
    for script in [
        format!("{functions}\"$1\""),
        "day () ( v4l2-ctl -c gain=1 )\nnight()\n(\n(cd /)\nv4l2-ctl -c gain=2\n)\n\"$@\"".into(),
        format!("{functions}\"${{1:-day}}\""),
        format!("{functions}case \"$1\" in\nd) day ;;\n-n|--night) night ;;\n*) exit 1\nesac"),
        format!("{functions}if test -e /run/sun; then day; else night; fi"),
        format!("{functions}[ \"$1\" = day ] && day\n[[ $1 == night ]] && night"),
        format!("{functions}main() {{ case $1 in (day) day;; (night) night;; esac; }}\nmain \"$@\""),
        ": ${A:=1} \"${B=$A}\"\nput() { v4l2-ctl -c gain=$1; }\nday() { put $B; }\nnight() { put 2; }".into(),
        "G=2\ncase $1 in day) G=1; v4l2-ctl -c gain=$G;; 'Night') v4l2-ctl -c gain=$G;; esac".into(),
        "if [ $1 = day ]; then\nv4l2-ctl -c gain=1\nelif [ $1 = night ]\nthen v4l2-ctl -c gain=2; fi".into(),
        "if [ $M = day ]; then v4l2-ctl -c gain=1; fi; if [ $M = night ]; then v4l2-ctl -c gain=2; fi".into(),
    ] {
        let expected = toml! { presets = { day = { gain = 1 }, night = { gain = 2 } } };
        Imported::text(&script).gives([expected]).warns(&[]);
    }
    let expected = toml! {
        controls = { focus_automatic_continuous = false, sharpness = 90 }
        presets = { talk = { zoom_absolute = 120, gain = 7 }, desk = { zoom_absolute = 400 } }
    };
    Imported::fixture("script-presets.sh").gives([expected]).warns(&["21: fps is left out"]);
}

#[test]
fn steps_and_guards_are_not_alternatives() {
    for script in [
        "a() { v4l2-ctl -c gain=5; }\nb() { v4l2-ctl -c hue=-2; }\na\nb",
        "if [ -e /dev/video0 ]; then v4l2-ctl -c gain=5; else exit; fi\nv4l2-ctl -c hue=-2",
        "case $1 in start) v4l2-ctl -c gain=5,hue=-2;; stop) ;; esac",
        "cat <<END; true\nEND\nv4l2-ctl -c gain=5,hue=-2",
        "[ -e /dev/video0 ] && v4l2-ctl -c gain=5\nv4l2-ctl -c hue=-2",
    ] {
        Imported::text(script).gives([toml! { controls = { gain = 5, hue = -2 } }]).warns(&[]);
    }
}

#[test]
fn a_value_that_depends_on_a_branch_is_not_guessed() {
    let script = "G=1\nif test -e /run/moon; then G=2; fi\nv4l2-ctl -c gain=$G,hue=3";
    Imported::text(script).gives([toml! { controls = { hue = 3 } }]).warns(&["3: gain=$G"]);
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

fn two_links(first: &str, second: &str) -> String {
    let set =
        |id, gain| format!("v4l2-ctl -d /dev/v4l/by-id/usb-{id}-video-index0 -c gain={gain}\n");
    set(first, 1) + &set(second, 2)
}

#[test]
fn links_that_differ_only_at_the_end_give_serials() {
    for (model, serials, is_guess) in [
        ("Bolt_Arm_Cam", ["X7NORTH", "X7SOUTH"], false),
        ("Bolt_Arm_Cam", ["0F1E2D3C", "QZ9TOPS"], false),
        ("046d_Webcam", ["left", "right"], true),
        ("Bolt_0c45", ["A", "B"], true),
        ("Bolt_Arm_Cam", ["A123", "A124"], true),
        ("Bolt_Arm_Cam", ["TOP_1", "LOW_1"], true),
    ] {
        let [first, second] = serials.map(|serial| format!("{model}_{serial}"));
        let rule = |id| format!("ENV{{ID_SERIAL}}==\"{id}\", RUN+=\"v4l2-ctl -d %N -c gain=1\"\n");
        for text in [two_links(&first, &second), rule(&first) + &rule(&second)] {
            let import = Imported::text(&text);
            let found = import.profiles.iter().map(|it| it["match"]["serial"].as_str().unwrap());
            assert!(found.eq(serials.map(|serial| serial.replace('_', "?"))), "{import:#?}");
            assert_eq!(import.general.len(), if is_guess { 2 } else { 0 }, "{import:#?}");
        }
    }
}

#[test]
fn two_models_share_no_name() {
    let import = Imported::text(&two_links("046d_Webcam_C920", "046d_Webcam_C930e"));
    let profile = |name: &str, gain: u8| {
        toml! { match = { name = name, usb = "046d:*" } controls = { gain = gain } }
    };
    import.gives([profile("Webcam?C920", 1), profile("Webcam?C930e", 2)]);
    assert_eq!(import.general, [""; 0]);
}

#[test]
fn profiles_that_can_match_one_camera_get_a_warning() {
    let links = two_links("046d_0825", "046d_0825");
    let rule = |keys: &str, node| format!("{keys}, RUN+=\"v4l2-ctl -d {node} -c gain=1\"\n");
    let vendor = "ATTRS{idVendor}==\"046d\"";
    let listing = "Driver Info:\nCard type : Cam\ngain 0x00980913 (int) : min=0 max=9 value=1\n";
    for text in [
        two_links("Bolt_Arm_Cam", "Bolt_Arm_Cam_X7NORTH"),
        two_links("Bolt_USB_Camera", "Nut_USB_Camera"),
        two_links("046d_0825", "046d_0825_C0FFEE00"),
        links.replacen("index0", "index2", 1),
        links.replacen("by-id/usb-046d_0825", "by-path/pci-0000:00:14.0-usb-0:2:1.0", 1),
        rule(vendor, "/dev/video0") + &rule(vendor, "/dev/video2"),
        rule(vendor, "%N") + &rule("ATTRS{idProduct}==\"0825\"", "%N"),
        rule(vendor, "%N") + &rule(&format!("{vendor}, ATTRS{{devpath}}==\"2\""), "%N"),
        ["01", "23"].map(|n| rule(&format!("{vendor}, KERNEL==\"video[{n}]\""), "%N")).concat(),
        listing.repeat(2),
    ] {
        let import = Imported::text(&text);
        assert_eq!(import.starting("profiles 1 and 2 can both match").len(), 1, "{import:#?}");
    }
}

#[test]
fn devices_that_commands_look_up_stay_separate() {
    let script = "A=$(find-camera left)\nB=$(find-camera right)\n\
        C=$(readlink -f /dev/v4l/by-id/usb-046d_0825-video-index0)\n\
        v4l2-ctl -d $A -c gain=1; v4l2-ctl -d $B -c gain=2; v4l2-ctl -d $C -c gain=3";
    let [left, right] = [1, 2].map(|gain| toml! { controls = { gain = gain } });
    let linked = toml! { match = { usb = "046d:0825" } controls = { gain = 3 } };
    Imported::text(script).gives([left, right, linked]);
}

#[test]
fn a_listing_reads_the_same_behind_any_log_prefix() {
    let forms: [fn(usize, &str) -> String; 10] = [
        |n, line| format!("[03/04/25 10:00:{n:02}] crowsnest: {line}"),
        |n, line| {
            format!("Mar  4 10:00:{n:02} shed-pi start.sh[{n}]: {}", line.replace('\t', "#011"))
        },
        |n, line| format!("Mar 04 10:00:00 shed v4l2-ctl[{n}]: {line}"),
        |n, line| format!("[{:5}.{n:06}] {line}", n * 9),
        |n, line| format!("2025-03-04T10:00:{n:02}.5Z {line}"),
        |_, line| format!("camera-1  | {line}"),
        |_, line| format!("INFO:root:{}", line.trim_start()),
        |n, line| format!("2025-03-04 10:00:00,{n} - cam (main) - DEBUG - {line}"),
        |n, line| format!("{n:6}\t{line}"),
        |n, line| format!("{{\"log\":\"{}\\n\",\"time\":\"{n}\"}}", line.replace('\t', "\\t")),
    ];
    for name in ["listing-old.txt", "listing-types.txt"] {
        let clean = Imported::fixture(name).profiles;
        for form in forms {
            let log: String =
                fixture(name).lines().zip(1..).map(|(it, n)| form(n, it) + "\n").collect();
            assert_eq!(Imported::text(&log).profiles, clean, "{log}");
        }
    }
}

#[test]
fn crowsnests_log_names_its_cameras() {
    let expected = toml! {
        match = { usb = "046d:0825", serial = "C0FFEE00" }
        controls = { gain = 4, power_line_frequency = "50 Hz" }
    };
    Imported::fixture("listing-log.txt").gives([expected]).warns(&[]);
}

#[test]
fn another_message_in_a_log_is_not_the_rest_of_a_control() {
    for other in
        ["Dec 3 pi kernel: usb 1-1: idVendor=046d", "Dec 3 pi sh[1]: width=640", "[ 1.5] ok"]
    {
        let log = format!("Dec 3 pi sh[1]: gain (int) : min=0 max=9 value=4\n{other}");
        Imported::text(&log).gives([toml! { controls = { gain = 4 } }]).warns(&[]);
    }
}

#[test]
fn a_listing_quoted_in_a_comment_is_no_log() {
    let quote = "# gain 0x00980913 (int) : min=0 max=9 value=1";
    for text in [
        format!("{quote}\nv4l2-ctl -c gain=5 {quote}"),
        format!("[cam a]\nv4l2ctl: gain=5 {quote}"),
    ] {
        Imported::text(&text).gives([toml! { controls = { gain = 5 } }]);
    }
}

#[test]
fn a_rules_conditions_become_its_match() {
    let logitech = toml! {
        match = { usb = ["046d:082d", "046d:085b", "046d:085c"], serial = "0F1E2D3C" }
        controls = { zoom_absolute = 150 }
    };
    let door = toml! {
        match = { name = "Door Cam*" }
        controls = { hue = 3 }
    };
    let notes = ["1: this rule", "7: attrs{speed}"];
    Imported::fixture("camera.rules").gives([logitech, door]).warns(&notes);
}

#[test]
fn an_old_listing_gets_standard_ids_and_labels() {
    let expected = toml! {
        match = { name = "UVC Camera (046d:0809)", driver = "uvcvideo", usb = "046d:0809" }
        [controls]
        brightness = 90
        power_line_frequency = "50 Hz"
        auto_exposure = "Aperture Priority Mode"
        led1_mode = 2
        frame_count = 12
    };
    Imported::fixture("listing-old.txt").gives([expected]).warns(&[
        "8: Format Video Capture",
        "11: this line",
        "14: exposure_time_absolute",
        "16: pan_relative",
    ]);
}

#[test]
fn a_listing_carries_every_type_that_shows_a_value() {
    let expected = r#"
        match = { name = "Bench Cam", driver = "uvcvideo", serial = "77AA" }
        video = { input = "HDMI 0" }
        [controls]
        gain = 128
        count = -5000000000
        look = "Warm (late) evening light"
        caption = "it's é max=2"
        mask = 0x80000010
        rate = "1000"
        cell = { width = 1000, height = 2000 }
        window = { left = -1, top = 2, width = 30, height = 40 }"#;
    let notes = ["16: shoot", "26: eeprom", "29: blob", "30: temperature"];
    Imported::fixture("listing-types.txt").gives([expected.parse().unwrap()]).warns(&notes);
}

#[test]
fn profiles_can_be_reviewed_against_a_listing() {
    let folder = folder_with("listing", fixture("listing-old.txt"));
    assert!(run(&folder, &["import", "listing", "-o", "camera.toml"]).status.success());
    let status = |command, controls: &str| {
        let profile = format!("[match]\nusb = '046d:0809'\n[controls]\n{controls}");
        fs::write(folder.path().join("p.toml"), profile).unwrap();
        run(&folder, &[command, "p.toml", "--against", "camera.toml"]).status.code()
    };
    assert_eq!(status("check", "auto_exposure = 'Manual Mode'\nexposure_absolute = 9"), Some(0));
    assert_eq!(status("check", "exposure_time_absolute = 9"), Some(2));
    assert_eq!(status("check", "brightness = 256"), Some(2));
    assert_eq!(status("diff", "brightness = 90\nled1_mode = 2"), Some(0));
    assert_eq!(status("diff", "led1_mode = 0"), Some(1));
}

#[test]
fn the_kind_of_a_node_is_read_from_its_header() {
    let control = "\ngain 0x00980913 (int) : min=0 max=9 step=1 default=0 value=1";
    let sensor = "Driver Info:\nCapabilities : 0x00000000\nMedia Driver Info:\nDriver name : isp\n\
        Interface Info:\nType : V4L Sub-Device\nEntity Info:\nName : imx999 4-0010";
    let node = |bits| format!("Driver Info:\nCard type : imx999 4-0010\nDevice Caps : {bits}");
    for (header, kind) in [
        (sensor.to_owned(), "subdev"),
        (node("0x04200002"), "output"),
        (node("0x04208000"), "output"),
        (node("0x00250000"), "radio"),
    ] {
        let expected = toml! {
            match = { name = "imx999 4-0010", kind = kind }
            controls = { gain = 1 }
        };
        Imported::text(&(header + control)).gives([expected]);
    }
}

#[test]
fn several_listings_stay_separate_and_a_repeated_one_counts_once() {
    let gain = |value| format!("gain 0x00980913 (int) : min=0 max=9 default=0 value={value}\n");
    let [first, second] = [1, 2].map(|value| toml! { controls = { gain = value } });
    Imported::text(&(gain(1) + &gain(2))).gives([first.clone(), second.clone()]);
    let session = |other| format!("$ v4l2-ctl -l\n{}$ v4l2-ctl -Ld {other}\n{}", gain(1), gain(2));
    Imported::text(&session(2)).gives([first, second.clone()]);
    Imported::text(&session(0)).gives([second]).warns(&["2: this listing"]);
}

#[test]
fn a_listing_survives_being_wrapped_at_any_width() {
    let listing = fixture("listing-types.txt");
    // Where a break falls within a string, it is not known whether a space was there.
    let listing: Vec<_> = listing.lines().filter(|line| !line.contains("caption")).collect();
    let clean = Imported::text(&listing.join("\n")).profiles;
    for width in 54..=100 {
        let rows = listing.iter().flat_map(|line| line.as_bytes().chunks(width));
        let wrapped = rows.map(text).collect::<Vec<_>>().join("\n");
        assert_eq!(Imported::text(&wrapped).profiles, clean, "{wrapped}");
    }
}

#[test]
fn a_break_within_the_item_of_a_short_listing_is_rejoined() {
    let listing = "auto_exposure (menu) : min=0 max=3 value=3 (Aperture Pri\nority Mode)\n\
        clock\n0x0098f901\t(intmenu): min=0 max=1 value=1 (4560\n00 0x6f540)";
    let expected =
        toml! { controls = { auto_exposure = "Aperture Priority Mode", clock = "456000" } };
    Imported::text(listing).gives([expected]).warns(&[]);
}

#[test]
fn every_format_reads_the_same_however_it_was_saved_or_pasted() {
    for entry in fs::read_dir(fixtures()).unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        let plain = fixture(&name);
        let each = |form: fn(&str) -> String| plain.lines().map(form).collect::<String>();
        let utf16 = format!("\u{feff}{plain}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        let clean = Imported::fixture(&name).profiles;
        for form in [
            utf16,
            format!("\u{feff}{}", plain.replace('\n', "\r\n")).into_bytes(),
            [b"# caf\xe9\n", plain.as_bytes()].concat(),
            format!("```text\n{}```\n", each(|line| format!("> > \t{line}  \n"))).into_bytes(),
            plain.replace(' ', "\u{a0}").into_bytes(),
            each(|line| format!("\x1b[1;32m{line}\x1b[0m\n")).into_bytes(),
        ] {
            assert_eq!(Imported::file(&name, &form).profiles, clean, "{name}");
        }
    }
}

#[test]
fn capitals_and_stray_spaces_do_not_matter() {
    for text in [
        "[ PRESET_1 ]\nGain : 5",
        "GAIN = \"5\"",
        "id{ 0X00980913 } ; chk{0:9:1:0} = val{ 5 }",
        "9963795 : GAIN : 5",
        "[CAM 1]\nV4L2CTL : Gain = 5",
        "V4L2-CTL --SET-CTRL GAIN=5",
        "GAIN 0X00980913 (INT) : MIN = 0 MAX = 9 VALUE = 5",
    ] {
        Imported::text(text).gives([toml! { controls = { gain = 5 } }]).warns(&[]);
    }
}

#[test]
fn a_name_in_an_unknown_encoding_is_not_guessed_in_silence() {
    let listing = b"Driver Info:\nCard type : Cam\xe9ra\ngain (int) : min=0 max=9 value=1";
    Imported::file("input", listing).warns(&["2: the accented letters"]);
    // In Windows-1252, this byte is a quotation mark.
    let message = refusal(b"sleep \x93\nv4l2-ctl -c gain=1");
    assert!(message.contains("input:1:") && message.contains("not UTF-8"), "{message}");
}

#[test]
fn several_profiles_get_a_file_each() {
    let folder = folder_with("My Cams.conf", fixture("crowsnest.conf"));
    let import = |more: &[&str]| run(&folder, &[&["import", "My Cams.conf"], more].concat());
    assert!(text(&import(&[]).stdout).contains("\n\n# ===== Profile 2 of 2 =====\n"));
    assert_eq!(
        text(&import(&["-o", "x.y.toml"]).stdout),
        "imported 2 settings to x.y-1.toml\nimported 1 setting to x.y-2.toml\n"
    );
    import(&["-o", "new/"]);
    let second = fs::read_to_string(folder.path().join("new/my-cams-2.toml")).unwrap();
    assert!(second.contains("add a [match]") && second.contains("gain = 9"), "{second}");
}

#[test]
fn what_holds_no_setting_is_refused() {
    for (contents, why) in [
        ("\n \n", "is empty"),
        ("Dear diary,\nthe gain (int) was nice: 12:30:45\n", "in no format"),
        ("[server]\nport=80\nvolume=3\n", "in no format"),
        ("[controls]\ngain = 1\n", "a profile already"),
        ("\x7fELF\0\0\0", "binary"),
        ("#V4L2/CTRL/0.0.2\n", "nothing to import"),
        ("v4l2-ctl --all\nv4l2-ctl -c pan_reset=1\n", "pan_reset is left out"),
    ] {
        let message = refusal(contents);
        assert!(message.contains(why), "{message}");
    }
}

#[test]
fn a_file_that_multiplies_itself_is_refused_in_few_words() {
    let numbered = |count, line: fn(u32) -> String| (0..count).map(line).collect::<String>();
    let set = "v4l2-ctl -c gain=1\n";
    for (contents, what) in [
        (format!("a=xx\n{}{set}", "a=$a$a\n".repeat(99)), "bytes of expanded commands"),
        (format!("f() {{ f; f; }}\nf\n{set}"), "levels of loops and calls"),
        (
            "for a in 1 2 3 4 5 6 7 8; do\n".repeat(12) + set + &"done\n".repeat(12),
            "bytes of expanded commands",
        ),
        (numbered(99, |n| format!("v4l2-ctl -d {n} -c gain=1\n")), "devices"),
        (numbered(2000, |n| format!("v4l2-ctl -c c{n}=1\n")), "controls"),
        ("RUN+=\"v4l2-ctl -c gain=1\"\n".repeat(2000), "rules"),
        (
            format!("for a in {}; do export {}; done; {set}", "1 ".repeat(999), "x".repeat(9999)),
            "bytes of expanded commands",
        ),
        ("[cam a]\nv4l2ctl: gain=1\n".repeat(2000), "sections"),
        ("```toml\n[captured]\n```\n".repeat(99), "devices"),
        (numbered(99, |n| format!("f{n}() {{ v4l2-ctl -c gain={n}; }}\n")), "presets"),
        ("if a; then\n".repeat(99) + set + &"fi\n".repeat(99), "levels of loops and calls"),
        (numbered(99, |n| format!("[preset_{n}]\ngain=1\n")), "presets"),
        (numbered(99, |n| format!("m{n} (menu) : min=0 max=999 value=0\n")), "menu items"),
        (numbered(99, |n| format!("a{n} (u8) : min=0 max=9 dims=[9999]\n")), "elements"),
    ] {
        let message = refusal(contents);
        assert!(message.contains(&format!("more {what} than the limit")), "{message}");
        assert_eq!(message.lines().count(), 1);
    }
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

fn example_snapshot() -> String {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("profiles/c920-snapshot.toml");
    fs::read_to_string(path).unwrap()
}

#[test]
fn the_snapshots_in_a_bug_report_come_back_unchanged() {
    let first = example_snapshot();
    let second = first.replace("A1B2C3D4", "“B”");
    let report = format!(
        "# Report\n\n```\ngain (int) : min=0 max=9 value=1\nv4l2-ctl -c gain=1\n```\n\n\
         ```toml\n{first}```\n\n```toml\n[controls]\ngain = 1\n```\n```toml\n{second}```\n"
    );
    let folder = folder_with("report.md", report);
    let output = run(&folder, &["import", "report.md", "-o", "s.toml"]);
    assert_eq!((output.status.code(), text(&output.stderr)), (Some(0), ""));
    let written = |name| fs::read_to_string(folder.path().join(name)).unwrap();
    assert_eq!([written("s-1.toml"), written("s-2.toml")], [first, second]);
}

#[test]
fn a_damaged_snapshot_in_a_report_is_refused_with_its_line() {
    let snapshot = "[captured.controls]\ngain = { type = \"number\" }\n";
    for (contents, why, place) in [
        (format!("Hi\n\n```toml\n{snapshot}```"), "unknown type", "input:5:"),
        (format!("Hi\n\n```toml\n{snapshot}"), "may be cut off", "input:3:"),
        (format!("Hi\n{snapshot}"), "must be in a ```toml code block", "input:2:"),
        (example_snapshot(), "a profile already", "input"),
    ] {
        let message = refusal(contents);
        assert!(message.contains(why) && message.contains(place), "{message}");
    }
}
