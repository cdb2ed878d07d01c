//! `--picture`, in `tune` and `web` at once.

use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::thread;

use jpeg_encoder::{ColorType, Encoder};
use lab::Terminal;
use lab::web::Page;

use crate::support::*;
use crate::web;

struct Views {
    tune: Terminal,
    page: Page,
    _server: Background,
}

impl Views {
    fn start(address: &str) -> Self {
        let tune = Terminal::run(&format!("v4l2-profile tune --picture '{address}'"), 160, 30);
        let (_server, client) = web("", &format!("--picture 'video0={address}'"));
        let mut page = client.page("video0");
        page.look();
        Self { tune, page, _server }
    }

    #[track_caller]
    fn await_picture(&mut self, size: &str) {
        let format = format!("{size} MJPG");
        self.page.await_news(&format);
        self.page.frame();
        self.page.look();
        self.await_in_tune(&format);
    }

    #[track_caller]
    fn await_message(&mut self, part: &str) {
        self.page.await_news(part);
        self.await_in_tune(part);
    }

    /// The page goes on looking, or the server would take it for gone.
    #[track_caller]
    fn await_in_tune(&mut self, text: &str) {
        wait_until(text, || {
            self.page.look();
            self.tune.screen().contains(text)
        });
    }
}

/// Gives what the view says to a person who has not given `--picture`.
fn suggestion() -> String {
    let (_server, client) = web("", "");
    let refusal = client.json(409, "GET", "/video0/picture", "");
    refusal["errors"][0]["message"].as_str().unwrap().into()
}

fn streaming(camera: &Webcam, line: &str) -> Background {
    camera.clear_log();
    let streamer = Background::start(line, "streamer.log");
    wait_until("the streamer", || camera.log().contains(&"STREAM".into()));
    streamer
}

#[test]
fn ustreamer_is_suggested_and_shown_and_returns_after_a_restart() {
    let camera = fresh(c920());
    let line = "ustreamer --format MJPEG --desired-fps 15 --port 8083";
    let streamer = streaming(&camera, line);
    Said(suggestion()).says("ustreamer").says("'http://localhost:8083/?action=snapshot'");
    Views::start("http://localhost:8083/?action=snapshot").await_picture("96x72");

    let mut views = Views::start("localhost:8083/stream");
    views.await_picture("96x72");
    views.page.set("gain", 9);
    await_value(&camera, "gain", 9);
    drop(streamer);
    views.await_message("refused");
    let _streamer = streaming(&camera, line);
    views.await_picture("96x72");
}

#[test]
fn motion_is_suggested_and_shown() {
    let camera = fresh(c920());
    let settings = "width 96\nheight 72\nstream_port 8081\nstream_maxrate 5\nmovie_output off\n";
    write("motion.conf", settings);
    let folder = std::env::var("LAB_MOTION").expect("scripts/test-guests sets LAB_MOTION");
    let _motion = streaming(&camera, &format!("{folder}/motion -n -c motion.conf"));
    Said(suggestion()).says("motion").says("'http://localhost:8081/current'");
    for address in ["http://localhost:8081/current", "http://localhost:8081/"] {
        Views::start(address).await_picture("96x72");
    }
}

type Answer = fn(TcpStream) -> std::io::Result<()>;

/// With no length, and of a size that no emulated camera has.
fn picture(mut connection: TcpStream) -> std::io::Result<()> {
    let mut answer = b"HTTP/1.0 200 OK\r\n\r\n".to_vec();
    Encoder::new(&mut answer, 80).encode(&[99; 40 * 24], 40, 24, ColorType::Luma).unwrap();
    connection.write_all(&answer)
}

#[test]
fn each_fault_of_a_streamer_is_named_the_controls_work_and_the_picture_returns() {
    let camera = fresh(c920());
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    let answer = Arc::new(Mutex::new(picture as Answer));
    let present = Arc::clone(&answer);
    thread::spawn(move || {
        for connection in listener.incoming().flatten() {
            let request = BufReader::new(&connection).lines().map_while(Result::ok);
            request.take_while(|line| !line.is_empty()).for_each(drop);
            let answer = *present.lock().unwrap();
            thread::spawn(move || answer(connection));
        }
    });
    let faults: [(&str, Answer); 4] = [
        ("empty", |mut it| it.write_all(b"HTTP/1.0 200 OK\r\nContent-Length: 0\r\n\r\n")),
        ("503", |mut it| it.write_all(b"HTTP/1.0 503 No\r\n\r\n<h1>No camera</h1>")),
        ("no picture for", |mut it| std::io::copy(&mut it, &mut std::io::sink()).map(drop)),
        // Too large or too slow, whichever this processor reaches first.
        ("it sent", |mut it| {
            it.write_all(b"HTTP/1.0 200 OK\r\n\r\n")?;
            std::iter::repeat(&[7; 1 << 16]).try_for_each(|bytes| it.write_all(bytes))
        }),
    ];
    let mut views = Views::start(&address);
    views.await_picture("40x24");
    views.tune.select("contrast");
    for (round, (message, fault)) in (1..).zip(faults) {
        *answer.lock().unwrap() = fault;
        views.await_message(message);
        views.page.set("gain", round);
        views.tune.press("Right");
        await_value(&camera, "gain", round);
        await_value(&camera, "contrast", 128 + round);
        *answer.lock().unwrap() = picture;
        views.await_picture("40x24");
    }
    assert!(!camera.log().contains(&"STREAM".into()));
}
