//! When the entries that follow the sun take effect.

use std::f64::consts::TAU;

use jiff::civil::Date;
use jiff::tz::TimeZone;
use jiff::{SignedDuration, Timestamp};
use sunrise::{Coordinates, SolarDay, SolarEvent};

use super::when::{Sun, When};
use crate::profile::PresetLine;

pub fn switches<'a>(
    place: Coordinates,
    dates: &[Date],
    entries: &'a [(When, PresetLine)],
) -> Vec<(Timestamp, &'a PresetLine)> {
    let mut switches = Vec::new();
    for (event, at, takes_offset) in dates.iter().flat_map(|date| events(place, *date)).flatten() {
        switches.extend(entries.iter().filter_map(|(when, line)| match *when {
            When::Sun(sun, offset) if sun == event && takes_offset => {
                Some((at.checked_add(offset).ok()?, line))
            }
            When::Sun(sun, _) if sun == event => Some((at, line)),
            _ => None,
        }));
    }
    // In a short night "sunset+1h" would fall after the sunrise, and then hold all day.
    let mut limit = Timestamp::MAX;
    for (at, _) in switches.iter_mut().rev() {
        limit = limit.min(*at);
        *at = limit;
    }
    switches
}

/// The sunrise and the sunset. A day with neither has the one that holds, which takes no offset:
/// a sunrise at solar midnight, or a sunset at solar noon.
fn events(place: Coordinates, date: Date) -> Option<Vec<(Sun, Timestamp, bool)>> {
    let day = chrono::NaiveDate::from_yo_opt(date.year().into(), date.day_of_year() as u32)?;
    let time = |event| {
        Timestamp::from_second(SolarDay::new(place, day).event_time(event)?.timestamp()).ok()
    };
    if let (Some(rise), Some(set)) = (time(SolarEvent::Sunrise), time(SolarEvent::Sunset)) {
        return Some(vec![(Sun::Rise, rise, true), (Sun::Set, set, true)]);
    }
    let (event, hour) = if is_midnight_sun(place, date) { (Sun::Rise, 0) } else { (Sun::Set, 12) };
    let in_greenwich = TimeZone::UTC.to_timestamp(date.at(hour, 0, 0, 0)).ok()?;
    let earlier_by = SignedDuration::from_secs((place.lon() * 240.0) as i64);
    Some(vec![(event, in_greenwich.checked_sub(earlier_by).ok()?, false)])
}

/// On a day with no sunrise, the crate does not say which side of the horizon the sun is on.
fn is_midnight_sun(place: Coordinates, date: Date) -> bool {
    const SUNRISE_ALTITUDE: f64 = -0.83;
    const MARCH_EQUINOX: f64 = 79.5;
    const SEPTEMBER_EQUINOX: f64 = 266.0;
    let day = f64::from(date.day_of_year());
    // Only near an equinox does the exact day matter, so count from the nearer one.
    let into_summer = (day - MARCH_EQUINOX).min(SEPTEMBER_EQUINOX - day);
    let declination = 23.44 * (TAU * into_summer / 365.0).sin();
    declination * place.lat().signum() > SUNRISE_ALTITUDE
}
