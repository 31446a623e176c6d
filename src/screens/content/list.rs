//! The list pane: its headings, and how the mouse and keyboard choose and select rows.

use leptos::ev::{KeyboardEvent, MouseEvent};
use leptos::prelude::*;
use whocan_core::ElementId;

use super::Browser;
use super::listing::Column;
use super::nothing::Nothing;
use super::rows::Cells;
use super::ticks::Ticks;
use crate::platform::nav::Nav;
use crate::platform::shelf::Shelf;
use crate::store::Store;
use crate::widgets::{Glyph, Icon, Row, TickAll, VirtualList, cursor_on, element_label, position};

#[component]
pub fn List() -> impl IntoView {
    let (store, nav, browser) = (Store::get(), Nav::get(), Browser::get());
    let cells = Cells::new(store, browser);
    let cursor = cursor_on(move || position(&browser.rows.read(), browser.inspected.get()));

    let inspect = move |id: ElementId| nav.adjust(&[("on", &id.to_string())]);
    let enter = move |id: ElementId| match Shelf::of(&store.world.get_untracked(), id) {
        Some(shelf) => browser.open(shelf),
        None => inspect(id),
    };
    let choose = move |index: usize, is_range: bool, is_toggle: bool| {
        let rows = browser.rows.get_untracked();
        let Some(&id) = rows.get(index) else { return };
        match (is_range, is_toggle) {
            (true, _) => browser.ticks.write().extend(&rows, index),
            (_, true) => browser.ticks.write().toggle(id),
            _ => browser.ticks.write_untracked().anchor_at(id),
        }
        inspect(id);
    };
    let key = move |(event, moved): (KeyboardEvent, bool)| {
        let at = cursor.get_untracked();
        match (event.key().as_str(), at) {
            (_, Some(at)) if moved => choose(at, event.shift_key(), false),
            (" ", Some(at)) => choose(at, event.shift_key(), true),
            ("Enter", Some(at)) => browser.rows.get_untracked().get(at).copied().map_or((), enter),
            ("a" | "A", _) if event.ctrl_key() || event.meta_key() => {
                browser.ticks.write().tick_all(&browser.rows.get_untracked())
            }
            ("Escape", _) => browser.ticks.set(Ticks::default()),
            ("Backspace", _) => {
                let trail = browser.shelf.get_untracked().trail(&store.world.get_untracked());
                if let [.., above, _] = trail[..] {
                    browser.open(above);
                }
            }
            _ => return,
        }
        event.prevent_default();
    };
    let row = move |Row { index, id: row_id, is_active }: Row| {
        let Some(&id) = browser.rows.read().get(index) else { return ().into_any() };
        let (world, is_ticked) = (store.world.get(), browser.ticks.read().contains(id));
        let is_elsewhere =
            browser.query.read().is_scattered() || Shelf::holding(&world, id) != Some(browser.shelf.get());
        let label = element_label(&world, id, is_elsewhere);
        let name = match Shelf::of(&world, id) {
            Some(shelf) => view! {
                <a href=browser.href(shelf) tabindex="-1" draggable="false" on:click=keep_for_selection>
                    {label}
                </a>
            }
            .into_any(),
            None => label,
        };
        let click = move |event: MouseEvent| {
            let within = |selector| event_target::<web_sys::Element>(&event).closest(selector).ok().flatten().is_some();
            let is_toggle = event.ctrl_key() || event.meta_key() || within(".tick");
            if event.shift_key() || is_toggle || !within("a") {
                choose(index, event.shift_key(), is_toggle);
            }
        };
        view! {
            <div
                class="row"
                class:active=is_active
                class:dim=cells.is_closed(id)
                role="row"
                id=row_id
                aria-rowindex=index + 2
                aria-selected=is_ticked.to_string()
                on:click=click
                on:dblclick=move |_| enter(id)
            >
                <span role="gridcell" class="tick">
                    <span class="box">
                        <Icon glyph=Glyph::CHECK />
                    </span>
                </span>
                <span role="gridcell" class="name">
                    {name}
                    {cells.badges(id)}
                </span>
                <span role="gridcell" class="access">
                    {cells.access(id)}
                </span>
                <span role="gridcell" class="drift">
                    {cells.acl(id)}
                </span>
            </div>
        }
        .into_any()
    };
    let count = Memo::new(move |_| browser.rows.read().len());
    view! {
        <VirtualList
            role="grid"
            label="Elements"
            count
            row
            cursor
            on_key=key
            multiselectable=true
            header=|| view! { <Headings /> }
        />
        <Show when=move || count.get() == 0>
            <Nothing />
        </Show>
    }
}

/// With a modifier, a click on a container's name selects its row like any other.
fn keep_for_selection(event: MouseEvent) {
    if event.shift_key() || event.ctrl_key() || event.meta_key() {
        event.prevent_default();
    }
}

#[component]
fn Headings() -> impl IntoView {
    let (nav, browser) = (Nav::get(), Browser::get());
    let heading = move |column: Column, class: &'static str, label: Signal<&'static str>| {
        let sort = move || browser.query.read().sort;
        let direction =
            move || (sort().column == column).then(|| if sort().descending { "descending" } else { "ascending" });
        view! {
            <span role="columnheader" class=class aria-sort=direction>
                <button class="plain" on:click=move |_| nav.adjust(&[("sort", &untrack(sort).after_pressing(column))])>
                    {label}
                    <Icon glyph=Glyph::CHEVRON_DOWN />
                </button>
            </span>
        }
    };
    let sizes = move || (browser.selected.read().len(), browser.rows.read().len());
    let tick_all = move |is_on| {
        if is_on {
            browser.ticks.write().tick_all(&browser.rows.get_untracked());
        } else {
            browser.ticks.set(Ticks::default());
        }
    };
    view! {
        <div class="row headings" role="row" aria-rowindex="1">
            <TickAll sizes=Signal::derive(sizes) on_change=tick_all />
            {heading(Column::Name, "name", Signal::stored("Name"))}
            {heading(
                Column::Access,
                "access",
                Signal::derive(move || if browser.is_personal.get() { "Can" } else { "Readers" }),
            )}
            {heading(Column::Acl, "drift", Signal::stored("ACL"))}
        </div>
    }
}
