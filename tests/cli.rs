//! The commands that need no device, run as a user runs them.

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

const EXAMPLES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/profiles");
const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures");
const C920: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/profiles/c920-snapshot.toml");
const UVC: &str = "[match]\ndriver = 'uvcvideo'\n";

struct Desk(TempDir);

impl Desk {
    fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    fn with(self, name: &str, contents: impl AsRef<[u8]>) -> Self {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
        self
    }

    fn path(&self, name: &str) -> std::path::PathBuf {
        self.0.path().join(name)
    }

    /// Runs under a cap on memory, requires the status, and gives standard output and error.
    #[track_caller]
    fn run(&self, status: i32, arguments: &[&str]) -> (String, String) {
        let mut command = Command::new("sh");
        command.args([
            "-c",
            "ulimit -v 400000 && exec \"$0\" \"$@\"",
            env!("CARGO_BIN_EXE_v4l2-profile"),
        ]);
        let output = command
            .args(arguments)
            .current_dir(&self.0)
            .env("TZ", "CET-1CEST,M3.5.0,M10.5.0/3")
            .env("DESTDIR", self.path("root"))
            .output()
            .unwrap();
        let [out, err] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert_eq!(output.status.code(), Some(status), "{arguments:?}\n{out}{err}");
        (out, err)
    }

    #[track_caller]
    fn json(&self, status: i32, arguments: &[&str]) -> Value {
        serde_json::from_str(&self.run(status, &[arguments, &["--json"]].concat()).0).unwrap()
    }
}

#[test]
fn every_example_is_valid_and_fits_the_device_that_it_is_for() {
    let desk = Desk::new();
    let (out, err) = desk.run(0, &["check", "--profile-dir", EXAMPLES]);
    let checked = format!("ok: checked {} profiles\n", fs::read_dir(EXAMPLES).unwrap().count());
    assert!(out.starts_with(&checked) && err.is_empty(), "{out}{err}");
    // The sensor's example is tested on a device in memory, and vivid's in the lab.
    for name in
        ["bird-box", "c920-desk", "mains-50hz", "twins-left", "twins-right", "machine-vision"]
    {
        let (_, err) =
            desk.run(0, &["check", &format!("{EXAMPLES}/{name}.toml"), "--against", C920]);
        assert_eq!(err, "", "{name}");
    }
}

#[test]
fn a_schedule_is_reviewed_with_no_camera() {
    let desk = Desk::new()
        .with("p/50-c920.toml", format!("{UVC}[controls]\ngain = 0\n[presets.night]\ngain = 200"))
        .with("p/70-site.toml", format!("{UVC}[schedule]\n'7:00' = 'none'\n7pm = 'night'"));
    let (out, err) = desk.run(0, &["check", "--profile-dir", "p"]);
    assert!(
        out.contains("70-site.toml today: 07:00 none, 19:00 night") && err.is_empty(),
        "{out}{err}"
    );
    let diff = |status, at| {
        desk.json(status, &["diff", "--profile-dir", "p", "--against", C920, "--at", at])
    };
    assert_eq!(diff(0, "18:59")["devices"][0]["preset"], Value::Null);
    assert_eq!(diff(1, "2026-06-21T17:00Z")["devices"][0]["controls"][0]["wanted"], 200);
    assert_eq!(diff(2, "teatime")["errors"][0]["message"], "\"teatime\" is not a time");

    // Only a file that can be for the same camera can give it the preset.
    let desk = desk.with("p/80.toml", "[match]\ndriver = 'vivid'\n[schedule]\n7pm = 'night'");
    let error = &desk.json(2, &["check", "--profile-dir", "p"])["errors"][0];
    assert_eq!((&error["file"], &error["line"]), (&"p/80.toml".into(), &4.into()));
    let (_, err) = desk.with("q.toml", "[schedule]\n7:00 = 'none'").run(2, &["check", "q.toml"]);
    assert!(err.contains("write  \"7:00\" = 'none'"), "{err}");
}

#[test]
fn check_warns_of_a_value_that_would_stick_and_of_a_file_that_is_skipped() {
    let warnings = |desk: Desk| -> Vec<String> {
        let report = desk.json(0, &["check", "--profile-dir", "p"]);
        report["warnings"]
            .as_array()
            .unwrap()
            .iter()
            .map(|it| it["message"].as_str().unwrap().into())
            .collect()
    };
    let of = |tables: &str| warnings(Desk::new().with("p/a.toml", format!("{UVC}{tables}")));
    let sticks = ["gain keeps this value after the preset \"night\" has ended"];
    assert_eq!(of("[controls]\nhue = 1\n[presets.night]\ngain = 200"), sticks);
    assert_eq!(of("[presets.day]\n[presets.night]\ngain = 200"), sticks);
    assert_eq!(of("[presets.day]\ngain = 0\n[presets.night]\ngain = 200"), [""; 0]);
    assert_eq!(
        of(
            "[controls]\nauto_exposure = 3\n[presets.night]\nauto_exposure = 1\nexposure_absolute = 9"
        ),
        [""; 0]
    );

    let names =
        ["50.conf", "51.toml.txt", "a.toml~", "a.toml.bak", "a.toml.dpkg-old", ".a.swp", "README"];
    let desk = names.iter().fold(Desk::new(), |desk, name| desk.with(&format!("p/{name}"), UVC));
    let skipped = ["50.conf", "51.toml.txt"]
        .map(|it| format!("p/{it} is skipped, since its name does not end in .toml"));
    assert_eq!(warnings(desk), skipped);
}

#[test]
fn files_of_format_1_open_whole() {
    let (profile, snapshot) =
        (format!("{FIXTURES}/format-1/profile.toml"), format!("{FIXTURES}/format-1/snapshot.toml"));
    let wanted = |status, arguments: &[&str]| -> Vec<String> {
        let report =
            Desk::new().json(status, &[&["diff", "--against", &snapshot], arguments].concat());
        let controls = report["devices"][0]["controls"].as_array().unwrap();
        controls
            .iter()
            .map(|control| format!("{}={}", control["name"].as_str().unwrap(), control["wanted"]))
            .collect()
    };
    assert_eq!(
        wanted(1, &[&profile, "--preset", "night", "--host", "kiosk-1"]).join(" "),
        "input=1 auto_exposure=1 brightness=64 contrast=32 flip=true span=5000000000 rate=0 mask=2147483649 tag=\"new\" \
         grid=[1,2,3,4] list=[7] cell={\"width\":4,\"height\":3} window={\"left\":-1,\"top\":0,\"width\":4,\"height\":3} \
         exposure_time_absolute=300 light=\"0a0b\""
    );
    assert_eq!(wanted(0, &[&snapshot]).len(), 14);

    let scheduled = format!("{FIXTURES}/format-1/preset-alias-and-schedule.toml");
    for (status, at, gain) in [(0, "12:00", 0), (1, "22:30", 100), (1, "23:00", 200)] {
        let at = format!("2026-06-21 {at}");
        let report =
            Desk::new().json(status, &["diff", &scheduled, "--against", C920, "--at", &at]);
        assert_eq!(report["devices"][0]["controls"][0]["wanted"], gain);
    }

    let later = format!("{FIXTURES}/format-1/insist-and-bounds.toml");
    let report = Desk::new().json(0, &["diff", "--against", &later, &later]);
    assert_eq!(report["devices"][0]["controls"].as_array().unwrap().len(), 2);
}

#[test]
fn check_against_reports_each_fault_with_its_line_in_presets_and_in_other_units_files() {
    let desk = Desk::new()
        .with("p/1.toml", format!("{UVC}[controls]\nauto_exposure = 1\ngain = 300\n[presets.near]\nfocus_absolute = 200"))
        .with("p/2.toml", format!("{UVC}serial = 'OTHER'\n[controls]\nexposure_absolute = 99\nzoom = 1"))
        .with("p/3.toml", "[match]\nname = 'Another Model'\n[controls]\ngain = 9000");
    let report = desk.json(2, &["check", "--profile-dir", "p", "--against", C920]);
    let places: Vec<_> = report["errors"]
        .as_array()
        .unwrap()
        .iter()
        .map(|e| format!("{}:{}", e["file"].as_str().unwrap(), e["line"]))
        .collect();
    assert_eq!(places, ["p/1.toml:5", "p/1.toml:7", "p/2.toml:6"]);
    assert!(
        desk.run(2, &["check", "p/3.toml", "--against", C920]).1.contains("no profile matches")
    );
    assert!(
        desk.run(2, &["check", "p/1.toml", "--against", "p/3.toml"])
            .1
            .contains("is not a snapshot")
    );
}

#[test]
fn check_alone_suspects_a_near_miss_and_refuses_an_action() {
    let desk = Desk::new()
        .with("a.toml", format!("{UVC}[controls]\nbrigthness = 1\nvendor_knob = 1"))
        .with("b.toml", format!("{UVC}[controls]\npan_reset = 1"));
    let (_, err) = desk.run(0, &["check", "a.toml"]);
    assert!(err.contains("did you mean brightness?") && !err.contains("vendor_knob"), "{err}");
    assert!(desk.run(2, &["check", "b.toml"]).1.contains("is an action"));
}

#[test]
fn a_profile_means_the_same_however_it_was_saved() {
    let clean = format!("# Caméra\n{UVC}[controls]\ngain = 7\npower_line_frequency = \"50 Hz\"\n");
    let utf16: Vec<_> = format!("\u{feff}{}", clean.replace('\n', "\r\n"))
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    let latin1: Vec<_> = clean.chars().map(|c| c as u8).collect();
    let diff = |bytes: &[u8]| {
        Desk::new().with("p.toml", bytes).run(1, &["diff", "p.toml", "--against", C920])
    };
    let expected = diff(clean.as_bytes());
    assert!(
        expected.0.contains("2 controls would change") && expected.0.contains("p.toml:6"),
        "{expected:?}"
    );
    for form in [utf16, latin1, clean.to_uppercase().replace('=', " =\t").into()] {
        assert_eq!(diff(&form), expected);
    }
}

#[test]
fn capitals_in_a_snapshots_keys_change_nothing() {
    let shouted = fs::read_to_string(C920)
        .unwrap()
        .replace("[captured.", "[Captured.")
        .replace(" max =", " MAX =");
    let desk = Desk::new().with("s.toml", shouted).with("p.toml", "[controls]\ngain = 256");
    assert!(
        desk.run(2, &["check", "p.toml", "--against", "s.toml"]).1.contains("it takes 0 to 255")
    );
}

#[test]
fn input_past_a_limit_is_refused_in_few_words() {
    let lines = |count, line: fn(usize) -> String| (0..count).map(line).collect::<String>();
    let desk = Desk::new()
        .with("big.toml", vec![b'#'; (4 << 20) + 1])
        .with("binary.toml", fs::read(env!("CARGO_BIN_EXE_v4l2-profile")).unwrap().split_at(9000).0)
        .with("deep.toml", format!("[controls]\na = {}", "[".repeat(1 << 20)))
        .with("dotted.toml", format!("[controls]\na{} = 1", ".a".repeat(1 << 20)))
        .with("long.toml", format!("[controls]\na = [{}]", "1,".repeat(1 << 20)))
        .with("noise.toml", "= ".repeat(1 << 20))
        .with("faulty.toml", lines(50_000, |n| format!("key{n} = 1\n")));
    std::os::unix::fs::symlink("loop.toml", desk.path("loop.toml")).unwrap();
    for (file, cause) in [
        ("big.toml", "limit of 4 MiB"),
        ("/dev/zero", "limit of 4 MiB"),
        ("binary.toml", "binary"),
        ("deep.toml", "limit"),
        ("dotted.toml", "limit"),
        ("long.toml", "limit"),
        ("noise.toml", "limit"),
        ("faulty.toml", "and 49950 more"),
        ("loop.toml", "symbolic links"),
        (".", "is a directory"),
    ] {
        let (_, err) = desk.run(2, &["check", file]);
        assert!(
            err.contains(cause) && err.len() < 20_000,
            "{file}: {}",
            &err[..err.len().min(500)]
        );
    }
}

#[test]
fn a_folder_with_a_pipe_or_too_many_files_is_refused() {
    let desk = Desk::new().with("p/good.toml", UVC);
    assert!(Command::new("mkfifo").arg(desk.path("p/pipe.toml")).status().unwrap().success());
    assert!(
        desk.run(2, &["check", "--profile-dir", "p"]).1.contains("pipe.toml is not a regular file")
    );
    (0..20_000).for_each(|n| {
        fs::hard_link(desk.path("p/good.toml"), desk.path(&format!("p/{n}.toml"))).unwrap()
    });
    assert!(desk.run(2, &["check", "--profile-dir", "p"]).1.contains("limit of 20000"));
    assert!(desk.run(2, &["check", "--profile-dir", "q"]).1.contains("there is no folder q"));
}

#[test]
fn a_files_text_does_not_act_on_the_terminal() {
    let desk = Desk::new().with("\u{1b}[2J.toml", "[match]\n\"\\u001b[31m\u{202e}\" = 1 # \u{9b}");
    let (out, err) = desk.run(2, &["check", "--profile-dir", ".", "--json"]);
    assert!(
        err.contains("unknown key") && !(out + &err).contains(['\u{1b}', '\u{9b}', '\u{202e}']),
        "{err:?}"
    );
}

#[test]
fn a_refusal_is_one_json_object_too() {
    let report = Desk::new().json(2, &["apply", "absent.toml"]);
    assert_eq!(
        (&report["format"], &report["changed"], &report["devices"]),
        (&1.into(), &false.into(), &Value::Array(vec![]))
    );
    assert_eq!(
        report["errors"][0]["message"],
        "cannot read absent.toml: no such file or directory"
    );
}

#[test]
fn setup_stages_the_program_the_rule_the_units_and_a_page_for_each_command() {
    let desk = Desk::new();
    desk.run(0, &["setup"]);
    let staged = |path: &str| fs::read_to_string(desk.path("root").join(path)).unwrap();
    assert!(
        staged("etc/udev/rules.d/90-v4l2-profile.rules")
            .contains("\"/usr/local/bin/v4l2-profile trigger plug")
    );
    let help = desk.run(0, &["--help"]).0;
    let commands = help
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .map_while(|line| line.split_whitespace().next());
    let commands: Vec<_> = commands.filter(|command| *command != "help").collect();
    assert_eq!(commands.len(), 20);
    for command in commands {
        assert!(
            staged(&format!("usr/local/share/man/man1/v4l2-profile-{command}.1"))
                .contains("EXAMPLES"),
            "{command}"
        );
    }
    assert!(!desk.run(0, &["setup"]).0.contains("installed"));
    desk.run(0, &["setup", "--remove"]);
    let left = Command::new("find").arg(desk.path("root")).args(["-type", "f"]).output().unwrap();
    assert!(left.stdout.is_empty() && Path::is_dir(&desk.path("root/etc/v4l2-profile/profiles")));
}

#[test]
fn setup_neither_replaces_nor_removes_a_mask() {
    let rule = "root/etc/udev/rules.d/90-v4l2-profile.rules";
    let desk = Desk::new().with(rule, "").with("root/etc/systemd/system/other.service", "");
    let unit = desk.path("root/etc/systemd/system/v4l2-profile.service");
    std::os::unix::fs::symlink("/dev/null", &unit).unwrap();
    for command in [&["setup"][..], &["setup", "--remove"]] {
        assert_eq!(desk.run(0, command).0.matches("masked").count(), 2);
        assert!(unit.is_symlink() && fs::read(desk.path(rule)).unwrap().is_empty());
    }
}
