//! The tree pane, with the WAI-ARIA tree keys.

use std::collections::BTreeSet;

use leptos::ev::{KeyboardEvent, MouseEvent};
use leptos::prelude::*;
use whocan_core::Capability;

use super::Browser;
use super::outline::{Branch, flatten};
use crate::platform::shelf::Shelf;
use crate::store::Store;
use crate::widgets::{Glyph, Icon, Row, VirtualList};

#[component]
pub fn Tree() -> impl IntoView {
    let (store, browser) = (Store::get(), Browser::get());
    let trail = move || browser.shelf.get().trail(&store.world.read_untracked());
    let open = RwSignal::new(untrack(trail).into_iter().collect::<BTreeSet<_>>());
    let rows = Memo::new(move |_| {
        let reach = browser.reach.get();
        flatten(&store.world.get(), &open.read(), reach.as_deref(), store.may(Capability::SeeEverything))
    });
    let cursor = RwSignal::new(None);
    Effect::new(move || {
        let trail = trail();
        open.write().extend(&trail);
        cursor.set(rows.read_untracked().iter().position(|row| Some(&row.shelf) == trail.last()));
    });

    let toggle = move |shelf: Shelf| {
        open.update(|open| {
            if !open.remove(&shelf) {
                open.insert(shelf);
            }
        });
    };
    let key = move |(event, _): (KeyboardEvent, bool)| {
        let rows = rows.get_untracked();
        let Some((at, row)) = cursor.get_untracked().and_then(|at| Some((at, rows.get(at)?))) else { return };
        match (event.key().as_str(), row.is_open) {
            ("ArrowRight", Some(false)) | ("ArrowLeft", Some(true)) => toggle(row.shelf),
            ("ArrowRight", Some(true)) => cursor.set(Some(at + 1)),
            ("ArrowLeft", _) => cursor.set(rows[..at].iter().rposition(|above| above.depth < row.depth).or(Some(at))),
            ("Enter" | " ", _) => browser.open(row.shelf),
            (letter, _) if letter.chars().count() == 1 && !event.ctrl_key() && !event.meta_key() => {
                let (world, letter) = (store.world.get_untracked(), letter.to_lowercase());
                let mut onward = (1..=rows.len()).map(|ahead| (at + ahead) % rows.len());
                cursor.set(
                    onward
                        .find(|&next| rows[next].shelf.title(&world).to_lowercase().starts_with(&letter))
                        .or(Some(at)),
                );
            }
            _ => return,
        }
        event.prevent_default();
    };
    let row = move |row: Row| {
        let Some(Branch { shelf, depth, is_open }) = rows.read().get(row.index).copied() else { return ().into_any() };
        let world = store.world.get();
        let is_closed_to_them = store.is_viewing_as()
            && shelf.element().is_some_and(|id| store.may_inspect(id) && store.view.read().permissions(id).is_empty());
        let twist = move |event: MouseEvent| {
            event.stop_propagation();
            toggle(shelf);
        };
        view! {
            <div
                class="row"
                class:active=row.is_active
                class:dim=is_closed_to_them
                role="treeitem"
                id=row.id
                {..leptos::attr::custom::custom_attribute("aria-level", depth + 1)}
                aria-expanded=is_open.map(|is_open| is_open.to_string())
                aria-selected=(browser.shelf.get() == shelf).to_string()
                style=("--depth", depth.to_string())
                on:click=move |_| browser.open(shelf)
            >
                <span class="twist" on:click=twist>
                    {is_open
                        .map(|is_open| {
                            view! { <Icon glyph=if is_open { Glyph::CHEVRON_DOWN } else { Glyph::CHEVRON_RIGHT } /> }
                        })}
                </span>
                <span class="label" title=shelf.title(&world).to_owned()>
                    <Icon glyph=shelf.glyph(&world) />
                    <bdi>{shelf.title(&world).to_owned()}</bdi>
                </span>
            </div>
        }
        .into_any()
    };
    view! {
        <VirtualList
            role="tree"
            label="Containers"
            count=Signal::derive(move || rows.read().len())
            row
            cursor
            on_key=key
        />
    }
}
