//! Every structure that holds a pointer or a 64-bit number, and so differs between processors.

use crate::support::*;

fn packed(control: &str) -> String {
    held("0", control).replace(' ', "")
}

/// Past the end of a dynamic array, `v4l2-ctl` prints whatever is in its memory.
fn listing() -> String {
    sh("v4l2-ctl -l | grep -v '^ *gain '
        v4l2-ctl -C u16_8x16_matrix -C area
        v4l2-ctl -C u32_dynamic_array | cut -d, -f1")
}

#[test]
fn every_type_is_written_read_and_restored() {
    clean_slate();
    let _vivid = Module::load("vivid", &["node_types=1"]);
    let at_first = listing();
    run(0, "snapshot -o first.toml");

    let example = format!("{PROJECT}/profiles/vivid.toml");
    run(0, &format!("apply {example}"));
    run(
        0,
        "set integer_32_bits=-2147483648 u8_2x3x4x5_array=30 u32_1_element_array=131072 button=1",
    );
    for (control, value) in [
        ("integer_32_bits", "-2147483648"),
        ("integer_64_bits", "5000000000"),
        ("boolean", "0"),
        ("menu", "4(MenuItem4)"),
        ("integer_menu", "6(130xd)"),
        ("bitmask", "-2147483648"),
        ("string", "'abc'"),
        ("area", "640x480"),
    ] {
        assert_eq!(packed(control), value, "{control}");
    }
    Said(packed("u8_2x3x4x5_array")).says("30,30,30,30,30").omits("24");
    Said(packed("u16_8x16_matrix")).says("[7]:32,32,");
    Said(packed("u32_1_element_array")).says("131072");
    Said(packed("u32_dynamic_array")).says("10,20,30");
    run(0, &format!("diff {example}"));

    sh("v4l2-ctl -c integer_64_bits=-6000000000 -c string=wxyz");
    let tuned = listing();
    run(0, "snapshot -o tuned.toml");
    Said(read("tuned.toml")).says("\ninteger_64_bits = -6000000000").says("\nstring = \"wxyz\"");
    run(0, "restore first.toml");
    assert_eq!(listing(), at_first);
    run(0, "restore tuned.toml");
    assert_eq!(listing(), tuned);
}

#[test]
fn the_input_format_and_rate_are_set() {
    clean_slate();
    let _vivid = Module::load("vivid", &["node_types=1", "num_inputs=2", "input_types=0"]);
    write("p.toml", "[video]\ninput = 1\npixel_format = 'UYVY'\nsize = '1280x720'\nfps = 15");
    run(0, "apply -d 0 p.toml");
    exits(0, "v4l2-ctl --get-input --get-fmt-video --get-parm")
        .says("Video input : 1")
        .says("1280/720")
        .says("'UYVY'")
        .says("15.000");
}

#[test]
fn an_extension_unit_is_read_and_written() {
    let camera = fresh(Model::named("brio").set("controls.field_of_view.value", 1));
    run(0, "snapshot").says("logitech_brio_fov = \"78°\"");
    run(0, "set logitech_brio_fov=65°");
    assert_eq!(camera.value("field_of_view"), 2);
}

#[test]
fn a_field_of_an_extension_control_keeps_the_other_bytes() {
    let camera = fresh(Model::named("c930e").set("controls.led.value", vec![9, 3, 8, 0, 7]));
    run(0, "set logitech_led1_mode=blink logitech_led1_frequency=40");
    assert_eq!(camera.values("led"), [9, 2, 8, 40, 7]);
}
