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
