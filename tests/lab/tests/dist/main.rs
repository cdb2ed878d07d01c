//! What `make dist` built for the guest's architecture, installed under real systemd.
//! Each test starts and ends with nothing installed.

mod archive;
mod deb;
#[cfg(target_arch = "x86_64")]
mod rpm;
#[path = "../support/mod.rs"]
mod support;

use support::*;

/// The one file that matches `pattern` in cargo's target folder.
fn built(pattern: &str) -> String {
    let found = sh(&format!("ls \"$LAB_TARGET\"/{pattern}"));
    assert_eq!(found.lines().count(), 1, "{found}");
    found.trim().into()
}

fn architecture() -> String {
    sh("dpkg --print-architecture").trim().into()
}

fn forgetful() -> Model {
    Model::named("c922").set("stream_resets", vec!["gain"])
}

/// Plugs a camera, and gives it a profile that nothing has applied yet.
fn camera_with_profile() -> Webcam {
    sh("rm -rf /etc/v4l2-profile; ! command -v v4l2-profile");
    write(&format!("{ETC}/site.toml"), &format!("{UVC}[controls]\ngain = 50\n"));
    let camera = forgetful().plug(0);
    assert_eq!(camera.value("gain"), 0);
    camera
}

/// The service's process, or 0.
fn service() -> u32 {
    sh("systemctl show --value --property=MainPID v4l2-profile").trim().parse().unwrap()
}

/// Requires that the service runs `program` as it is on disk now, and works in its sandbox.
#[track_caller]
fn assert_in_service(program: &str, camera: &Webcam) {
    let running = std::fs::read_link(format!("/proc/{}/exe", service())).unwrap();
    assert_eq!(running.to_str(), Some(program));
    let states = sh("systemctl is-enabled v4l2-profile v4l2-profile-resume
        systemctl --global is-enabled v4l2-profile");
    assert_eq!(states, "enabled\n".repeat(3));
    await_value(camera, "gain", 50);
    give_it_time();
    camera.clear_log();
    let _stream = camera.stream();
    wait_until("a write after the stream start", || {
        let log = camera.log();
        log.iter().skip_while(|line| *line != "STREAM").any(|line| line == "SET_CUR gain 3200")
    });
}

/// Requires that only the profiles are left of an installation of `files`.
#[track_caller]
fn assert_gone(files: &str) {
    assert_eq!(service(), 0);
    assert!(files.contains("/bin/v4l2-profile\n"), "{files}");
    let ours = files.lines().filter(|file| file.contains("v4l2-profile"));
    let left: Vec<_> =
        ours.filter(|file| !file.starts_with("/etc/v4l2-profile") && exists(file)).collect();
    assert_eq!(left, [""; 0]);
    assert_eq!(sh("find /etc/systemd /etc/udev /var/lib/systemd -name '*v4l2-profile*'"), "");
    assert!(exists(&format!("{ETC}/site.toml")));
}

/// Requires that a user who is logged in gets a service from `install`, a new one from a second
/// `install`, and none from `remove`. The ARM guests have no logins.
#[cfg(target_arch = "x86_64")]
fn assert_serves_a_session(install: &str, remove: &str) {
    let show = |property: &str| {
        sh(&format!(
            "{} systemctl --user show --value -p {property} v4l2-profile",
            as_user("alice")
        ))
    };
    sh("systemctl start user@1500.service");
    let processes = [(); 2].map(|()| {
        sh(install);
        assert_eq!([show("ActiveState"), show("NeedDaemonReload")], ["active\n", "no\n"]);
        show("MainPID")
    });
    assert_ne!(processes[0], processes[1]);
    sh(remove);
    assert_eq!([show("MainPID"), show("LoadState")], ["0\n", "not-found\n"]);
    sh("systemctl stop user@1500.service");
}
