//! Listings, logs and bug reports.

use super::*;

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
    Imported::fixture("listing-log.txt").gives([expected]).warns(&["1: this line"]);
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

/// The status of `check` for a profile against `listing`, and against the snapshot that it gives.
fn check_against(listing: &str, profile: &str) -> Option<i32> {
    let folder = folder_with("listing", listing);
    fs::write(folder.path().join("p.toml"), profile).unwrap();
    assert!(run(&folder, &["import", "listing", "-o", "camera.toml"]).status.success());
    let [direct, imported] = ["listing", "camera.toml"]
        .map(|file| run(&folder, &["check", "p.toml", "--against", file]).status.code());
    assert_eq!(direct, imported);
    direct
}

#[test]
fn a_64_bit_range_of_zeros_is_unknown() {
    let listing = |kind| format!("gain 0x009a2009 ({kind}) : min=0 max=0 step=0 default=0 value=0");
    assert_eq!(check_against(&listing("int64"), "controls.gain = 100"), Some(0));
    assert_eq!(check_against(&listing("int"), "controls.gain = 100"), Some(2));
}

#[test]
fn a_listings_standard_is_kept_unless_it_is_a_mixture() {
    let listing = |bits| {
        format!(
            "Video input : 0 (TV: ok)\nVideo Standard = {bits}\ngain (int) : min=0 max=9 value=1"
        )
    };
    let expected = toml! { video = { standard = "PAL" } controls = { gain = 1 } };
    Imported::text(&listing("0x000000ff")).gives([expected]).warns(&[]);
    assert_eq!(check_against(&listing("0x000000ff"), "video.standard = 'ntsc'"), Some(0));
    let mixture = Imported::text(&listing("0x00ffffff"));
    mixture.gives([toml! { controls = { gain = 1 } }]).warns(&["2: Video Standard is left out"]);
}
