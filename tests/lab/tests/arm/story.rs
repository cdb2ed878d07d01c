//! Tune, save, unplug, plug.

use crate::support::*;

fn state(camera: &Webcam) -> [i64; 3] {
    ["auto_exposure", "exposure", "power_line"].map(|control| camera.value(control))
}

#[test]
fn a_saved_camera_gets_its_settings_back_from_the_rule() {
    let camera = fresh(c920());
    let at_first = state(&camera);
    run(0, "list").says("HD Pro Webcam C920");
    run(0, "set exposure_time_absolute=156 auto_exposure=1 power_line_frequency='50 Hz'");
    assert_eq!(state(&camera), [1, 156, 1]);
    run(0, "save");

    camera.unplug();
    let camera = c920().plug(0);
    assert_eq!(state(&camera), at_first);
    run(1, "diff");

    camera.unplug();
    let _rule = Rule::install();
    let camera = c920().set("busy_writes", 2).plug(0);
    assert_eq!(state(&camera), [1, 156, 1]);
    run(0, "diff");
}

#[test]
fn a_refused_write_is_rolled_back() {
    let camera = fresh(c920().set("controls.zoom.stalls", vec!["SET_CUR"]));
    run(1, "set gain=9 zoom_absolute=200");
    assert!(camera.log().iter().any(|line| line == "SET_CUR gain 0900"), "{:?}", camera.log());
    assert_eq!(camera.value("gain"), 0);
}
