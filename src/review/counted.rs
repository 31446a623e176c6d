//! Showing an impact once it has been counted, and progress until then.

use futures_util::FutureExt;
use leptos::prelude::*;
use leptos::task::spawn_local_scoped_with_cancellation;
use whocan_core::Impact;

use crate::store::{Comparison, Shared};

/// Counting stops when this leaves the page: closing the dialog, changing the form or discarding cancels it.
#[component]
pub fn Counted(
    comparison: Shared<Comparison>,
    #[prop(into)] show: Callback<(Shared<Impact>,), AnyView>,
) -> impl IntoView {
    let (progress, counted) = (RwSignal::new(0.0), RwSignal::new(None));
    let mut counting = Box::pin(async move { comparison.count(|fraction| progress.set(fraction)).await });
    match counting.as_mut().now_or_never() {
        Some(impact) => counted.set(Some(impact)),
        None => spawn_local_scoped_with_cancellation(async move { counted.set(Some(counting.await)) }),
    }
    move || {
        match counted.get() {
        Some(impact) => untrack(|| show.run((impact,))),
        None => view! { <span class="quiet">"Counting who gains and loses… "<progress aria-label="Counting" value=progress /></span> }.into_any(),
    }
    }
}
