//! The one place that reads the time of day.

use whocan_core::Timestamp;

/// The present, in Unix seconds.
pub fn now() -> Timestamp {
    jiff::Timestamp::now().as_second()
}
