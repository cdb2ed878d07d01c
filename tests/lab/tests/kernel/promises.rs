//! The reconciler's ten promises, judged by what the camera holds.

use crate::support::*;

pub const MANUAL: &str = "exposure_time_absolute = 156\nauto_exposure = 'Manual Mode'\n\
    focus_absolute = 35\nfocus_auto = false\nwhite_balance_temperature = 4600\n\
    'White Balance, Automatic' = 'off'\nbrightness = 10\ngain = 20";

pub fn state(camera: &Webcam) -> Vec<i64> {
    let names = [
        "exposure",
        "auto_exposure",
        "focus",
        "auto_focus",
        "white_balance",
        "auto_white_balance",
        "brightness",
        "gain",
    ];
    names.map(|name| camera.value(name)).into()
}

pub const AT_POWER_UP: [i64; 8] = [250, 8, 0, 1, 4000, 1, 128, 0];
pub const WHEN_MANUAL: [i64; 8] = [156, 1, 35, 0, 4600, 0, 10, 20];

#[test]
fn a_bad_or_blocked_profile_writes_nothing_and_reports_every_fault() {
    let camera = fresh(c920());
    profile(
        "contrast = 1\nbrightnes = 1\ngain = 300\npower_line_frequency = '55 Hz'\nauto_exposure = 2\nfocus_absolute = 5",
    );
    let reports_every_fault = |flags: &str| {
        let said = run(2, &format!("apply {flags} p.toml"));
        said.says("p.toml:5:1").says("did you mean brightness").says("p.toml:6:8").says("0 to 255");
        said.says("p.toml:7:").says("\"50 Hz\" (1)").says("p.toml:8:");
    };
    reports_every_fault("");
    assert_eq!(camera.writes(), 0);
    reports_every_fault("--keep-going");
    assert_eq!((camera.writes(), camera.value("contrast")), (1, 1));
    camera.clear_log();
    profile("gain = 1\nexposure_absolute = 156");
    run(1, "apply p.toml").says("p.toml:5:1").says("add  auto_exposure = \"Manual Mode\"");
    profile("auto_exposure = 'aperture priority mode'\nexposure_absolute = 156");
    run(0, "apply p.toml").says("is skipped");
    assert_eq!(camera.writes(), 0);
}

#[test]
fn modes_go_before_their_values_in_one_call_for_each_class_and_stage() {
    let camera = fresh(c920().set("controls.auto_exposure.write_resets", vec!["contrast"]));
    run(0, "set contrast=77");
    profile(&format!("{MANUAL}\ncontrast = 77"));
    run(1, "diff p.toml").says("8 controls would change");
    run(1, "apply --dry-run p.toml");
    assert_eq!(state(&camera), AT_POWER_UP);
    let calls = exits(0, "strace -e trace=ioctl v4l2-profile apply p.toml").0;
    assert_eq!(calls.matches("VIDIOC_S_EXT_CTRLS").count(), 4, "{calls}");
    assert!(!calls.contains("VIDIOC_S_CTRL") && !calls.contains("NEXT_CTRL"), "{calls}");
    assert_eq!((state(&camera), camera.value("contrast")), (WHEN_MANUAL.into(), 77));
    assert!(!camera.log().iter().any(|line| line.ends_with("STALL")));

    camera.clear_log();
    run(0, "apply p.toml --json").says("\"changed\": false").omits("\"changed\": true");
    assert!(camera.writes() == 0 && camera.transfers() <= 3, "{:?}", camera.log());
    run(0, "reset");
    assert_eq!((state(&camera), camera.value("exposure_priority")), (AT_POWER_UP.into(), 0));
}

#[test]
fn three_controls_cost_three_reads_more_than_bare_ioctls() {
    let camera = fresh(c920());
    profile("brightness = 1\ncontrast = 2\nsaturation = 3");
    run(0, "apply p.toml");
    assert_eq!((camera.transfers(), camera.writes()), (18, 3), "{:?}", camera.log());
    camera.clear_log();
    profile("brightness = 1\ncontrast = 2\nsaturation = 4");
    run(0, "apply p.toml");
    assert_eq!(camera.log(), ["SET_CUR saturation 0400"]);
}

#[test]
fn a_camera_that_forgot_behind_the_cache_is_corrected() {
    let camera = fresh(c920());
    profile(MANUAL);
    run(0, "apply p.toml");
    run(0, "snapshot -o s.toml");
    // A plain apply sees the exposure differ, is refused, and learns from that about the mode.
    for arguments in ["apply --force p.toml", "restore s.toml", "apply p.toml"] {
        camera.forget();
        run(0, arguments);
        assert_eq!(state(&camera), WHEN_MANUAL, "{arguments}");
    }
    camera.forget();
    run(0, "set brightness=10");
    assert_eq!(camera.value("brightness"), 10);
}

#[test]
fn not_ready_is_retried_for_a_bounded_time() {
    let camera = fresh(c920().set("busy_writes", 8));
    profile(MANUAL);
    run(0, "apply p.toml");
    assert_eq!(state(&camera), WHEN_MANUAL);
    camera.unplug();
    let _camera = c920().set("busy_writes", 1_000_000).plug(0);
    run(1, "set gain=1").says("busy");
}

#[test]
fn a_refused_write_is_rolled_back_except_with_keep_going() {
    let camera = fresh(c920().set("controls.focus.stalls", vec!["SET_CUR"]));
    profile(MANUAL);
    run(1, "apply p.toml")
        .says("rolled back to its earlier values")
        .says("cannot set focus_absolute to 35")
        .says("p.toml:6:1");
    assert_eq!(state(&camera), AT_POWER_UP);
    run(1, "apply p.toml --json").says("\"rollback\": \"held\"").omits("\"changed\": true");
    run(1, "apply --keep-going p.toml")
        .says("cannot set focus_absolute")
        .omits("cannot set exposure");
    assert_eq!(state(&camera), [156, 1, 0, 0, 4600, 0, 10, 20]);
}

#[test]
fn a_rollback_that_does_not_hold_says_so() {
    let coarse =
        c920().set("controls.brightness.rounds_to", 10).set("controls.brightness.info", 11);
    let camera = fresh(coarse.set("controls.zoom.stalls", vec!["SET_CUR"]));
    run(1, "set brightness=50,zoom_absolute=200")
        .says("could not be rolled back")
        .says("brightness is 120 and was 128");
    assert_eq!(camera.value("brightness"), 120);
}

#[test]
fn what_was_written_is_read_back_and_motors_get_time() {
    let deaf = c920().set("controls.gain.ignores_writes", true).set("controls.gain.info", 11);
    let camera =
        fresh(deaf.set("controls.pan_tilt.moves_ms", 700).set("controls.pan_tilt.info", 11));
    run(1, "set gain=40 brightness=5").says("accepted gain = 40 but holds 0");
    assert_eq!(camera.value("brightness"), 5);
    camera.clear_log();
    run(0, "set pan_absolute=7000 tilt_absolute=-3600").says("7000 is rounded to 7200");
    assert_eq!((camera.values("pan_tilt"), camera.writes()), (vec![7200, -3600], 1));
    profile("pan_absolute = 7000");
    run(0, "diff p.toml");
}

#[test]
fn twenty_runs_at_once_take_turns() {
    let camera = fresh(c920().set("latency_ms", 3));
    let start = |n| {
        Background::start(
            &format!(
                "v4l2-profile set -d 0 auto_exposure=1,exposure_absolute={n},brightness={n},gain={n}"
            ),
            "/dev/null",
        )
    };
    for mut run in (10..30).map(start).collect::<Vec<_>>() {
        assert!(run.0.wait().unwrap().success());
    }
    let writes: Vec<_> =
        camera.log().into_iter().filter(|line| line.starts_with("SET_CUR")).collect();
    assert_eq!(writes.len(), 80);
    for turn in writes.chunks(4) {
        let value = |line: &String| line.split(' ').nth(2).unwrap()[..2].to_owned();
        assert!(
            turn[0].contains("auto_exposure")
                && turn[1..].iter().all(|line| value(line) == value(&turn[1])),
            "{turn:?}"
        );
    }
}

#[test]
fn an_interrupt_half_way_lets_the_run_finish() {
    let camera = fresh(c920().set("latency_ms", 60));
    profile(MANUAL);
    for (signal, number) in [("INT", 2), ("TERM", 15)] {
        camera.forget();
        camera.clear_log();
        let mut apply = Background::start("v4l2-profile apply --force p.toml", "said");
        wait_until("the first write", || camera.writes() > 0);
        nix::sys::signal::kill(
            nix::unistd::Pid::from_raw(apply.0.id() as i32),
            nix::sys::signal::Signal::try_from(number).unwrap(),
        )
        .unwrap();
        assert_eq!(
            std::os::unix::process::ExitStatusExt::signal(&apply.0.wait().unwrap()),
            Some(number),
            "{signal}"
        );
        assert_eq!(state(&camera), WHEN_MANUAL);
        Said(read("said")).says("HD Pro Webcam C920");
    }
}
