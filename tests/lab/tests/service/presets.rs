//! Choices of preset, and the schedule.

use crate::support::*;
use crate::*;

const NIGHT: &str = "[controls]\ngain = 10\n[presets.night]\ngain = 200\n";

fn here(status: i32, arguments: &str) -> Said {
    run(status, &format!("{arguments} --profile-dir profiles"))
}

/// The guest's clock and zone, which are put back when this is dropped.
struct Clock(String);

impl Clock {
    fn take() -> Self {
        let clock = Self(sh("date +%s"));
        clock.zone("UTC");
        clock
    }

    fn zone(&self, name: &str) {
        sh(&format!(
            "test -e /usr/share/zoneinfo/{name} && ln -sfn /usr/share/zoneinfo/{name} /etc/localtime"
        ));
    }

    fn set(&self, time: &str) {
        sh(&format!("date -s '{time}'"));
    }
}

impl Drop for Clock {
    fn drop(&mut self) {
        self.zone("UTC");
        self.set(&format!("@{}", self.0.trim()));
    }
}

#[test]
fn it_follows_a_choice_and_no_save_or_idle_edit_changes_the_picture() {
    let camera = fresh(forgetful());
    write("profiles/10.toml", &format!("{UVC}{NIGHT}"));
    let service = serving("");
    here(0, "set gain=77 brightness=5");
    camera.clear_log();
    here(0, "save --changed --preset dusk");
    await_log("profile edit", 1);
    write("profiles/10.toml", &format!("# A comment.\n{UVC}{}", NIGHT.replace("200", "201")));
    give_it_time();
    write("profiles/10.toml", &format!("{UVC}{}", NIGHT.replace("10", "'10'")));
    await_log("profile edit", 2);
    assert_comes_to_rest(&service);
    assert_eq!((camera.writes(), camera.value("gain")), (0, 77));

    write("profiles/20.toml", &format!("preset = 'night'\n{UVC}"));
    await_value(&camera, "gain", 200);
    here(0, "apply --preset dusk");
    await_log("choice of preset", 1);
    sh("rm /run/v4l2-profile/presets/*");
    await_value(&camera, "gain", 200);
    assert_eq!(camera.value("brightness"), 128);
}

#[test]
fn a_users_first_preset_is_saved_during_a_stream_and_the_picture_stays() {
    let camera = fresh(forgetful());
    write(&format!("{ETC}/10.toml"), &format!("{UVC}[controls]\ngain = 10\n"));
    let alice = |line: &str| format!("{} v4l2-profile {line}", as_user("alice"));
    let (_service, _stream) = (Background::service(&alice("watch"), "log"), camera.stream());
    exits(0, &alice("set gain=200 contrast=3"));
    camera.clear_log();
    exits(0, &alice("save --changed --preset night"));
    await_log("profile edit", 1);
    // Past the first repeat that a stream start would bring.
    (0..2).for_each(|_| give_it_time());
    assert_eq!(camera.writes(), 0, "{}", read("log"));
    exits(0, &alice("preset use none"));
    assert_eq!((camera.value("gain"), camera.value("contrast")), (10, 128));
}

#[test]
fn the_schedule_follows_the_clock_and_the_zone_and_sleeps_between_entries() {
    let (camera, clock) = (fresh(forgetful()), Clock::take());
    // As on a board with no clock.
    clock.set("1970-01-02 00:05");
    let service = serving(&format!("{UVC}{NIGHT}[schedule]\n'7:00' = 'none'\n'19:30' = 'night'\n"));
    assert_eq!(camera.value("gain"), 200);
    clock.set("2030-06-01 12:00");
    await_value(&camera, "gain", 10);
    assert_comes_to_rest(&service);
    here(0, "list").says("night at 19:30 on 2030-06-01");
    clock.zone("Asia/Tokyo");
    await_value(&camera, "gain", 200);
    here(0, "preset list")
        .says("night is in force, by the schedule")
        .says("ends at 07:00 on 2030-06-02");
    here(2, "preset delete night").says("the schedule needs");
    here(0, "preset use none").says("a schedule decides");
    assert_eq!(camera.value("gain"), 10);

    clock.set("2030-06-02 07:30");
    here(0, "preset list").says("no preset is in force, by the schedule");
    let stream = camera.stream();
    await_log("stream start", 1);
    camera.clear_log();
    clock.set("2030-06-02 19:29:52");
    await_value(&camera, "gain", 200);
    assert!(sh("date +%H%M").trim() >= "1930");
    Said(read("/run/webcam/0.log")).omits("STREAM");
    drop(stream);

    write("profiles/p.toml", &format!("{UVC}{NIGHT}[schedule]\n'19:30' = 'nihgt'\n"));
    await_log("p.toml:8: there is no preset \"nihgt\"", 1);
    assert_eq!(camera.value("gain"), 10);
    here(2, "apply").says("did you mean \"night\"?");
}
