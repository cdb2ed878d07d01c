//! A user's or the system's crontab. Jobs at set times become presets, daily ones a schedule.

use jiff::civil::Time;

use super::commands::{Branch, Call, Cause, Tool, Walker};
use super::ini::unquoted;
use super::paste::Line;
use super::{Notes, script};
use crate::control::names;

pub fn recognizes(lines: &[Line]) -> bool {
    let is_ours = |line: &&Line| !line.is_comment() && Tool::is_mentioned(&line.text);
    let is_cron = |line: &Line| job(&line.text).is_some() || variable(&line.text).is_some();
    !script::has_shebang(lines)
        && lines.iter().any(|line| job(&line.text).is_some())
        && lines.iter().filter(is_ours).all(is_cron)
        && lines.iter().any(|line| is_ours(&line))
}

pub fn read(lines: &[Line], notes: &mut Notes) -> Vec<Call> {
    let mut walker = Walker::new(notes);
    for line in lines.iter().filter(|line| !line.is_comment()) {
        if let Some((name, value)) = variable(&line.text) {
            walker.define(line.number, name, value);
        } else if let Some((schedule, command)) = job(&line.text) {
            let (time, calls) = (time_name(&schedule), walker.calls.len());
            let cause = |it: &str| if is_daily(it) { Cause::Daily } else { Cause::Condition };
            walker.context.branches = time.iter().map(|it| Branch::new(it, cause(it))).collect();
            // cron ends the command at the first `%` that is not escaped.
            let end = command.match_indices('%').find(|(at, _)| !command[..*at].ends_with('\\'));
            walker.read(&command[..end.map_or(command.len(), |(at, _)| at)], line.number);
            if time.is_some_and(|it| !is_daily(&it)) && walker.calls.len() > calls {
                walker.notes.leave_out(line.number, "the time", "it is not once a day");
            }
        } else {
            walker.notes.skip(line.number);
        }
    }
    walker.calls
}

fn is_daily(name: &str) -> bool {
    name.len() == "at_07_30".len() && Time::strptime("at_%H_%M", name).is_ok()
}

fn variable(line: &str) -> Option<(&str, &str)> {
    let (name, value) = line.split_once('=')?;
    let is_name = name.trim().bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
    is_name.then(|| (name.trim(), unquoted(value.trim())))
}

/// The schedule's fields, and the rest. A system crontab's user stays, as `sudo` would.
fn job(line: &str) -> Option<(Vec<&str>, &str)> {
    let (mut fields, mut rest) = (Vec::new(), line);
    for _ in 0..if line.starts_with('@') { 1 } else { 5 } {
        let (field, after) = rest.split_once(' ')?;
        fields.push(field);
        rest = after.trim_start();
    }
    let is_time = |field: &&str| field.chars().all(|c| c.is_ascii_digit() || "*/,-~".contains(c));
    let is_keyword = |field: &str| field[1..].bytes().all(|byte| byte.is_ascii_alphabetic());
    let is_schedule =
        if fields.len() == 1 { is_keyword(fields[0]) } else { fields[..3].iter().all(is_time) };
    is_schedule.then_some((fields, rest))
}

/// `at_07_30` for `30 7 * * *`. None for a job that runs at boot or all day.
fn time_name(schedule: &[&str]) -> Option<String> {
    let [minute, hour, days @ ..] = schedule else { return None };
    let minute = if minute.starts_with('*') { "0" } else { minute };
    let name = names::normalize(&format!("at {hour:0>2} {minute:0>2} {}", days.join(" ")));
    (!hour.starts_with('*') || days.iter().any(|day| *day != "*")).then_some(name)
}
