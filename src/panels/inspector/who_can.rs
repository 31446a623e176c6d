//! Everyone who holds a permission on an element, with groups opened up into people.

use leptos::prelude::*;
use whocan_core::wording::{count, number};
use whocan_core::{Capability, ElementId, GroupId, Kind, Needle, Permission, Reason, Repository, UserId};

use crate::panels::print::{PrintButton, Printable, Report};
use crate::platform::browser::exact_time;
use crate::platform::nav::Nav;
use crate::store::words::{element_name, element_path};
use crate::store::{Extract, Shared, Store};
use crate::widgets::{
    Empty, ExportButton, Glyph, Icon, Listbox, SearchBox, Segment, Unmanaged, by_name, kind_name, principal_label,
    until_chip,
};

#[component]
pub fn WhoCan(id: ElementId, kind: Kind) -> impl IntoView {
    let store = Store::get();
    view! {
        <Show when=move || store.may_inspect(id) fallback=|| view! { <Unmanaged /> }>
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
        Shared::new(by_name(world.directory(), world.who_can(permission.get(), id)))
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
    let row = move |index: usize| {
        let Some(&user) = people.read().get(index) else { return ().into_any() };
        let world = store.world.get();
        view! {
            {principal_label(world.directory(), user.into(), false)}
            {until_chip(world.held_until(user, permission.get(), id))}
            <small class="trailing">{how(&world, &world.decide(user, permission.get(), id).reason)}</small>
        }
        .into_any()
    };
    let choice = move |option: Permission| {
        view! {
            <Segment
                is_on=Signal::derive(move || permission.get() == option)
                on_press=move |()| nav.adjust(&[("can", option.name())])
            >
                {option.name()}
                <b>{move || number(store.world.read().who_can(option, id).len())}</b>
            </Segment>
        }
    };
    let export = move |()| {
        let (world, people, permission) =
            (store.world.get_untracked(), people.get_untracked(), permission.get_untracked());
        let extract =
            Extract::of(format!("who can {permission} {}", element_name(&world, id))).within(&world, Some(id));
        let name = store.file_name(extract.matching(&filter.read_untracked()));
        let rows = people.items().map(move |user| {
            let directory = world.directory();
            let why = world.explain(&world.decide(user, permission, id), id);
            let who = [directory.id_of(user), directory.name_of(user)];
            [who[0], who[1], kind.name(), &world.path(id), permission.name(), &why].map(str::to_owned).to_vec()
        });
        store.save_csv(&name, &["user", "name", "kind", "path", "permission", "why"], Box::new(rows));
    };
    let printable = Printable::new(move || {
        let (world, people, permission) = (store.world.get(), people.get(), permission.get());
        let narrowed = match filter.read().trim() {
            "" => String::new(),
            text => format!(" Of those {}, only the ones who match “{text}”.", number(holders.read().len())),
        };
        let scope =
            format!("Everyone who holds {permission} on this {} itself, by any route.{narrowed}", kind_name(kind));
        let report = Report::of_the_world(store, format!("Who can {permission} {}", element_path(&world, id)));
        let heading = count(people.len(), "person");
        let rows = people.items().map(move |user| {
            let (name, login) = (world.directory().name_of(user), world.directory().id_of(user));
            let end = world.held_until(user, permission, id).map(exact_time).unwrap_or_default();
            vec![name.to_owned(), login.to_owned(), how(&world, &world.decide(user, permission, id).reason), end]
        });
        let columns = [("Person", 3), ("Id", 3), ("Through", 5), ("Until", 3)];
        report.fact("Scope", scope).table(heading, &columns, rows).or_csv(export)
    })
    .offer();
    let count = Memo::new(move |_| people.read().len());
    view! {
        <div class="stack padded">
            <div class="segments" role="group" aria-label="Permission">
                {kind.permissions().iter().map(choice).collect_view()}
            </div>
            <div class="spread">
                <SearchBox label="Filter people" value=filter on_input=move |text| filter.set(text) />
                <Show when=move || store.may(Capability::SeePast)>
                    <button class="plain" on:click=move |_| store.choosing_moment.set(true)>
                        <Icon glyph=Glyph::CLOCK />
                        "As of…"
                    </button>
                </Show>
                <PrintButton label="Print who can" printable />
                <ExportButton label="Export who can" on_press=export />
            </div>
        </div>
        <Show when=move || { count.get() > 0 } fallback=|| view! { <Empty glyph=Glyph::USER title="Nobody" /> }>
            <Listbox label="People who can" count row cursor on_choose=explain />
        </Show>
    }
}

/// Why someone holds it, in a few words.
pub(super) fn how(repository: &Repository, reason: &Reason) -> String {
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
