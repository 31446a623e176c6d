//! Waiting for signals, without polling.

use std::future::pending;

use futures_util::future::abortable;
use leptos::prelude::RenderEffect;

/// Ends once `is_so`, which reads signals, holds.
pub async fn until(is_so: impl Fn() -> bool + 'static) {
    let (waiting, wake) = abortable(pending::<()>());
    let _watch = RenderEffect::new(move |_| {
        if is_so() {
            wake.abort();
        }
    });
    _ = waiting.await;
}
