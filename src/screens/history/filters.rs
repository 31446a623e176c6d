//! Narrowing the history by element, principal, actor and date. The address holds the choices.

use leptos::prelude::*;
use whocan_core::{ElementId, HistoryFilter, Principal};

use crate::platform::browser::from_local;
use crate::platform::nav::{Nav, flag};
use crate::store::Store;
use crate::widgets::{Among, Check, ElementPicker, PrincipalPicker};

const KEYS: [&str; 6] = ["element", "inside", "about", "by", "from", "until"];

/// The principal that the address asks about, if there is one of that name.
fn subject(store: Store, nav: Nav) -> Option<Principal> {
    let who = nav.param("about")?;
    [store.committed.get(), store.world.get()].iter().find_map(|state| state.directory().resolve(&who).ok())
}

/// A name in the address that nobody has. Ignoring it would show every change as being about them.
pub fn unknown_subject(store: Store, nav: Nav) -> Option<String> {
    nav.param("about").filter(|_| subject(store, nav).is_none())
}

pub fn watch_filter(store: Store, nav: Nav) -> Memo<HistoryFilter> {
    Memo::new(move |_| HistoryFilter {
        element: nav.param("element").and_then(|id| id.parse().ok()).map(ElementId),
        subtree: nav.param("inside").is_some(),
        principal: subject(store, nav),
        actor: nav.param("by"),
        from: nav.param("from").and_then(|day| from_local(&format!("{day}T00:00:00"))),
        until: nav.param("until").and_then(|day| from_local(&format!("{day}T23:59:59"))),
    })
}

#[component]
pub fn Filters(filter: Memo<HistoryFilter>) -> impl IntoView {
    let (store, nav) = (Store::get(), Nav::get());
    let set_principal = move |key: &'static str| {
        move |who: Principal| nav.adjust(&[(key, &store.world.get_untracked().directory().reference(who)), ("rev", "")])
    };
    let actor = Signal::derive(move || store.world.read().directory().resolve(filter.read().actor.as_ref()?).ok());
    let day = move |label: &'static str, key: &'static str| {
        view! {
            <label class="check">
                {label}
                <input
                    type="date"
                    prop:value=move || nav.param(key).unwrap_or_default()
                    on:change=move |event| nav.adjust(&[(key, &event_target_value(&event))])
                />
            </label>
        }
    };
    view! {
        <div class="filters" role="group" aria-label="Filters">
            <ElementPicker
                label="Element"
                chosen=Signal::derive(move || filter.read().element)
                on_pick=move |id: ElementId| {
                    nav.adjust(&[("element", &id.to_string()), ("inside", flag(true)), ("rev", "")])
                }
            />
            <PrincipalPicker
                label="About whom"
                chosen=Signal::derive(move || filter.read().principal)
                on_pick=set_principal("about")
            />
            <PrincipalPicker label="Changed by" among=Among::Users chosen=actor on_pick=set_principal("by") />
            <div class="cluster">
                {day("From", "from")} {day("to", "until")} <Show when=move || filter.read().element.is_some()>
                    <Check
                        checked=Signal::derive(move || filter.read().subtree)
                        on_change=move |is_on| nav.adjust(&[("inside", flag(is_on))])
                    >
                        "With its contents"
                    </Check>
                </Show> <Show when=move || KEYS.iter().any(|key| nav.param(key).is_some())>
                    <button class="link" on:click=move |_| nav.adjust(&KEYS.map(|key| (key, "")))>
                        "Clear the filters"
                    </button>
                </Show>
            </div>
        </div>
    }
}
