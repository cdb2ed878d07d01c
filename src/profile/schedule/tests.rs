use jiff::civil::DateTime;
use jiff::tz::TimeZone;
use jiff::{ToSpan, ZonedDateTime};

use super::*;
use crate::profile::{Choice, Profile, Reason, Selection};
use crate::testing::profile;
use crate::text::Source;

const LONDON: &str = "GMT0BST,M3.5.0/1,M10.5.0";
const OSLO: &str = "CET-1CEST,M3.5.0,M10.5.0/3";
const PRESETS: &str = "[presets.night]\n[presets.dusk]\n";

fn at(zone: &str, time: &str) -> ZonedDateTime {
    time.parse::<DateTime>().unwrap().to_zoned_datetime(TimeZone::posix(zone).unwrap()).unwrap()
}

fn schedule(entries: &str) -> Schedule {
    profile(&format!("[schedule]\n{entries}")).schedule.unwrap()
}

fn preset(schedule: &Schedule, now: &ZonedDateTime) -> String {
    schedule.latest(now).unwrap().line.name
}

/// Each change from `start` on, as the service would meet them.
fn changes(schedule: &Schedule, start: ZonedDateTime, hours: i32) -> Vec<String> {
    let (end, mut now, mut changes) = (&start + hours.hours(), start, Vec::new());
    while let Some(next) = schedule.next_look(&now).filter(|next| *next < end) {
        if preset(schedule, &next) != preset(schedule, &now) {
            changes.push(format!("{} {}", next.strftime("%d %H:%M%z"), preset(schedule, &next)));
        }
        now = next;
    }
    changes
}

#[test]
fn the_latest_entry_that_has_passed_holds_also_over_midnight() {
    let schedule = schedule("'19:30' = 'Night'\n'7:00' = 'none'");
    let presets = ["00:00", "06:59:59", "07:00", "19:29:59", "19:30", "23:59"]
        .map(|time| preset(&schedule, &at(LONDON, &format!("2026-06-01 {time}"))));
    assert_eq!(presets, ["night", "night", "none", "none", "night", "night"]);
    assert_eq!(preset(&schedule, &at(LONDON, "1970-01-01 00:00:09")), "night");
}

#[test]
fn times_are_read_as_people_mean_them() {
    let read = |text| When::parse(text).ok();
    let clock = |hour, minute| Some(When::Clock(jiff::civil::time(hour, minute, 0, 0)));
    for text in ["7:00", "07:00", "07:00:00", " 7 AM", "7:00 a.m.", "7.00"] {
        assert_eq!(read(text), clock(7, 0), "{text}");
    }
    assert_eq!(
        ["7pm", "7:30 PM", "12am", "12pm"].map(read),
        [clock(19, 0), clock(19, 30), clock(0, 0), clock(12, 0)]
    );
    assert_eq!(read("Sunset + 1h 30min"), read("sunset+90m"));
    for text in [
        "7",
        "24:00",
        "7:5",
        "7:60",
        "13pm",
        "0am",
        "-7:00",
        "sunset30m",
        "sunset+30",
        "sunset+13h",
        "dusk",
        "",
    ] {
        assert_eq!(read(text), None, "{text}");
    }
    let now = at(LONDON, "2026-06-01 12:00");
    for text in [
        "10pm",
        "2026-06-01 10pm",
        "2026-06-01T22:00",
        "2026-06-01T21:00Z",
        "2026-06-01 23:00+02:00",
    ] {
        assert_eq!(moment(text, &now), Ok(at(LONDON, "2026-06-01 22:00")), "{text}");
    }
}

#[test]
fn an_hour_that_daylight_saving_skips_or_repeats_takes_effect_once() {
    let one = schedule("'01:30' = 'night'\n'12:00' = 'none'");
    assert_eq!(changes(&one, at(LONDON, "2026-03-29 00:00"), 6), ["29 02:00+0100 night"]);
    let two = schedule("'01:15' = 'night'\n'01:45' = 'none'");
    assert_eq!(
        changes(&two, at(LONDON, "2026-10-25 00:00"), 6),
        ["25 01:15+0100 night", "25 01:45+0100 none"]
    );
    // The skipped entry must not come after the next one, and then hold all day.
    let close = schedule("'01:30' = 'night'\n'02:10' = 'none'");
    assert_eq!(preset(&close, &at(LONDON, "2026-03-29 12:00")), "none");
}

/// In Greenwich at midsummer the sun rises at 04:43 and sets at 21:21.
#[test]
fn the_sun_rises_and_sets_as_the_almanac_says() {
    let schedule = schedule("location = [51.48, 0]\nsunrise = 'none'\n'sunset+30m' = 'night'");
    let today = schedule.on_day_of(&at(LONDON, "2026-06-21 12:00"));
    for (switch, expected) in today.iter().zip(["04:43", "21:51"]) {
        let error = switch.at.duration_since(&at(LONDON, &format!("2026-06-21 {expected}")));
        assert!(error.as_secs().abs() < 120, "{}", switch.at);
    }
    assert_eq!(today.len(), 2);
}

#[test]
fn the_midnight_sun_keeps_the_day_and_the_polar_night_the_night() {
    let entries = "sunrise = 'none'\n'sunset+1h' = 'night'";
    let of = |place| schedule(&format!("location = {place}\n{entries}"));
    let (tromso, south_pole) = (of("[69.65, 18.96]"), of("[-90, 0]"));
    for hour in 0..24 {
        let on = |day| at(OSLO, &format!("2026-{day} {hour:02}:00"));
        assert_eq!(
            [preset(&tromso, &on("06-21")), preset(&tromso, &on("12-21"))],
            ["none", "night"]
        );
        assert_eq!(
            [preset(&south_pole, &on("06-21")), preset(&south_pole, &on("12-21"))],
            ["night", "none"]
        );
    }
    // Around it the nights are shorter than the offset, and no day may be lost to one.
    for day in 0..200 {
        assert_eq!(
            preset(&tromso, &(&at(OSLO, "2026-03-01 12:00") + day.days())),
            "none",
            "day {day}"
        );
    }
    let first_night = tromso.next_change(&at(OSLO, "2026-06-21 12:00"), None).unwrap().at;
    assert_eq!(first_night.month(), 7);
}

#[test]
fn a_choice_ends_at_the_next_entry_and_the_last_files_schedule_counts_whole() {
    let selection = |texts: &[&str]| Selection {
        profiles: texts.iter().map(|it| profile(it).into()).collect(),
    };
    let keyed = format!("preset = 'dusk'\n{PRESETS}");
    let scheduled = "[schedule]\n'07:00' = 'none'\n'19:30' = 'night'";
    let in_force = |texts: &[&str], time: &str| {
        let choice = Choice { name: "dusk".into(), at: at(LONDON, "2026-06-01 12:00").timestamp() };
        let found = selection(texts).in_force([choice], || at(LONDON, time));
        (found.name().to_owned(), found.reason == Some(Reason::Choice))
    };
    assert_eq!(in_force(&[&keyed, scheduled], "2026-06-01 19:29"), ("dusk".into(), true));
    assert_eq!(in_force(&[&keyed, scheduled], "2026-06-01 19:30"), ("night".into(), false));
    assert_eq!(in_force(&[&keyed, scheduled], "2026-06-02 12:00"), ("none".into(), false));
    assert_eq!(in_force(&[&keyed], "2026-06-02 12:00"), ("dusk".into(), true));

    let lasting = |texts: &[&str]| {
        selection(texts).in_force(None, || at(LONDON, "2026-06-01 20:00")).name().to_owned()
    };
    assert_eq!(lasting(&[&keyed, scheduled, "[schedule]\n'08:00' = 'none'"]), "none");
    assert_eq!(lasting(&[&keyed, scheduled, "[schedule]"]), "dusk");
    assert_eq!(lasting(&[&keyed, "[schedule]\n'08:00' = 'nihgt'"]), "dusk");
    assert_eq!(lasting(&[&keyed, "preset = 'none'"]), "none");
}

#[test]
fn a_bad_schedule_names_its_line_and_costs_only_itself() {
    for (entries, message) in [
        ("'25:00' = 'night'", "p.toml:5: \"25:00\" is not a time of day (write"),
        ("sunset = 'night'", "p.toml:5: an entry that follows the sun needs a location"),
        ("location = [91, 0]", "p.toml:5: [91, 0] is not a latitude"),
        ("location = 'London'", "p.toml:5: \"London\" is not a latitude"),
        ("'7am' = 'night'", "p.toml:5: 7am and 07:00 are two spellings"),
        ("19:30 = 'night'", "p.toml:5: a time needs quotes"),
        ("'8:00' = 3", "p.toml:5: 8:00 takes the name of a preset"),
    ] {
        let text = format!("[controls]\ngain = 1\n[schedule]\n'07:00' = 'none'\n{entries}");
        let profile = Profile::parse_leniently(&Source::new("p.toml", text)).unwrap();
        assert!(profile.faults.to_string().starts_with(message), "{}", profile.faults);
        assert_eq!((profile.schedule, profile.settings.len()), (None, 1));
    }
}
