//! The links in `/dev/v4l/by-alias`, by the udev rule alone.

use crate::support::*;

const CHANGE: &str = "udevadm trigger --settle --action=change";

/// The node behind the link; empty if there is none.
fn linked(alias: &str) -> String {
    let target = std::fs::canonicalize(format!("/dev/v4l/by-alias/{alias}"));
    target.unwrap_or_default().to_string_lossy().into_owned()
}

fn install(file: &str, alias: &str, keys: &str) {
    write(&format!("{ETC}/{file}.toml"), &format!("alias = '{alias}'\n[match]\n{keys}\n"));
}

/// Plugs two while udev waits, so that it handles their events side by side.
fn plug_at_once(model: &Model) -> [Webcam; 2] {
    let cameras = [0, 1].map(|port| model.plug(port));
    let both = "/sys/bus/usb/devices/1-[12]/authorized";
    sh(&format!(
        "echo 0 | tee {both}; udevadm settle; udevadm control --stop-exec-queue
        echo 1 | tee {both}; udevadm control --start-exec-queue; udevadm settle"
    ));
    cameras
}

#[test]
fn an_alias_that_fits_twins_stays_with_the_first() {
    clean_slate();
    let rule = Rule::install();
    install("any", "cam", "usb = '046d:082d'");
    write(&format!("{ETC}/broken.toml"), "alias = two words");
    let (first, second) = (c920().plug(1), c920().plug(0));
    rule.await_log("(/dev/video2) gets no link: the alias \"cam\" fits another camera");
    sh(&format!("{CHANGE} /dev/video0; {CHANGE} /dev/video2"));
    assert_eq!(linked("cam"), first.node());
    run(0, "set -d CAM gain=7");
    assert_eq!((first.value("gain"), second.value("gain")), (7, 0));
    run(1, "doctor").says("gets no link").says("by-alias/cam leads to");

    first.unplug();
    sh(&format!("{CHANGE} /dev/video2"));
    assert_eq!(linked("cam"), "");
    run(2, "show -d cam").says("not attached");
    let first = c920().plug(1);
    assert_eq!(linked("cam"), first.node());
    drop((first, second));

    let _twins = plug_at_once(&c920());
    let claimants = sh("udevadm info /dev/video0 /dev/video2");
    assert_eq!(claimants.matches("S: v4l/by-alias/cam").count(), 1, "{claimants}");
}

#[test]
fn the_link_leads_to_the_colour_picture_and_costs_the_camera_nothing() {
    clean_slate();
    let _rule = Rule::install();
    install("any", "cam", "driver = 'uvcvideo'");
    for name in ["two-streams", "infrared-stream-first", "face-login", "infrared-first"] {
        let _camera = Model::named(name).plug(0);
        exits(0, "v4l2-ctl -d /dev/v4l/by-alias/cam --list-formats").says("YUYV");
        run(0, "show -d cam").says(&format!("({})", linked("cam")));
        Said(sh("v4l2-profile doctor || :")).says("leads to").omits("link");
    }
    Said(read("/run/syslog")).omits("link");

    install("infrared", "ir", "interface = 0");
    let camera = Model::named("infrared-first").plug(0);
    assert_eq!([linked("ir"), linked("cam")], ["/dev/video0", "/dev/video2"]);
    camera.clear_log();
    camera.hang(true);
    let asked =
        "env ID_V4L_CAPABILITIES=:capture: strace -f -e trace=open,openat v4l2-profile link";
    exits(0, &format!("{asked} /dev/video2")).says("cam\n").omits("\"/dev/video");
    assert_eq!(camera.transfers(), 0);
}

#[test]
fn an_edit_swaps_the_links_and_doctor_tells_of_stale_ones() {
    clean_slate();
    let _rule = Rule::install();
    let name_ports = |first, second| {
        install("a", first, "path = '*:1:1.0'");
        install("b", second, "path = '*:2:1.0'");
    };
    name_ports("left", "right");
    let (second, first) = (c920().plug(1), c920().plug(0));
    let links = || [linked("left"), linked("right")];
    assert_eq!(links(), [first.node(), second.node()]);

    name_ports("right", "left");
    run(1, "doctor").says("but no profile says so").says("udevadm trigger");
    sh(&format!("{CHANGE} --subsystem-match=video4linux"));
    assert_eq!(links(), [second.node(), first.node()]);

    let _service = Background::start("v4l2-profile watch", "log");
    wait_until("the service", || read("log").contains("service start"));
    name_ports("left", "rear");
    wait_until("the links to follow", || {
        links() == [first.node(), ""] && linked("rear") == second.node()
    });
}
