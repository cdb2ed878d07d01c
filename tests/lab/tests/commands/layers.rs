//! Installed profiles: folders, masks, hosts and presets.

use crate::support::*;

fn install(path: &str, rest: &str) {
    write(path, &format!("{UVC}{rest}\n"));
}

#[test]
fn files_merge_by_name_and_replace_or_mask_across_folders() {
    let camera = fresh(c920());
    let vendor = "/usr/lib/v4l2-profile/profiles";
    install(
        &format!("{vendor}/10-base.toml"),
        "[controls]\nexposure_auto = 3\ngain = 1\nbrightness = 1",
    );
    install(&format!("{vendor}/20-replaced.toml"), "[controls]\ncontrast = 1");
    install(&format!("{vendor}/30-masked.toml"), "[controls]\nsaturation = 1");
    install(&format!("{vendor}/31-emptied.toml"), "[controls]\nsharpness = 1");
    install(&format!("{vendor}/90-late.toml"), "[controls]\nbrightness = 90");
    install(&format!("{ETC}/20-replaced.toml"), "[controls]\n'Auto Exposure' = 1\nbrightness = 20");
    std::os::unix::fs::symlink("/dev/null", format!("{ETC}/30-masked.toml")).unwrap();
    write("/run/v4l2-profile/profiles/31-emptied.toml", "");
    install(&format!("{ETC}/40-elsewhere.toml"), "host = 'elsewhere'\n[controls]\ngain = 40");
    write(
        &format!("{ETC}/50-mixed.toml"),
        &format!("missing = 'skip'\n{UVC}[controls]\nhue = 1\nzoom_absolute = 150"),
    );
    for backup in ["99.toml~", ".99.toml", "99.toml.dpkg-old", "99.toml.rpmnew"] {
        install(&format!("{ETC}/{backup}"), "[controls]\ngain = 99");
    }
    install("/home/alice/.config/v4l2-profile/profiles/60-mine.toml", "[controls]\ngain = 60");

    run(1, "diff")
        .says("90-late.toml:4")
        .says("/etc/v4l2-profile/profiles/20-replaced.toml:4")
        .says("skipped");
    exits(0, "env HOME=/home/alice XDG_CONFIG_HOME=/home/alice/.config v4l2-profile apply");
    let values =
        ["auto_exposure", "gain", "brightness", "contrast", "saturation", "sharpness", "zoom"]
            .map(|name| camera.value(name));
    assert_eq!(values, [1, 1, 90, 128, 128, 128, 150]);
    run(0, "show").says("10-base.toml:5");
    exits(0, &format!("{} v4l2-profile apply", as_user("alice")));
    assert_eq!(camera.value("gain"), 60);

    install("own/a.toml", "[controls]\ngain = 7");
    run(0, "apply --profile-dir own").omits("/etc/");
    assert_eq!(camera.value("gain"), 7);
}

#[test]
fn a_preset_holds_through_a_replug_until_another_is_chosen() {
    let camera = fresh(c920());
    let _rule = Rule::install();
    run(0, "set gain=10 brightness=100");
    run(0, "save");
    run(0, "set gain=200");
    run(0, "save --changed --preset Night").says("as preset night");
    run(0, "apply");
    run(2, "apply --preset day").says("the presets are night");
    run(1, "apply --dry-run --preset night");
    run(0, "diff");
    assert_eq!(camera.value("gain"), 10);

    run(0, "apply --preset night");
    run(0, "diff").says("preset night");
    run(0, "list").says("night (chosen)");
    run(0, "show").says("preset night");
    camera.unplug();
    let camera = c920().plug(1);
    assert_eq!((camera.value("gain"), camera.value("brightness")), (200, 100));
    run(0, "apply --preset none");
    run(0, "diff");
    assert_eq!(camera.value("gain"), 10);

    exits(0, &format!("{} v4l2-profile apply --preset night", as_user("alice")))
        .says("service is not running");
    exits(0, &format!("{} v4l2-profile diff", as_user("alice")));
    run(1, "diff");
}
