//! The local time.

use jiff::tz::TimeZone;
use jiff::{Timestamp, ZonedDateTime};

pub const LOCALTIME: &str = "/etc/localtime";

/// The zone is read anew each time: jiff would keep the old one for minutes after a change.
pub fn now() -> ZonedDateTime {
    let zone = match std::env::var_os("TZ") {
        Some(_) => TimeZone::try_system().ok(),
        None => std::fs::read(LOCALTIME).ok().and_then(|data| TimeZone::tzif("local", &data).ok()),
    };
    Timestamp::now().to_zoned_datetime(zone.unwrap_or(TimeZone::UTC))
}
