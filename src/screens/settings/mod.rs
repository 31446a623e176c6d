//! Settings: what holds for the whole repository, a section to a tab.

mod administrators;
mod masters;
mod roles;
mod services;
mod templates;
mod without_acl;

use leptos::prelude::*;

use self::administrators::Administrators;
use self::masters::Masters;
use self::roles::Roles;
use self::services::Services;
use crate::platform::nav::Nav;
use crate::store::Store;
use crate::widgets::Tabs;

/// A section's word in the URL, its label, and the blocks of its page.
type Section = (&'static str, &'static str, fn() -> AnyView);

const SECTIONS: &[Section] = &[
    ("administrators", "Administrators", || view! { <Administrators /> }.into_any()),
    ("roles", "Roles", || view! { <Roles /> }.into_any()),
    ("masters", "Master ACLs", || view! { <Masters /> }.into_any()),
    ("services", "Service tokens", || view! { <Services /> }.into_any()),
];

#[component]
pub fn SettingsScreen() -> impl IntoView {
    let (store, nav) = (Store::get(), Nav::get());
    let position = Memo::new(move |_| {
        nav.param("tab").and_then(|chosen| SECTIONS.iter().position(|section| section.0 == chosen)).unwrap_or_default()
    });
    view! {
        <div class="settings">
            <header class="spread">
                <h1>"Settings"</h1>
                <Show when=move || store.standing.get().is_administrator>
                    <a href="/import">"Import and export"</a>
                </Show>
            </header>
            <Tabs
                label="Settings"
                tabs=SECTIONS.iter().map(|&(key, label, _)| (key, label.to_owned())).collect()
                current=Signal::derive(move || SECTIONS[position.get()].0)
                on_select=move |key| nav.set(&[("tab", key)])
            >
                <div class="page" tabindex="0">
                    {move || SECTIONS[position.get()].2()}
                </div>
            </Tabs>
        </div>
    }
}
