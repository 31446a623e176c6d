//! How the console stands with the server: a word in the top bar, and a banner when that calls for one.

use leptos::prelude::*;

use crate::platform::browser::reload;
use crate::store::words::sentence;
use crate::store::{Connection, Store};
use crate::widgets::{Glyph, Icon};

#[component]
pub fn ConnectionStatus() -> impl IntoView {
    let store = Store::get();
    let word = move || match store.connection.get() {
        Connection::Connecting => "Connecting",
        Connection::Live => "Live",
        Connection::Delayed => "Delayed",
        Connection::Offline(_) => "Offline",
    };
    view! {
        <span
            class="connection"
            class:live=move || store.connection.get() == Connection::Live
            role="status"
            title=move || format!("Revision {}", store.revision.get())
        >
            <span>{word}</span>
        </span>
    }
}

#[component]
pub fn ConnectionBanner() -> impl IntoView {
    let store = Store::get();
    move || {
        let words = match store.connection.get() {
            Connection::Connecting | Connection::Live => return None,
            Connection::Delayed => "Live updates are refused, so changes take a few seconds to show here. You may \
                have too many tabs open, or a proxy may not pass WebSockets."
                .to_owned(),
            Connection::Offline(cause) => {
                format!("{} You can go on looking and staging; this page will reconnect by itself.", sentence(&cause))
            }
        };
        Some(view! {
            <section class="banner warning" aria-label="Connection">
                <Icon glyph=Glyph::WARNING />
                <p role="status">{words}</p>
            </section>
        })
    }
}

/// Shown when the page could not reload by itself without losing something.
#[component]
pub fn UpgradeBanner() -> impl IntoView {
    let store = Store::get();
    view! {
        <Show when=move || store.is_outdated.get()>
            <section class="banner warning" aria-label="Upgrade">
                <Icon glyph=Glyph::WARNING />
                <p role="status">"Whocan has been upgraded. Reload this page to go on with the new version."</p>
                <button on:click=|_| reload()>"Reload"</button>
            </section>
        </Show>
    }
}
