//! Showing an impact once it has been counted, and progress until then.

use leptos::prelude::*;
use whocan_core::Impact;

use crate::platform::slices::eventually;
use crate::store::{Comparison, Shared};

/// Counting stops when this leaves the page: closing the dialog, changing the form or discarding cancels it.
#[component]
pub fn Counted(
    comparison: Shared<Comparison>,
    #[prop(into)] show: Callback<(Shared<Impact>,), AnyView>,
) -> impl IntoView {
    let progress = RwSignal::new(0.0);
    let counted = eventually(async move { comparison.count(|fraction| progress.set(fraction)).await });
    move || {
        match counted.get() {
        Some(impact) => untrack(|| show.run((impact,))),
        None => view! { <span class="quiet">"Counting who gains and loses… "<progress aria-label="Counting" value=progress /></span> }.into_any(),
    }
    }
}
