//! "View as": choosing a person or a group, and the banner that says whose access is on show.

use leptos::prelude::*;
use whocan_core::{Capability, Principal};

use crate::platform::nav::{Nav, flag};
use crate::store::Store;
use crate::widgets::{Check, Glyph, Icon, PrincipalLink, ViewAsPicker};

#[component]
pub fn ViewAs() -> impl IntoView {
    let store = Store::get();
    let is_named = Signal::derive(move || store.is_viewing_as());
    view! { <ViewAsPicker label="View as" placeholder="View as…" glyph=Glyph::EYE is_named /> }
}

#[component]
pub fn ViewAsBanner() -> impl IntoView {
    let (store, nav) = (Store::get(), Nav::get());
    let absence = Memo::new(move |_| Some(absence(store, &nav.param("as").filter(|_| !store.is_viewing_as())?)));
    let chosen = move || store.viewed.get().map(Principal::User).or(store.viewed_group.get().map(Principal::Group));
    let is_inactive = move || store.viewed.get().is_some_and(|user| !store.world.read().directory().is_active(user));
    view! {
        <Show when=move || store.is_viewing_as()>
            <section class="banner" aria-label="Viewing as">
                <Icon glyph=Glyph::EYE />
                <p>
                    "Viewing as " {move || store.viewed_group.get().map(|_| "a new member of ")}
                    {move || chosen().map(|principal| view! { <PrincipalLink principal /> })}
                    {move || is_inactive().then_some(", who is inactive and so holds nothing")}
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
        <Show when=move || absence.read().is_some()>
            <section class="banner warning" aria-label="Viewing as">
                <Icon glyph=Glyph::EYE />
                <p role="status">{absence}" This is your own access."</p>
                <button on:click=move |_| store.stop_viewing_as()>"Stop viewing as"</button>
            </section>
        </Show>
    }
}

/// Why the person or group that the address names is not on show.
fn absence(store: Store, id: &str) -> String {
    let committed = store.committed.get();
    let (noun, id, known) = match id.strip_prefix("group:") {
        Some(id) => ("group", id, committed.directory().find_group(id).map(|_| id)),
        None => ("user", id, committed.directory().find_user(id).map(|user| committed.directory().name_of(user))),
    };
    // The marks isolate the name, so that a right-to-left one does not reorder the sentence.
    let name = format!("\u{2068}{}\u{2069}", known.unwrap_or(id));
    match known {
        _ if !store.may(Capability::Inspect) => "Viewing as someone else is for those who manage access.".to_owned(),
        _ if store.moment.read().is_some() => format!("{name} did not exist at this moment."),
        Some(_) => format!("Your staged changes delete {name}."),
        None => format!("There is no {noun} {name}. They may have been renamed or deleted."),
    }
}
