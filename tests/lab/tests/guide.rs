//! Follows `docs/guide.md` as alice, on a machine with systemd.
//!
//! A `console` block must give the output that it shows, where `…` stands for any lines. A `toml`
//! block is written to the file that its first line names. An HTML comment is what happens to the
//! machine meanwhile. Of an `sh` block, which needs a person, only the flags are checked.

#[path = "support/mod.rs"]
mod support;

use support::*;

const GUIDE: &str = include_str!("../../../docs/guide.md");
const ANY_LINES: &str = "…\n";

/// What a terminal would show.
fn output(command: &str) -> String {
    let line = match command.strip_prefix("sudo ") {
        Some(as_root) => as_root.to_owned(),
        None => format!("{} {command}", as_user("alice")),
    };
    sh(&format!("{line} 2>&1 || :")).lines().map(|line| format!("{}\n", line.trim_end())).collect()
}

fn agrees(shown: &str, actual: &str) -> bool {
    let Some((first, rest)) = shown.split_once(ANY_LINES) else { return shown == actual };
    let Some(actual) = actual.strip_prefix(first) else { return false };
    actual
        .char_indices()
        .map(|(at, _)| at)
        .chain([actual.len()])
        .any(|at| agrees(rest, &actual[at..]))
}

/// The commands of a `console` block that print something else, with what they print.
fn differences(block: &str) -> String {
    let mut found = String::new();
    for step in block.split("$ ").skip(1) {
        let (command, shown) = step.split_once('\n').unwrap();
        let actual = output(command);
        if !agrees(shown, &actual) {
            found += &format!("$ {command}\n{actual}");
        }
    }
    found
}

#[test]
fn the_guide_shows_what_its_commands_print() {
    clean_slate();
    sh("ln -sf /usr/share/zoneinfo/UTC /etc/localtime && date -s '2030-06-01 12:00'");
    sh("$LAB_PROGRAM setup && rm /usr/bin/v4l2-profile && chown alice .");
    let (mut wrong, mut commands) = (String::new(), 0);
    for (index, part) in GUIDE.split("```").enumerate() {
        match part.split_once('\n').filter(|_| index % 2 == 1) {
            Some(("console", block)) => {
                wrong += &differences(block);
                commands += block.matches("$ ").count();
            }
            Some(("toml", block)) => {
                write(block.lines().next().unwrap().trim_start_matches("# "), block);
                await_idle_service();
            }
            Some((_, block)) => {
                for arguments in block.lines().filter_map(|it| it.strip_prefix("sudo v4l2-profile"))
                {
                    run(0, &format!("{} --help", arguments.split(" #").next().unwrap()));
                }
            }
            None => {
                for comment in part.split("<!--").skip(1) {
                    sh(comment.split_once("-->").unwrap().0);
                    await_idle_service();
                }
            }
        }
    }
    assert!(wrong.is_empty() && commands > 0, "the guide should say:\n{wrong}");
}

fn await_idle_service() {
    await_idle(sh("systemctl show --value -p MainPID v4l2-profile").trim().parse().unwrap());
}
