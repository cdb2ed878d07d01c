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
        install("a", first, "path = '*:1:1.0'\n[controls]\ngain = 1");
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

#[test]
fn the_command_names_twins_and_undoes_it() {
    let twin = || c920().unset("serial");
    let first = fresh(twin());
    let _rule = Rule::install();
    run(0, "alias left").says("its link is /dev/v4l/by-alias/left");
    assert_eq!(first.transfers(), 0);
    let second = twin().plug(1);
    run(2, "alias right").says("usb-0:1:1.0").says("usb-0:2:1.0");
    run(2, "alias left -d 2").says("(/dev/video0) has the alias");
    run(2, "alias ../x -d 2").says("begins with a letter");
    run(0, "alias right -d 2");
    run(0, "alias left -d 0");
    run(0, "set -d right gain=5");
    run(0, "save -d right");
    assert_eq!(sh(&format!("ls {ETC}")).lines().count(), 2);

    drop((first, second));
    let second = twin().plug(1);
    run(2, "alias left").says("another camera has the alias");
    let first = twin().plug(0);
    assert_eq!([linked("left"), linked("right")], [first.node(), second.node()]);
    assert_eq!(second.value("gain"), 5);
    let listed: serde_json::Value = serde_json::from_str(&run(0, "list --json").0).unwrap();
    assert_eq!(listed["devices"][0]["alias"], "right");
    run(0, "list").says("/dev/v4l/by-path/").says("/dev/v4l/by-id/");

    run(0, "alias --remove -d left");
    run(0, "forget -d right");
    assert_eq!([linked("left"), linked("right")], ["", ""]);
    Said(sh(&format!("ls {ETC} | grep -v bak$ || :"))).omits("toml");
    exits(0, &format!("{} v4l2-profile alias mine -d 0", as_user("alice"))).says("needs root");
    exits(0, &format!("{} v4l2-profile show -d mine", as_user("alice"))).says("(/dev/video0)");
    assert_eq!(linked("mine"), "");
}

#[test]
fn an_alias_follows_the_serial_or_else_the_port() {
    let camera = fresh(c920());
    let _rule = Rule::install();
    run(0, "alias door");
    camera.unplug();
    let camera = c920().plug(1);
    assert_eq!(linked("door"), camera.node());
    run(0, "alias door --port");
    camera.unplug();
    let (_moved, replacement) = (c920().plug(0), c920().set("serial", "NEW").plug(1));
    assert_eq!(linked("door"), replacement.node());
    Said(read("/run/syslog")).omits("plug:").omits("link");
}
