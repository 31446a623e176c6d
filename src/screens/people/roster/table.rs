//! The table: its headings and rows, and how the mouse and keyboard open and select them.

use leptos::ev::{KeyboardEvent, MouseEvent};
use leptos::prelude::*;
use whocan_core::wording::number;
use whocan_core::{Capability, Principal, Repository};

use super::Roster;
use super::listing::{Column, Entries, Named, Sort};
use crate::panels::people::{owner_chip, ties};
use crate::platform::nav::Nav;
use crate::store::Store;
use crate::widgets::{
    Glyph, Icon, Row, TickAll, VirtualList, cursor_on, ends_chip, position, principal_label, principal_name,
};

/// How many of someone's groups a cell names. It has no room for more.
const NAMED_GROUPS: usize = 8;

/// A copy that lacks ACLs cannot count entries, and has no addresses.
fn columns(store: Store) -> impl Iterator<Item = Named<Column>> {
    let is_whole = store.may(Capability::SeeEverything);
    Column::ALL.into_iter().filter(move |column| is_whole || !matches!(column.0, Column::Email | Column::Entries))
}

#[component]
pub fn Table(roster: Roster, chosen: Memo<Option<Principal>>) -> impl IntoView {
    let (store, nav, Roster { rows, ticks, entries, .. }) = (Store::get(), Nav::get(), roster);
    // The keyboard keeps its place when the page beside the table is closed.
    let current = store.chosen_principal(None);
    Effect::new(move || chosen.get().map_or((), |chosen| current.set(Some(chosen))));
    let cursor = cursor_on(move || position(&rows.read(), current.get()));

    let address =
        move |principal| untrack(|| nav.here(&[("who", &store.world.read().directory().reference(principal))]));
    let reach = move |index: usize, is_range: bool, is_toggle: bool| {
        let rows = rows.get_untracked();
        let &principal = rows.get(index)?;
        match (is_range, is_toggle) {
            (true, _) => ticks.write().extend(&rows, index),
            (_, true) => ticks.write().toggle(principal),
            _ => ticks.write_untracked().anchor_at(principal),
        }
        current.set(Some(principal));
        // Selecting opens no page, which would take the table's room.
        (!is_range && !is_toggle).then(|| address(principal))
    };
    let key = move |(event, moved): (KeyboardEvent, bool)| {
        match (event.key().as_str(), cursor.get_untracked()) {
            (_, Some(at)) if moved => {
                let has_page = untrack(|| nav.param("who")).is_some();
                if let Some(address) = reach(at, event.shift_key(), false).filter(|_| has_page) {
                    nav.replace(&address);
                }
            }
            (" ", Some(at)) => _ = reach(at, event.shift_key(), true),
            ("Enter", Some(at)) => reach(at, false, false).map_or((), |address| nav.go(&address)),
            ("a" | "A", _) if event.ctrl_key() || event.meta_key() => roster.select_all(),
            ("Escape", _) => roster.select_none(),
            _ => return,
        }
        event.prevent_default();
    };
    let row = move |Row { index, id, is_active }: Row| {
        let Some(&principal) = rows.read().get(index) else { return ().into_any() };
        let (world, entries) = (store.world.get(), entries.get());
        let click = move |event: MouseEvent| {
            let is_on_tick = event_target::<web_sys::Element>(&event).closest(".tick").is_ok_and(|it| it.is_some());
            let is_toggle = event.ctrl_key() || event.meta_key() || is_on_tick;
            if let Some(address) = reach(index, event.shift_key(), is_toggle) {
                nav.go(&address);
            }
        };
        let cell = |(column, class, _): Named<Column>| {
            view! {
                <span role="gridcell" class=class>
                    {cell(&world, &entries, principal, column)}
                </span>
            }
        };
        view! {
            <div
                class="row"
                class:active=is_active
                class:dim=ties::is_inactive(world.directory(), principal)
                role="row"
                id=id
                aria-rowindex=index + 2
                aria-selected=move || ticks.read().contains(principal).to_string()
                on:click=click
            >
                <span role="gridcell" class="tick">
                    <span class="box">
                        <Icon glyph=Glyph::CHECK />
                    </span>
                </span>
                {columns(store).map(cell).collect_view()}
            </div>
        }
        .into_any()
    };
    view! {
        <VirtualList
            role="grid"
            label="People and groups"
            count=Memo::new(move |_| rows.read().len())
            row
            cursor
            on_key=key
            multiselectable=true
            header=move || view! { <Headings roster /> }
        />
    }
}

fn cell(world: &Repository, entries: &Entries, principal: Principal, column: Column) -> AnyView {
    let (directory, name) = (world.directory(), principal_name(world.directory(), principal));
    let text = match column {
        Column::Name => {
            let is_administrator = matches!(principal, Principal::User(user) if world.is_administrator(user));
            // A group goes by its id, so its display name comes after that.
            let title = Some(directory.name_of(principal).to_owned()).filter(|title| title != name);
            return view! {
                {principal_label(directory, principal, true)}
                {title.map(|title| view! { <small class="title"><bdi>{title}</bdi></small> })}
                {is_administrator.then(|| view! { <span class="chip accent">"administrator"</span> })}
                {ties::account_end(directory, principal).map(ends_chip)}
                {owner_chip(world, principal)}
            }
            .into_any();
        }
        Column::Id => directory.id_of(principal).to_owned(),
        Column::Email => ties::email(directory, principal).to_owned(),
        Column::Groups => {
            let groups = directory.memberships(principal);
            let named = Vec::from_iter(groups.iter().take(NAMED_GROUPS).map(|&group| directory.id_of(group)));
            let size = if groups.len() > 1 { format!("{}: ", number(groups.len())) } else { String::new() };
            format!("{size}{}{}", named.join(", "), if groups.len() > NAMED_GROUPS { "…" } else { "" })
        }
        Column::Entries => Some(entries.of(principal)).filter(|&size| size > 0).map(number).unwrap_or_default(),
    };
    view! { <bdi class:repeated=text == name title=text.clone()>{text.clone()}</bdi> }.into_any()
}

#[component]
fn Headings(roster: Roster) -> impl IntoView {
    let (store, nav) = (Store::get(), Nav::get());
    let heading = move |(column, word, label): Named<Column>| {
        let own = move || Some(roster.sort.get()).filter(|sort| sort.column == column);
        let direction = move || own().map(|sort| if sort.is_descending() { "descending" } else { "ascending" });
        let press = move |_| {
            let sign = if matches!(untrack(own), Some(Sort { is_reversed: false, .. })) { "-" } else { "" };
            nav.adjust(&[("sort", &format!("{sign}{word}"))]);
        };
        view! {
            <span role="columnheader" class=word aria-sort=direction>
                <button class="plain" on:click=press>
                    {label}
                    <Icon glyph=Glyph::CHEVRON_DOWN />
                </button>
            </span>
        }
    };
    let sizes = move || (roster.selected.read().len(), roster.rows.read().len());
    let tick_all = move |is_on| if is_on { roster.select_all() } else { roster.select_none() };
    view! {
        <div class="row headings" role="row" aria-rowindex="1">
            <TickAll sizes=Signal::derive(sizes) on_change=tick_all />
            {move || columns(store).map(heading).collect_view()}
        </div>
    }
}
