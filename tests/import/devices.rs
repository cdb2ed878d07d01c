//! Which device a profile is for: links and udev rules.

use super::*;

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

/// Whether the profile in `out` matches a device with these keys of `[captured.device]`.
fn matches(folder: &TempDir, device: &str) -> bool {
    let snapshot = format!(
        "[captured.device]\nnode_name = 'node'\n{device}\n[captured.controls]\n\
         gain = {{ id = 0x00980913, type = 'integer', max = 9, step = 1, value = 1 }}"
    );
    fs::write(folder.path().join("device"), snapshot).unwrap();
    let output = run(folder, &["diff", "--profile-dir", "out", "--against", "device", "--json"]);
    let json: Json = serde_json::from_slice(&output.stdout).unwrap();
    json["devices"][0]["profiles"].as_array().is_some_and(|files| !files.is_empty())
}

fn imported_for(link: &str) -> TempDir {
    let folder = folder_with("s", format!("v4l2-ctl -d /dev/v4l/{link}-video-index0 -c gain=1"));
    assert!(run(&folder, &["import", "s", "-o", "out/"]).status.success());
    folder
}

#[test]
fn a_link_by_id_matches_its_own_camera_and_no_other() {
    let cameras = [
        ("046d_HD_Pro_Webcam_C920_0F1E2D3C", "046d:082d", "HD Pro Webcam C920", "0F1E2D3C"),
        ("046d_HD_Pro_Webcam_C920_AB12CD34", "046d:082d", "HD Pro Webcam C920", "AB12CD34"),
        ("046d_Logitech_Webcam_C930e", "046d:0843", "Logitech Webcam C930e", ""),
        ("046d_0825_77AA_01", "046d:0825", "", "77AA 01"),
        ("046d_081b", "046d:081b", "", ""),
        ("Acme_0c45_20200101", "1234:0c45", "", "20200101"),
        ("Razer_Inc_Razer_Kiyo_Pro", "1532:0e05", "Razer Kiyo Pro", ""),
        ("Razer_Inc_Razer_Kiyo", "1532:0e03", "Razer Kiyo", ""),
        ("Acme_Optics_Co.__Ltd._USB_2.0_Cam_SN0001", "0c45:6366", "USB 2.0 Cam", "SN0001"),
        ("Big_Eye_Works_Mono_OV9281_UC762", "0c45:6367", "Mono OV9281", "UC762"),
        ("CN0X_Integrated_Webcam_HD", "0c45:6368", "Integrated_Webcam_HD", ""),
    ];
    for (id, ..) in cameras {
        let folder = imported_for(&format!("by-id/usb-{id}"));
        let matching = cameras.iter().filter(|(_, usb, product, serial)| {
            matches(&folder, &format!("usb = '{usb}'\nproduct = '{product}'\nserial = '{serial}'"))
        });
        assert_eq!(matching.map(|camera| camera.0).collect::<Vec<_>>(), [id]);
    }
}

#[test]
fn a_link_by_path_matches_the_port() {
    let port = "pci-0000:00:14.0-usb-0:2:1.0";
    for link in [port.to_owned(), port.replace("usb", "usbv2")] {
        let folder = imported_for(&format!("by-path/{link}"));
        assert!(matches(&folder, &format!("path = '{port}'")), "{link}");
    }
}

#[test]
fn a_node_names_no_device() {
    for (device, called) in [("2", "/dev/video2"), ("usb--video-index0", "usb--video-index0")] {
        let import = Imported::text(&format!("v4l2-ctl -d {device} -c gain=1"));
        assert_eq!(import.starting(&format!("the profile names no device: {called} ")).len(), 1);
    }
}

fn rule(conditions: &str, device: &str) -> String {
    format!("SUBSYSTEM==\"video4linux\", {conditions}RUN+=\"v4l2-ctl {device} -c gain=1\"\n")
}

#[test]
fn a_rule_for_every_camera_gives_a_profile_for_every_camera() {
    let every = toml! { missing = "skip" match = { name = "*" } controls = { gain = 1 } };
    Imported::text(&rule("ATTR{index}==\"0\", ", "-d $devnode")).gives([every]).warns(&[]);
    for text in [rule("", ""), rule("", "-d 2"), rule("ATTRS{speed}==\"480\", ", "-d %N")] {
        Imported::text(&text).gives([toml! { controls = { gain = 1 } }]);
    }
}

#[test]
fn a_grabbers_driver_is_matched() {
    let expected = toml! { match = { driver = "em28xx" } controls = { gain = 1 } };
    Imported::text(&rule("DRIVERS==\"em28xx\", ", "-d %N")).gives([expected]).warns(&[]);
}

#[test]
fn two_ports_are_two_cameras_unless_only_their_buses_differ() {
    for (ports, warnings) in
        [(["3-1.1", "3-1.2"], 0), (["3-1", "3-1.2:1.0"], 0), (["3-2", "4-2"], 1)]
    {
        let rules = ports.map(|port| rule(&format!("KERNELS==\"{port}\", "), "-d %N"));
        let import = Imported::text(&rules.concat());
        assert_eq!((import.profiles.len(), import.general.len()), (2, warnings), "{import:#?}");
    }
}

#[test]
fn a_rules_link_becomes_an_alias() {
    let rules = r#"SUBSYSTEM=="tty", ATTRS{idVendor}=="2341", SYMLINK+="printer"
SUBSYSTEM=="video4linux", KERNELS=="1-1.1", ATTR{index}=="0", SYMLINK+="cams/left old", MODE="0666"
SUBSYSTEM=="video4linux", KERNELS=="1-1.1", RUN+="/usr/bin/v4l2-ctl -d %N -c gain=3"
SUBSYSTEM!="video4linux", GOTO="end"
ATTRS{serial}=="B7", SYMLINK="cam.right"
ATTRS{serial}=="C8", SYMLINK+="cam%n"
LABEL="end""#;
    let left = toml! { alias = "left" match = { path = "*usb-0:1.1:*" } controls = { gain = 3 } };
    let right = toml! { alias = "cam_right" match = { serial = "B7" } };
    Imported::text(rules).gives([left, right]).warns(&[
        "2: old is left out",
        "2: the path is new: /dev/v4l/by-alias/left in place of /dev/cams/left",
        "5: the path is new",
        "6: cam%n is left out",
    ]);
    let only_a_link = r#"KERNEL=="video*", ATTRS{serial}=="B7", SYMLINK+="cam_right""#;
    Imported::text(only_a_link).gives([toml! { alias = "cam_right" match = { serial = "B7" } }]);
}
