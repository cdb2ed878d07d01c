//! Vendor definitions and vendor controls, in the commands that need no device.

use std::fs;
use std::process::Command;

const MANUAL: &str = include_str!("../docs/vendor.md");
const DEFINING: &str = include_str!("../docs/vendor-definitions.md");

/// Runs the program beside `files`, requires the status, and gives all that it printed.
#[track_caller]
fn run(status: i32, arguments: &str, files: &[(&str, &[u8])]) -> String {
    let folder = tempfile::tempdir().unwrap();
    for (name, contents) in files {
        fs::write(folder.path().join(name), contents).unwrap();
    }
    let mut command = Command::new(env!("CARGO_BIN_EXE_v4l2-profile"));
    let output = command.args(arguments.split(' ')).current_dir(&folder).output().unwrap();
    let said = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    assert_eq!(output.status.code(), Some(status), "{arguments}\n{said}");
    said
}

#[track_caller]
fn assert_has(said: &str, parts: &[&str]) {
    for part in parts {
        assert!(said.contains(part), "{part:?} is not in:\n{said}");
    }
}

fn example() -> &'static str {
    DEFINING.split_once("```toml\n").unwrap().1.split_once("```").unwrap().0
}

#[test]
fn the_manual_names_every_built_in_control() {
    let table: toml::Table = include_str!("../src/control/vendor.toml").parse().unwrap();
    for entry in table["control"].as_array().unwrap() {
        assert_has(MANUAL, &[&format!("`{}`", entry["name"].as_str().unwrap())]);
    }
}

#[test]
fn the_example_passes_however_it_is_saved() {
    let windows = format!("\u{feff}{}", example().replace('\n', "\r\n"));
    let wide: Vec<_> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for contents in [example().as_bytes(), windows.as_bytes(), &wide] {
        let said = run(0, "check a.toml", &[("a.toml", contents)]);
        assert_has(&said, &["1 file of vendor definitions"]);
    }
    let (before, after) = example().split_once("Auto").unwrap();
    let latin = [before.as_bytes(), b"65\xb0", after.as_bytes()].concat();
    assert_has(&run(2, "check a.toml", &[("a.toml", &latin)]), &["a.toml:10", "not UTF-8"]);
}

#[test]
fn check_reports_every_bad_definition_and_refuses_too_many() {
    let text = example().replace("offset = 2", "offset = 8") + &example().replace("a007", "a00");
    let said = run(2, "check a.toml", &[("a.toml", text.as_bytes())]);
    assert_has(&said, &["a.toml:8:10", "needs a length of 9", "a.toml:19:11", "command cannot be"]);
    for (copies, limit) in [(1_025, "limit of 1024"), (3_000, "limit of 512 KiB")] {
        let text = example().repeat(copies);
        assert_has(&run(2, "check a.toml", &[("a.toml", text.as_bytes())]), &[limit]);
    }
}

#[test]
fn a_vendor_action_in_a_profile_is_an_error() {
    let profile = b"[match]\nusb = '046d:*'\n[controls]\nlogitech_pantilt_reset = 'Both'";
    assert_has(&run(2, "check p.toml", &[("p.toml", profile)]), &["p.toml:4", "is an action"]);
}

#[test]
fn a_snapshot_means_its_vendor_controls_by_name_whatever_their_ids() {
    // Here, 0x20000002 is another control, and nothing defines the second name.
    let snapshot = br#"
        [captured.device]
        usb = "1209:0001"
        [captured.controls]
        acme_a = { id = 0x20000002, type = "integer", max = 9, value = 1 }
        acme_b = { id = 0x20001001, type = "integer", max = 9, value = 2 }
        logitech_led1_mode = { id = 0x20001002, type = "menu", max = 1, menu = { 0 = "Off", 1 = "On" }, value = 1 }
    "#;
    let profile = b"[match]\nusb = '1209:0001'\n[controls]\nacme_a = 1\nacme_b = 3\nlogitech_led1_mode = 'On'";
    let said = run(1, "diff p.toml --against s.toml", &[("s.toml", snapshot), ("p.toml", profile)]);
    assert!(
        said.contains("acme_b") && !said.contains("acme_a") && !said.contains("led1"),
        "{said}"
    );
}

#[test]
fn import_keeps_what_cameractrls_sent_the_camera() {
    let presets =
        b"[preset_1]\ndell_ultrasharp_fov = 65\ndell_ultrasharp_tracking_frame_size = narrow\n\
        ankerwork_fov = 65\nankerwork_mic_pickup = 360\nankerwork_mic_noisered = on\n\
        ankerwork_face_compensation_value = 35\nlogitech_pantilt_preset = goto_1\n\
        [preset_2]\nankerwork_fov = auto\n";
    let said = run(0, "import a.ini", &[("a.ini", presets)]);
    assert_has(
        &said,
        &[
            "dell_ultrasharp_fov = \"65°\"",
            "dell_ultrasharp_tracking_frame_size = \"Narrow\"",
            "ankerwork_fov = \"95°\"",
            "ankerwork_fov becomes \"95°\"",
            "ankerwork_fov = \"Auto\"",
            "ankerwork_mic_pickup = \"360°\"",
            "ankerwork_mic_noisered = \"On\"",
            "ankerwork_face_compensation_value is left out",
            "logitech_pantilt_preset is left out",
        ],
    );
}
