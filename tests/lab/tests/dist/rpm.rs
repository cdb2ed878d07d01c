//! The RPM's files and scriptlets. The guest's libraries are not RPM's, so it ignores dependencies.

use crate::*;

/// Debian's rpm would keep its database in the home folder.
const RPM: &str = "rpm --dbpath /var/lib/rpm";

fn rpm(arguments: &str) -> String {
    sh(&format!("{RPM} {arguments}"))
}

#[test]
fn it_installs_reinstalls_and_erases() {
    let camera = camera_with_profile();
    let package = built("dist/*.x86_64.rpm");
    rpm(&format!("--install --nodeps {package}"));
    assert_in_service("/usr/bin/v4l2-profile", &camera);
    assert_eq!(rpm("--verify --nodeps v4l2-profile"), "");

    // As in an upgrade, the new package's scriptlets run, and then the old one's.
    let old_service = service();
    rpm(&format!("--reinstall --nodeps {package}"));
    assert_ne!(service(), old_service);
    assert_in_service("/usr/bin/v4l2-profile", &camera);

    let files = rpm("--query --list v4l2-profile");
    rpm("--erase v4l2-profile");
    assert_gone(&files);
}

#[test]
fn it_serves_a_user_who_is_logged_in() {
    let install = format!("{RPM} --upgrade --force --nodeps {}", built("dist/*.x86_64.rpm"));
    assert_serves_a_session(&install, &format!("{RPM} --erase v4l2-profile"));
}
