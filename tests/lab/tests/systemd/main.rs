//! The units under real systemd, as `setup` installs them. The tests run in the order of their
//! names: the first sees the boot, and the last removes the installation.

#[path = "../support/mod.rs"]
mod support;

use support::*;

const MINE: &str = "/home/alice/.config/v4l2-profile/profiles";

fn forgetful() -> Model {
    Model::named("c922").set("stream_resets", vec!["gain", "brightness"])
}

fn journal() -> Said {
    exits(0, "journalctl -t v4l2-profile -o cat")
}

#[track_caller]
fn await_journal(part: &str) {
    wait_until(&format!("{part:?} in the journal"), || journal().0.contains(part));
}

fn site(head: &str, controls: &str) {
    write(&format!("{ETC}/boot.toml"), &format!("{head}\n{UVC}[controls]\n{controls}"));
}

fn alice(line: &str) -> Said {
    exits(0, &format!("{} {line}", as_user("alice")))
}

/// The guest cannot sleep, so its camera forgets in place of that.
fn suspend() {
    let forget =
        format!("[Service]\nExecStart=\nExecStart={} forget\n", sh("command -v webcam").trim());
    if !exists("/etc/systemd/system/systemd-suspend.service.d") {
        write("/etc/systemd/system/systemd-suspend.service.d/lab.conf", &forget);
        exits(0, "systemctl daemon-reload");
    }
    exits(0, "systemctl start suspend.target");
}

fn service() -> u32 {
    exits(0, "systemctl show --value -p MainPID v4l2-profile").0.trim().parse().unwrap()
}

#[test]
fn a_camera_attached_at_boot_gets_its_profile() {
    let camera = Webcam::attached(0);
    await_value(&camera, "gain", 77);
    await_journal("(/dev/video0): plug: wrote 1 control");
    exits(0, "systemctl is-active v4l2-profile");
    give_it_time();
    let writes = camera.log().iter().filter(|line| line.starts_with("SET_CUR gain")).count();
    assert_eq!(writes, 1, "{}", journal().0);
    exits(0, "systemd-analyze security --threshold=20 v4l2-profile");
}

#[test]
fn b_the_sandboxed_service_follows_streams_edits_presets_and_resumes() {
    site("", "gain = 50\nbrightness = 50\n[presets.night]\ngain = 200");
    let camera = forgetful().plug(0);
    run(0, "apply --preset night");
    give_it_time();
    let stream = camera.stream();
    await_journal("stream start: wrote 2 controls; preset night");
    assert_eq!((camera.value("gain"), camera.value("brightness")), (200, 50));
    drop(stream);
    suspend();
    await_journal("resume: wrote 2 controls; preset night");
    assert_eq!((camera.value("gain"), camera.value("brightness")), (200, 50));
    run(0, "apply --preset none");
    site("", "gain = 51");
    await_journal("profile edit: wrote 1 control; changed gain 50 -> 51");

    camera.allow_autosuspend();
    wait_until("the camera to sleep", || camera.is_asleep());
    let before = activity(service());
    give_it_time();
    assert_eq!(activity(service()), (0, before.1), "open nodes and wake-ups");
}

#[test]
fn c_a_users_values_land_last_unless_the_system_says_always() {
    site("", "gain = 50\nbrightness = 50");
    exits(0, "systemctl start user@1500.service");
    alice("systemctl --user is-active v4l2-profile");
    let camera = forgetful().plug(0);
    alice("v4l2-profile set gain=9");
    alice("systemctl --user stop v4l2-profile");
    alice("v4l2-profile save --changed").says(MINE).says("started your").omits("warning");
    alice("systemctl --user is-active v4l2-profile");
    let settles_at = |gain| {
        await_value(&camera, "gain", gain);
        give_it_time();
        give_it_time();
        assert_eq!((camera.value("gain"), camera.value("brightness")), (gain, 50));
    };
    settles_at(9);
    let stream = camera.stream();
    settles_at(9);
    drop(stream);
    suspend();
    settles_at(9);

    site("reapply = 'always'", "gain = 50\nbrightness = 50");
    settles_at(50);
    alice("v4l2-profile apply").says("gain is held at 50");
    let stream = camera.stream();
    settles_at(50);
    camera.clear_log();
    drop(stream);
    give_it_time();
    assert_eq!((camera.writes(), activity(service()).0), (0, 0));

    site("", "gain = 50\nbrightness = 50");
    camera.unplug();
    let camera = forgetful().plug(0);
    await_value(&camera, "gain", 9);
    give_it_time();
    assert_eq!(camera.value("gain"), 9);
    exits(0, "systemctl stop user@1500.service");
}

#[test]
fn d_sub_devices_work_in_the_commands_the_rule_and_the_service() {
    std::env::set_current_dir("/tmp").unwrap();
    let vimc = Module::load("vimc", &[]);
    let node = |name: &str| {
        sh(&format!(
            "echo /dev/$(basename $(dirname $(grep -lx '{name}' /sys/class/video4linux/*/name)))"
        ))
        .trim()
        .to_owned()
    };
    run(0, "list").says("Sensor A").says("subdev");
    run(0, "snapshot -d 'sensor a' -o s.toml");
    run(0, "set -d 'sensor a' brightness=33 horizontal_flip=on");
    run(0, "show -d 'sensor a'").says("horizontal_flip");
    run(0, "save -d 'sensor a'").says("sensor-a.toml");
    run(0, "alias eye -d 'sensor a'").says("by-alias/eye");
    // The sandbox keeps the service from asking udev itself.
    sh(&format!("sed -i s/eye/sensor/ {ETC}/sensor-a.toml"));
    await_journal("by-alias/eye leads to");
    give_it_time();
    for back in ["restore s.toml", "reset -d 'sensor a'"] {
        run(0, back);
        assert_eq!(held(&node("Sensor A"), "brightness"), "128");
        run(1, "diff");
        run(0, "apply");
    }

    exits(0, "systemctl stop v4l2-profile");
    drop(vimc);
    let _vimc = Module::load("vimc", &[]);
    let sensor = node("Sensor A");
    assert_eq!(sh("realpath /dev/v4l/by-alias/sensor").trim(), sensor);
    assert_eq!(
        (held(&sensor, "brightness"), held(&node("Sensor B"), "brightness")),
        ("33".into(), "128".into())
    );
    sh(&format!(
        "sed -i '1i reapply = \"always\"' {ETC}/sensor-a.toml; systemctl start v4l2-profile"
    ));
    await_journal(&format!("({sensor}): service start"));
    exits(0, &format!("v4l2-ctl -d {sensor} -c brightness=1"));
    await_journal("drift: wrote 1 control; changed brightness 1 -> 33");
}

#[test]
fn e_a_user_can_set_up_a_service_of_their_own() {
    let unit = "/home/alice/.config/systemd/user/v4l2-profile.service";
    exits(0, "systemctl start user@1500.service");
    alice("v4l2-profile setup --user").says(unit);
    alice("systemctl --user show -p FragmentPath -p ActiveState v4l2-profile")
        .says(unit)
        .says("ActiveState=active");
    alice("v4l2-profile setup --user --remove")
        .says(&format!("removed {unit}"))
        .says("kept /etc/systemd/user/v4l2-profile.service")
        .says(&format!("kept {MINE}"));
    assert!(!exists(unit));
    alice("v4l2-profile setup --user --remove").says("nothing to remove");
    alice("systemctl --user mask --now v4l2-profile");
    exits(1, &format!("{} v4l2-profile setup --user", as_user("alice"))).says("unmask");
    alice("v4l2-profile setup --user --remove").says("masked").omits("every user");
    assert_eq!(sh(&format!("readlink {unit}")), "/dev/null\n");
    exits(0, "systemctl stop user@1500.service");
}

#[test]
fn f_the_rule_knows_a_host_name_that_was_set_after_boot() {
    sh("systemctl stop v4l2-profile && hostname lobby-2");
    assert_eq!(sh("nsenter --uts -t $(pgrep -o systemd-udevd) hostname"), "lab\n");
    write(
        &format!("{ETC}/boot.toml"),
        "alias = 'door'\n[match]\nhost = 'lobby-*'\n[controls]\ngain = 61",
    );
    let camera = forgetful().plug(0);
    assert_eq!((camera.value("gain"), exists("/dev/v4l/by-alias/door")), (61, true));
}

/// Also with only the system calls and devices that systemd 237 would make of the units.
#[test]
fn g_the_units_work_with_a_read_only_etc_and_a_node_of_another_owner() {
    let profile = "/run/v4l2-profile/profiles/a.toml";
    write(profile, &format!("{UVC}[controls]\ngain = 62"));
    let camera = forgetful().plug(0);
    sh("chown bob:bob /dev/video0 && chmod 600 /dev/video0
        sed -i.kept '/^SystemCallFilter=@system-service/d; /^DeviceAllow=char-81/d' \\
            /etc/systemd/system/v4l2-profile*.service
        mv /etc/v4l2-profile /etc/away && mount --bind -o ro /etc /etc && systemctl daemon-reload");
    suspend();
    await_value(&camera, "gain", 62);
    sh("systemctl start v4l2-profile");
    await_idle(service());
    let stream = camera.stream();
    await_journal("stream start: wrote 1 control");
    await_value(&camera, "gain", 62);
    drop(stream);
    write(profile, &format!("{UVC}[controls]\ngain = 63"));
    await_value(&camera, "gain", 63);
    sh("umount /etc && mv /etc/away /etc/v4l2-profile
        for kept in /etc/systemd/system/*.kept; do mv $kept ${kept%.kept}; done
        systemctl daemon-reload");
}

#[test]
fn h_setup_can_be_repeated_and_undone() {
    let before = service();
    run(0, "setup").says("unchanged /usr/local/bin/v4l2-profile").omits("installed");
    assert_eq!(service(), before);
    // A udev that never gets to its rules.
    sh("udevadm control --stop-exec-queue");
    run(1, "setup").says("udev has not loaded its rules");
    sh("udevadm control --start-exec-queue");
    sh("ln -sf /dev/null /etc/systemd/system/v4l2-profile-resume.service");
    run(0, "setup").says("confirmed").says("masked /etc/systemd/system/v4l2-profile-resume");
    sh("systemctl unmask v4l2-profile-resume");
    sh("chown alice /usr/local/bin/v4l2-profile");
    run(0, "setup").says("installed /usr/local/bin/v4l2-profile");
    assert_eq!(sh("stat -c '%U %a' /usr/local/bin/v4l2-profile"), "root 755\n");
    exits(2, &format!("{} v4l2-profile setup", as_user("alice"))).says("needs root");
    run(0, "setup --remove");
    assert_eq!(
        sh(
            "find /etc/systemd /etc/udev /run/udev/rules.d /usr/local/bin /usr/local/share/man -name '*v4l2-profile*'"
        ),
        ""
    );
    assert!(exists(&format!("{ETC}/boot.toml")));
    assert_eq!(service(), 0);
    journal().omits("panicked");
}
