//! Moments as text: RFC 3339 for programs, and one short form for sentences.

use chrono::{DateTime, Datelike, Timelike};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::text::error::quote;
use crate::{Error, Timestamp};

/// The second from which something allows no more. In JSON it is RFC 3339.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema), schema(value_type = String, format = DateTime))]
pub struct Until(pub Timestamp);

impl Serialize for Until {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&rfc3339(self.0))
    }
}

impl<'de> Deserialize<'de> for Until {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        parse(&String::deserialize(input)?).map(Self).map_err(|error| serde::de::Error::custom(&error.message))
    }
}

/// The first and the last second that RFC 3339 can write.
const EARLIEST: Timestamp = -62_167_219_200;
pub(crate) const LATEST: Timestamp = 253_402_300_799;

/// Reads RFC 3339. A fraction of a second is dropped.
pub fn parse(text: &str) -> Result<Timestamp, Error> {
    let refusal = |_| Error::invalid(format!("{} is not a time such as `2027-03-01T17:00:00Z`", quote(text)));
    Ok(DateTime::parse_from_rfc3339(text).map_err(refusal)?.timestamp().clamp(EARLIEST, LATEST))
}

/// Such as `2027-03-01T17:00:00Z`.
pub fn rfc3339(time: Timestamp) -> String {
    let (day, minute, second) = parts(time);
    format!("{day}T{minute}:{second:02}Z")
}

/// Such as `2027-03-01 17:00 UTC`, with seconds only if there are any.
pub fn words(time: Timestamp) -> String {
    match parts(time) {
        (day, minute, 0) => format!("{day} {minute} UTC"),
        (day, minute, second) => format!("{day} {minute}:{second:02} UTC"),
    }
}

/// What follows a grant in a sentence: " until …", or nothing.
pub(crate) fn until(end: Option<Timestamp>) -> String {
    end.map(|end| format!(" until {}", words(end))).unwrap_or_default()
}

fn parts(time: Timestamp) -> (String, String, u32) {
    let time = DateTime::from_timestamp(time.clamp(EARLIEST, LATEST), 0).unwrap_or_default().naive_utc();
    let day = format!("{:04}-{:02}-{:02}", time.year(), time.month(), time.day());
    (day, format!("{:02}:{:02}", time.hour(), time.minute()), time.second())
}
