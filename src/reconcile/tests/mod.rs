//! The reconciler against a device in memory. The lab has the same promises on real drivers.

mod faults;
mod properties;

use super::*;
use crate::control::{Control, Flags, Id, Kind, Range, Value, names};
use crate::testing::{Camera, profile};

fn options() -> Options {
    Options { motor_time: Some(Duration::ZERO), ..Options::default() }
}

fn apply(camera: &mut Camera, controls: &str) -> Report {
    reconcile(camera, &profile(&format!("[controls]\n{controls}")).settings, options())
}

fn errors(report: &Report) -> Vec<String> {
    report.errors().iter().map(ToString::to_string).collect()
}

#[test]
fn modes_go_first_in_one_call_for_each_class_and_nothing_is_listed() {
    let mut camera = Camera::webcam();
    let report = apply(
        &mut camera,
        "focus_absolute = 35\nfocus_auto = 0\nexposure_absolute = 9\nexposure_auto = 1\n\
         white_balance_temperature = 3000\nwhite_balance_automatic = 0\ngain = 0",
    );
    assert_eq!(report.status(), Status::AsWanted);
    let calls: Vec<_> = camera.writes.iter().map(|names| names.join(" ")).collect();
    assert_eq!(
        calls,
        [
            "white_balance_automatic",
            "auto_exposure focus_automatic_continuous",
            "gain white_balance_temperature",
            "exposure_time_absolute focus_absolute"
        ]
    );
    assert_eq!(camera.listings, 0);
}

#[test]
fn gates_hold_on_kernels_that_do_not_flag_inactive_controls() {
    let mut camera = Camera { hides_inactive: true, ..Camera::webcam() };
    assert_eq!(
        errors(&apply(&mut camera, "gain = 1\nexposure_time_absolute = 156")),
        [
            "p.toml:3: exposure_time_absolute has no effect while auto_exposure is \"Aperture Priority Mode\" \
          (add  auto_exposure = \"Manual Mode\")"
        ]
    );
    let report = apply(&mut camera, "auto_exposure = 3\nexposure_time_absolute = 156");
    assert_eq!((report.status(), report.notes().len()), (Status::AsWanted, 1));
    assert!(camera.writes.is_empty());
}

#[test]
fn exposure_is_judged_after_the_blanking_that_bounds_it() {
    let mut sensor = Camera::sensor();
    let example = profile(include_str!("../../../profiles/raspberry-pi-imx219.toml"));
    assert_eq!(reconcile(&mut sensor, &example.settings, options()).status(), Status::AsWanted);
    assert_eq!((sensor.value("exposure"), sensor.value("vertical_blanking")), (3000, 2500));

    // The shorter frame clamps the exposure, which the rollback must bring back too.
    let before = sensor.values.clone();
    let report = apply(&mut sensor, "exposure = 3000\nvertical_blanking = 100");
    assert_eq!(errors(&report), ["p.toml:2: exposure cannot be 3000 (it takes 4 to 1176)"]);
    assert_eq!(
        (report.status(), report.unrestored, &sensor.values),
        (Status::BadInput, Some(vec![]), &before)
    );

    apply(&mut sensor, "exposure = '100%'\nvertical_blanking = 1000");
    assert_eq!(sensor.value("exposure"), 2076);
}

#[test]
fn a_range_that_nothing_in_the_profile_moves_is_judged_before_any_write() {
    let mut sensor = Camera::sensor();
    assert_eq!(
        apply(&mut sensor, "analogue_gain = 999\nvertical_blanking = 2500").status(),
        Status::BadInput
    );
    assert_eq!(
        apply(&mut sensor, "exposure = 3000\nvertical_blanking = 683").status(),
        Status::BadInput
    );
    assert!(sensor.writes.is_empty());
}

#[test]
fn a_private_control_with_a_standard_name_is_found_by_listing() {
    let gain = Id(0x009a_2009);
    let mut jetson =
        Camera::default().with(gain, "Gain", Kind::Integer64, Range::new(0, 48001, 100), 0);
    assert_eq!(apply(&mut jetson, "gain = 1200").status(), Status::AsWanted);
    assert_eq!(jetson.values[&gain], Value::Int(1200));
}

#[test]
fn a_name_that_two_controls_share_is_an_error_that_offers_their_ids() {
    let twin =
        |camera: Camera, id| camera.with(Id(id), "Mode", Kind::Integer, Range::new(0, 9, 1), 0);
    let mut camera = [0x0098_1901, 0x0098_1902].into_iter().fold(Camera::default(), twin);
    assert_eq!(
        errors(&apply(&mut camera, "mode = 1")),
        [
            "p.toml:2: this device has 2 controls named mode (name one by its id: 0x00981901, 0x00981902)"
        ]
    );
    assert_eq!(apply(&mut camera, "0x00981902 = 1").status(), Status::AsWanted);
    assert_eq!(camera.values.values().collect::<Vec<_>>(), [&Value::Int(0), &Value::Int(1)]);
}

#[test]
fn files_merge_by_control_and_an_overridden_value_need_not_fit() {
    let mut camera = Camera::webcam();
    let mut settings = profile("[controls]\nexposure_auto = 2\n0x00980913 = 999").settings;
    let later = crate::text::Source::new("later.toml", "[controls]\nauto_exposure = 1\nGain = 9");
    settings.extend(crate::profile::Profile::parse(&later).unwrap().settings);
    assert_eq!(reconcile(&mut camera, &settings, options()).status(), Status::AsWanted);
    assert_eq!((camera.value("auto_exposure"), camera.value("gain")), (1, 9));
}

#[test]
fn read_only_controls_and_actions_are_no_settings() {
    let mut camera = Camera::webcam().with(
        Id(0x009a_0920),
        "Pan, Speed",
        Kind::Integer,
        Range::new(-1, 1, 1),
        0,
    );
    camera.controls.push(Control {
        flags: Flags::READ_ONLY,
        ..Control::new(Id(0x009a_0910), "Privacy", Kind::Boolean, Range::new(0, 1, 1))
    });
    let errors = errors(&apply(&mut camera, "gain = 5\npan_speed = 1\nprivacy = 0"));
    assert!(
        errors[0].contains("pan_speed is an action") && errors[1].contains("privacy is read-only"),
        "{errors:?}"
    );
    assert!(camera.writes.is_empty());
}

#[test]
fn in_a_run_that_keeps_going_an_overridden_value_stands_in_for_a_bad_one() {
    let mut camera = Camera::webcam();
    let mut settings = profile("[controls]\ngain = 7").settings;
    let later = crate::text::Source::new("later.toml", "[controls]\ngain = 999\nbrightness = 1");
    settings.extend(crate::profile::Profile::parse(&later).unwrap().settings);
    let report =
        reconcile(&mut camera, &settings, Options { on_error: OnError::KeepGoing, ..options() });
    assert_eq!(errors(&report), ["later.toml:2: gain cannot be 999 (it takes 0 to 255)"]);
    assert_eq!((camera.value("gain"), camera.value("brightness")), (7, 1));
}

#[test]
fn a_saved_default_gives_way_to_a_program_and_every_value_to_a_person() {
    let controls =
        "[controls]\nbrightness = 128\ngain = 5\nauto_exposure = 1\nexposure_absolute = 9";
    let written = |reapply: &str, overrides: Overrides| {
        let (mut camera, options) =
            (Camera::webcam(), Options { writes: Writes::All, ..options() });
        let settings = profile(&format!("reapply = '{reapply}'\n{controls}")).settings;
        assert_eq!(errors(&reconcile_around(&mut camera, &settings, &overrides, options)), [""; 0]);
        camera.writes.concat().join(" ")
    };
    let ids = |names: &[&str]| names.iter().filter_map(|name| names::known_id(name)).collect();
    let by_program =
        || Overrides { by_program: ids(&["brightness", "gain"]), ..Default::default() };
    assert_eq!(written("on-stream", by_program()), "auto_exposure gain exposure_time_absolute");
    assert_eq!(
        written("always", by_program()),
        "auto_exposure brightness gain exposure_time_absolute"
    );
    let tuned = Overrides { tuned: ids(&["gain", "auto_exposure"]), ..Default::default() };
    assert_eq!(written("on-stream", tuned), "brightness");
}
