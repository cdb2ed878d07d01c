//! The service beside other programs, the udev rule and the seat.

use crate::support::*;
use crate::*;

#[test]
fn a_saved_default_gives_way_to_the_streaming_program_and_to_no_other() {
    let camera = fresh(Model::named("c922"));
    let text = format!("{UVC}[controls]\nbrightness = 40\ncontrast = 128");
    let _service = serving(&text);
    let stream_after = |steps: &str| {
        let starts = logged("stream start");
        let steps = format!("{steps} start until=end{starts}");
        let program = Background::start(&client(camera.node(), &steps), "said");
        await_log("stream start", starts + 1);
        let held = (camera.value("brightness"), camera.value("contrast"));
        go(&format!("end{starts}"));
        program.succeeds();
        give_it_time();
        held
    };
    let own_choice = format!("set={BRIGHTNESS},1 set={CONTRAST},2");
    assert_eq!(stream_after(&own_choice), (40, 2));
    Said(read("log")).says("left as another program set it: contrast");
    assert_eq!(stream_after(""), (40, 128));
    assert_eq!(stream_after(&format!("sleep=500 {own_choice}")), (40, 2));
    exits(0, "v4l2-ctl -c contrast=3");
    assert_eq!(stream_after(""), (40, 128));

    write("profiles/p.toml", &format!("reapply = 'always'\n{text}"));
    await_log("profile edit", 1);
    assert_eq!(stream_after(&own_choice), (40, 128));
}

#[test]
fn the_format_is_never_changed_under_a_program_that_has_the_camera_open() {
    let camera = fresh(forgetful());
    let text = format!("reapply = 'on-plug'\n{UVC}[video]\nsize = '96x72'\n[controls]\ngain = 5");
    write(&format!("{ETC}/a.toml"), &text);
    let holder = std::fs::File::open(camera.node()).unwrap();
    let service = serving(&text);
    Said(read("log")).says("[video] is left to the program");
    camera.forget();
    run(1, "trigger resume");
    assert_eq!(camera.value("gain"), 5);
    exits(0, "v4l2-ctl -V").says("64/48");
    drop((holder, service));
    run(0, "trigger resume");
    exits(0, "v4l2-ctl -V").says("96/72");
}

#[test]
fn a_plug_is_written_once_and_the_service_finishes_what_the_rule_could_not() {
    clean_slate();
    let _rule = Rule::install();
    write(&format!("{ETC}/a.toml"), &format!("{UVC}[controls]\ngain = 50"));
    let _service = Background::service("v4l2-profile watch", "log");
    let writes = |camera: &Webcam| {
        camera.log().iter().filter(|line| line.starts_with("SET_CUR gain")).count()
    };
    let camera = Model::named("two-streams").set("stream_resets", vec!["gain"]).plug(0);
    give_it_time();
    assert_eq!((writes(&camera), read("log")), (1, String::new()));
    let stream = camera.stream();
    await_log("stream start", 1);
    assert_eq!(camera.value("gain"), 50);
    drop((stream, camera));

    let camera = forgetful().set("hangs", true).plug(0);
    camera.hang(false);
    await_value(&camera, "gain", 50);
    await_log("plug: wrote 1 control", 1);
}

#[test]
fn record_priority_is_logged_once_and_the_values_follow_when_it_has_gone() {
    let camera = fresh(forgetful());
    let service = serving(&format!("{UVC}[controls]\ngain = 50"));
    let steps = "record start until=1 stop start until=2";
    let program = Background::start(&client(camera.node(), steps), "said");
    await_log("stream start: failed: another program holds record priority", 1);
    run(1, "set gain=1").says("record priority");
    go("1");
    give_it_time();
    give_it_time();
    assert_eq!((camera.value("gain"), logged("failed")), (0, 1), "{}", read("log"));
    go("2");
    program.succeeds();
    await_value(&camera, "gain", 50);
    assert_comes_to_rest(&service);
}

#[test]
fn a_users_service_applies_as_soon_as_access_comes_and_follows_streams_from_then_on() {
    let camera = fresh(forgetful());
    sh("chmod 600 /dev/video0");
    write(
        "/home/alice/.config/v4l2-profile/profiles/a.toml",
        &format!("{UVC}[controls]\ngain = 50"),
    );
    let service = Background::start(&format!("{} v4l2-profile watch", as_user("alice")), "log");
    await_log("waiting for access", 1);
    assert_comes_to_rest(&service);
    sh("chmod 660 /dev/video0");
    await_log("access granted: wrote 1 control", 1);
    let _stream = camera.stream();
    await_log("stream start", 1);
    assert_eq!((camera.value("gain"), read("log").lines().count()), (50, 3), "{}", read("log"));
}

#[test]
fn set_and_save_say_what_the_service_will_do_and_how_to_start_it() {
    let _camera = fresh(forgetful());
    exits(0, &format!("{} v4l2-profile save", as_user("alice"))).says("run `v4l2-profile watch`");
    write(&format!("{ETC}/a.toml"), &format!("{UVC}[controls]\ngain = 50"));
    run(0, "set gain=9")
        .says("a.toml:4 sets gain back to 50 at the next stream start")
        .says("save");
    run(0, "set gain=50 contrast=1").omits("note");
}

#[test]
fn two_services_do_not_keep_each_other_awake() {
    let camera = fresh(forgetful());
    write(
        &format!("{ETC}/a.toml"),
        &format!("reapply = 'always'\n{UVC}[controls]\nbrightness = 50"),
    );
    write(
        "/home/alice/.config/v4l2-profile/profiles/b.toml",
        &format!("{UVC}[controls]\ngain = 9"),
    );
    let system = Background::service("v4l2-profile watch", "system");
    let user = Background::service(&format!("{} v4l2-profile watch", as_user("alice")), "log");
    await_value(&camera, "gain", 9);
    let stream = camera.stream();
    await_value(&camera, "gain", 9);
    exits(0, "v4l2-ctl -c brightness=1");
    await_value(&camera, "brightness", 50);
    drop(stream);
    give_it_time();
    assert_comes_to_rest(&system);
    assert_comes_to_rest(&user);
}
