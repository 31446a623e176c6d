//! The time as the server has it. Access ends by the server's clock, and the reader's may be wrong.

use std::cell::Cell;

use leptos::prelude::window;
use whocan_core::Timestamp;

thread_local! {
    /// How many milliseconds the server's clock is ahead of the browser's.
    static AHEAD: Cell<f64> = const { Cell::new(0.0) };
    /// When the page's steady clock began, by the browser's, as last seen.
    static ORIGIN: Cell<Option<f64>> = const { Cell::new(None) };
}

pub fn now() -> Timestamp {
    ((js_sys::Date::now() + AHEAD.get()) / 1000.0) as Timestamp
}

/// Whether the browser's clock has been set since this was last asked. Sleep looks the same.
pub fn has_jumped() -> bool {
    let origin = window().performance().map(|steady| js_sys::Date::now() - steady.now());
    ORIGIN.replace(origin).zip(origin).is_some_and(|(was, is)| (is - was).abs() > 1000.0)
}

/// When a request was sent, by the browser's clock.
pub struct Asked(f64);

impl Asked {
    pub fn now() -> Self {
        Self(js_sys::Date::now())
    }

    /// Sets the clock by the answer's `Date` header.
    pub fn answered(self, date: Option<String>) {
        if let Some(date) = date.map(|date| js_sys::Date::parse(&date)).filter(|date| date.is_finite()) {
            AHEAD.set(corrected(AHEAD.get(), self.0, date, js_sys::Date::now()));
        }
    }
}

/// The least correction that explains the answer. Its date is a whole second, read some time after it was asked for.
fn corrected(ahead: f64, asked: f64, date: f64, answered: f64) -> f64 {
    ahead.min(date + 1000.0 - asked).max(date - answered)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_clock_that_may_be_right_is_left_alone_however_slow_the_answer() {
        assert_eq!(corrected(0.0, 10_900.0, 10_000.0, 10_950.0), 0.0);
        assert_eq!(corrected(0.0, 10_000.0, 40_000.0, 95_000.0), 0.0);
    }

    #[test]
    fn a_clock_that_is_wrong_is_brought_to_within_the_answer() {
        assert_eq!(corrected(0.0, 10_000.0, 70_000.0, 10_050.0), 59_950.0);
        assert_eq!(corrected(0.0, 70_000.0, 10_000.0, 70_050.0), -59_000.0);
    }
}
