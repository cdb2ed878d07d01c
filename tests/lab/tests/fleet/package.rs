//! The steps that are about the package.

use crate::guest::{Guest, NEWER, PROFILES, profile};

/// Whether the system's service, the resume unit and the users' service are enabled.
fn enablement(guest: &Guest) -> Vec<String> {
    let answers = guest.sh("systemctl is-enabled v4l2-profile v4l2-profile-resume || true
        systemctl --global is-enabled v4l2-profile || true");
    answers.lines().map(Into::into).collect()
}

pub fn the_units_are_enabled_and_no_example_is_active(guest: &Guest) {
    assert_eq!(enablement(guest), ["enabled"; 3]);
    assert_ne!(guest.service_process(), "0");
    let check: serde_json::Value = guest.sh("v4l2-profile check --json").parse().unwrap();
    let placed = ["10-gain.toml", "20-contrast.toml"].map(|name| format!("{PROFILES}/{name}"));
    assert_eq!(check["profiles"], serde_json::json!(placed));
}

pub fn an_upgrade_leaves_disabled_units_disabled(guest: &Guest) {
    guest.sh("systemctl disable --no-reload --now v4l2-profile v4l2-profile-resume
        systemctl --global disable v4l2-profile");
    // dpkg runs the same scripts for any version over any other.
    guest.sh(&format!("dpkg --install {}", guest.deb().display()));
    assert_ne!(guest.sh("dpkg-query --show --showformat '${Version}' v4l2-profile"), NEWER);
    assert_eq!(enablement(guest), ["disabled"; 3]);
    assert_eq!(guest.service_process(), "0");
}

pub fn removal_and_purge_keep_the_profiles(guest: &Guest) {
    let profiles = || guest.sh(&format!("md5sum {PROFILES}/*"));
    let before = profiles();
    guest.sh("systemctl enable --no-reload --now v4l2-profile");

    guest.sh("dpkg --remove v4l2-profile; test ! -e /usr/bin/v4l2-profile");
    assert_eq!(guest.service_process(), "0");
    assert_eq!(profiles(), before);

    guest.sh("dpkg --purge v4l2-profile");
    assert_eq!(guest.sh("find /etc/systemd /var/lib/systemd -name 'v4l2-profile*'"), "");
    assert_eq!(profiles(), before);
}

/// With a broken profile, and a second camera that refuses.
pub fn an_install_without_systemd_applies_what_it_can(guest: &Guest) {
    let refusing = "usb = '1234:5678'\nproduct = 'Refusing'\ncontrols.gain.stalls = ['SET_CUR']";
    guest.write("/tmp/refusing.toml", refusing);
    guest.sh("webcam plug /tmp/refusing.toml 1");
    guest.write(&format!("{PROFILES}/broken.toml"), "[controls");
    guest.write(&format!("{PROFILES}/zz-gain.toml"), &profile("gain = 70"));

    // A package looks in this folder to tell whether systemd is running.
    guest.sh(&format!(
        "unshare --mount sh -c 'mount -t tmpfs none /run/systemd && dpkg --install {}'",
        guest.deb().display()
    ));
    assert_eq!(guest.service_process(), "0");
    assert_eq!(guest.value("gain"), 70);
    guest.sh("grep 'SET_CUR gain.*STALL' /run/webcam/1.log");
}
