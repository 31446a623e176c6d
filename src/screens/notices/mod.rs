//! Notices: what the reader has been told, and the folders that they watch.

mod list;
mod watched;

use leptos::prelude::*;
use whocan_core::Capability;

use self::list::List;
use self::watched::Watched;
use crate::platform::nav::Nav;
use crate::store::Store;
use crate::widgets::Tabs;

/// Each tab's word in the URL, and its label. The last is for those who may watch a folder.
const TABS: [(&str, &str); 3] = [("all", "All"), ("unread", "Unread"), ("watched", "Watched folders")];

#[component]
pub fn NoticesScreen() -> impl IntoView {
    let (store, nav) = (Store::get(), Nav::get());
    let offered = Memo::new(move |_| &TABS[..TABS.len() - usize::from(!store.may(Capability::Inspect))]);
    let current = Memo::new(move |_| {
        let asked = nav.param("show");
        offered.get().iter().find(|(key, _)| Some(*key) == asked.as_deref()).unwrap_or(&TABS[0]).0
    });
    let panel = move || match current.get() {
        "watched" => view! { <Watched /> }.into_any(),
        tab => view! { <List is_unread_only=tab == "unread" /> }.into_any(),
    };
    let tabs = move || {
        let tabs = offered.get().iter().map(|&(key, label)| (key, label.to_owned())).collect();
        view! {
            <Tabs label="Which notices" tabs current on_select=move |key| nav.set(&[("show", key)])>
                <div class="page">{panel}</div>
            </Tabs>
        }
    };
    view! {
        <div class="settings notices">
            <header class="spread">
                <h1>"Notices"</h1>
            </header>
            {tabs}
        </div>
    }
}
