//! Long work, done in slices between which the browser can draw and hear the keyboard.

use std::cell::Cell;
use std::time::Duration;

use futures_util::FutureExt;
use gloo_timers::future::TimeoutFuture;
use leptos::prelude::*;
use leptos::task::spawn_local_scoped_with_cancellation;

const SLICE_MS: f64 = 40.0;
/// A tab that is out of sight gets its next turn only a second later.
const HIDDEN_SLICE_MS: f64 = 1000.0;

thread_local! {
    /// When the browser last had a turn, as far as is known. All work shares the slice that began then.
    static BEGAN: Cell<Option<f64>> = const { Cell::new(None) };
}

/// Counts what follows towards the present slice, so that sliced work which comes after it waits for the next.
pub fn begin() {
    if BEGAN.get().is_none() {
        BEGAN.set(Some(js_sys::Date::now()));
        set_timeout(|| BEGAN.set(None), Duration::ZERO);
    }
}

/// Gives the browser a turn if the slice is used up, having first called `before`.
pub async fn pause_if_due(before: impl FnOnce()) {
    let spent = BEGAN.get().map_or(0.0, |began| js_sys::Date::now() - began);
    if spent > HIDDEN_SLICE_MS || spent > SLICE_MS && !document().hidden() {
        before();
        TimeoutFuture::new(0).await;
    }
    begin();
}

/// Long enough for the browser to draw a frame and answer input.
pub async fn pause() {
    TimeoutFuture::new(20).await;
}

/// Calls `advance`, which gives the fraction done, until it gives `None`.
///
/// It is ready at the first poll unless the slice runs out. Dropping it cancels the work.
pub async fn in_slices(mut advance: impl FnMut() -> Option<f64>, progress: impl Fn(f64)) {
    begin();
    while let Some(fraction) = advance() {
        pause_if_due(|| progress(fraction)).await;
    }
}

/// The result of sliced work: at once if it fits this slice, and otherwise later. Leaving the page cancels it.
pub fn eventually<T: Send + Sync + 'static>(work: impl Future<Output = T> + 'static) -> ReadSignal<Option<T>> {
    let mut work = Box::pin(work);
    let (result, set_result) = signal(work.as_mut().now_or_never());
    if result.read_untracked().is_none() {
        spawn_local_scoped_with_cancellation(async move { set_result.set(Some(work.await)) });
    }
    result
}
