//! How quickly `web` answers, and what a picture costs it. Runs in the guest.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use lab::web::{Client, Page};
use lab::{Model, Webcam, sh, wait_until};

use super::{median_milliseconds, memory_of, report};

const SCENE: &[u8] = include_bytes!("../../../scene.jpg");
/// Past the start, in which the picture is measured often and the controls are written again.
const WARM_UP: Duration = Duration::from_secs(6);
/// Takes in one measurement of a picture at rest.
const SPAN: Duration = Duration::from_secs(30);

struct Process(Child);

impl Process {
    fn start(program: &str, arguments: &str) -> Self {
        let mut command = Command::new(program);
        command.args(arguments.split(' ')).stderr(Stdio::null());
        Self(command.stdout(File::create("output").expect("a new file")).spawn().expect(program))
    }

    fn web() -> (Self, Client) {
        (Self::start("v4l2-profile", "web"), Client::of_log("output"))
    }

    fn processor_time(&self) -> Duration {
        let threads = fs::read_dir(format!("/proc/{}/task", self.0.id())).expect("it runs");
        let nanoseconds = threads.flatten().filter_map(|thread| {
            fs::read_to_string(thread.path().join("schedstat"))
                .ok()?
                .split(' ')
                .next()?
                .parse::<u64>()
                .ok()
        });
        Duration::from_nanos(nanoseconds.sum())
    }

    /// Frames a second, and milliseconds of processor time a second, while `frame` takes each.
    fn streaming(&self, mut frame: impl FnMut()) -> (f64, f64) {
        let mut count_for = |span| {
            let start = Instant::now();
            std::iter::repeat_with(&mut frame).take_while(|()| start.elapsed() < span).count()
        };
        count_for(WARM_UP);
        let before = self.processor_time();
        let frames = count_for(SPAN) as f64;
        let used = (self.processor_time() - before).as_secs_f64();
        (frames / SPAN.as_secs_f64(), 1000.0 * used / SPAN.as_secs_f64())
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.0.kill().and_then(|()| self.0.wait()).expect("it ends");
    }
}

fn looking(client: &Client) -> Page {
    let mut page = client.page("video0");
    (0..3).for_each(|_| page.look());
    page
}

fn next_frame(page: &mut Page) -> Vec<u8> {
    let frame = page.frame();
    page.look();
    frame
}

/// Runs `work` while `step` is repeated on another thread.
fn beside<T>(mut step: impl FnMut() + Send, work: impl FnOnce() -> T) -> T {
    struct Stop<'a>(&'a AtomicBool);
    impl Drop for Stop<'_> {
        fn drop(&mut self) {
            self.0.store(true, Ordering::Relaxed);
        }
    }
    let is_over = AtomicBool::new(false);
    thread::scope(|scope| {
        scope.spawn(|| {
            while !is_over.load(Ordering::Relaxed) {
                step();
            }
        });
        let _stop = Stop(&is_over);
        work()
    })
}

fn until_written(camera: &Webcam, mut send: impl FnMut(i64)) -> f64 {
    median_milliseconds(21, || {
        thread::sleep(Duration::from_millis(217));
        let (wanted, start) = (camera.value("brightness") + 1, Instant::now());
        send(wanted);
        while camera.value("brightness") != wanted {
            assert!(start.elapsed() < Duration::from_secs(30), "the request was lost");
            thread::sleep(Duration::from_millis(2));
        }
        start.elapsed()
    })
}

/// With the picture running.
pub fn latency() {
    let camera = Model::named("c920").set("latency_ms", 1).plug(0);
    let (server, client) = Process::web();
    let mut viewer = looking(&client);
    let (by_page, by_route) = beside(
        || drop(next_frame(&mut viewer)),
        || {
            thread::sleep(WARM_UP);
            let mut page = client.page("video0");
            let post = |value| {
                client.json(200, "POST", "/video0/set", &format!(r#"{{"brightness": {value}}}"#));
            };
            (
                until_written(&camera, |value| page.set("brightness", value)),
                until_written(&camera, post),
            )
        },
    );
    let figures =
        format!("{by_page:.0} ms from a slider, {by_route:.0} ms for a POST and its answer");
    report("from a request to the camera", &figures, "50 ms", by_page.max(by_route) <= 50.0);
    drop((server, camera));

    let camera = Model::named("c920").set("latency_ms", 30).plug(0);
    let (_server, client) = Process::web();
    let mut page = client.page("video0");
    page.await_news("rows");
    camera.clear_log();
    for gain in 1..=100 {
        thread::sleep(Duration::from_millis(10));
        page.set("gain", gain);
    }
    let end = Instant::now();
    wait_until("the last value", || camera.value("gain") == 100);
    let (writes, lag) = (camera.writes(), end.elapsed().as_millis());
    report(
        "a drag of 100 steps in 1 s, at 30 ms a transfer",
        &format!("{writes} writes, the last {lag} ms after the drag"),
        "only the latest values",
        writes < 50 && lag < 300,
    );
}

pub fn costs() {
    let camera = Model::named("c920").set("photo", true).plug(0);
    let own_rate = frame_rate(&camera);
    let (their_rate, theirs) = ustreamer();
    let (server, client) = Process::web();
    let mut page = looking(&client);
    let (rate, ours) =
        server.streaming(|| assert!(next_frame(&mut page) == SCENE, "it was changed"));
    report(
        "1280x720 MJPEG to a browser, byte for byte",
        &format!("{rate:.1} frames a second, and {their_rate:.1} through ustreamer"),
        &format!("the camera's {own_rate:.1}"),
        rate >= 0.97 * own_rate,
    );
    let figures = |ours: f64| {
        format!("{ours:.1} ms a second, {:.2} times ustreamer's {theirs:.1}", ours / theirs)
    };
    report("the processor time for it", &figures(ours), "1.5 times", ours <= 1.5 * theirs);

    let mut frames = 0;
    let (_, tuning) = server.streaming(|| {
        next_frame(&mut page);
        frames += 1;
        if frames % 30 == 0 {
            page.set("gain", frames / 30);
        }
    });
    println!(
        "{:6} the same while a control moves, and the picture is measured often: {}",
        "",
        figures(tuning)
    );

    let mut pages = [page, looking(&client), looking(&client)];
    let (rate, _) = server.streaming(|| pages.iter_mut().for_each(|page| drop(next_frame(page))));
    let peak = memory_of(server.0.id(), "VmHWM");
    let figures = format!("{peak} KiB, at {rate:.1} frames a second for each");
    report("the peak of web with three browsers", &figures, "32 MiB", peak <= 32 << 10);
}

/// As `v4l2-ctl` counts it, with nothing to do for a frame.
fn frame_rate(camera: &Webcam) -> f64 {
    let said = sh(&format!("v4l2-ctl -d {} --stream-mmap --stream-count 150 2>&1", camera.node()));
    let before_unit = said.rsplit_once(" fps").map(|(before, _)| before);
    before_unit.and_then(|it| it.rsplit(' ').next()?.parse().ok()).expect(&said)
}

fn ustreamer() -> (f64, f64) {
    let ustreamer = Process::start("ustreamer", "--format MJPEG --resolution 1280x720 --port 8080");
    wait_until("ustreamer", || TcpStream::connect("127.0.0.1:8080").is_ok());
    let mut stream = TcpStream::connect("127.0.0.1:8080").expect("ustreamer listens");
    stream.write_all(b"GET /stream HTTP/1.0\r\n\r\n").expect("a request");
    let (mut stream, start) = (BufReader::new(stream), Instant::now());
    ustreamer.streaming(|| {
        let mut lines = (&mut stream).lines().map(|line| line.expect("a header"));
        let length = lines.find_map(|line| line.strip_prefix("Content-Length: ")?.parse().ok());
        lines.find(String::is_empty);
        let mut frame = vec![0; length.expect("a length")];
        std::io::Read::read_exact(&mut stream, &mut frame).expect("a frame");
        assert!(start.elapsed() < WARM_UP || frame == SCENE, "ustreamer shows no camera");
    })
}
