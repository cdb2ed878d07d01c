//! What only a new kernel does: a region of interest, and from Linux 7.2 a light that it guards.

#[path = "support/mod.rs"]
mod support;

use support::*;

#[test]
fn a_region_of_interest_is_checked_against_its_bounds() {
    let camera = fresh(Model::named("face-login"));
    let set = |status, [left, top, width, height]: [i32; 4]| {
        let region = format!("{{left={left},top={top},width={width},height={height}}}");
        run(status, &format!("set region_of_interest_rectangle={region}"))
    };
    for bad in [[8, 4, 0, 0], [8, 4, 2, 12], [60, 4, 16, 12], [-1, 0, 16, 12]] {
        set(2, bad).says("of at least 4x4, inside 64x48");
    }
    assert_eq!(camera.writes(), 0);
    set(0, [8, 4, 16, 12]);
    assert_eq!(camera.values("region"), [4, 8, 15, 23, 1]);

    run(0, "snapshot -o s.toml");
    profile("region_of_interest_rectangle = { left = 0, top = 0, width = 65, height = 48 }");
    run(2, "check p.toml --against s.toml").says("inside 64x48");
}

#[test]
fn a_light_that_the_kernel_forbids_costs_nothing_else() {
    let camera = fresh(Model::named("two-streams"));
    let saved = format!("{ETC}/logitech-brio-7a8b9c0d.toml");
    write(&saved, &format!("{UVC}[controls]\nlogitech_led1_mode = 'On'\ngain = 9"));
    run(1, "apply").says("uvcvideo.allow_privacy_override").says("toml:4:1");
    assert_eq!((camera.value("gain"), camera.values("led")[1]), (9, 3));
    let _rule = Rule::install();
    for command in ["save", "snapshot", "apply", "reset"] {
        run(0, command).omits("warning").omits("led1");
    }
    run(0, "show").says("logitech_led1_mode").says("uvcvideo.allow_privacy_override");
}
