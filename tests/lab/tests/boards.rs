//! The devices of boards, capture cards and streamers. The lab builds some only for Linux 6.12.

#[path = "support/mod.rs"]
mod support;

use support::service::*;
use support::*;

const VIVID: &str = "[match]\ndriver = 'vivid'\n";

#[test]
fn no_probe_starts_a_capture_on_a_driver_that_hides_its_read() {
    clean_slate();
    let _vivid = Module::load("vivid", &["node_types=1"]);
    let hidden = format!("env LD_PRELOAD={}/hidden-read.so", env!("OUT_DIR"));
    exits(0, &format!("{hidden} v4l2-ctl --info")).omits("Read/Write");
    write("profiles/p.toml", &format!("{VIVID}[video]\ninput = 0\n[controls]\ncontrast = 9"));
    let line = format!("{hidden} v4l2-profile watch --poll --profile-dir profiles");
    let service = Background::service(&line, "log");
    await_log("service start", 1);

    let program = Background::start(&client("/dev/video0", "until=0 start until=1"), "said");
    program.await_open();
    await_idle(service.0.id());
    for command in ["doctor", "list", "show", "apply --force"] {
        let traced = format!("strace -f -y -e trace=poll,ppoll {hidden} v4l2-profile");
        Said(sh(&format!("{traced} {command} --profile-dir profiles 2>&1 || :")))
            .says("vivid")
            .omits("</dev/video0>");
    }
    exits(0, "v4l2-ctl -c contrast=1");
    go("0");
    await_log("stream start: wrote 1 control; changed contrast 1 -> 9", 1);
    go("1");
    program.succeeds();
}

#[test]
fn only_a_user_of_the_node_itself_holds_its_input_back() {
    clean_slate();
    let _vivid = Module::load("vivid", &["node_types=0x11"]);
    let input = || sh("v4l2-ctl --get-input");
    let on_input = |number| format!("reapply = 'on-plug'\n{VIVID}[video]\ninput = {number}");
    let hold = |node| {
        let holder = Background::start(&client(node, "until=never"), "said");
        holder.await_open();
        holder
    };
    let _radio = hold("/dev/radio0");
    write(&format!("{ETC}/a.toml"), &on_input(1));
    run(0, "trigger resume");
    Said(input()).says("input : 1");

    let holder = hold("/dev/video0");
    write(&format!("{ETC}/a.toml"), &on_input(2));
    run(1, "trigger resume");
    run(1, "doctor").says("[video] is left to the program");
    drop(holder);

    // This user cannot see the others' processes, as the service in its sandbox cannot.
    write("profiles/p.toml", &on_input(2));
    sh("chmod 755 .");
    let line = format!("{} v4l2-profile watch --profile-dir profiles", as_user("alice"));
    let service = Background::service(&line, "log");
    await_log("service start: wrote 1 control; changed input", 1);
    let holder = hold("/dev/video0");
    write("profiles/p.toml", &on_input(3));
    await_log("[video] is left to the program", 1);
    Said(input()).says("input : 2");
    // inotify merges two closes that wait in its queue, and here nothing else tells who is left.
    await_idle(service.0.id());
    drop(holder);
    await_log("no longer in use: wrote 1 control", 1);
    Said(input()).says("input : 3");
}

#[test]
fn nodes_that_hold_no_settings_neither_hide_the_camera_nor_report_success() {
    let camera = fresh(c920());
    let _modules = ["vimc", "vim2m"].map(|name| Module::load(name, &[]));
    let _bare = c920().set("serial", "B").set("controls", toml::Table::new()).plug(1);
    run(0, "set gain=9");
    assert_eq!(camera.value("gain"), 9);
    run(0, "show").says("gain");
    run(0, "save").says("a1b2c3d4.toml");
    let list = run(0, "list");
    let folded = list.0.lines().find(|line| line.starts_with("no controls: ")).expect(&list.0);
    assert_eq!(folded.matches("/dev/video").count(), 5, "{folded}");
    list.omits("vim2m");
    let json = run(0, "list --json");
    folded.split([' ', ',']).filter(|word| word.starts_with("/dev")).for_each(|node| {
        json.says(&format!("\"node\": \"{node}\""));
    });

    write("m.toml", "[match]\ndriver = 'vim2m'\nkind = 'output'\n[controls]\nvertical_flip = true");
    for command in ["set -d vim2m vertical_flip=on", "apply m.toml", "reset -d vim2m"] {
        run(1, command).says("memory-to-memory");
    }
    run(2, "save -d vim2m").says("memory-to-memory");
    run(0, "show -d vim2m").says("vertical_flip");
}

#[test]
fn a_loopback_gets_its_profile_with_or_without_a_writer() {
    clean_slate();
    let _rule = Rule::install();
    let text = "[match]\ndriver = 'v4l2 loopback'\n[controls]\nsustain_framerate = true";
    write(&format!("{ETC}/a.toml"), text);
    let _loopback = Module::load("v4l2loopback", &["exclusive_caps=1"]);
    assert_eq!(held("0", "sustain_framerate"), "1");

    let _service = serving(text);
    exits(0, "v4l2-ctl -c sustain_framerate=0");
    let format = "--set-fmt-video-out width=64,height=48,pixelformat=YUYV";
    let mut writer = Background::start(
        &format!("v4l2-ctl {format} --stream-out-mmap --stream-sleep count=1,sleep=30,mode=1"),
        "said",
    );
    wait_until("the writer", || sh("v4l2-ctl --info").contains("Video Capture"));
    await_log("in use: wrote 1 control", 1);
    assert_eq!(held("0", "sustain_framerate"), "1");
    exits(0, "timeout 30 v4l2-ctl --stream-mmap --stream-count 5 --stream-to frames");
    assert_eq!(std::fs::metadata("frames").unwrap().len(), 5 * 64 * 48 * 2);
    assert_eq!(writer.0.try_wait().unwrap(), None, "{}", read("said"));

    // What is saved while it is a capture node must match it as an output.
    run(0, "save --profile-dir saved");
    drop(writer);
    run(0, "set sustain_framerate=off");
    run(1, "diff --profile-dir saved").says("sustain_framerate");
}
