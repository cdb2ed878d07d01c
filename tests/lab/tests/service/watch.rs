//! Policies, edits, resumes and unplugs.

use crate::support::*;
use crate::*;

#[test]
fn on_stream_serves_each_start_leaves_tuning_alone_and_then_rests() {
    let camera = fresh(forgetful());
    install("on-stream", 50);
    let mut service = watch();
    await_log("service start", 1);
    assert_comes_to_rest(&service);

    let _early_opener =
        std::fs::File::options().read(true).write(true).open(camera.node()).unwrap();
    exits(0, "v4l2-ctl -L");
    give_it_time();
    for starts in 1..=2 {
        assert_eq!(read("log").matches("stream start").count(), starts - 1);
        let _stream = camera.stream();
        await_log("stream start", starts);
        assert_eq!((camera.value("gain"), camera.value("exposure")), (50, 99));
        exits(0, "v4l2-ctl -c gain=7");
        give_it_time();
        assert_eq!(camera.value("gain"), 7);
    }
    drop(_early_opener);
    assert_comes_to_rest(&service);
    service.signal("TERM");
    assert_eq!(service.0.wait().unwrap().code(), Some(0));
}

#[test]
fn always_restores_what_others_change_and_backs_off_from_one_that_insists() {
    let camera = fresh(forgetful());
    install("always", 50);
    let service = watch();
    await_log("service start", 1);
    exits(0, "v4l2-ctl -c gain=1");
    await_log("drift: wrote 1 control; changed gain 1 -> 50", 1);
    // This one keeps the node open after its write, so only a control event can tell of it.
    let holder = Background::start("v4l2-ctl --sleep 600", "/dev/null");
    holder.await_open();
    service.await_open();
    let writer = Background::start("v4l2-ctl -c gain=2 --sleep 600", "/dev/null");
    await_log("gain 2 -> 50", 1);
    camera.clear_log();
    give_it_time();
    assert_eq!(camera.writes(), 0, "it reacts to its own write");
    drop((holder, writer));

    let insisting =
        Background::start("sh -c 'while v4l2-ctl -c gain=3; do sleep 0.1; done'", "/dev/null");
    await_log("backing off", 1);
    let restores = read("log").matches("drift").count();
    give_it_time();
    assert!(read("log").matches("drift").count() <= restores + 1);
    drop(insisting);
    give_it_time();
    await_value(&camera, "gain", 50);
    assert_eq!(read("log").matches("backing off").count(), 1);
    assert_comes_to_rest(&service);
}

#[test]
fn edits_are_picked_up_and_a_bad_one_leaves_the_last_good_version_in_force() {
    let camera = fresh(forgetful());
    let _service = Background::service("v4l2-profile watch --profile-dir later/profiles", "log");
    std::fs::create_dir("later").unwrap();
    std::env::set_current_dir("later").unwrap();
    install("on-plug", 1);
    await_value(&camera, "gain", 1);
    drop(camera.stream());
    let stream = camera.stream();
    give_it_time();
    assert_eq!(camera.value("gain"), 0, "on-plug leaves a stream start alone");
    drop(stream);
    install("on-stream", 2);
    await_value(&camera, "gain", 2);

    std::env::set_current_dir("..").unwrap();
    for (bad, line) in [
        ("gain = oops", "p.toml:4: this value needs quotes"),
        ("gain = 999", "p.toml:4: gain cannot be 999"),
    ] {
        write("later/profiles/p.toml", &format!("{UVC}[controls]\n{bad}"));
        await_log(line, 1);
        let _stream = camera.stream();
        await_value(&camera, "gain", 2);
    }
    write("dotfiles/linked.toml", &format!("{UVC}[controls]\nbrightness = 1"));
    std::os::unix::fs::symlink("../../dotfiles/linked.toml", "later/profiles/q.toml").unwrap();
    await_value(&camera, "brightness", 1);
    write("dotfiles/linked.toml", &format!("{UVC}[controls]\nbrightness = 2"));
    await_value(&camera, "brightness", 2);
}

/// On a resume, the kernel moves the wall clock and the boot-time clock, and not the monotonic one.
#[test]
fn a_resume_is_distinguished_from_a_setting_of_the_clock() {
    let camera = fresh(forgetful());
    install("on-plug", 50);
    let preload = concat!("env SLEPT=slept LD_PRELOAD=", env!("OUT_DIR"), "/slept.so");
    let _service =
        Background::start(&format!("{preload} v4l2-profile watch --profile-dir profiles"), "log");
    await_log("service start", 1);
    camera.forget();
    sh("date --set '+1 minute'");
    give_it_time();
    assert_eq!(camera.value("gain"), 0);
    sh("touch slept; date --set '+1 minute'");
    await_log("resume: wrote 3 controls", 1);
    assert_eq!((camera.value("gain"), camera.value("exposure")), (50, 99));
}

#[test]
fn it_outlives_unplugs_and_a_hung_camera_delays_no_other() {
    let camera = fresh(forgetful());
    install("always", 50);
    let service = watch();
    await_log("service start", 1);
    let stream = camera.stream();
    await_log("stream start", 1);
    camera.unplug_after(2);
    install("always", 51);
    wait_until("the unplug", || !camera.is_plugged());
    drop((stream, camera));
    wait_until("the node to be let go", || activity(service.0.id()).0 == 0);

    let hung = forgetful().set("hangs", true).plug(0);
    assert_eq!(hung.node(), "/dev/video0");
    wait_until("the hang", || hung.log().iter().any(|line| line.ends_with("HANG")));
    let healthy = forgetful().set("serial", "B").plug(1);
    await_value(&healthy, "gain", 51);
    Said(read("log")).omits("does not answer");
}

#[test]
fn a_users_service_keeps_a_preset_that_was_chosen_without_root() {
    let camera = fresh(forgetful());
    write(
        &format!("{ETC}/a.toml"),
        &format!("{UVC}[controls]\ngain = 1\n[presets.night]\ngain = 200"),
    );
    let _service = Background::service(&format!("{} v4l2-profile watch", as_user("alice")), "log");
    exits(0, &format!("{} v4l2-profile apply --preset night", as_user("alice")))
        .omits("not running");
    await_log("choice of preset", 1);
    let _stream = camera.stream();
    await_log("stream start: wrote 1 control; preset night", 1);
    assert_eq!(camera.value("gain"), 200);
}
