//! `tune` under tmux, judged by what the camera holds.

use lab::Terminal;

use crate::support::*;

fn tune(prefix: &str) -> Terminal {
    let terminal = Terminal::run(&format!("{prefix} v4l2-profile tune"), 100, 30);
    terminal.await_text("s save");
    terminal
}

fn streaming_tune() -> Terminal {
    let terminal = tune("");
    terminal.await_text("sharpness");
    terminal
}

#[track_caller]
fn assert_ends_cleanly(terminal: &Terminal, status: i32) {
    terminal.await_text(&format!("modes kept\nstatus {status}"));
    let modes = terminal.tmux("display -p '#{alternate_on} #{mouse_any_flag} #{cursor_flag}'");
    assert_eq!(modes.trim(), "0 0 1", "alternate screen, mouse, cursor");
}

#[test]
fn a_key_reaches_the_camera_the_picture_follows_and_escape_undoes() {
    let camera = fresh(c920());
    exits(0, "v4l2-ctl -v pixelformat=MJPG,width=96,height=72 -p 15");
    let video = exits(0, "v4l2-ctl -V -P").0;
    let terminal = streaming_tune();
    terminal.select("brightness");
    terminal.press("Right");
    await_value(&camera, "brightness", 129);
    for (key, colour) in [("End", "255;255;255"), ("Home", "0;0;0")] {
        terminal.press(key);
        let has_colour = || terminal.coloured_screen().contains(&format!("48;2;{colour}m"));
        wait_until("the picture to follow", has_colour);
    }
    terminal.select("exposure_time_absolute");
    terminal.press("Right");
    terminal.await_text("switch auto_exposure to Manual Mode");
    terminal.press("Enter");
    await_value(&camera, "exposure", 251);
    assert_eq!(camera.value("auto_exposure"), 1);

    terminal.press("Escape");
    assert_ends_cleanly(&terminal, 0);
    assert_eq!(["brightness", "auto_exposure"].map(|name| camera.value(name)), [128, 8]);
    assert_eq!(exits(0, "v4l2-ctl -V -P").0, video);
}

#[test]
fn what_is_saved_survives_a_replug_and_presets_can_be_chosen() {
    let camera = fresh(c920());
    let _rule = Rule::install();
    let terminal = streaming_tune();
    terminal.select("gain");
    terminal.press("Enter 7 7 Enter s");
    terminal.await_text("as saved");
    terminal.press("End p");
    terminal.await_text("as a preset");
    terminal.press("Enter n i g h t Enter");
    terminal.await_text("saved as preset night");
    terminal.press("d");
    await_value(&camera, "gain", 0);
    terminal.press("p Enter");
    await_value(&camera, "gain", 255);
    terminal.press("Escape");
    assert_ends_cleanly(&terminal, 0);
    camera.unplug();
    assert_eq!(c920().plug(0).value("gain"), 77);
}

#[test]
fn beside_another_stream_the_controls_work_and_its_changes_appear() {
    let camera = fresh(c920());
    let mut stream = Background::start("v4l2-ctl --stream-mmap", "frames");
    wait_until("frames", || read("frames").contains('<'));
    let terminal = tune("");
    terminal.await_text("Another program");
    terminal.select("contrast");
    terminal.press("End");
    await_value(&camera, "contrast", 255);
    exits(0, "v4l2-ctl -c saturation=213");
    terminal.await_text("213");
    terminal.press("q");
    assert_ends_cleanly(&terminal, 0);
    terminal.await_text("not saved: contrast = 255, saturation = 213");
    let frames = read("frames").len();
    wait_until("more frames", || read("frames").len() > frames);
    assert!(stream.0.try_wait().unwrap().is_none());
    assert_eq!(camera.value("contrast"), 255);
}

#[test]
fn the_service_leaves_it_alone_and_a_reset_at_stream_start_is_undone() {
    let camera = fresh(c920().set("stream_resets", vec!["contrast"]));
    write(
        &format!("{ETC}/00.toml"),
        &format!("reapply = 'always'\n{UVC}[controls]\ngain = 50\ncontrast = 9"),
    );
    let _service = Background::start("v4l2-profile watch", "log");
    await_value(&camera, "contrast", 9);
    let terminal = streaming_tune();
    terminal.select("gain");
    terminal.press("End");
    await_value(&camera, "gain", 255);
    // The service has its last repeat with ours, and would have put the gain back by then.
    let rewrites = || {
        camera
            .log()
            .iter()
            .skip_while(|line| *line != "STREAM")
            .filter(|line| line.starts_with("SET_CUR contrast"))
            .count()
    };
    wait_until("the writes at the stream start and its two repeats", || rewrites() >= 3);
    give_it_time();
    assert_eq!((camera.value("gain"), camera.value("contrast")), (255, 9), "{}", read("log"));
    terminal.press("s");
    terminal.await_text("as saved");
    terminal.press("q");
    assert_ends_cleanly(&terminal, 0);
    Said(terminal.screen()).omits("not saved");
    let _stream = camera.stream();
    wait_until("the service to be back", || read("log").contains("stream start: wrote"));
    assert_eq!((camera.value("gain"), camera.value("contrast")), (255, 9));
}

#[test]
fn a_held_key_builds_no_queue_on_a_slow_camera() {
    let camera = fresh(c920().set("latency_ms", 30));
    let terminal = tune("");
    terminal.select("brightness");
    terminal.press("-N 100 Right");
    await_value(&camera, "brightness", 228);
    let writes =
        camera.log().iter().filter(|l| l.contains("SET_CUR") && l.contains("brightness")).count();
    assert!((1..25).contains(&writes), "{writes}");
}

#[test]
fn the_mouse_sets_a_bar_after_a_resize_and_no_color_is_honoured() {
    let camera = fresh(c920());
    let terminal = tune("NO_COLOR=1");
    terminal.await_text("sharpness");
    terminal.tmux("resize-window -x 80 -y 24");
    wait_until("the new size", || {
        let screen = terminal.screen();
        screen.contains("contrast") && screen.lines().nth(23).is_some_and(|l| l.contains("s save"))
    });
    let screen = terminal.screen();
    let (row, line) =
        screen.lines().enumerate().find(|(_, line)| line.contains("contrast")).unwrap();
    let column = line.chars().position(|c| c == '━').unwrap();
    let click = |end| format!("\x1b[<0;{};{}{end}", column + 1, row + 1);
    terminal.press(&format!("-l '{}{}'", click('M'), click('m')));
    await_value(&camera, "contrast", 0);
    let coloured = terminal.coloured_screen();
    assert!(
        !["38;", "48;", "[36m", "[33m"].iter().any(|code| coloured.contains(code)),
        "{coloured}"
    );
}

#[test]
fn every_way_out_restores_the_terminal() {
    let camera = fresh(c920().set("product", "Cam\x1b]2;title\x07"));
    run(2, "tune").says("needs a terminal");
    for (signal, status) in [("TERM", 143), ("HUP", 129)] {
        let terminal = streaming_tune();
        sh(&format!("kill -{signal} {}", terminal.process()));
        assert_ends_cleanly(&terminal, status);
    }
    let terminal = streaming_tune();
    assert!(!terminal.tmux("display -p '#{pane_title}'").contains("title"));
    camera.unplug();
    terminal.await_text("unplugged");
    terminal.press("Right q");
    assert_ends_cleanly(&terminal, 0);
}

#[test]
fn a_device_with_planes_and_every_type_of_control_is_shown() {
    clean_slate();
    let _vivid = Module::load("vivid", &["n_devs=1", "node_types=0x1", "multiplanar=2"]);
    // Colour bars in full range. The black one is raised, but less far than limited range begins.
    exits(0, "v4l2-ctl -v width=320,height=180,pixelformat=YUYV");
    exits(0, "v4l2-ctl -c test_pattern=1,osd_text_mode=2,quantization=2,brightness=138");
    let terminal = streaming_tune();
    terminal.await_text("320x180 YUYV");
    terminal.await_text("clipped   0.0% /");
    terminal.press("v");
    terminal.select("contrast");
    terminal.press("End");
    wait_until("the write", || held("0", "contrast") == "255");
    terminal.press("-N 12 PageDown");
    wait_until("the end of the list", || !terminal.screen().contains("more ↓"));
    terminal.press("Escape");
    assert_ends_cleanly(&terminal, 0);
    assert_eq!(held("0", "contrast"), "128");
}

#[test]
fn a_write_only_vendor_control_is_saved_and_an_action_fires_once() {
    let camera = fresh(Model::named("kiyo-pro"));
    let terminal = tune("");
    terminal.select("kiyo_pro_hdr");
    terminal.press("End s");
    terminal.await_text("as saved");
    Said(sh(&format!("cat {ETC}/*"))).says("kiyo_pro_hdr = \"On\"");
    assert_eq!(camera.values("command")[..3], [0xff, 0x02, 0x01]);
    drop((terminal, camera));

    let camera = fresh(Model::named("ptz-pro"));
    let terminal = streaming_tune();
    terminal.select("logitech_pantilt_preset");
    terminal.press("Enter Enter");
    let fired = || camera.log().iter().filter(|line| line.contains("SET_CUR go_to")).count();
    wait_until("the action", || fired() > 0);
    terminal.press("Escape");
    assert_ends_cleanly(&terminal, 0);
    assert_eq!(fired(), 1);
}

#[test]
fn under_a_preset_a_plain_save_keeps_the_everyday_values_and_undo_leaves_no_choice() {
    let camera = fresh(c920());
    let presets = "[presets.night]\ngain = 200\n";
    write(&format!("{ETC}/00.toml"), &format!("{UVC}[controls]\ngain = 0\n{presets}"));
    let choose_night = || {
        let terminal = tune("");
        terminal.press("p");
        terminal.await_text("night");
        terminal.press("Enter");
        await_value(&camera, "gain", 200);
        terminal
    };
    let terminal = choose_night();
    terminal.press("Escape");
    assert_ends_cleanly(&terminal, 0);
    assert_eq!(camera.value("gain"), 0);
    assert_eq!(sh("find /run/v4l2-profile/presets -type f 2>/dev/null || :"), "");

    let terminal = choose_night();
    terminal.select("gain");
    terminal.press("End");
    terminal.await_text("1 change not saved");
    terminal.press("s");
    terminal.await_text("as saved");
    terminal.press("q");
    assert_ends_cleanly(&terminal, 0);
    for (preset, gain) in [("none", 0), ("night", 255)] {
        run(0, &format!("apply --preset {preset}"));
        assert_eq!(camera.value("gain"), gain, "{preset}");
    }
}
