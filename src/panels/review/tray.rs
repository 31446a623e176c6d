//! The bar at the foot of every screen that holds what is staged.

use leptos::prelude::*;
use whocan_core::Impact;
use whocan_core::wording::count;

use super::undo::Undoing;
use super::{Counted, Review};
use crate::store::words::sentence;
use crate::store::{Shared, Store};
use crate::widgets::{Working, quoted};

#[component]
pub fn Reworking() -> impl IntoView {
    let store = Store::get();
    view! {
        <div class="cluster">
            <Working what="Updating the staged changes" />
            <button on:click=move |_| store.cancel_rework()>"Cancel"</button>
        </div>
    }
}

#[component]
pub fn Tray() -> impl IntoView {
    let store = Store::get();
    let is_sound = Memo::new(move |_| matches!(*store.preview.read(), Some(Ok(_))));
    let summary = move || {
        store.preview.get().map(|preview| match preview {
            Ok(preview) => {
                let is_blocked = !preview.plan.violations().is_empty();
                let stop = is_blocked.then(|| view! { <b class="caution">"Breaks a guardrail · "</b> });
                let comparison = preview.comparison.clone();
                let show = move |impact: Shared<Impact>| {
                    if store.is_exact(&preview, &impact) {
                        impact.describe().join(" · ")
                    } else {
                        preview.plan.summary()
                    }
                    .into_any()
                };
                view! {
                    {stop}
                    <Counted comparison show />
                }
                .into_any()
            }
            Err(problem) => {
                view! { <span class="caution">"No longer possible. "{quoted(&sentence(&problem.detail))}</span> }
                    .into_any()
            }
        })
    };
    let is_repairing = move || store.is_reworking() && !store.reviewing.get();
    let repair = move || {
        view! {
            <button class="primary" on:click=move |_| store.drop_failing()>
                "Drop what fails"
            </button>
        }
    };
    view! {
        <Undoing />
        <Show when=move || { store.staged_count() > 0 }>
            <section class="tray" aria-label="Staged changes">
                <strong>{move || count(store.staged_count(), "staged change")}</strong>
                <p role="status" hidden=is_repairing>{summary}</p>
                <Show when=is_repairing>
                    <Reworking />
                </Show>
                <button on:click=move |_| store.discard()>"Discard"</button>
                <Show when=move || is_sound.get() fallback=repair>
                    <button class="primary" title="Ctrl Enter" on:click=move |_| store.review()>
                        "Review…"
                    </button>
                </Show>
            </section>
            <Show when=move || store.reviewing.get()>
                <Review />
            </Show>
        </Show>
    }
}
