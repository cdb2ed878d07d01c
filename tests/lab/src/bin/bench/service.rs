//! How soon the service corrects a picture, and what it costs. Runs in the guest.

use std::process::{Child, Command, Stdio};
use std::time::Duration;

use lab::{Model, Webcam, sh, wait_until};

use super::cameras::{MODES, MORE, THREE, write_profile};
use super::{median, memory_of, read, report, write};

const STARTS: usize = 5;
/// Three seconds, which take in the first repeat.
const FRAMES: usize = 90;
/// Seconds after an open, from which the service looks for a stream only now and then.
const BACKED_OFF: u64 = 15;
const PAST_REPEATS: u64 = 6;
const RULE: &str = "/etc/udev/rules.d/99-bench.rules";

/// `watch` on the folder `installed`, writing to the file `log`.
struct Service(Child);

impl Service {
    fn start(options: &[&str]) -> Self {
        sh("mkdir -p installed && cp p.toml installed");
        let log = std::fs::File::create("log").expect("a new file");
        let mut command = Command::new("v4l2-profile");
        command.args(["watch", "--profile-dir", "installed"]).args(options);
        command.stdout(Stdio::null()).stderr(log);
        let service = Self(command.spawn().expect("the service"));
        wait_until("the service", || read("log").contains("service start"));
        service
    }

    fn wake_ups_per_second(&self, after_seconds: u64) -> f64 {
        const SECONDS: u32 = 6;
        let switches = || -> u32 {
            let lines = sh(&format!("grep -h ^voluntary_ctxt /proc/{}/task/*/status", self.0.id()));
            lines.split_whitespace().filter_map(|word| word.parse::<u32>().ok()).sum()
        };
        std::thread::sleep(Duration::from_secs(after_seconds));
        let before = switches();
        std::thread::sleep(Duration::from_secs(SECONDS.into()));
        f64::from(switches() - before) / f64::from(SECONDS)
    }
}

impl Drop for Service {
    fn drop(&mut self) {
        self.0.kill().and_then(|()| self.0.wait()).expect("the service ends");
    }
}

fn client(camera: &Webcam, steps: &str) -> String {
    format!("{}/client {} {steps}", env!("OUT_DIR"), camera.node())
}

/// The camera's frames are as light as the brightness that it holds.
pub fn wrong_frames() {
    let forgetful =
        || Model::named("c922").set("stream_resets", vec!["brightness"]).set("latency_ms", 1);
    let wanted = THREE[0].2.to_string();
    let stream = |camera: &Webcam, after_ms: u64| {
        let frames = sh(&client(camera, &format!("sleep={after_ms} start frames={FRAMES}")));
        std::thread::sleep(Duration::from_secs(1));
        frames.split_whitespace().filter(|luma| *luma != wanted).count()
    };
    let last_write = || {
        let log = read("/run/webcam/0.log");
        let times = |event| {
            let lines = log.lines().filter(move |line| line.contains(event));
            lines.filter_map(|line| line.split(' ').next()?.parse::<f64>().ok())
        };
        let start = times("STREAM").next().expect("a stream");
        let before_repeat = times("SET_CUR").map(|time| time - start).filter(|delay| *delay < 1.5);
        (before_repeat.fold(0.0, f64::max) * 1000.0) as usize
    };

    write(
        RULE,
        &format!(
            "SUBSYSTEM==\"video4linux\", RUN+=\"/usr/bin/v4l2-ctl -d $devnode -c brightness={wanted}\"\n"
        ),
    );
    sh("udevadm control --reload");
    let camera = forgetful().plug(0);
    assert_eq!(camera.value("brightness"), THREE[0].2, "the rule did not run");
    let with_rule = median((0..STARTS).map(|_| stream(&camera, 0)));
    assert!(with_rule > 0, "the camera did not reset");
    camera.unplug();
    sh(&format!("rm {RULE} && udevadm control --reload"));

    for (name, controls) in
        [("three", THREE.to_vec()), ("eleven", [&MODES[..], &THREE, &MORE].concat())]
    {
        write_profile(&controls);
        let (camera, _service) = (forgetful().plug(0), Service::start(&[]));
        let starts = (0..STARTS).map(|_| {
            camera.clear_log();
            (stream(&camera, 0), last_write())
        });
        let (wrong, delays): (Vec<_>, Vec<_>) = starts.unzip();
        let (figures, wrong) = (format!("{wrong:?}"), median(wrong));
        let figures = format!(
            "{wrong} of {FRAMES} {figures}, last write after {} ms; a udev rule with v4l2-ctl {with_rule}",
            median(delays)
        );
        report(&format!("wrong frames with {name} controls"), &figures, "one", wrong <= 1);
    }

    write_profile(&THREE);
    let camera = forgetful().plug(0);
    // Each wait ends at another point between two of the service's looks.
    let late = [16_200, 16_700, 17_200];
    for (options, when, waits, most) in [
        (&[][..], "14 s after the open", &[14_000][..], 0),
        (&[], "over 15 s after the open", &late, 3),
        (&["--poll"], "over 15 s after the open, with --poll", &late, 3),
    ] {
        let _service = Service::start(options);
        let wrong: Vec<_> = waits.iter().map(|wait| stream(&camera, *wait)).collect();
        let is_met = wrong.iter().all(|wrong| *wrong <= most);
        let work = format!("wrong frames of a stream {when}");
        report(&work, &format!("{wrong:?}"), &format!("at most {most}"), is_met);
    }
}

pub fn wake_ups() {
    write_profile(&THREE);
    let camera = Model::named("c920").plug(0);
    let beside = |service: &Service, steps: &str, after_seconds| {
        let mut program =
            Command::new("sh").args(["-c", &client(&camera, steps)]).spawn().expect("sh");
        let rate = service.wake_ups_per_second(after_seconds);
        write("end", "");
        program.wait().and_then(|_| std::fs::remove_file("end")).expect("the client ends");
        rate
    };

    let service = Service::start(&[]);
    let idle = service.wake_ups_per_second(1);
    let [opened, held] = [1, BACKED_OFF].map(|after| beside(&service, "until=end", after));
    let streaming = beside(&service, "start until=end", PAST_REPEATS);
    let figures = format!(
        "{idle:.1} idle, {opened:.0} after an open, {held:.1} from 15 s on, {streaming:.0} during a stream"
    );
    report("wake-ups a second", &figures, "none idle, 2 from 15 s on", idle == 0.0 && held <= 2.0);
    drop(service);

    let service = Service::start(&["--poll"]);
    let idle = service.wake_ups_per_second(BACKED_OFF);
    // It learns of the open only at its next look.
    let held = beside(&service, "until=end", BACKED_OFF + 2);
    let figures = format!("{idle:.1} idle, {held:.1} while a program holds the node");
    report("wake-ups a second with --poll", &figures, "2", idle.max(held) <= 2.0);
    drop(service);

    let later = sh("date -d '+6 hours' +%H:%M");
    let schedule = format!("[presets.night]\ngain = 9\n[schedule]\n'{}' = 'night'\n", later.trim());
    write("p.toml", &format!("{}\n{schedule}", read("p.toml")));
    let idle = Service::start(&[]).wake_ups_per_second(1);
    assert!(read("log").contains("preset night"), "{}", read("log"));
    report("wake-ups a second with a schedule", &format!("{idle:.1} idle"), "none", idle == 0.0);
}

pub fn memory() {
    const REPLUGS: usize = 200;
    write_profile(&THREE);
    let _camera = Model::named("c920").plug(0);
    let service = Service::start(&[]);
    let resident = |runs| {
        wait_until("the service's run", || read("log").matches("wrote 3 controls").count() >= runs);
        memory_of(service.0.id(), "VmRSS")
    };
    let at_start = resident(1);
    // Withdrawing the authorisation removes the nodes as an unplug does, in a fraction of the time.
    let authorized = sh("realpath /sys/class/video4linux/video0/device/../authorized");
    let sizes: Vec<_> = (1..=REPLUGS)
        .map(|replug| {
            ["0", "1"].into_iter().for_each(|state| write(authorized.trim(), state));
            resident(replug + 1)
        })
        .collect();
    let (first, last) = (sizes[0], sizes[REPLUGS - 1]);
    let figures =
        format!("{at_start} KiB at its start, {first} after one replug, {last} after {REPLUGS}");
    report("the idle service", &figures, "under 8 MiB", last < 8 << 10);
}
