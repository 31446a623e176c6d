//! The way from a refusal to asking for access, or to the request that has been made already.

use leptos::prelude::*;

use crate::platform::nav::Nav;
use crate::store::{Need, Store};

/// It draws nothing while there is no need.
#[component]
pub fn AskButton(need: Signal<Option<Need>>, #[prop(default = "link")] class: &'static str) -> impl IntoView {
    let (store, nav) = (Store::get(), Nav::get());
    let need = Memo::new(move |_| need.get().filter(|_| !store.is_viewing_as() && !store.standing.read().is_onlooker));
    let pending = Memo::new(move |_| store.pending_request(need.read().as_ref()?));
    move || match pending.get() {
        _ if need.read().is_none() => ().into_any(),
        Some(id) => {
            view! { <a class="asked" href=nav.request(id)>{format!("You have asked: request {id} is waiting")}</a> }
                .into_any()
        }
        None => view! {
            <button type="button" class=class on:click=move |_| store.requests.asking.set(need.get_untracked())>
                "Ask for access…"
            </button>
        }
        .into_any(),
    }
}
