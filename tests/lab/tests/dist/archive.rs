//! The archive, whose program installs itself.

use crate::*;

#[test]
fn setup_installs_it_and_removes_it() {
    install_and_remove(&architecture());
}

#[test]
#[cfg(target_arch = "arm")]
fn the_one_for_armv6_works_too() {
    install_and_remove("armv6");
}

fn install_and_remove(architecture: &str) {
    let camera = camera_with_profile();
    let archive = built(&format!("dist/*_{architecture}.tar.xz"));
    sh(&format!(
        "folder=$(mktemp -d) && cd $folder && tar -xf {archive} && */v4l2-profile setup &&
        rm -r $folder"
    ));
    assert_in_service("/usr/local/bin/v4l2-profile", &camera);

    let folders = "/usr/local/bin /usr/local/share/man /usr/local/share/*sh* /etc/udev/rules.d";
    let files = sh(&format!("find {folders} -name '*v4l2-profile*'"));
    Said(files.clone()).says("v4l2-profile.5").says("90-v4l2-profile.rules");
    run(0, "setup --remove");
    assert_gone(&files);
}
