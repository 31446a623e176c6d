//! "View as": choosing a person, and the banner that says whose access is on show.

use leptos::prelude::*;
use whocan_core::Principal;

use crate::platform::nav::{Nav, flag};
use crate::store::Store;
use crate::widgets::{Among, Check, Glyph, Icon, PrincipalLink, PrincipalPicker};

#[component]
pub fn ViewAs() -> impl IntoView {
    let store = Store::get();
    let pick = move |person: Principal| store.view_as(person);
    view! {
        <PrincipalPicker
            label="View as"
            placeholder="View as…"
            glyph=Glyph::EYE
            among=Among::Users
            chosen=Signal::derive(move || store.viewed.get().map(Principal::User))
            on_pick=pick
        />
    }
}

#[component]
pub fn ViewAsBanner() -> impl IntoView {
    let (store, nav) = (Store::get(), Nav::get());
    view! {
        <Show when=move || store.viewed.read().is_some()>
            <section class="banner" aria-label="Viewing as">
                <Icon glyph=Glyph::EYE />
                <p>
                    "Viewing as " {move || store.viewed.get().map(|principal| view! { <PrincipalLink principal /> })}
                    {move || {
                        (store.staged_count() > 0 && store.moment.read().is_none())
                            .then_some(", with your staged changes")
                    }} ". You still act as yourself."
                </p>
                <Show when=move || nav.path() == "/">
                    <Check
                        checked=Signal::derive(move || nav.param("reachable").is_some())
                        on_change=move |is_on| nav.adjust(&[("reachable", flag(is_on))])
                    >
                        "Only what they can reach"
                    </Check>
                </Show>
                <button on:click=move |_| store.stop_viewing_as()>"Stop viewing as"</button>
            </section>
        </Show>
    }
}
