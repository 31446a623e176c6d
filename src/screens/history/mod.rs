//! The history: who changed what, when and why.

mod detail;
mod filters;

use leptos::prelude::*;
use whocan_core::{Capability, Revision};

use self::detail::Detail;
use self::filters::{Filters, unknown_subject, watch_filter};
use crate::panels::history::Commits;
use crate::platform::nav::Nav;
use crate::store::Store;
use crate::widgets::{Empty, Glyph};

#[component]
pub fn HistoryScreen() -> impl IntoView {
    let (store, nav) = (Store::get(), Nav::get());
    let (filter, chosen) = (watch_filter(store, nav), nav.watch::<Revision>("rev"));
    let detail = move || match chosen.get().filter(|&revision| revision > 0) {
        Some(revision) => view! { <Detail revision /> }.into_any(),
        None => view! {
            <Empty glyph=Glyph::CLOCK title="Who changed it, and why?">
                "Choose a change to see who gained and lost by it."
            </Empty>
        }
        .into_any(),
    };
    let unknown = Memo::new(move |_| unknown_subject(store, nav));
    let commits = move || match unknown.get() {
        None => view! { <Commits filter chosen /> }.into_any(),
        Some(who) => view! {
            <Empty glyph=Glyph::SEARCH title="There is no such user or group">
                <bdi>{who}</bdi>
                " may have been renamed or deleted."
            </Empty>
        }
        .into_any(),
    };
    view! {
        <div class="history" class:chosen=move || chosen.read().is_some()>
            <section class="listing" aria-label="Log">
                <div class="bar">
                    <div class="trail">
                        <h1>"History"</h1>
                    </div>
                    <Show
                        when=move || store.may(Capability::SeePast)
                        fallback=|| view! { <span class="quiet">"Of what you manage"</span> }
                    >
                        <button on:click=move |_| store.choosing_moment.set(true)>"Browse a past moment…"</button>
                    </Show>
                </div>
                <Filters filter />
                {commits}
            </section>
            <section class="commit" aria-label="The chosen change">
                {detail}
            </section>
        </div>
    }
}
