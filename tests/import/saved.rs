//! The files in which other tools save settings.

use super::*;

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
