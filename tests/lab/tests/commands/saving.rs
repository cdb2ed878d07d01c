//! `snapshot`, `save` and `import` as writers of files.

use crate::support::*;

const SAVED: &str = "/etc/v4l2-profile/profiles/hd-pro-webcam-c920-a1b2c3d4.toml";

#[test]
fn the_same_state_gives_the_same_bytes_and_a_review_agrees_with_the_device() {
    let camera = fresh(c920());
    run(0, "snapshot -o first.toml");
    camera.unplug();
    let camera = c920().plug(0);
    camera.clear_log();
    assert_eq!(run(0, "snapshot").0, read("first.toml"));
    assert_eq!(camera.writes(), 0);
    let desk = format!("{PROJECT}/profiles/c920-desk.toml");
    let reviewed = run(1, &format!("diff {desk} --against first.toml")).0;
    assert_eq!(run(1, &format!("diff {desk}")).0, reviewed.replace("first.toml", "/dev/video0"));
    run(0, &format!("apply {desk} --preset night"));
    assert_eq!((camera.value("exposure"), camera.value("zoom")), (312, 120));
}

#[test]
fn saving_again_keeps_comments_spellings_and_other_tables() {
    let _camera = fresh(c920());
    let old = "# Mine.\nreapply = 'always'\n[match]\nserial = 'A1B2C3D4' # left\n\n[Controls]\n# Dim room.\n\
        Gain = 5 # tried 9\nexposure_auto = 1\n# Flicker.\nexposure_absolute = 100 # 1/100 s\ncontrast = '25%'\n\n[presets.night]\ngain = 200 # dark\n";
    write(SAVED, old);
    run(0, "set gain=40 contrast=64");
    run(0, "save --changed");
    let new = Said(read(SAVED));
    new.says("# Mine.\nreapply = 'always'\n[match]\nserial = 'A1B2C3D4' # left\n")
        .says("# Dim room.\nGain = 40 # tried 9\n");
    new.says("# Flicker.\n# 1/100 s\ncontrast = '25%'\n")
        .says("[presets.night]\ngain = 200 # dark\n");
    new.says("exposure_dynamic_framerate = true").omits("exposure_auto =").omits("brightness");
    run(0, "diff");
    run(0, "save --changed --json").says("\"changed\": false");

    write(&format!("{ETC}/zz.toml"), &format!("{UVC}[controls]\ngain = 1"));
    run(0, "save").says("gain will be 1, not the saved 40").says("zz.toml:4");
    write(SAVED, "gain = oops # my notes");
    run(2, "save").says("left as it is");
    assert_eq!(read(SAVED), "gain = oops # my notes");
}

#[test]
fn on_a_full_or_read_only_disk_the_old_file_stays_whole() {
    let _camera = fresh(c920());
    sh("mkdir disk && mount -t tmpfs -o size=16k disk disk");
    run(0, "save --profile-dir disk");
    run(0, "set gain=9");
    let contents = || sh("ls -A disk; cat disk/*.toml");
    sh("cat /dev/zero >disk/filler 2>/dev/null || true");
    let before = contents();
    for (change, cause) in [("true", "no space left"), ("mount -o remount,ro disk", "read-only")] {
        sh(change);
        run(2, "save --profile-dir disk").says(cause);
        run(2, "snapshot -o disk/hd-pro-webcam-c920-a1b2c3d4.toml").says(cause);
        assert_eq!(contents(), before);
    }
    sh("umount disk");
}

#[test]
fn an_import_takes_its_match_from_the_camera_that_is_named() {
    let (camera, other) = (fresh(c920()), c920().set("serial", "B").plug(1));
    write("old.sh", "v4l2-ctl -c exposure_absolute=156\nv4l2-ctl -c exposure_auto=1,gain=9");
    run(0, "import old.sh -d A1B2C3D4 -o p.toml").omits("names no device");
    run(0, "apply p.toml");
    assert_eq!((camera.value("exposure"), camera.value("gain"), other.value("gain")), (156, 9, 0));

    sh("v4l2-ctl --all >listing");
    run(0, "import listing -o listed.toml");
    run(0, "diff p.toml --against listed.toml");
    run(0, "reset -d 0");
    run(0, "restore listed.toml");
    assert_eq!((camera.value("exposure"), camera.value("gain"), other.value("gain")), (156, 9, 0));
}
