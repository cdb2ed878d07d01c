//! What a camera is asked, and how long that takes, beside the other tools. Runs in the guest.

use std::time::Duration;

use lab::{Model, Webcam, sh};

use super::{median_milliseconds, peak_memory, read, report, timed, write};

/// A control's name and id, the value to give it, and what the camera then calls and holds.
pub type Control = (&'static str, u32, i64, &'static str, i64);

pub const THREE: [Control; 3] = [
    ("brightness", 0x0098_0900, 140, "brightness", 140),
    ("contrast", 0x0098_0901, 100, "contrast", 100),
    ("saturation", 0x0098_0902, 90, "saturation", 90),
];
/// With `THREE`, eleven; in the order that the other tools need.
pub const MODES: [Control; 3] = [
    ("auto_exposure", 0x009a_0901, 1, "auto_exposure", 1),
    ("white_balance_automatic", 0x0098_090c, 0, "auto_white_balance", 0),
    ("focus_automatic_continuous", 0x009a_090c, 0, "auto_focus", 0),
];
pub const MORE: [Control; 5] = [
    ("exposure_time_absolute", 0x009a_0902, 156, "exposure", 156),
    ("white_balance_temperature", 0x0098_091a, 4600, "white_balance", 4600),
    ("focus_absolute", 0x009a_090a, 35, "focus", 35),
    ("gain", 0x0098_0913, 20, "gain", 20),
    ("sharpness", 0x0098_091b, 140, "sharpness", 140),
];
const APPLY: &str = "v4l2-profile apply p.toml";
const RUNS: usize = 5;

pub fn measure() {
    // uvcdynctrl loads a value only with the range that it would save beside it.
    let camera = fresh(0, 0);
    sh("uvcdynctrl -d video0 -W all.gpfl");
    camera.unplug();
    transfers();
    times();
    plug();
    unmatched();
    memory();
}

pub fn write_profile(controls: &[Control]) {
    let lines: String = controls.iter().map(|c| format!("{} = {}\n", c.0, c.2)).collect();
    write("p.toml", &format!("[match]\ndriver = 'uvcvideo'\n[controls]\n{lines}"));
}

/// For the floor, this program, `v4l2-ctl` and `uvcdynctrl`: the lines that set the `stages`.
fn contenders(stages: &[&[Control]]) -> [Vec<String>; 4] {
    let each = |controls: &[Control], form: fn(&Control) -> String| {
        controls.iter().map(form).collect::<String>()
    };
    let all = stages.concat();
    write_profile(&all);
    let gpfl = each(&all, |c| {
        let (saved, id) = (read("all.gpfl"), format!("ID{{{:#010x}}}", c.1));
        let line = saved.lines().find(|line| line.starts_with(&id));
        let (control, _) = line.and_then(|line| line.split_once('=')).expect("a saved control");
        format!("{control}=VAL{{{}}}\n", c.2)
    });
    write("p.gpfl", &format!("#V4L2/CTRL/0.0.2\nAPP{{\"bench\"}}\n{gpfl}"));
    [
        vec![format!(
            "{}/floor /dev/video0{}",
            env!("OUT_DIR"),
            each(&all, |c| format!(" {} {}", c.1, c.2))
        )],
        vec![APPLY.into()],
        stages
            .iter()
            .map(|stage| format!("v4l2-ctl{}", each(stage, |c| format!(" -c {}={}", c.0, c.2))))
            .collect(),
        vec!["uvcdynctrl -d video0 -L p.gpfl".into()],
    ]
}

fn fresh(latency_ms: i64, port: u8) -> Webcam {
    let camera = Model::named("c920").set("latency_ms", latency_ms).plug(port);
    camera.clear_log();
    camera
}

fn run(lines: &[String], camera: &Webcam, stages: &[&[Control]]) -> Duration {
    let time = lines.iter().map(|line| timed(line, &[0])).sum();
    for (name, _, _, own_name, held) in stages.concat() {
        assert_eq!(camera.value(own_name), held, "{lines:?} did not set {name}");
    }
    time
}

fn transfers() {
    let count = |stages: &[&[Control]]| {
        contenders(stages).map(|lines| {
            let camera = fresh(0, 0);
            run(&lines, &camera, stages);
            camera.transfers()
        })
    };
    let figures = |[floor, ours, ctl, dyn_ctl]: [usize; 4]| {
        format!("{ours} transfers; floor {floor}, v4l2-ctl {ctl}, uvcdynctrl {dyn_ctl}")
    };
    let three @ [floor, ours, ctl, _] = count(&[&THREE]);
    report(
        "three controls",
        &figures(three),
        "1.25 times the floor, a third of v4l2-ctl",
        ours * 4 <= floor * 5 && ours * 3 <= ctl,
    );
    let eleven @ [_, ours, ctl, _] = count(&[&MODES, &[&THREE[..], &MORE].concat()]);
    report("eleven controls with their modes", &figures(eleven), "fewer than v4l2-ctl", ours < ctl);

    let camera = fresh(0, 0);
    timed(APPLY, &[0]);
    camera.clear_log();
    timed(APPLY, &[0]);
    let (writes, transfers) = (camera.writes(), camera.transfers());
    report(
        "a second apply of the eleven",
        &format!("{writes} writes, {transfers} transfers"),
        "no write, 3 transfers",
        writes == 0 && transfers <= 3,
    );
}

fn times() {
    let [floor, ours, ctl, dyn_ctl] = contenders(&[&THREE])
        .map(|lines| median_milliseconds(RUNS, || run(&lines, &fresh(10, 0), &[&THREE])));
    let figures =
        format!("{ours:.0} ms; floor {floor:.0}, v4l2-ctl {ctl:.0}, uvcdynctrl {dyn_ctl:.0}");
    report("three controls at 10 ms a transfer", &figures, "half of v4l2-ctl", ours * 2.0 <= ctl);

    let [one, four] = [1, 4].map(|count| {
        median_milliseconds(3, || {
            let _cameras: Vec<_> = (0..count).map(|port| fresh(50, port)).collect();
            timed(APPLY, &[0])
        })
    });
    let figures = format!("{:.2} times the time of one ({four:.0} and {one:.0} ms)", four / one);
    report("four cameras at 50 ms a transfer", &figures, "1.5 times", four <= one * 1.5);
}

/// What the udev rule adds to the driver's own transfers.
fn plug() {
    let stages: [&[Control]; 3] = [&MODES, &THREE, &MORE];
    let [floor, ..] = contenders(&stages);
    let camera = Model::named("c920").plug(0);
    let bare = camera.transfers();
    run(&floor, &camera, &stages);
    let floor = camera.transfers() - bare;
    camera.unplug();
    sh("v4l2-profile setup; cp p.toml /etc/v4l2-profile/profiles");
    let camera = Model::named("c920").plug(0);
    run(&[], &camera, &stages);
    let ours = camera.transfers() - bare;
    sh("rm /etc/v4l2-profile/profiles/p.toml; v4l2-profile setup --remove");
    let figures = format!("{ours} transfers; floor {floor}");
    report("a plug with eleven controls", &figures, "1.25 times the floor", ours * 4 <= floor * 5);
}

fn unmatched() {
    let bare = Model::named("c920").plug(0).transfers();
    sh(
        "v4l2-profile setup; printf '[match]\\nserial = \"other\"\\n[controls]\\ngain = 1' >/etc/v4l2-profile/profiles/a.toml",
    );
    let camera = Model::named("c920").plug(0);
    let added = camera.transfers() - bare;
    let opens = sh("strace -f -e trace=open,openat v4l2-profile trigger plug /dev/video0 2>&1")
        .matches("\"/dev/video")
        .count();
    sh("v4l2-profile setup --remove");
    report(
        "a plug that no profile matches",
        &format!("{added} transfers, {opens} opens"),
        "none of either",
        added + opens == 0,
    );
}

fn memory() {
    let _camera = fresh(0, 0);
    let peak = peak_memory(APPLY, &[0]);
    report("the peak of an apply", &format!("{peak} KiB"), "under 8 MiB", peak < 8 << 10);
}
