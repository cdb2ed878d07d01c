//! The Debian package.

use crate::*;

fn package() -> String {
    built(&format!("dist/*_{}.deb", architecture()))
}

/// The first release had a package for amd64 only. dpkg runs the same scripts for a reinstall.
fn earlier_package() -> String {
    if architecture() == "amd64" { built("first-release/debian/*.deb") } else { package() }
}

fn purge() {
    let files = sh("dpkg --listfiles v4l2-profile");
    sh("dpkg --purge v4l2-profile");
    assert_gone(&files);
}

#[test]
fn it_installs_and_purges() {
    let camera = camera_with_profile();
    sh(&format!("dpkg --install {}", package()));
    assert_in_service("/usr/bin/v4l2-profile", &camera);
    assert_eq!(sh("dpkg --verify v4l2-profile"), "");
    purge();
}

#[test]
fn an_upgrade_keeps_the_profiles_and_restarts_the_service() {
    let camera = camera_with_profile();
    sh(&format!("dpkg --install {}", earlier_package()));
    await_value(&camera, "gain", 50);
    run(0, "set contrast=99");
    run(0, "save");
    let profiles = || sh(&format!("md5sum {ETC}/*"));
    let (before, old_service) = (profiles(), service());
    let old_files = sh("dpkg --listfiles v4l2-profile");
    assert_ne!(old_service, 0);

    camera.forget();
    sh(&format!("dpkg --install {}", package()));
    assert_ne!(service(), old_service);
    await_value(&camera, "contrast", 99);
    assert_in_service("/usr/bin/v4l2-profile", &camera);
    purge();
    assert_gone(&old_files);
    assert_eq!(profiles(), before);
}

#[test]
#[cfg(target_arch = "x86_64")]
fn it_serves_a_user_who_is_logged_in() {
    assert_serves_a_session(&format!("dpkg --install {}", package()), "dpkg --purge v4l2-profile");
}

#[test]
#[cfg(target_arch = "arm")]
fn an_armv6_board_is_refused() {
    write("/tmp/armv6/uname", "#!/bin/sh\necho armv6l\n");
    sh("chmod +x /tmp/armv6/uname");
    exits(1, &format!("sh -c 'PATH=/tmp/armv6:$PATH dpkg --install {}'", package()))
        .says("needs ARMv7");
    assert!(!exists("/usr/bin/v4l2-profile"));
}
