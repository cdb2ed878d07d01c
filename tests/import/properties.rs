//! The two rules of `import`, on generated files.

use std::collections::BTreeSet;

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};

use super::*;

fn config() -> Config {
    let rng_seed = RngSeed::Fixed(1);
    Config { cases: 200, rng_seed, failure_persistence: None, ..Config::default() }
}

/// Shell text, in which `SET` is a write, and `a`, `b` and `c` are tests.
fn script() -> impl Strategy<Value = String> {
    let simple =
        select(&["SET", "SET", "SET", "SET", "a", "! b", "c", "sleep 0", "exit", "exit 1"][..]);
    let forms = &[
        "X\nY",
        "X\nY\nZ",
        "{ X; } &&\n{ Y; }",
        "{ X; } ||\n{ Y; }",
        "{ X; } &&\n{ Y; } ||\n{ Z; }",
        "if a; then\nX\nfi",
        "if X\nthen Y\nelse Z\nfi",
        "if b; then X\nelif c; then Y\nelse Z\nfi",
        "case $A in\n0) X;;\n*) Y\nesac",
        "while b; do X\nbreak; done",
        "for n in 1 2; do X\nc && continue\nY\ndone",
        "F() { X\na || return\nY\n}\nF",
        "F() { X\n}\nF &&\n{ Y; }",
    ][..];
    simple.prop_map(String::from).prop_recursive(3, 24, 3, move |inner| {
        (select(forms), [inner.clone(), inner.clone(), inner]).prop_map(|(form, parts)| {
            let function = format!("f{}", parts.concat().len());
            let part = |c: char| match "XYZ".find(c) {
                Some(index) => parts[index].clone(),
                None if c == 'F' => function.clone(),
                None => c.into(),
            };
            form.chars().map(part).collect()
        })
    })
}

/// Gives each `SET` in `text` a control of its own, which is named after its line.
fn numbered(text: &str, write: &str) -> String {
    let line = |(line, number): (&str, usize)| {
        line.replace("SET", write).replace("NAME", &format!("line_{number}_control")) + "\n"
    };
    text.lines().zip(1..).map(line).collect()
}

/// What the shell writes with these results of the tests. None if the script fails.
fn written(script: &str, results: u8) -> Option<BTreeSet<String>> {
    let [a, b, c] = [0, 1, 2].map(|bit| results >> bit & 1);
    let tests =
        format!("A={a}; a() {{ return {a}; }}; b() {{ return {b}; }}; c() {{ return {c}; }}");
    let script = script.replace("v4l2-ctl -c", "echo").replace("exit 1", "exit 9");
    let output = Command::new("sh").arg("-c").arg(format!("{tests}\n{script}")).output().unwrap();
    assert_eq!(text(&output.stderr), "");
    let names = text(&output.stdout).lines().map(|line| line.replace("=1", ""));
    (output.status.code() != Some(9)).then(|| names.collect())
}

/// The text of the profiles, and the lines that messages quote.
fn import(contents: &str) -> (Vec<String>, BTreeSet<u64>) {
    let output = run(&folder_with("input", contents), &["import", "input", "--json"]);
    let json: Json = serde_json::from_slice(&output.stdout).unwrap();
    let list = |key: &str| json[key].as_array().unwrap().iter();
    let quoted = list("warnings").chain(list("errors")).filter_map(|it| it["line"].as_u64());
    (list("devices").map(|it| it["profile"].as_str().unwrap().into()).collect(), quoted.collect())
}

/// A line that begins a file of each format, and one that sets a control in it.
const FORMATS: &[(&str, &str)] = &[
    ("#!/bin/sh", "v4l2-ctl -c NAME=1"),
    ("[Service]", "ExecStart=v4l2-ctl -c NAME=1"),
    ("[Desktop Entry]", "Exec=v4l2-ctl -c NAME=1"),
    ("MAILTO=", "@reboot v4l2-ctl -c NAME=1"),
    ("MAILTO=", "0 7 * * * v4l2-ctl -c NAME=1"),
    ("LABEL=\"a\"", "KERNEL==\"video*\", RUN+=\"v4l2-ctl -d %N -c NAME=1\""),
    ("[cam a]", "v4l2ctl: NAME=1"),
    ("video_device /dev/video0", "video_params NAME=1"),
    ("[preset_1]", "NAME = 1"),
    ("hue=1", "NAME=1"),
    ("#V4L2/CTRL/0.0.2", "ID{0x00980903};CHK{0:9:1:0}=VAL{1}"),
    ("Driver Info:", "NAME (int) : min=0 max=9 value=1"),
];

/// Lines that name a tool or a control, and that no format has a use for.
const STRAYS: &[&str] = &[
    "v4l2-ctl -c NAME=1",
    "echo v4l2-ctl -c NAME=1",
    "eval \"v4l2-ctl -c NAME=1\"",
    "alias a='v4l2-ctl -c NAME=1'",
    "X=$(v4l2-ctl -c NAME=1)",
    "$TOOL -c NAME=1,gain=$X",
    "os.system('v4l2-ctl -c NAME=1')",
    "ExecStop=v4l2-ctl -c NAME=1",
    "0 7 1 * * v4l2-ctl -c NAME=1",
    "gst-launch-1.0 x ! enc extra-controls=c,NAME=1",
    "ACTION==\"remove\", RUN+=\"v4l2-ctl -c NAME=1\"",
    "NAME and brightness: 5 look best",
];

fn mixture() -> impl Strategy<Value = String> {
    select(FORMATS).prop_flat_map(|(first, own)| {
        let other = select(&["sleep 1", "", "exit", "fi", "[other]", "if a; then", "it's"][..]);
        let line = prop_oneof![2 => Just(own), 2 => select(STRAYS), 1 => other];
        let lines = prop::collection::vec(line, 1..8);
        lines.prop_map(move |lines| format!("{first}\n{own}\n{}", lines.join("\n")))
    })
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn what_is_in_controls_is_written_in_every_run_that_succeeds(script in script()) {
        let script = numbered(&script, "v4l2-ctl -c NAME=1");
        let runs: Vec<_> = (0..8).filter_map(|results| written(&script, results)).collect();
        for profile in import(&script).0 {
            let profile: Table = profile.parse().unwrap();
            let controls = profile.get("controls").and_then(|it| it.as_table());
            for name in controls.into_iter().flat_map(Table::keys) {
                prop_assert!(runs.iter().all(|run| run.contains(name)), "{name} in\n{script}");
            }
        }
    }

    #[test]
    fn each_line_with_a_tool_or_a_control_is_imported_or_quoted(
        file in prop_oneof![3 => mixture(), 1 => script()],
    ) {
        let file = numbered(&file, "v4l2-ctl -c NAME=1");
        let (profiles, quoted) = import(&file);
        // A file in no format is refused whole.
        prop_assume!(!profiles.is_empty() || !quoted.is_empty());
        for (line, number) in file.lines().zip(1..) {
            let name = format!("line_{number}_control");
            // Outside its format, a made-up name is that of no control.
            let is_plain = !line.starts_with(&name) || line.contains("brightness");
            if line.contains(&name) && is_plain {
                let is_imported = profiles.iter().any(|profile| profile.contains(&name));
                prop_assert!(is_imported || quoted.contains(&number), "line {number} of\n{file}");
            }
        }
    }
}
