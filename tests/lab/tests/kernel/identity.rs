//! Cameras of one model keep their own settings.

use crate::support::*;

fn replug_with_rule(first: Model, second: Model, [a, b]: [u8; 2]) -> (i64, i64) {
    let _rule = Rule::install();
    let (second, first) = (second.plug(b), first.plug(a));
    (first.value("gain"), second.value("gain"))
}

fn tune_and_save(camera: &Webcam, gain: i64) {
    run(0, &format!("set -d {} gain={gain}", camera.node()));
    run(0, &format!("save -d {}", camera.node()));
    run(0, &format!("snapshot -d {} -o {gain}.toml", camera.node()));
}

#[test]
fn twins_with_serials_keep_their_settings_in_any_port() {
    let other = || c920().set("serial", "OTHER");
    let (first, second) = (fresh(c920()), other().plug(1));
    assert_eq!(
        run(0, "list --json").0.matches("\"node\"").count(),
        2,
        "metadata nodes are no cameras"
    );
    run(2, "show").says("several").says("OTHER").says("A1B2C3D4");
    for name in ["other", "2", "/dev/v4l/by-id/usb-046d_HD_Pro_Webcam_C920_OTHER-video-index0"] {
        run(0, &format!("show -d {name}")).says("(/dev/video2)");
    }
    tune_and_save(&first, 11);
    tune_and_save(&second, 22);
    run(0, "restore -d other 11.toml");
    assert_eq!(second.value("gain"), 11);
    run(0, "restore 22.toml");
    assert_eq!((first.value("gain"), second.value("gain")), (11, 22));
    run(2, "apply -d other 11.toml").says("serial is \"OTHER\"");
    drop((first, second));
    assert_eq!(replug_with_rule(c920(), other(), [1, 0]), (11, 22));
}

#[test]
fn twins_without_serials_keep_their_settings_by_port() {
    let nameless = || c920().unset("serial");
    let first = fresh(nameless());
    tune_and_save(&first, 11);
    let second = nameless().plug(1);
    tune_and_save(&second, 22);
    run(0, "set -d 0 gain=1");
    run(0, "restore 11.toml");
    assert_eq!((first.value("gain"), second.value("gain")), (11, 22));
    write("model.toml", "[match]\nusb = '046d:082d'\n[controls]\ngain = 5");
    run(2, "restore model.toml").says("fits several devices");
    drop((first, second));
    assert_eq!(replug_with_rule(nameless(), nameless(), [0, 1]), (11, 22));
}

#[test]
fn a_file_for_another_model_or_for_none_needs_asking_for() {
    let camera = fresh(Model::named("brio"));
    write("other.toml", "[match]\nname = 'HD Pro Webcam C920'\n[controls]\ngain = 5");
    write("any.toml", "[controls]\ngain = 6");
    for arguments in
        ["restore other.toml", "restore -d 0 other.toml", "restore any.toml", "apply any.toml"]
    {
        run(2, arguments);
    }
    assert_eq!(camera.writes(), 0);
    run(0, "restore --ignore-match other.toml");
    assert_eq!(camera.value("gain"), 5);
    run(0, "apply -d brio any.toml");
    assert_eq!(camera.value("gain"), 6);
}
