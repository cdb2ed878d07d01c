//! Times as people write them.

use jiff::civil::{DateTime, Time};
use jiff::{SignedDuration, Timestamp, ZonedDateTime};

use crate::text::{Fault, quoted, shortened};

const LONGEST_OFFSET: SignedDuration = SignedDuration::from_hours(12);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum When {
    /// Local time.
    Clock(Time),
    Sun(Sun, SignedDuration),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Sun {
    Rise,
    Set,
}

impl When {
    pub fn parse(spelling: &str) -> Result<Self, Fault> {
        let (text, shown) = (essence(spelling), quoted(&shortened(spelling)));
        for (word, sun) in [("sunrise", Sun::Rise), ("sunset", Sun::Set)] {
            if let Some(rest) = text.strip_prefix(word) {
                return offset(rest).map(|offset| Self::Sun(sun, offset)).ok_or_else(|| {
                    Fault::new(format!("{shown} is not a time")).help(format!(
                        "write \"{word}\", \"{word}+30m\" or \"{word}-1h15m\"; the limit is 12 hours"
                    ))
                });
            }
        }
        time_of_day(&text).map(Self::Clock).ok_or_else(|| {
            Fault::new(format!("{shown} is not a time of day"))
                .help("write \"00:00\" to \"23:59\", \"7pm\", \"sunrise\" or \"sunset+30m\"")
        })
    }
}

/// A time on the day of `now`, or a date and a time; local unless it has an offset.
pub fn moment(spelling: &str, now: &ZonedDateTime) -> Result<ZonedDateTime, Fault> {
    let (text, zone) = (spelling.trim(), now.time_zone().clone());
    let on_date = || {
        let (date, time) = text.split_once(' ')?;
        Some(DateTime::from_parts(date.parse().ok()?, time_of_day(&essence(time))?))
    };
    let today = time_of_day(&essence(text)).map(|time| now.date().to_datetime(time));
    let local =
        || today.or_else(on_date).or(text.parse().ok())?.to_zoned_datetime(zone.clone()).ok();
    let exact = text.parse::<Timestamp>().ok().map(|at| at.to_zoned_datetime(zone.clone()));
    exact.or_else(local).ok_or_else(|| {
        Fault::new(format!("{} is not a time", quoted(&shortened(spelling))))
            .help("write 19:30, 7pm, \"2026-06-21 19:30\" or 2026-06-21T17:30Z")
    })
}

fn essence(text: &str) -> String {
    text.replace(char::is_whitespace, "").to_lowercase()
}

fn offset(text: &str) -> Option<SignedDuration> {
    if text.is_empty() {
        return Some(SignedDuration::ZERO);
    }
    let offset = Some(text).filter(|text| text.starts_with(['+', '-']))?.parse().ok()?;
    Some(offset).filter(|offset| (-LONGEST_OFFSET..=LONGEST_OFFSET).contains(offset))
}

/// A bare `7` is refused, since it could be morning or evening.
fn time_of_day(text: &str) -> Option<Time> {
    let halves = [("am", 0), ("a.m.", 0), ("pm", 12), ("p.m.", 12)];
    let half = halves.into_iter().find_map(|(word, hours)| Some((text.strip_suffix(word)?, hours)));
    let fields: Vec<_> = half.map_or(text, |(digits, _)| digits).split([':', '.']).collect();
    let number = |index: usize| {
        let field = *fields.get(index).unwrap_or(&"00");
        let has_length = field.len() == 2 || (index == 0 && field.len() == 1);
        field.parse::<i8>().ok().filter(|_| has_length && field.bytes().all(|b| b.is_ascii_digit()))
    };
    let hour = match (half, number(0)?, fields.len()) {
        (Some((_, hours)), hour @ 1..=12, 1..=3) => hour % 12 + hours,
        (None, hour, 2..=3) => hour,
        _ => return None,
    };
    Time::new(hour, number(1)?, number(2)?, 0).ok()
}
