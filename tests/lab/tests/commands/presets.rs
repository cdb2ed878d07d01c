//! Presets that last, `forget`, and what `save` says of other files.

use crate::support::*;

const SAVED: &str = "/etc/v4l2-profile/profiles/hd-pro-webcam-c920-a1b2c3d4.toml";

fn alice(status: i32, arguments: &str) -> Said {
    exits(status, &format!("{} v4l2-profile {arguments}", as_user("alice")))
}

/// All that a reboot takes from us is under /run, and all that it takes from the camera is its values.
fn reboot(camera: Webcam) -> Webcam {
    camera.unplug();
    sh("rm -rf /run/v4l2-profile");
    c920().plug(0)
}

#[test]
fn a_week_with_a_preset() {
    let camera = fresh(c920());
    let _rule = Rule::install();
    let values = |camera: &Webcam| (camera.value("gain"), camera.value("brightness"));
    run(0, "set brightness=100");
    run(0, "save --changed");
    run(0, "set gain=200");
    run(0, "save --changed --preset night").says("go back to their default: gain");
    run(0, "preset list").says("no preset is in force").says(SAVED);
    run(2, "preset use nihgt").says("the presets are night");
    run(0, "preset use night").says("also after a reboot");
    let camera = reboot(camera);
    assert_eq!(values(&camera), (200, 100));
    run(0, "preset list -d C920").says("night is in force, by the preset key");

    let desk = format!("{ETC}/desk.toml");
    std::fs::rename(SAVED, &desk).unwrap();
    run(0, "set gain+=10");
    run(0, "save").says(&desk).says("the preset night is in force");
    run(0, "apply --preset none");
    assert_eq!(values(&camera), (0, 100));
    let camera = reboot(camera);
    assert_eq!(values(&camera), (210, 100));
    run(0, "preset use none");
    assert_eq!((values(&camera), read(&desk).contains("preset =")), ((0, 100), false));

    run(0, "preset use night");
    let before = read(&desk);
    run(0, "preset delete Night").says("desk.toml.bak");
    assert_eq!(read(&format!("{desk}.bak")), before);
    Said(read(&desk)).omits("night");
    run(0, "check").omits("warning");
    run(0, "reset").says("brightness back to 100");
    camera.clear_log();
    run(0, "forget").says("desk.toml.bak");
    assert_eq!((camera.writes(), exists(&desk)), (0, false));
    run(0, "forget --json").says("\"changed\": false");
    run(0, "apply").says("no profile is installed");
    run(1, "diff --require-profile").says("has no profile");
    camera.unplug();
    run(0, "apply --require-profile").says("no camera is attached");
}

#[test]
fn a_preset_that_the_camera_refuses_is_not_chosen() {
    let camera = fresh(c920().set("controls.gain.stalls", vec!["SET_CUR"]));
    write(SAVED, &format!("{UVC}[controls]\ngain = 0\n[presets.night]\ngain = 200\n"));
    run(1, "preset use night");
    run(0, "preset list").says("no preset is in force");
    assert_eq!((camera.value("gain"), read(SAVED).contains("preset =")), (0, false));
}

#[test]
fn save_says_which_files_win_and_which_lose() {
    let camera = fresh(c920());
    write(&format!("{ETC}/50-fleet.toml"), &format!("{UVC}[controls]\ngain = 40\n"));
    run(0, "set brightness=100");
    run(0, "save").says(&format!("now overrides {ETC}/50-fleet.toml: gain")).omits("logged in");
    alice(0, "set gain=200");
    alice(0, "save --changed --preset night").says("_user.toml");
    run(0, "reset");
    alice(0, "apply");
    assert_eq!((camera.value("gain"), camera.value("brightness")), (0, 100));
    run(0, "save").says("_user.toml wins over this file while its user is logged in");
    alice(0, "forget").says(&format!("{SAVED} still applies"));
    run(0, "save").omits("logged in");
}

#[test]
fn root_trusts_no_file_that_an_acl_opens_to_another_user() {
    let camera = fresh(c920());
    sh("mkdir /etc/v4l2-profile && mount -t tmpfs -o mode=755 etc /etc/v4l2-profile");
    run(0, "set gain=9");
    run(0, "save");
    run(0, "reset");
    for (entry, path) in [("u:alice:rw", SAVED), ("g:video:rwx", ETC)] {
        let before = read(SAVED);
        sh(&format!("setfacl -m {entry} {path}"));
        run(2, "apply").says(&format!("setfacl -b {path}"));
        run(2, "save").says("another user can write").omits("saved");
        assert_eq!((camera.value("gain"), read(SAVED)), (0, before));
        sh(&format!("setfacl -b {path}"));
    }
    sh(&format!("setfacl -m u:alice:r {SAVED} && chmod g+w {SAVED}"));
    run(0, "apply");
    sh("umount /etc/v4l2-profile");
}
