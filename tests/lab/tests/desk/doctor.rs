//! `doctor` on a healthy machine, and then with one fault at a time.

use crate::support::*;

const SAVED: &str = "/etc/v4l2-profile/profiles/hd-pro-webcam-c920-a1b2c3d4.toml";

fn service() -> Background {
    let service = Background::start("/usr/bin/v4l2-profile watch", "log");
    wait_until("the service's first run", || read("log").contains("service start"));
    service
}

fn healthy() -> (Webcam, Rule, Background) {
    let (camera, rule) = (fresh(c920()), Rule::install());
    run(0, "set gain=50");
    run(0, "save");
    (camera, rule, service())
}

/// The kinds of all findings.
fn kinds(prefix: &str) -> Vec<String> {
    let said = sh(&format!("{prefix} v4l2-profile doctor --json || :"));
    let json: serde_json::Value = serde_json::from_str(&said).unwrap();
    let findings = json["findings"].as_array().unwrap();
    assert!(findings.iter().all(|finding| finding["help"].is_string()), "{said}");
    findings.iter().map(|finding| finding["kind"].as_str().unwrap().into()).collect()
}

/// Requires that `path` with `text` causes one finding, of this kind.
#[track_caller]
fn with_file(path: &str, text: &str, kind: &str) -> Said {
    write(path, text);
    let (found, said) = (kinds(""), sh("v4l2-profile doctor || :"));
    std::fs::remove_file(path).unwrap();
    assert_eq!(found, [kind], "{said}");
    Said(said)
}

#[test]
fn a_healthy_machine_gets_a_few_lines_and_no_write() {
    let (camera, _rule, _service) = healthy();
    camera.clear_log();
    let said = run(0, "doctor");
    assert!(said.says("No problem found").0.lines().count() <= 7, "{}", said.0);
    assert_eq!(camera.writes(), 0);
    exits(0, &format!("{} v4l2-profile doctor", as_user("alice")));

    let _stream = camera.stream();
    run(0, "doctor").says("in use by v4l2-ctl (process");
    wait_until("the run for the stream", || read("log").contains("stream start"));
    exits(0, "v4l2-ctl -c gain=7");
    run(1, "doctor").says("gain is 7, not 50").says(SAVED).says("v4l2-profile apply");
}

#[test]
fn the_rule_the_service_and_permission_are_missed() {
    let camera = fresh(c920());
    run(0, "save");
    assert_eq!(kinds(""), ["rule", "service"]);
    run(1, "doctor").says("sudo v4l2-profile setup");
    let (_rule, _service) = (Rule::install(), service());
    sh(&format!("chmod 600 {}", camera.node()));
    assert_eq!(kinds(&as_user("alice")), ["permission"]);
    sh(&format!("chmod 666 {}", camera.node()));
    exits(0, &format!("{} v4l2-profile save", as_user("alice")));
    exits(1, &format!("{} v4l2-profile doctor", as_user("alice")))
        .says("your service is not running");

    // A user can only compare the age of the service with that of its file, to the second.
    sh("sleep 2; cp /usr/bin/v4l2-profile new && echo >>new && mv new /usr/bin/v4l2-profile");
    let said = [String::new(), as_user("alice")]
        .map(|user| sh(&format!("{user} v4l2-profile doctor || :")));
    sh("install -m 755 \"$LAB_PROGRAM\" /usr/bin/v4l2-profile");
    for said in said {
        Said(said).says("is another version than this program").says("systemctl restart");
    }
}

#[test]
fn each_way_for_a_profile_not_to_count_is_named() {
    let (_camera, _rule, _service) = healthy();
    let other = &format!("{ETC}/00-other.toml");
    with_file(other, "[controls\n", "profile").says("00-other.toml:1");
    with_file(&format!("{ETC}/50-c920.conf"), UVC, "profile").says("does not end in .toml");
    write(other, "[match]\nname = '*C920*'\nserial = 'X9'\n[controls]\ngain = 1");
    run(0, "doctor").says("serial is \"A1B2C3D4\", not \"X9\"");
    sh(&format!("mv {SAVED} saved"));
    run(1, "doctor").says("the nearest is HD Pro Webcam C920").says("00-other.toml:3");
    write(other, "[match]\nname = 'Logitech BRIO'\n[controls]\ngain = 1");
    run(0, "doctor").says("00-other.toml matches no attached camera");
    sh(&format!("mv saved {SAVED}"));
    with_file("/etc/v4l2-profile/vendor/a.toml", "[[control]]\nname = 'a'", "vendor")
        .says("a.toml:");
    let gain = &format!("{UVC}[controls]\ngain = 1");
    write(other, gain);
    run(0, "doctor").says("gain is 50, not 1");
    write("/usr/lib/v4l2-profile/profiles/00-other.toml", gain);
    write(other, "");
    run(0, "doctor").says("/usr/lib/v4l2-profile/profiles/00-other.toml is masked by");
    sh(&format!("rm -r /usr/lib/v4l2-profile; chmod 666 {SAVED}"));
    for user in [String::new(), as_user("alice")] {
        exits(1, &format!("{user} v4l2-profile doctor"))
            .says("another user can write")
            .says("chmod go-w");
    }
}

#[test]
fn the_worked_example_of_a_fleet_has_no_problem_on_any_host() {
    let (camera, _rule) = (fresh(c920()), Rule::install());
    let manual = read(&format!("{PROJECT}/docs/fleets.md"));
    let files: Vec<_> = manual.split("```toml\n# files/").skip(1).collect();
    assert_eq!(files.len(), 3);
    for file in files {
        let (name, text) = file.split("```").next().unwrap().split_once('\n').unwrap();
        write(&format!("{ETC}/{name}"), text);
    }
    let (own_name, _service) = (sh("hostname"), service());
    for (host, gain) in [("lobby-2", 120), (own_name.trim(), 40)] {
        sh(&format!("hostname {host}"));
        run(0, "apply");
        run(0, "doctor").says("70-lobby.toml");
        assert_eq!(camera.value("gain"), gain);
    }
}

#[test]
fn a_failure_in_the_log_counts_until_a_run_succeeds() {
    clean_slate();
    let _rule = Rule::install();
    write(&format!("{ETC}/p.toml"), &format!("reapply = 'on-plug'\n{UVC}[controls]\ngain = 5"));
    let camera = c920().set("busy_writes", 1000).plug(0);
    run(1, "doctor").says("the last run failed").says("cannot set gain");
    camera.unplug();
    let _camera = c920().plug(0);
    run(0, "doctor").says("the last failure in the log");
}

#[test]
fn a_control_that_the_kernel_forbids_is_explained() {
    let _camera = fresh(Model::named("quickcam-pro-9000"));
    write(&format!("{ETC}/p.toml"), &format!("{UVC}[controls]\nlogitech_led1_mode = 'Off'"));
    run(1, "doctor").says("uvcvideo.allow_privacy_override");
}

#[test]
fn rivals_are_named_with_an_import_command_that_works() {
    let (_camera, _rule, _service) = healthy();
    let write_gain = "/usr/bin/v4l2-ctl -d /dev/video0 -c gain=9";
    write("/opt/camera.sh", &format!("#!/bin/sh\n\n{write_gain}\n"));
    for (path, text, place) in [
        (
            "/etc/udev/rules.d/99-c.rules",
            format!("# old\nKERNEL==\"video0\", RUN+=\"{write_gain}\""),
            ":2",
        ),
        ("/etc/systemd/system/c.service", format!("[Service]\nExecStart={write_gain}"), ":2"),
        ("/etc/cron.d/c", format!("@reboot root {write_gain}"), ":1"),
        (
            "/home/alice/.config/autostart/c.desktop",
            format!("[Desktop Entry]\nExec={write_gain}"),
            ":2",
        ),
        (
            "/home/alice/printer_data/config/crowsnest.conf",
            "[cam 1]\ndevice: /dev/video0\nv4l2ctl: gain=9".into(),
            ":3",
        ),
    ] {
        let said = with_file(path, &text, "rival");
        let command = said.says(&format!("{path}{place}")).0.split('`').nth(1).unwrap();
        write(path, &text);
        sh(&command.replace("sudo ", "").replace(ETC, "imported"));
        assert!(sh(&format!("rm {path}; cat imported/*; rm -r imported")).contains("gain = 9"));
    }
    with_file("/etc/cron.d/c", "@reboot root sleep 5 && /opt/camera.sh\n", "rival")
        .says("/opt/camera.sh:3")
        .says("run by /etc/cron.d/c:1");
    let daemon = "[Desktop Entry]\nExec=flatpak run --command=cameractrlsd.py hu.irl.cameractrls";
    with_file("/home/alice/.config/autostart/d.desktop", daemon, "rival").says("d.desktop:2");
    write("/etc/cron.d/c", "# @reboot root v4l2-ctl -c gain=9\n@reboot root v4l2-ctl -l\n");
    run(0, "doctor");
    sh("rm /etc/cron.d/c /opt/camera.sh");
}

#[test]
fn a_report_names_no_one_and_its_controls_can_be_imported() {
    let (camera, _rule, _service) = healthy();
    let host = sh("hostname; hostname kiosk-17");
    write(
        "/home/alice/.config/v4l2-profile/profiles/alice.toml",
        "[match]\nserial = 'OTHER123'\nhost = 'h9'\n[controls]\ngain = 1",
    );
    let report = exits(1, &format!("{} v4l2-profile doctor --report", as_user("alice")));
    sh(&format!("hostname {host}"));
    report.says(sh("uname -r").trim()).says("usb: 046d:082d").says("driver: uvcvideo");
    report.says("processing unit 2: from 1").says("service start: wrote");
    let lower = Said(report.0.to_lowercase());
    lower.omits("a1b2c3d4").omits("other123").omits("kiosk-17").omits("alice");

    write("report.md", &report.0);
    run(0, "import report.md -o snapshot.toml");
    run(0, "set gain=1");
    run(0, "restore snapshot.toml");
    assert_eq!(camera.value("gain"), 50);

    let _brio = Model::named("brio").plug(1);
    run(0, "doctor --report -d BRIO")
        .says("extension unit 4: 49e40215-f434-47fe-b158-0e885023e51b");
}
