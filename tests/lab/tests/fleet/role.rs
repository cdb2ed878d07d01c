//! The steps that are about the role.

use std::fs;

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::guest::{Guest, HERE, NEWER, profile};
use crate::playbook::{Recap, play};

const SAVED: &str = "hd-pro-webcam-c920-a1b2c3d4.toml";

/// The schedule has one entry, so its preset is in force at any time.
fn named_and_scheduled() -> String {
    let tables = "contrast = 1\n[presets.night]\ncontrast = 99\n[schedule]\n'19:30' = 'night'";
    format!("alias = 'door'\n{}", profile(tables))
}

fn usual_variables() -> Value {
    json!({ "v4l2_profile_profiles": [
        { "src": format!("{HERE}/10-gain.toml") },
        { "name": "20-contrast.toml", "content": named_and_scheduled() },
    ] })
}

/// Requires that `action` writes to no camera, and leaves no file new or changed, even a staged one.
fn without_a_trace<T>(guest: &Guest, action: impl FnOnce() -> T) -> T {
    let footprint = || {
        guest.sh("grep -c SET_CUR /run/webcam/0.log || true
            find /etc/v4l2-profile /usr/bin/v4l2-profile /var/cache/* /var/lib/dpkg \
                -printf '%p %i %m %C@\\n' || true")
    };
    let before = footprint();
    let result = action();
    assert_eq!(footprint(), before);
    result
}

#[track_caller]
fn assert_says(output: &str, words: &str) {
    assert!(output.contains(words), "no {words:?} in:\n{output}");
}

pub fn checking_a_bare_host_leaves_it_bare(guest: &Guest) {
    let output =
        without_a_trace(guest, || play(guest, &usual_variables(), &["--check"], Recap::Changed));
    for words in ["install v4l2-profile 999", "write 10-gain.toml", "gain 0 -> 40"] {
        assert_says(&output, words);
    }
}

/// A folder as `make dist` fills it, in which only the file for `architecture` is a package.
fn dist_with_package_as(architecture: &str, guest: &Guest) -> TempDir {
    let folder = TempDir::new().unwrap();
    let file = |architecture| folder.path().join(format!("v4l2-profile_1_{architecture}.deb"));
    for decoy in ["amd64", "arm64", "armhf"] {
        fs::write(file(decoy), "").unwrap();
    }
    fs::copy(guest.deb(), file(architecture)).unwrap();
    folder
}

/// The host claims to be armhf. The refusal shows which file the role took for it.
pub fn a_package_for_another_architecture_is_refused(guest: &Guest) {
    let dpkg = "/usr/local/bin/dpkg";
    guest.write(dpkg, "#!/bin/sh\n[ \"$*\" = --print-architecture ] && echo armhf\n");
    guest.sh(&format!("chmod +x {dpkg}"));
    let (mut variables, dist) = (usual_variables(), dist_with_package_as("armhf", guest));
    variables["v4l2_profile_deb_dir"] = json!(dist.path());
    let output = play(guest, &variables, &[], Recap::Failed);
    assert_says(&output, "the package is for amd64, and this host is armhf");

    fs::remove_file(dist.path().join("v4l2-profile_1_armhf.deb")).unwrap();
    assert_says(&play(guest, &variables, &[], Recap::Failed), "0 files match");
    guest.sh(&format!("rm {dpkg}"));
}

pub fn the_first_run_changes(guest: &Guest) {
    let (mut variables, dist) = (usual_variables(), dist_with_package_as("amd64", guest));
    variables["v4l2_profile_deb_dir"] = json!(dist.path());
    play(guest, &variables, &[], Recap::Changed);
    assert_eq!((guest.value("gain"), guest.value("contrast")), (40, 99));
    assert_eq!(guest.sh("readlink /dev/v4l/by-alias/door"), "../../video0");
}

pub fn the_second_run_changes_nothing_and_fetches_snapshots(guest: &Guest) {
    let (mut variables, snapshots) = (usual_variables(), tempfile::tempdir().unwrap());
    variables["v4l2_profile_deb"] = json!(guest.deb());
    variables["v4l2_profile_snapshot_dir"] = json!(snapshots.path());
    without_a_trace(guest, || play(guest, &variables, &[], Recap::Unchanged));
    let fetched = fs::read_to_string(snapshots.path().join("kiosk").join(SAVED)).unwrap();
    assert_eq!(fetched.trim_end(), guest.sh("v4l2-profile snapshot"));
}

pub fn drift_is_found_and_corrected(guest: &Guest) {
    let variables = usual_variables();
    guest.sh("v4l2-ctl -c gain=7");
    let output = without_a_trace(guest, || play(guest, &variables, &["--check"], Recap::Changed));
    assert_says(&output, "gain 7 -> 40");

    play(guest, &variables, &[], Recap::Changed);
    assert_eq!(guest.value("gain"), 40);
}

/// Only the camera can tell that these are bad. The first run would also upgrade, write and remove.
pub fn a_bad_profile_leaves_the_host_as_it_was(guest: &Guest) {
    let variables = json!({
        "v4l2_profile_version": NEWER,
        "v4l2_profile_profiles": [
            { "name": "10-gain.toml", "content": profile("gain = 50") },
            { "name": "30-bad.toml", "content": profile("sharpness = 9000") },
        ],
    });
    let output = without_a_trace(guest, || play(guest, &variables, &[], Recap::Failed));
    assert_says(&output, "30-bad.toml:5");

    let blocked = json!({ "v4l2_profile_profiles": [
        { "name": "30-bad.toml", "content": profile("focus_absolute = 35") },
    ] });
    let output = without_a_trace(guest, || play(guest, &blocked, &[], Recap::Failed));
    assert_says(&output, "add  focus_automatic_continuous = false");
}

/// The run also masks a vendor's file, which would otherwise be refused.
pub fn an_upgrade_drops_a_profile_and_keeps_a_saved_one(guest: &Guest) {
    guest.sh("v4l2-profile save");
    guest.write("/usr/lib/v4l2-profile/profiles/vendor.toml", &profile("no_such_control = 1"));
    let old_process = guest.service_process();
    let variables = json!({
        "v4l2_profile_version": NEWER,
        "v4l2_profile_profiles": [
            { "name": "vendor.toml", "content": "" },
            { "name": "zz-gain.toml", "content": profile("gain = 60") },
        ],
    });
    play(guest, &variables, &[], Recap::Changed);

    assert_eq!(guest.profile_names(), [SAVED, "vendor.toml", "zz-gain.toml"]);
    assert_eq!((guest.value("gain"), guest.value("contrast")), (60, 99));
    guest.sh("test ! -L /dev/v4l/by-alias/door");
    assert_eq!(guest.sh("dpkg-query --show --showformat '${Version}' v4l2-profile"), NEWER);
    assert!(![old_process, "0".into()].contains(&guest.service_process()));
}
