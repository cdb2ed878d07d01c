//! The routes and the page's socket, judged by what the camera holds.

use std::os::unix::process::ExitStatusExt;

use serde_json::{Value, json};

use crate::support::*;
use crate::web;

fn command_json(status: i32, arguments: &str) -> Value {
    let output = sh(&format!("v4l2-profile --json {arguments} 2>/dev/null; test $? = {status}"));
    serde_json::from_str(&output).unwrap()
}

#[test]
fn each_route_answers_as_its_command_does() {
    let camera = fresh(c920());
    let (_server, client) = web("", "");
    let name = |status, body| client.json(status, "POST", "/video0/alias", body);
    name(200, r#"{"alias": "right"}"#);
    assert_eq!(name(200, r#"{"alias": null}"#)["alias"], Value::Null);
    name(200, r#"{"alias": "left"}"#);
    for refused in ["", "{}", r#"{"alias": "../left"}"#] {
        assert_eq!(name(400, refused)["changed"], false);
    }
    Said(read("web.log")).says("http://127.0.0.1:8471/?token=");
    assert_eq!(client.json(200, "GET", "", ""), command_json(0, "list"));
    assert_eq!(client.json(200, "GET", "/left", ""), command_json(0, "show"));
    for not_an_id in ["/C920", "/0", "/%2Fdev%2Fvideo0", "/video1", "/video9"] {
        client.json(404, "GET", not_an_id, "");
    }

    let set = |status, values| client.json(status, "POST", "/video0/set", values);
    set(200, r#"{"exposure_time_absolute": 156, "auto_exposure": "Manual Mode", "gain": 77}"#);
    assert_eq!(["exposure", "gain"].map(|name| camera.value(name)), [156, 77]);
    assert_eq!(set(200, r#"{"gain": 77}"#), command_json(0, "set gain=77"));
    assert_eq!(set(400, r#"{"gian": 1}"#), command_json(2, "set gian=1"));
    for refused in ["{}", r#"{"gain": null}"#, r#"{"gain": 1, "Gain": 2}"#, r#"{"gain": 999}"#] {
        assert_eq!(set(400, refused)["changed"], false);
    }
    assert_eq!(camera.value("gain"), 77);

    client.json(200, "POST", "/video0/save", "{}");
    set(200, r#"{"gain": 200}"#);
    client.json(400, "POST", "/video0/save", r#"{"preset": ""}"#);
    client.json(200, "POST", "/video0/save", r#"{"preset": "night"}"#);
    for (preset, gain) in [("null", 77), (r#""night""#, 200)] {
        client.json(200, "POST", "/left/preset/use", &format!(r#"{{"preset": {preset}}}"#));
        assert_eq!(camera.value("gain"), gain);
    }
    client.json(200, "POST", "/left/preset/delete", r#"{"preset": "night"}"#);
    Said(sh(&format!("cat {ETC}/*.toml"))).omits("night");
    assert!(!camera.log().contains(&"STREAM".into()), "nobody looked");

    let _stream = camera.stream();
    Said(client.json(409, "GET", "/left/picture", "").to_string()).says("Another program");
}

#[test]
fn a_user_gets_fresh_frames_and_the_camera_is_left_as_it_was_found() {
    let camera = fresh(c920());
    let video = exits(0, "v4l2-ctl -V -P").0;
    let (mut server, client) = web(&as_user("alice"), "");
    let picture = || {
        let (status, jpeg) = client.request("GET", "/video0/picture", "");
        assert!(
            status == 200 && jpeg.starts_with(b"\xff\xd8"),
            "{}",
            String::from_utf8_lossy(&jpeg)
        );
        jpeg
    };
    let grey = picture();
    assert_eq!(camera.streamed_format(), "MJPG 96x72 30");
    client.json(200, "POST", "/video0/set", r#"{"brightness": 200}"#);
    assert_ne!(picture(), grey);
    let saved = client.json(200, "POST", "/video0/save", "");
    Said(saved["file"].to_string()).says("/home/alice/.config");
    wait_until("the camera to be let go", || activity(server.0.id()).0 == 0);
    assert_eq!(exits(0, "v4l2-ctl -V -P").0, video);

    let mut page = client.page("video0");
    page.look();
    page.frame();
    server.signal("TERM");
    assert_eq!(server.0.wait().unwrap().signal(), Some(15));
    assert_eq!(exits(0, "v4l2-ctl -V -P").0, video);

    let (_server, client) = web(&as_user("bob"), "");
    client.page("video0").await_news("permission");
}

#[test]
fn pages_share_a_session_that_the_service_leaves_alone_and_a_vanished_one_holds_no_stream() {
    let camera = fresh(c920().set("latency_ms", 20));
    write(&format!("{ETC}/00.toml"), &format!("reapply = 'always'\n{UVC}[controls]\ngain = 50"));
    let _service = Background::service("v4l2-profile watch", "log");
    let (_server, client) = web("", "");
    let (mut page, mut vanished) = (client.page("video0"), client.page("video0"));
    page.await_news("as saved");
    camera.clear_log();
    (101..=200).for_each(|gain| page.set("gain", gain));
    vanished.await_news(r#""literal":"200""#);
    await_value(&camera, "gain", 200);
    assert!(camera.writes() < 50, "{} writes", camera.writes());

    vanished.look();
    vanished.frame();
    vanished.look();
    for _ in 0..10 {
        page.look();
        page.frame();
    }
    assert_eq!(camera.value("gain"), 200, "{}", read("log"));
    // Neither page has closed its socket.
    wait_until("the stream to end", || {
        page.send(&json!({ "do": "rest" }));
        exits(0, "v4l2-ctl -V").0.contains("YUYV")
    });
    page.send(&json!({ "do": "undo" }));
    await_value(&camera, "gain", 50);
}

#[test]
fn every_type_of_control_has_a_widget_and_an_uncompressed_picture_is_encoded() {
    clean_slate();
    let _vivid = Module::load("vivid", &["n_devs=1", "node_types=0x1"]);
    exits(0, "v4l2-ctl -v width=320,height=180,pixelformat=YUYV");
    let (_server, client) = web("", "");
    let mut page = client.page("video0");
    let view: Value = serde_json::from_str(&page.await_news(r#""rows""#)).unwrap();
    for (name, kind, literal) in [
        ("integer_32_bits", "slider", "-7"),
        ("integer_64_bits", "field", "9007199254740993"),
        ("boolean", "switch", "false"),
        ("menu", "menu", "\"Menu Item 1\""),
        ("string", "field", "\"<b>\""),
        ("button", "button", "1"),
    ] {
        let row = view["rows"].as_array().unwrap().iter().find(|row| row["name"] == name);
        assert_eq!(row.expect(name)["widget"]["kind"], kind);
        page.send(&json!({ "do": "set", "number": 1, "name": name, "literal": literal, "may_switch": false }));
    }
    wait_until("the writes", || held("0", "string") == "'<b>'");
    let values = ["integer_32_bits", "integer_64_bits", "boolean"].map(|name| held("0", name));
    assert_eq!(values, ["-7", "9007199254740993", "0"]);
    page.look();
    assert!(page.frame().starts_with(b"\xff\xd8"));
}
