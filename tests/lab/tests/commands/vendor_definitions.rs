//! Definitions that an administrator installs.

use crate::support::*;

const FILE: &str = "/etc/v4l2-profile/vendor/acme.toml";

fn acme() -> Model {
    Model::named("brio").set("usb", "1209:0007").set("controls.field_of_view.max", 255)
}

/// Seven lines.
fn definition(name: &str, rest: &str) -> String {
    format!(
        "[[control]]\nname = '{name}'\nusb = ['1209:0007']\n\
        unit = '49e40215-f434-47fe-b158-0e885023e51b'\nselector = 5\nlength = 1\n{rest}\n"
    )
}

#[test]
fn a_bad_definition_costs_a_plug_only_itself() {
    clean_slate();
    write(FILE, &(definition("acme_glow", "offset = 0") + &definition("acme_bad", "offset = 1")));
    write(
        &format!("{ETC}/a.toml"),
        &format!("{UVC}[controls]\nacme_glow = 77\nacme_bad = 1\ngain = 9"),
    );
    run(2, "check").says("acme.toml:14:10").says("offset needs a length of 2");
    let rule = Rule::install();
    let camera = acme().plug(0);
    assert_eq!((camera.value("field_of_view"), camera.value("gain")), (77, 9));
    let log = rule.await_log("its vendor definition is not valid");
    assert_eq!(log.0.matches("acme.toml:14").count(), 1, "{}", log.0);
}

#[test]
fn files_mask_each_other_and_root_reads_only_its_own() {
    let camera = fresh(acme());
    let packaged = "/usr/lib/v4l2-profile/vendor/acme.toml";
    write(packaged, &definition("acme_old", "offset = 0"));
    run(0, "set acme_old=5");
    write(FILE, &definition("logitech_brio_fov", "offset = 0\nmenu = ['Wide', 'Narrow']"));
    run(2, "set acme_old=6").says("no control");
    run(0, "set logitech_brio_fov=narrow");
    sh(&format!("chown alice {FILE}"));
    run(2, "check").says("root does not read");
    run(2, "set logitech_brio_fov=wide");
    assert_eq!(camera.value("field_of_view"), 1);
}

#[test]
fn the_service_takes_in_a_new_definition() {
    let camera = fresh(acme());
    write(&format!("{ETC}/a.toml"), &format!("{UVC}[controls]\nacme_glow = 77\ngain = 9"));
    let _service = Background::start("v4l2-profile watch", "log");
    await_value(&camera, "gain", 9);
    write(FILE, &(definition("acme_bad", "ofset = 0") + &definition("acme_glow", "offset = 0")));
    await_value(&camera, "field_of_view", 77);
    write(&format!("{ETC}/b.toml"), &format!("{UVC}[controls]\ngain = 10"));
    await_value(&camera, "gain", 10);
    assert_eq!(read("log").matches("acme.toml:7").count(), 1, "{}", read("log"));
}
