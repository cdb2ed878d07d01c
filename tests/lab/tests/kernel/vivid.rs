//! Every type of control and every kind of node, judged by `v4l2-ctl`.

use crate::support::*;

#[test]
fn every_type_is_written_snapshotted_and_restored() {
    clean_slate();
    let _vivid = Module::load("vivid", &["node_types=1"]);
    // Past the end of a dynamic array, `v4l2-ctl` prints whatever is in its memory. The pixel
    // array follows the format, which a snapshot does not record.
    let listing = || {
        sh("v4l2-ctl -l | grep -v -e '^ *gain ' -e u8_pixel_array
            v4l2-ctl -C u16_8x16_matrix
            v4l2-ctl -C u32_1_element_array
            v4l2-ctl -C u32_dynamic_array | cut -d, -f1")
    };
    let at_first = listing();
    run(0, "snapshot -o first.toml");
    let example = format!("{PROJECT}/profiles/vivid.toml");
    run(0, &format!("apply {example}"));
    run(0, &format!("apply {example}")).says("nothing to change");
    let listed = Said(listing());
    for (name, value) in [
        ("integer_64_bits", "5000000000"),
        ("boolean", "0"),
        ("menu", "4"),
        ("integer_menu", "6"),
        ("string", "'abc'"),
        ("contrast", "100"),
    ] {
        assert!(
            listed.0.lines().any(|line| line.trim().starts_with(&format!("{name} "))
                && line.contains(&format!("value={value}"))),
            "{name}"
        );
    }
    Said(held("0", "u32_dynamic_array").replace(' ', "")).says("10,20,30");
    Said(held("0", "area")).says("640x480");
    assert_eq!((held("0", "bitmask"), held("0", "gain")), ("-2147483648".into(), "20".into()));
    exits(0, "v4l2-ctl --get-parm").says("15.000");

    let matrix: Vec<Vec<_>> =
        (0..8).map(|row| (0..16).map(|column| 100 + row * 16 + column).collect()).collect();
    run(
        0,
        &format!(
            "set 'u16_8x16_matrix={matrix:?}' integer_64_bits=-9223372036854775808 u32_1_element_array=131072 button=1"
        ),
    );
    Said(held("0", "u16_8x16_matrix").replace(' ', "")).says("[7]:212,213,");
    let tuned = listing();
    run(0, "snapshot -o tuned.toml");
    Said(read("tuned.toml"))
        .says("\n# u8_2x3x4x5_array = 24")
        .says("\n# read_only_integer_32_bits")
        .omits("\ndisconnect = 0");
    run(0, "restore first.toml");
    assert_eq!(listing(), at_first);
    run(0, "restore tuned.toml");
    assert_eq!((listing(), run(0, "snapshot").0), (tuned, read("tuned.toml")));

    run(0, "set u8_2x3x4x5_array=30");
    run(0, "reset");
    Said(held("0", "u8_2x3x4x5_array")).says("30").omits("24");
    run(0, "set u8_2x3x4x5_array=default");
    assert_eq!(listing(), at_first);

    write("p.toml", "[controls]\ndisconnect = 1");
    run(2, "apply -d 0 p.toml").says("is an action");
}

#[test]
fn every_kind_of_node_is_saved_and_restored_on_its_own() {
    clean_slate();
    let _vivid = Module::load("vivid", &[]);
    run(0, "show").says("(/dev/video0)");
    for (node, kind, control, value) in [
        ("video1", "output", "enable_output_cropping", "0"),
        ("radio0", "radio", "radio_programmable_hw_seek", "1"),
        ("radio1", "radio", "rds_program_id", "7"),
        ("vbi0", "vbi", "interlaced_vbi_format", "1"),
        ("swradio0", "sdr", "fm_deviation", "5000"),
        ("v4l-touch0", "touch", "integer_32_bits", "9"),
    ] {
        let node = format!("/dev/{node}");
        run(0, &format!("snapshot -d {node} -o s.toml"));
        Said(read("s.toml")).says(&format!("kind = \"{kind}\""));
        let before = held(&node, control);
        run(0, &format!("set -d {node} {control}={value}"));
        assert_eq!((held(&node, control), before == value), (value.into(), false), "{node}");
        run(0, "restore s.toml").says(&node);
        assert_eq!(held(&node, control), before, "{node}");
    }
}

#[test]
fn a_profile_goes_into_a_media_request() {
    clean_slate();
    let _vivid = Module::load("vivid", &["node_types=1"]);
    write("p.toml", "[controls]\nbrightness = 33\nmenu = 'Menu Item 4'");
    let example = format!(
        "{}/debug/examples/request /dev/video0 /dev/media0",
        std::env::var("LAB_TARGET").unwrap()
    );
    let said = exits(0, &format!("{example} p.toml"));
    said.says("brightness = 33 (wanted 33)")
        .says("menu = \"Menu Item 4\"")
        .says("already queued")
        .says("has not completed");
    assert_eq!(held("0", "brightness"), "33");

    let camera = c920().plug(0);
    camera.clear_log();
    profile("gain = 5");
    exits(1, &format!("{} p.toml", example.replace("/dev/video0", camera.node())))
        .says("RequestsUnsupported");
    assert_eq!(camera.writes(), 0);
}
