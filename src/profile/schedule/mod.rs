//! `[schedule]`: which preset is in force, as a function of the clock. Pure.

mod sun;
#[cfg(test)]
mod tests;
mod when;

use std::fmt;

use jiff::civil::{Date, DateTime};
use jiff::tz::{AmbiguousOffset, TimeZone};
use jiff::{Timestamp, ToSpan, ZonedDateTime};
pub use sunrise::Coordinates;
pub use when::{When, moment};

use super::PresetLine;

/// Enough on either side of today, whatever an offset or a zone shifts.
const NEARBY_DAYS: i32 = 3;
/// A polar night ends within this.
const DAYS_OF_A_YEAR: i32 = 366;

#[derive(Clone, Debug, PartialEq)]
pub struct Schedule {
    /// There if any entry follows the sun.
    pub location: Option<Coordinates>,
    /// Sorted by `When`.
    pub entries: Vec<(When, PresetLine)>,
}

/// One entry on one day.
#[derive(Clone, Debug, PartialEq)]
pub struct Switch {
    pub at: ZonedDateTime,
    pub line: PresetLine,
}

impl Schedule {
    pub fn lines(&self) -> impl Iterator<Item = &PresetLine> {
        self.entries.iter().map(|(_, line)| line)
    }

    /// The latest entry that has passed.
    pub fn latest(&self, now: &ZonedDateTime) -> Option<Switch> {
        self.switches(now, NEARBY_DAYS).into_iter().rfind(|switch| switch.at <= *now)
    }

    /// When to look again: at the next entry, or tomorrow if the sun gives none.
    pub fn next_look(&self, now: &ZonedDateTime) -> Option<ZonedDateTime> {
        let next = self.switches(now, NEARBY_DAYS).into_iter().find(|switch| switch.at > *now);
        next.map(|switch| switch.at).or_else(|| now.tomorrow().ok())
    }

    /// The next entry that brings another preset than `preset`.
    pub fn next_change(&self, now: &ZonedDateTime, preset: Option<&str>) -> Option<Switch> {
        let is_change = |switch: &Switch| switch.at > *now && switch.line.preset() != preset;
        [NEARBY_DAYS, DAYS_OF_A_YEAR].into_iter().find_map(|days| {
            let switches = self.switches(now, days);
            // Of the entries at one instant, only the last takes effect.
            switches
                .chunk_by(|a, b| a.at == b.at)
                .filter_map(<[_]>::last)
                .find(|it| is_change(it))
                .cloned()
        })
    }

    pub fn on_day_of(&self, now: &ZonedDateTime) -> Vec<Switch> {
        let mut switches = self.switches(now, NEARBY_DAYS);
        switches.retain(|switch| switch.at.date() == now.date());
        switches
    }

    /// From a few days before `now` to `days` after it, in the order in which they take effect.
    fn switches(&self, now: &ZonedDateTime, days: i32) -> Vec<Switch> {
        let (zone, date) =
            (now.time_zone(), |offset: i32| now.date().checked_add(offset.days()).ok());
        let dates: Vec<Date> = (-NEARBY_DAYS..=days).filter_map(date).collect();
        let by_clock = dates.iter().flat_map(|date| {
            self.entries.iter().filter_map(|(when, line)| match when {
                When::Clock(time) => Some((first_at(date.to_datetime(*time), zone)?, line)),
                When::Sun(..) => None,
            })
        });
        let by_sun = self.location.map(|place| sun::switches(place, &dates, &self.entries));
        let mut all: Vec<_> = by_clock.chain(by_sun.into_iter().flatten()).collect();
        all.sort_by_key(|(at, _)| *at);
        let switch = |(at, line): (Timestamp, &PresetLine)| Switch {
            at: at.to_zoned_datetime(zone.clone()),
            line: line.clone(),
        };
        all.into_iter().map(switch).collect()
    }
}

/// The first instant at which the clock shows `time`, or jumps past it for daylight saving.
fn first_at(time: DateTime, zone: &TimeZone) -> Option<Timestamp> {
    let reading = zone.to_ambiguous_timestamp(time);
    let earlier = reading.earlier().ok()?;
    match reading.offset() {
        AmbiguousOffset::Gap { .. } => Some(zone.following(earlier).next()?.timestamp()),
        _ => Some(earlier),
    }
}

/// For a sentence about the preset in force.
impl fmt::Display for Switch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let when = self.at.strftime("%H:%M on %F");
        match self.line.preset() {
            Some(name) => write!(f, "{name} comes at {when}"),
            None => write!(f, "it ends at {when}"),
        }
    }
}
