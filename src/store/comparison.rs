//! Two states, and the impact between them, counted in slices so that a huge one never freezes the page.

use std::sync::OnceLock;

use gloo_timers::future::TimeoutFuture;
use whocan_core::{Impact, Repository};

use super::Shared;

/// How long to count before letting the browser draw and hear the keyboard.
const SLICE_MS: f64 = 50.0;

pub struct Comparison {
    before: Repository,
    after: Repository,
    impact: OnceLock<Shared<Impact>>,
}

impl Comparison {
    pub fn new(before: &Repository, after: &Repository) -> Shared<Self> {
        Shared::new(Self { before: before.clone(), after: after.clone(), impact: OnceLock::new() })
    }

    /// The impact. It is ready at the first poll unless it takes more than a slice; dropping it cancels the work.
    pub async fn count(&self, progress: impl Fn(f64)) -> Shared<Impact> {
        if let Some(known) = self.impact.get() {
            return known.clone();
        }
        let mut counting = Impact::counting(&self.before, &self.after);
        let mut pause_at = js_sys::Date::now() + SLICE_MS;
        while let Some(fraction) = counting.advance() {
            if js_sys::Date::now() > pause_at {
                progress(fraction);
                TimeoutFuture::new(0).await;
                pause_at = js_sys::Date::now() + SLICE_MS;
            }
        }
        self.impact.get_or_init(|| Shared::new(counting.finish())).clone()
    }
}
