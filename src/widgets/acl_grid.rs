//! A grid of principals by permissions, in which each cell is allow, deny or unset.

use std::collections::BTreeSet;

use leptos::ev::KeyboardEvent;
use leptos::prelude::*;
use whocan_core::wording::number;
use whocan_core::{Acl, Capability, Effect, Needle, Permission, Permissions, Principal, name_order};

use super::names::principal_name;
use super::{CellEnds, Glyph, Icon, PrincipalPicker, SearchBox, effect_mark, ending_mark, principal_label};
use crate::platform::browser::{focus, unique_id};
use crate::store::words::until;
use crate::store::{Store, Toasts};

/// Rows drawn at first. A longer ACL gets a filter, and more rows on request.
const ROWS: usize = 60;

/// What the reader asked for: these permissions of this principal, set to this.
#[derive(Clone, Copy)]
pub struct CellEdit {
    pub principal: Principal,
    pub permissions: Permissions,
    pub effect: Effect,
}

#[component]
pub fn AclGrid(
    #[prop(default = "ACL")] label: &'static str,
    #[prop(into)] acl: Signal<Acl>,
    /// Cells that differ from this are marked as changed.
    #[prop(into)]
    baseline: Signal<Acl>,
    permissions: Permissions,
    /// Why the ACL may not be edited.
    #[prop(optional, into)]
    obstacle: Signal<Option<String>>,
    #[prop(into)] on_edit: Callback<CellEdit>,
    /// Asks for the form that sets an entry's ends. Without it they are only shown.
    #[prop(optional)]
    on_end: Option<Callback<Principal>>,
    /// Rows for the foot of the table.
    #[prop(optional)]
    children: Option<Children>,
) -> impl IntoView {
    let (store, toasts) = (Store::get(), Toasts::get());
    let is_grid = Memo::new(move |_| store.offers(obstacle));
    let columns = StoredValue::new(permissions.iter().collect::<Vec<_>>());
    // Rows stay while the reader works on them, even when their entry is empty for a moment.
    let pinned = RwSignal::new(BTreeSet::<Principal>::new());
    let (filter, limit) = (RwSignal::new(String::new()), RwSignal::new(ROWS));
    let matching = Memo::new(move |_| {
        let (world, acl, baseline, pinned) = (store.world.get(), acl.get(), baseline.get(), pinned.get());
        let name = |principal| principal_name(world.directory(), principal);
        let named = acl.entries().iter().chain(baseline.entries()).map(|entry| entry.principal);
        let needle = Needle::new(&filter.read());
        let mut rows: Vec<Principal> =
            named.chain(pinned.iter().copied()).collect::<BTreeSet<_>>().into_iter().collect();
        rows.retain(|&principal| world.directory().contains(principal) && needle.matches(name(principal)));
        rows.sort_by(|&a, &b| {
            matches!(a, Principal::User(_))
                .cmp(&matches!(b, Principal::User(_)))
                .then_with(|| name_order(name(a), name(b)))
        });
        rows
    });
    let rows = Memo::new(move |_| {
        let (matching, pinned, limit) = (matching.read(), pinned.read(), limit.get());
        let shown =
            matching.iter().enumerate().filter(|(position, principal)| *position < limit || pinned.contains(principal));
        shown.map(|(_, &principal)| principal).collect::<Vec<_>>()
    });

    // One cell at a time is a tab stop; arrow keys move between them. After them come the ends, and removing the entry.
    let stop = RwSignal::new(None::<(Principal, usize)>);
    let current = Memo::new(move |_| {
        stop.get().filter(|(principal, _)| rows.read().contains(principal)).or_else(|| Some((*rows.read().first()?, 0)))
    });
    let prefix = StoredValue::new(unique_id());
    let cell_id = move |principal: Principal, column: usize| match principal {
        Principal::User(user) => format!("{}-u{user}-{column}", prefix.read_value()),
        Principal::Group(group) => format!("{}-g{group}-{column}", prefix.read_value()),
    };
    let edit = move |edit: CellEdit| match obstacle.get_untracked() {
        Some(why) => toasts.warn(why),
        None => {
            pinned.write().insert(edit.principal);
            on_edit.run(edit);
        }
    };
    let set_ends = move |principal: Principal| match obstacle.get_untracked() {
        Some(why) => toasts.warn(why),
        None if acl.read_untracked().entry(principal).allow.is_empty() => {
            toasts.warn("Only what is allowed can have an end.");
        }
        None => on_end.into_iter().for_each(|on_end| on_end.run(principal)),
    };
    let key = move |event: KeyboardEvent| {
        let Some((principal, column)) = current.get_untracked() else { return };
        let rows = rows.get_untracked();
        let row = rows.iter().position(|&other| other == principal).unwrap_or_default();
        let set = |effect| {
            columns.get_value().get(column).map(|&held| edit(CellEdit { principal, permissions: held.into(), effect }))
        };
        let go = |row: usize, column: usize| rows.get(row).map(|&principal| focus(&cell_id(principal, column)));
        match event.key().as_str() {
            _ if event.ctrl_key() || event.meta_key() || event.alt_key() => return,
            "ArrowDown" => go(row + 1, column),
            "ArrowUp" => go(row.saturating_sub(1), column),
            "ArrowRight" => go(row, column + 1),
            "ArrowLeft" => go(row, column.saturating_sub(1)),
            "a" | "A" => set(Effect::Allow),
            "d" | "D" => set(Effect::Deny),
            "e" | "E" => on_end.map(|_| set_ends(principal)),
            "u" | "U" | "Delete" | "Backspace" => set(Effect::Unset),
            _ => return,
        };
        event.prevent_default();
    };

    let row = move |principal: Principal| {
        let entry = Memo::new(move |_| acl.read().entry(principal));
        let ends = Memo::new(move |_| CellEnds::of(&acl.read(), principal));
        let name = move || principal_name(store.world.read().directory(), principal).to_owned();
        let tabindex = move |column| if current.get() == Some((principal, column)) { "0" } else { "-1" };
        let cell = move |(column, permission): (usize, Permission)| {
            let effect = move || entry.get().effect(permission);
            let end = move || ends.get().get(permission);
            let label = move || {
                let end = end().map(|end| format!(" {}", until(end))).unwrap_or_default();
                format!("{permission} for {}: {}{end}", name(), word(effect()))
            };
            let face = move || if end().is_some() { ending_mark() } else { effect_mark(effect()) };
            let mark = move || view! { <span class="cell" role="img" aria-label=label>{face}</span> };
            let is_changed = move || {
                let baseline = baseline.read();
                (effect(), end()) != (baseline.entry(principal).effect(permission), baseline.end(principal, permission))
            };
            view! {
                <td class:changed=is_changed>
                    <Show when=move || is_grid.get() fallback=mark>
                        <button
                            type="button"
                            class="cell"
                            id=cell_id(principal, column)
                            tabindex=move || tabindex(column)
                            aria-label=label
                            aria-disabled=move || obstacle.read().is_some().then_some("true")
                            on:focus=move |_| stop.set(Some((principal, column)))
                            on:click=move |_| edit(CellEdit {
                                principal,
                                permissions: permission.into(),
                                effect: next(untrack(effect)),
                            })
                        >
                            {face}
                        </button>
                    </Show>
                </td>
            }
        };
        let after_cells = columns.read_value().len();
        let last = after_cells + usize::from(on_end.is_some());
        let ends_button = on_end.map(|_| {
            view! {
                <button
                    type="button"
                    class="plain square"
                    id=cell_id(principal, after_cells)
                    tabindex=move || tabindex(after_cells)
                    hidden=move || obstacle.read().is_some()
                    title="Set, move or clear an end date"
                    aria-label=move || format!("End date for {}", name())
                    on:focus=move |_| stop.set(Some((principal, after_cells)))
                    on:click=move |_| set_ends(principal)
                >
                    <Icon glyph=Glyph::CLOCK />
                </button>
            }
        });
        view! {
            <tr class:vacant=move || entry.get().mentioned().is_empty()>
                <th scope="row">
                    {move || principal_label(
                        store.world.read().directory(),
                        principal,
                        store.may(Capability::SeePeople),
                    )}
                    {move || ends.get().in_words(entry.get().allow).map(|words| view! { <small class="ends">{words}</small> })}
                </th>
                {permissions.iter().enumerate().map(cell).collect_view()}
                <td>
                    {ends_button}
                    <button
                        type="button"
                        class="plain square remove"
                        id=cell_id(principal, last)
                        tabindex=move || tabindex(last)
                        hidden=move || obstacle.read().is_some()
                        aria-label=move || format!("Remove {}", name())
                        on:focus=move |_| stop.set(Some((principal, last)))
                        on:click=move |_| {
                            edit(CellEdit {
                                principal,
                                permissions: Permissions::ALL,
                                effect: Effect::Unset,
                            });
                            pinned.write().remove(&principal);
                        }
                    >
                        <Icon glyph=Glyph::CROSS />
                    </button>
                </td>
            </tr>
        }
    };
    let add = move |principal: Principal| {
        filter.set(String::new());
        pinned.write().insert(principal);
        let id = cell_id(principal, 1);
        request_animation_frame(move || focus(&id));
    };
    let unseen = move || matching.read().len() - rows.read().len();
    view! {
        <Show when=move || { acl.read().entries().len() > ROWS }>
            <SearchBox label="Filter entries" value=filter on_input=move |text| filter.set(text) />
        </Show>
        <table class="acl" role=move || is_grid.get().then_some("grid") aria-label=label>
            <thead>
                <tr>
                    <th scope="col">"Who"</th>
                    {permissions
                        .iter()
                        .map(|permission| view! { <th scope="col">{permission.name()}</th> })
                        .collect_view()}
                    <th scope="col">
                        <span class="unseen">{if on_end.is_some() { "End or remove" } else { "Remove" }}</span>
                    </th>
                </tr>
            </thead>
            <tbody on:keydown=key>
                <For each=move || rows.get() key=|principal| *principal children=row />
            </tbody>
            {children.map(|children| view! { <tfoot>{children()}</tfoot> })}
        </table>
        <Show when=move || { unseen() > 0 }>
            <button type="button" on:click=move |_| *limit.write() += 4 * ROWS>
                {move || format!("Show more ({} left)", number(unseen()))}
            </button>
        </Show>
        <Show when=move || obstacle.read().is_none()>
            <PrincipalPicker label="Add a person or group" glyph=Glyph::PLUS on_pick=add />
        </Show>
    }
}

fn next(effect: Effect) -> Effect {
    match effect {
        Effect::Unset => Effect::Allow,
        Effect::Allow => Effect::Deny,
        Effect::Deny => Effect::Unset,
    }
}

fn word(effect: Effect) -> &'static str {
    match effect {
        Effect::Allow => "allowed",
        Effect::Deny => "denied",
        Effect::Unset => "unset",
    }
}
