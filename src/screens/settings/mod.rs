//! Settings: what holds for the whole repository, a section to a tab.

mod administrators;
mod auditors;
mod choice;
mod deliveries;
mod masters;
mod own_acl;
mod reasons;
mod roles;
mod services;
mod templates;
mod without_acl;

use leptos::prelude::*;
use whocan_core::Capability;

use self::administrators::Administrators;
use self::auditors::Auditors;
use self::deliveries::Deliveries;
use self::masters::Masters;
use self::roles::Roles;
use self::services::Services;
use crate::panels::any_acl::AnyAclWarning;
use crate::panels::credentials::Owner;
use crate::platform::nav::Nav;
use crate::store::Store;
use crate::widgets::Tabs;

struct Section {
    /// Its word in the URL.
    key: &'static str,
    label: &'static str,
    needs: Capability,
    page: fn() -> AnyView,
}

const SECTIONS: &[Section] = &[
    Section {
        key: "administrators",
        label: "Administrators",
        needs: Capability::SeePeople,
        page: || view! { <Administrators /> }.into_any(),
    },
    Section {
        key: "auditors",
        label: "Auditors",
        needs: Capability::SeeGovernance,
        page: || view! { <Auditors /> }.into_any(),
    },
    Section { key: "roles", label: "Roles", needs: Capability::SeePeople, page: || view! { <Roles /> }.into_any() },
    Section {
        key: "masters",
        label: "Master ACLs",
        needs: Capability::SeePeople,
        page: || view! { <Masters /> }.into_any(),
    },
    Section {
        key: "services",
        label: "Service tokens",
        needs: Capability::ManageCredentials,
        page: || view! { <Services owner=Owner::Services /> }.into_any(),
    },
    Section {
        key: "scim",
        label: "SCIM tokens",
        needs: Capability::ManageCredentials,
        page: || view! { <Services owner=Owner::Scim /> }.into_any(),
    },
    Section {
        key: "deliveries",
        label: "Mail and webhooks",
        needs: Capability::SeeGovernance,
        page: || view! { <Deliveries /> }.into_any(),
    },
];

#[component]
pub fn SettingsScreen() -> impl IntoView {
    let (store, nav) = (Store::get(), Nav::get());
    let position = Memo::new(move |_| {
        let is_chosen =
            |section: &Section| Some(section.key) == nav.param("tab").as_deref() && store.may(section.needs);
        SECTIONS.iter().position(is_chosen).unwrap_or_default()
    });
    let tabs = move || {
        let open = SECTIONS.iter().filter(|section| store.may(section.needs));
        view! {
            <Tabs
                label="Settings"
                tabs=open.map(|section| (section.key, section.label.to_owned())).collect()
                current=Signal::derive(move || SECTIONS[position.get()].key)
                on_select=move |key| nav.set(&[("tab", key)])
            >
                <div class="page" tabindex="0">
                    {move || (SECTIONS[position.get()].page)()}
                </div>
            </Tabs>
        }
    };
    view! {
        <div class="settings">
            <AnyAclWarning />
            <header class="spread">
                <h1>"Settings"</h1>
                <Show when=move || store.may(Capability::SeeEverything)>
                    <a href="/import">"Import and export"</a>
                </Show>
            </header>
            {tabs}
        </div>
    }
}
