//! Requests: what waits for the reader, what they have asked for, and what has been decided.

mod decision;
mod detail;
mod effect;
mod list;
mod words;

use leptos::prelude::*;
use whocan_core::Capability;

use self::detail::Detail;
use self::list::{List, SHELVES};
use crate::platform::nav::Nav;
use crate::store::{Need, Store};
use crate::widgets::{Empty, Glyph, Tabs};

#[component]
pub fn RequestsScreen() -> impl IntoView {
    let (store, nav) = (Store::get(), Nav::get());
    let open = Memo::new(move |_| {
        let standing = store.standing.get();
        Vec::from_iter((0..SHELVES.len()).filter(|&position| (SHELVES[position].is_open_to)(standing)))
    });
    let current = Memo::new(move |_| {
        let (open, asked) = (open.get(), nav.param("show"));
        let chosen = open.iter().find(|&&position| Some(SHELVES[position].key) == asked.as_deref());
        chosen.or(open.first()).copied().unwrap_or_default()
    });
    let chosen = nav.watch::<u64>("request");
    let tabs = move || {
        let tabs = open.get().into_iter().map(|position| (SHELVES[position].key, SHELVES[position].label.to_owned()));
        view! {
            <Tabs
                label="Which requests"
                tabs=tabs.collect()
                current=Signal::derive(move || SHELVES[current.get()].key)
                on_select=move |key| nav.set(&[("show", key)])
            >
                {move || view! { <List shelf=&SHELVES[current.get()] chosen /> }}
            </Tabs>
        }
    };
    let detail = move || match chosen.get() {
        Some(id) => view! { <Detail id /> }.into_any(),
        None => view! {
            <Empty glyph=Glyph::INBOX title="Nothing chosen">
                "Choose a request to see what it asks for, and what has become of it."
            </Empty>
        }
        .into_any(),
    };
    let ask = move |_| store.requests.asking.set(Some(Need::elsewhere()));
    view! {
        <div class="history requests" class:chosen=move || chosen.read().is_some()>
            <section class="listing" aria-label="List of requests">
                <div class="bar">
                    <div class="trail">
                        <h1>"Requests"</h1>
                    </div>
                    <Show when=move || store.may(Capability::SeeGovernance)>
                        <a href=move || nav.screen("/findings", &[("show", "approvals")])>"Approval rules"</a>
                    </Show>
                    <Show when=move || !store.standing.read().is_administrator>
                        <button on:click=ask>"Ask for access…"</button>
                    </Show>
                </div>
                {tabs}
            </section>
            <section class="commit" id="request" tabindex="-1" aria-label="The chosen request">
                {detail}
            </section>
        </div>
    }
}
