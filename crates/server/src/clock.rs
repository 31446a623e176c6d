//! The one place that reads the time of day.

use whocan_core::Timestamp;

/// The present, in Unix seconds.
pub fn now() -> Timestamp {
    jiff::Timestamp::now().as_second()
}

/// This machine's time zone: its name, or failing that its present offset.
pub fn zone() -> String {
    let zone = jiff::tz::TimeZone::system();
    zone.iana_name().map_or_else(|| zone.to_offset(jiff::Timestamp::now()).to_string(), str::to_owned)
}
