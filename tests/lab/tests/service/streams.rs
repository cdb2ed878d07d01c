//! Every stream start is noticed, and cameras that are slow to learn get their values too.

use crate::support::*;
use crate::*;

fn resetting(model: Model) -> Model {
    model.set("stream_resets", vec!["brightness", "gain"])
}

fn both(head: &str) -> String {
    format!("{head}\n{UVC}[controls]\nbrightness = 40\ngain = 50\n")
}

#[test]
fn a_start_long_after_the_open_and_each_quick_restart_get_one_run_and_one_line() {
    let camera = fresh(resetting(Model::named("c922")));
    let service = serving(&both(""));
    let restarts: String = (1..=4).map(|n| format!("until={n} stop sleep=5 start ")).collect();
    let steps = format!("queue until=0 start {restarts} until=5 frames=1");
    let program = Background::start(&client(camera.node(), &steps), "said");
    program.await_open();
    give_it_time();
    for start in 0..=4 {
        assert_eq!(logged("stream start"), start);
        go(&start.to_string());
        await_log("stream start: wrote 2 controls", start + 1);
        assert_eq!((camera.value("brightness"), camera.value("gain")), (40, 50));
    }
    go("5");
    program.succeeds();
    assert_eq!(read("said"), "40\n");
    assert_comes_to_rest(&service);
    assert_eq!((read("log").lines().count(), logged("changed")), (6, 0), "{}", read("log"));
}

#[test]
fn a_stream_on_the_second_node_counts_also_beside_one_on_the_first() {
    clean_slate();
    write("profiles/p.toml", &both(""));
    let service = watch();
    let camera = resetting(Model::named("two-streams")).plug(0);
    await_log("wrote 2 controls", 1);
    await_idle(service.0.id());
    let streams = [("/dev/video2", 1), ("/dev/video0", 2)].map(|(node, starts)| {
        let stream = camera.stream_from(node);
        await_log("(/dev/video0): stream start", starts);
        assert_eq!(camera.value("gain"), 50);
        stream
    });
    drop(streams);
    assert_comes_to_rest(&service);
    assert_eq!(read("log").lines().count(), 3, "{}", read("log"));
}

#[test]
fn on_a_device_with_read_only_frames_count_as_a_stream() {
    clean_slate();
    let _vivid = Module::load("vivid", &["node_types=1"]);
    let service = serving("[match]\ndriver = 'vivid'\n[controls]\ncontrast = 9");
    let steps = "until=0 queue until=1 start until=2 stop sleep=5 start until=3";
    let program = Background::start(&client("/dev/video0", steps), "said");
    program.await_open();
    for (step, starts) in [("0", 0), ("1", 0), ("2", 1)] {
        exits(0, "v4l2-ctl -c contrast=1,brightness=100");
        give_it_time();
        assert_eq!(logged("stream start"), starts, "before step {step}");
        go(step);
        await_log(
            "stream start: wrote 1 control; changed contrast 1 -> 9",
            starts + usize::from(step != "0"),
        );
    }
    go("3");
    program.succeeds();

    exits(0, "v4l2-ctl -c contrast=2");
    exits(0, "dd if=/dev/video0 of=/dev/null bs=4M count=8");
    await_log("stream start: wrote 1 control; changed contrast 2 -> 9", 1);
    assert_comes_to_rest(&service);
    assert_eq!(logged("stream start"), 3, "{}", read("log"));
}

#[test]
fn a_late_reset_is_repeated_in_silence_and_what_a_person_tuned_survives() {
    let late = Model::named("c922").set("stream_resets", vec!["brightness"]);
    let camera = fresh(late.set("stream_resets_after_ms", 3500));
    let _service = serving(&both(""));
    let _stream = camera.stream();
    await_log("stream start", 1);
    exits(0, "v4l2-ctl -c gain=7");
    camera.clear_log();
    await_value(&camera, "brightness", 128);
    await_value(&camera, "brightness", 40);
    give_it_time();
    assert_eq!((camera.value("gain"), read("log").lines().count()), (7, 2), "{}", read("log"));
    assert!(!camera.log().iter().any(|line| line.starts_with("SET_CUR gain")));
}

#[test]
fn a_camera_that_ignores_writes_at_first_gets_them_again() {
    let camera = fresh(resetting(Model::named("c922")).set("stream_ignores_writes_ms", 4000));
    let _service = serving(&both(""));
    let _stream = camera.stream();
    await_log("stream start", 1);
    assert_eq!(camera.value("gain"), 0);
    await_value(&camera, "gain", 50);
}

#[test]
fn insist_reaches_a_camera_that_believes_it_has_the_value() {
    let stubborn = Model::named("c922")
        .set("stream_resets", vec!["zoom", "gain", "auto_focus"])
        .set("controls.zoom.needs_change", true)
        .set("controls.gain.needs_change", true)
        .set("controls.auto_focus.needs_change", true);
    let camera = fresh(stubborn);
    let held = || ["gain", "auto_focus", "zoom"].map(|name| camera.value(name));
    run(0, "set gain=50 zoom_absolute=200 focus_automatic_continuous=off");
    run(0, "save --changed --profile-dir .");
    drop(camera.stream());
    run(0, "apply --force --profile-dir .");
    assert_eq!(held(), [0, 1, 100]);
    run(0, "apply --insist --profile-dir .");
    assert_eq!(held(), [50, 0, 100]);

    run(0, "save --changed --insist --profile-dir .");
    let saved = read("c922-pro-stream-webcam-b2c3d4e5.toml");
    let _service = serving(&saved);
    let stream = camera.stream();
    await_log("stream start", 1);
    assert_eq!(held(), [50, 0, 100]);
    drop(stream);
    write("profiles/p.toml", &saved.replace("insist = true", "insist = ['zoom_absolute']"));
    await_log("profile edit", 1);
    let _stream = camera.stream();
    await_log("stream start", 2);
    assert_eq!(held(), [0, 1, 200]);
}

#[test]
fn polling_sees_a_program_that_has_a_node_of_its_own() {
    let model = resetting(Model::named("c922"));
    let camera = fresh(model.clone());
    write("profiles/p.toml", &both(""));
    // As in a container: one node under another name, and no word from udev.
    let container = "mount -t tmpfs none /run/udev; mount -t tmpfs none /dev; mknod /dev/camera c 81 0; \
        exec v4l2-profile watch --poll --profile-dir profiles";
    let _service = Background::start(&format!("unshare --mount --net sh -c '{container}'"), "log");
    await_log("(/dev/camera): service start", 1);
    let stream = camera.stream();
    await_log("stream start", 1);
    assert_eq!(camera.value("gain"), 50);
    drop((stream, camera));

    let camera = model.plug(0);
    await_log("plug: wrote 2 controls", 1);
    let _stream = camera.stream();
    await_log("stream start", 2);
    assert_eq!(camera.value("gain"), 50);
}

#[test]
fn a_program_that_only_holds_the_camera_soon_costs_little_and_its_stream_is_still_seen() {
    let camera = fresh(resetting(Model::named("c922")));
    let service = serving(&both(""));
    let program = Background::start(&client(camera.node(), "until=0 start until=1"), "said");
    program.await_open();
    wait_until("the service to slow down", || {
        let before = activity(service.0.id()).1;
        give_it_time();
        activity(service.0.id()).1 - before <= 3
    });
    go("0");
    await_log("stream start: wrote 2 controls", 1);
    assert_eq!(camera.value("gain"), 50);
    go("1");
    program.succeeds();
    assert_comes_to_rest(&service);
}

#[test]
fn a_stream_start_does_not_wait_for_a_motor() {
    let slow = resetting(Model::named("c922")).set("controls.zoom.moves_ms", 600_000);
    let camera = fresh(slow.set("controls.zoom.info", 11));
    write("profiles/p.toml", &format!("{}zoom_absolute = 200", both("")));
    let _service = Background::start("v4l2-profile watch --profile-dir profiles", "log");
    // A run that has waited to the end reports that the motor is not there.
    let await_motor = || {
        camera.clear_log();
        wait_until("a run to wait for the motor", || {
            camera.log().iter().filter(|line| line.starts_with("GET_CUR zoom")).count() > 4
        });
    };
    await_motor();
    let steps = "start until=0 stop sleep=5 start until=1";
    let program = Background::start(&client(camera.node(), steps), "said");
    await_log("stream start", 1);
    await_motor();
    go("0");
    await_log("stream start", 2);
    assert_eq!((camera.value("gain"), logged("failed")), (50, 0), "{}", read("log"));
    go("1");
    program.succeeds();
}

#[test]
fn a_vendor_control_that_needs_a_stream_waits_for_one_whatever_reapply_says() {
    let camera = fresh(Model::named("anker-c200").set("controls.flip.needs_stream", true));
    let text = format!("reapply = 'on-plug'\n{UVC}[controls]\nankerwork_hor_flip = 'On'\ngain = 5");
    let _service = serving(&text);
    Said(read("log")).says("ankerwork_hor_flip is waiting for a stream").omits("failed");
    run(1, "apply --profile-dir profiles --json").says("\"outcome\": \"waiting\"");
    assert_eq!((camera.value("gain"), camera.values("flip")[0]), (5, 0));
    exits(0, "v4l2-ctl -c gain=6");
    let _stream = camera.stream();
    await_log("stream start: wrote 1 control", 1);
    assert_eq!((camera.value("gain"), camera.values("flip")[0]), (6, 1));
    run(1, "diff --profile-dir profiles").omits("flip");
}
