//! The inspector: everything about one element.

mod acl;
mod cells;
mod details;
mod effective;
mod flips;
mod new_documents;
mod same_edit;
mod summary;
mod who_can;

use leptos::prelude::*;
use whocan_core::{Capability, ElementId, Kind, Permission};

pub use self::acl::AclEditor;
use self::details::ElementDetails;
use self::effective::EffectiveAccess;
use self::summary::summary;
use self::who_can::WhoCan;
use crate::panels::history::ElementHistory;
use crate::panels::manage::{ActionsMenu, Asked, CommandDialog};
use crate::panels::print::{Printable, Printer};
use crate::platform::nav::Nav;
use crate::store::words::{element_name, element_path};
use crate::store::{Shared, Store};
use crate::widgets::{AskButton, Empty, Glyph, Icon, Tabs, kind_name};

/// Each tab's word in the URL, and its label.
const TABS: [(&str, &str); 5] =
    [("acl", "ACL"), ("why", "Effective access"), ("who", "Who can"), ("details", "Details"), ("history", "History")];

#[component]
pub fn Inspector(element: Memo<Option<ElementId>>) -> impl IntoView {
    let (store, nav) = (Store::get(), Nav::get());
    let subject = Memo::new(move |_| element.get().and_then(|id| Some((id, store.world.read().kind(id)?))));
    // Whoever is viewing as a person has come for that person's access; whoever manages none, for the content.
    let tab = Memo::new(move |_| {
        let chosen = nav.param("tab").and_then(|chosen| TABS.iter().find(|(key, _)| *key == chosen));
        match chosen {
            Some((key, _)) => *key,
            None if store.is_viewing_as() => "why",
            None if store.may(Capability::Inspect) => "acl",
            None => "details",
        }
    });
    let asked = RwSignal::new(None);
    let panel = move || {
        let (id, kind) = subject.get()?;
        Some(match tab.get() {
            "why" => view! { <EffectiveAccess id kind /> }.into_any(),
            "who" => view! { <WhoCan id kind /> }.into_any(),
            "details" => view! { <ElementDetails id kind asked /> }.into_any(),
            "history" => view! { <ElementHistory id /> }.into_any(),
            _ => view! { <AclEditor id kind /> }.into_any(),
        })
    };
    let nothing = move || {
        let is_gone = move || nav.param("on").is_some();
        let unchosen = || {
            view! {
                <Empty glyph=Glyph::SHIELD title="Nothing chosen">
                    "Choose an element to see who can access it, and why."
                </Empty>
            }
        };
        let why = move || match *store.moment.read() {
            Some(_) => "What was chosen did not exist at this moment.",
            None if store.may(Capability::SeeEverything) => "What was chosen has been deleted, or is staged to be.",
            None => "What was chosen has been deleted, is staged to be, or is hidden from you.",
        };
        let need = Signal::derive(move || store.need(Permission::Read, ElementId(nav.param("on")?.parse().ok()?)));
        view! {
            <Show when=is_gone fallback=unchosen>
                <Empty glyph=Glyph::SEARCH title="Not here">
                    <p>{why}</p>
                    <div class="cluster">
                        <AskButton need class="primary" />
                        <button on:click=move |_| nav.adjust(&[("on", "")])>"Close"</button>
                    </div>
                </Empty>
            </Show>
        }
    };
    view! {
        <aside class="inspector" class:chosen=move || nav.param("on").is_some() aria-label="Inspector">
            <Show when=move || subject.read().is_some() fallback=nothing>
                {move || subject.get().map(|(id, kind)| view! { <Heading id kind asked /> })}
                <Tabs
                    label="About this element"
                    tabs=TABS.iter().map(|&(key, label)| (key, label.to_owned())).collect()
                    current=tab
                    on_select=move |key| nav.adjust(&[("tab", key)])
                >
                    {panel}
                </Tabs>
            </Show>
        </aside>
        <CommandDialog asked />
    }
}

#[component]
fn Heading(id: ElementId, kind: Kind, asked: Asked) -> impl IntoView {
    let (store, nav, printer) = (Store::get(), Nav::get(), Printer::get());
    let (world, printable) = (store.world, Printable::new(move || summary(store, id, kind)).offer_last());
    view! {
        <header>
            <Icon glyph=kind />
            <div>
                <h2>
                    <bdi>{move || element_name(&world.read(), id).to_owned()}</bdi>
                </h2>
                <p class="quiet">{kind_name(kind)}" · "<bdi>{move || element_path(&world.read(), id)}</bdi></p>
            </div>
            <Show when=move || store.may_watch(id)>
                <WatchButton folder=id />
            </Show>
            <button class="plain square" aria-label="Print a summary" title="Print a summary" on:click=move |_| printer.print(printable)>
                <Icon glyph=Glyph::PRINTER />
            </button>
            {(!id.is_built_in())
                .then(|| {
                    view! {
                        <ActionsMenu
                            label="Actions on this element"
                            elements=Signal::stored(Shared::new(vec![id]))
                            asked
                        />
                    }
                })}
            <button
                class="plain square put-away"
                aria-label="Close the inspector"
                on:click=move |_| nav.adjust(&[("on", "")])
            >
                <Icon glyph=Glyph::CROSS />
            </button>
        </header>
    }
}

#[component]
fn WatchButton(folder: ElementId) -> impl IntoView {
    let store = Store::get();
    let is_on = move || store.notices.watched.read().iter().flatten().any(|&id| id == folder);
    view! {
        <button
            class="plain square watch"
            aria-label="Watch this folder"
            aria-pressed=move || is_on().to_string()
            title=move || if is_on() { "Stop watching" } else { "Watch: be told when access changes here" }
            on:click=move |_| store.set_watching(folder, !untrack(is_on))
        >
            <Icon glyph=Glyph::BELL />
        </button>
    }
}
