//! Above the list: where you are, the filter, and what can be done with the selection.

use leptos::prelude::*;
use whocan_core::ElementId;
use whocan_core::wording::{count, number};

use super::Browser;
use super::export::export;
use super::ticks::Ticks;
use crate::panels::bulk::{BulkDialog, Targets};
use crate::panels::manage::{ActionsMenu, Asked, NewMenu};
use crate::platform::nav::{Nav, flag};
use crate::platform::shelf::Shelf;
use crate::store::{Shared, Store};
use crate::widgets::{Button, Check, ExportButton, Glyph, Icon, SearchBox};

#[component]
pub fn Toolbar(asked: Asked) -> impl IntoView {
    let (store, nav, browser) = (Store::get(), Nav::get(), Browser::get());
    let assigning = RwSignal::new(None::<Targets>);
    let obstacle = Signal::derive(move || {
        if store.moment.read().is_some() {
            store.obstacle(whocan_core::Permission::Protect, ElementId::ROOT_FOLDER)
        } else {
            (targets(browser).elements.is_empty()).then(|| "Select something to assign on.".to_owned())
        }
    });
    let elements = Memo::new(move |_| Shared::new(targets(browser).elements));
    view! {
        <div class="bar">
            <button
                class="plain square tree-switch"
                aria-label="Show the tree"
                on:click=move |_| browser.tree_is_out.update(|out| *out = !*out)
            >
                <Icon glyph=Glyph::TREE />
            </button>
            <Trail />
            <NewMenu shelf=browser.shelf asked />
            <ActionsMenu label="Actions" elements=elements.into() asked />
            <Show when=move || store.standing.get().is_manager>
                <Button class="primary" obstacle on_press=move |()| assigning.set(Some(untrack(|| targets(browser))))>
                    "Assign…"
                </Button>
            </Show>
        </div>
        <div class="bar">
            <SearchBox
                label="Filter by name"
                value=Signal::derive(move || browser.query.read().text.clone())
                on_input=move |text: String| nav.adjust(&[("q", &text)])
            />
            <Show when=move || browser.shelf.get() != Shelf::Everything>
                <Check
                    checked=Signal::derive(move || browser.query.read().deep)
                    on_change=move |deep| nav.adjust(&[("deep", flag(deep))])
                >
                    "Look inside"
                </Check>
            </Show>
            <Tally />
            <ExportButton label="Export this list" on_press=move |()| untrack(|| export(store, browser)) />
        </div>
        {move || assigning.get().map(|targets| view! { <BulkDialog targets on_close=move |()| assigning.set(None) /> })}
    }
}

/// The ticked rows; failing that, the element in the inspector, with its contents.
fn targets(browser: Browser) -> Targets {
    match browser.selected.get() {
        // The inspector has fallen back to the open container, which is not what the reader was working on.
        _ if browser.is_selection_gone.get() => Targets { elements: Vec::new(), subtree: false },
        ticked if ticked.is_empty() => {
            Targets { elements: browser.inspected.get().into_iter().collect(), subtree: true }
        }
        ticked => Targets { elements: ticked.to_vec(), subtree: false },
    }
}

#[component]
fn Trail() -> impl IntoView {
    let (store, browser) = (Store::get(), Browser::get());
    move || {
        let world = store.world.get();
        let mut trail = browser.shelf.get().trail(&world);
        let here = trail.pop().map(|shelf| shelf.title(&world).to_owned()).filter(|title| !title.is_empty());
        let step = |shelf: Shelf| {
            view! {
                <a href=browser.href(shelf)>
                    <bdi>{shelf.title(&world).to_owned()}</bdi>
                </a>
            }
        };
        view! {
            <div class="trail">
                {trail.into_iter().map(step).collect_view()} <h1>
                    <bdi>{here.unwrap_or_else(|| "Not found".to_owned())}</bdi>
                </h1>
            </div>
        }
    }
}

#[component]
fn Tally() -> impl IntoView {
    let browser = Browser::get();
    let tally = move || {
        let (total, ticked) = (browser.rows.read().len(), browser.selected.read().len());
        if ticked == 0 {
            return count(total, "element").into_any();
        }
        let matching = if browser.query.read().text.is_empty() { "" } else { " that match" };
        let all = move |_| browser.ticks.write().tick_all(&browser.rows.get_untracked());
        view! {
            <strong>{format!("{} selected", number(ticked))}</strong>
            {(ticked < total)
                .then(|| {
                    view! {
                        <button class="link" on:click=all>
                            {format!("Select all {}{matching}", number(total))}
                        </button>
                    }
                })}
            <button class="link" on:click=move |_| browser.ticks.set(Ticks::default())>
                "Clear"
            </button>
        }
        .into_any()
    };
    let clear = move |_| {
        browser.ticks.set(Ticks::default());
        browser.nav.adjust(&[("on", "")]);
    };
    view! {
        <div class="tally" role="status">
            {tally}
        </div>
        <Show when=move || browser.is_selection_gone.get()>
            <button class="link" title="What you selected is no longer in this list." on:click=clear>
                "Clear the selection"
            </button>
        </Show>
    }
}
