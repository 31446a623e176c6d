//! Everyone who holds a permission on an element, with groups opened up into people.

use leptos::ev::KeyboardEvent;
use leptos::prelude::*;
use whocan_core::wording::number;
use whocan_core::{ElementId, GroupId, Kind, Needle, Permission, Reason, Repository, UserId, name_order};

use crate::nav::Nav;
use crate::store::{Shared, Store};
use crate::widgets::{
    Empty, ExportButton, Glyph, Row, SearchBox, VirtualList, element_name, principal_label, save_csv,
};

#[component]
pub fn WhoCan(id: ElementId, kind: Kind) -> impl IntoView {
    let store = Store::get();
    let refusal = || {
        view! {
            <Empty glyph=Glyph::LOCK title="You do not manage this">
                "Seeing other people’s access needs PROTECT here."
            </Empty>
        }
    };
    view! {
        <Show when=move || store.may_inspect(id) fallback=refusal>
            <Holders id kind />
        </Show>
    }
}

#[component]
fn Holders(id: ElementId, kind: Kind) -> impl IntoView {
    let (store, nav) = (Store::get(), Nav::get());
    let chosen = nav.watch::<Permission>("can");
    let permission = Memo::new(move |_| {
        chosen.get().filter(|&chosen| kind.permissions().contains(chosen)).unwrap_or(Permission::Read)
    });
    let filter = RwSignal::new(String::new());
    let holders = Memo::new(move |_| {
        let world = store.world.get();
        let mut named: Vec<_> = world
            .who_can(permission.get(), id)
            .into_iter()
            .map(|user| (world.directory().name_of(user), user))
            .collect();
        named.sort_by(|a, b| name_order(a.0, b.0));
        Shared::new(named.into_iter().map(|(_, user)| user).collect::<Vec<_>>())
    });
    let people = Memo::new(move |_| {
        let (world, needle) = (store.world.get(), Needle::new(&filter.read()));
        let is_match = |&user: &UserId| {
            needle.matches(world.directory().name_of(user)) || needle.matches(world.directory().id_of(user))
        };
        Shared::new(holders.get().iter().copied().filter(is_match).collect::<Vec<_>>())
    });

    let explain = move |index: usize| {
        if let Some(&user) = people.get_untracked().get(index) {
            nav.set(&[("as", store.world.get_untracked().directory().id_of(user)), ("tab", "why")]);
        }
    };
    let cursor = RwSignal::new(None);
    let key = move |(event, _): (KeyboardEvent, bool)| {
        cursor.get_untracked().filter(|_| event.key() == "Enter").map_or((), explain)
    };
    let row = move |row: Row| {
        let Some(&user) = people.read().get(row.index) else { return ().into_any() };
        let world = store.world.get();
        view! {
            <div
                class="row"
                class:active=row.is_active
                role="option"
                id=row.id
                aria-selected=row.is_active.to_string()
                on:click=move |_| explain(row.index)
            >
                {principal_label(world.directory(), user.into(), false)}
                <small class="trailing">{how(&world, &world.decide(user, permission.get(), id).reason)}</small>
            </div>
        }
        .into_any()
    };
    let choice = move |option: Permission| {
        view! {
            <button
                aria-pressed=move || (permission.get() == option).to_string()
                on:click=move |_| nav.adjust(&[("can", option.name())])
            >
                {option.name()}
                <b>{move || number(store.world.read().who_can(option, id).len())}</b>
            </button>
        }
    };
    let export = move |()| {
        let (world, people, permission) =
            (store.world.get_untracked(), people.get_untracked(), permission.get_untracked());
        let directory = world.directory();
        let mut rows = people.iter().map(|&user| {
            let why = world.decide(user, permission, id).explain(directory);
            let who = [directory.id_of(user), directory.name_of(user)];
            [who[0], who[1], kind.name(), &world.path(id), permission.name(), &why].map(str::to_owned).to_vec()
        });
        let name = store.file_name(&format!("who can {permission} {}", element_name(&world, id)));
        save_csv(&name, &["user", "name", "kind", "path", "permission", "why"], &mut rows);
    };
    let count = Memo::new(move |_| people.read().len());
    view! {
        <div class="stack padded">
            <div class="segments" role="group" aria-label="Permission">
                {kind.permissions().iter().map(choice).collect_view()}
            </div>
            <div class="spread">
                <SearchBox label="Filter people" value=filter on_input=move |text| filter.set(text) />
                <ExportButton label="Export who can" on_press=export />
            </div>
        </div>
        <Show when=move || { count.get() > 0 } fallback=|| view! { <Empty glyph=Glyph::USER title="Nobody" /> }>
            <VirtualList role="listbox" label="People who can" count row cursor on_key=key />
        </Show>
    }
}

/// Why someone holds it, in a few words.
fn how(repository: &Repository, reason: &Reason) -> String {
    let id = |group: &GroupId| repository.directory().id_of(*group);
    match reason {
        Reason::Administrator { .. } => "administrator".to_owned(),
        Reason::OwnAllow { .. } => "own entry".to_owned(),
        Reason::GroupAllow { route } => match &route[..] {
            [direct, .., named] => format!("{}, through {}", id(named), id(direct)),
            _ => route.iter().map(id).collect(),
        },
        _ => "no ACL".to_owned(),
    }
}
