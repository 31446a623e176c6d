//! What one person can get at, across the whole repository.

mod report;

use leptos::prelude::*;
use whocan_core::wording::{count, number};
use whocan_core::{Capability, ElementId, GroupId, Kind, Permission, Permissions, Principal, Repository, UserId, View};

use self::report::report;
use crate::panels::inspector::Inspector;
use crate::panels::people::{HandoverDialog, ties};
use crate::panels::print::{PrintButton, Printable};
use crate::platform::nav::Nav;
use crate::store::words::until;
use crate::store::{Extract, Shared, Store};
use crate::widgets::{
    Badge, Button, CellEnds, Empty, ExportButton, Glyph, Listbox, Notice, PrincipalLink, SearchBox, Segment, Sought,
    ViewAsPicker, cursor_on, element_label, held, position,
};

#[component]
pub fn AccessScreen() -> impl IntoView {
    let (store, nav) = (Store::get(), Nav::get());
    let inspected = Memo::new(move |_| nav.param("on").and_then(|id| id.parse().ok()).map(ElementId));
    let needs_person = Memo::new(move |_| store.may_everywhere(Capability::Inspect) && !store.is_viewing_as());
    let invitation = || {
        view! {
            <Empty glyph=Glyph::USER title="What can this person get at?">
                "Choose someone to list all that they can reach, and why."
            </Empty>
        }
    };
    view! {
        <div class="browser treeless" class:alone=move || needs_person.get() && inspected.read().is_none()>
            <section class="listing holdings" aria-label="Access">
                <Person />
                <Show when=move || !needs_person.get() fallback=invitation>
                    <Holdings inspected />
                </Show>
            </section>
            <Inspector element=inspected />
        </div>
    }
}

#[component]
fn Person() -> impl IntoView {
    let (store, nav) = (Store::get(), Nav::get());
    let leaver = RwSignal::new(None);
    let on_close = Callback::new(move |()| leaver.set(None));
    let title = move || match store.is_viewing_as() {
        true => format!("What {} can access", store.viewed_name()),
        false if store.may_everywhere(Capability::Inspect) => "Access by person".to_owned(),
        false => "What you can access".to_owned(),
    };
    view! {
        <div class="bar wrapping">
            <div class="trail">
                <h1>{title}</h1>
            </div>
            <Show when=move || store.may(Capability::Inspect)>
                <ViewAsPicker label="Choose a person" />
                {move || {
                    store
                        .viewed
                        .get()
                        .map(|user| {
                            let href = nav
                                .screen("/compare", &[("a", &store.world.read().directory().reference(user))]);
                            view! {
                                <a class="button" href=href>
                                    "Compare…"
                                </a>
                                <Button
                                    obstacle=Signal::derive(move || store.obstacle_to_manage())
                                    on_press=move |()| leaver.set(Some(Principal::User(user)))
                                >
                                    "Hand over…"
                                </Button>
                            }
                        })
                }}
            </Show>
        </div>
        {move || leaver.get().map(|principal| view! { <HandoverDialog principal on_close /> })}
    }
}

#[component]
fn Holdings(inspected: Memo<Option<ElementId>>) -> impl IntoView {
    let (store, nav) = (Store::get(), Nav::get());
    let (permission, text) = (nav.watch::<Permission>("holds"), nav.watch::<String>("q"));
    let is_partial =
        Memo::new(move |_| !store.may_everywhere(Capability::Inspect) && store.view.read().user() != store.me);
    let rows = Memo::new(move |_| {
        let world = store.world.get();
        let admits = Sought::new(&text.get().unwrap_or_default()).filter(&world);
        let (view, wanted) = (store.view.get(), permission.get().map_or(Permissions::ALL, Permissions::from));
        let is_listed = |&id: &ElementId| !(view.permissions(id) & wanted).is_empty() && admits(id);
        let mut rows: Vec<_> = world.in_tree_order().filter(is_listed).collect();
        if is_partial.get() {
            rows.retain(|&id| store.may_inspect(id));
        }
        Shared::new(rows)
    });
    let cursor = cursor_on(move || position(&rows.read(), inspected.get()));
    let inspect =
        move |index: usize| rows.get_untracked().get(index).map_or((), |id| nav.adjust(&[("on", &id.to_string())]));
    let row = move |index: usize| {
        let Some(&id) = rows.read().get(index) else { return ().into_any() };
        let (world, view) = (store.viewed_world.get(), store.view.get());
        view! {
            <span class="name">
                {element_label(&world, id, true)}
                {store.barrier(id).is_some()
                    .then(|| Badge::LINK_ONLY.draw())}
                {ends_of(&world, &view, id).chip(view.permissions(id))}
            </span>
            {held(view.permissions(id), world.kind(id).map(Kind::permissions).unwrap_or_default())}
        }
        .into_any()
    };
    let choice = move |option: Option<Permission>| {
        let total = move || {
            option
                .filter(|_| !is_partial.get())
                .map(|option| view! { <b>{number(store.view.read().count(option))}</b> })
        };
        let on_press = move |()| nav.adjust(&[("holds", option.map_or("", Permission::name))]);
        view! {
            <Segment is_on=Signal::derive(move || permission.get() == option) on_press>
                {option.map_or("Any", Permission::name)}
                {total}
            </Segment>
        }
    };
    let export = move |()| {
        let (world, view, rows) =
            (store.viewed_world.get_untracked(), store.view.get_untracked(), rows.get_untracked());
        let user = world.directory().id_of(view.user()).to_owned();
        let extract = Extract::of(format!("access of {user}"))
            .filtered(permission.get_untracked().map(|permission| format!("{permission} only")))
            .matching(&text.get_untracked().unwrap_or_default())
            .partial(is_partial.get_untracked());
        let name = store.file_name(extract);
        let rows = rows.items().filter_map(move |id| {
            Some(vec![user.clone(), world.kind(id)?.to_string(), world.path(id), view.permissions(id).to_string()])
        });
        store.save_csv(&name, &["user", "kind", "path", "permissions"], Box::new(rows));
    };
    let printable = Printable::new(move || {
        let scope = [
            Some(format!("Everything on which they hold {}.", permission.get().map_or("anything", Permission::name))),
            text.get()
                .filter(|text| !text.trim().is_empty())
                .map(|text| format!("Only what matches “{}”.", text.trim())),
            is_partial.get().then(|| "Only what the person who printed it manages.".to_owned()),
        ];
        report(store, &rows.get(), Vec::from_iter(scope.into_iter().flatten()).join(" ")).or_csv(export)
    })
    .offer();
    let nothing = move || {
        let (glyph, title) = match (text.get().is_some_and(|text| !text.trim().is_empty()), permission.get()) {
            (true, _) => (Glyph::SEARCH, "Nothing within reach matches the filter".to_owned()),
            (_, Some(permission)) => (Glyph::LOCK, format!("{permission} is held on nothing here")),
            _ => (Glyph::LOCK, "Nothing here is within reach".to_owned()),
        };
        view! { <Empty glyph title /> }.into_any()
    };
    let size = Memo::new(move |_| rows.read().len());
    view! {
        <div class="stack padded">
            <Groups />
            <Show when=move || is_partial.get()>
                <Notice>"Only what you manage is listed."</Notice>
            </Show>
            <div class="segments" role="group" aria-label="Permission">
                {choice(None)}
                {Permission::ALL.map(|permission| choice(Some(permission)))}
            </div>
        </div>
        <div class="bar">
            <SearchBox
                label="Filter by name"
                value=Signal::derive(move || text.get().unwrap_or_default())
                on_input=move |text: String| nav.adjust(&[("q", &text)])
            />
            <div class="tally" role="status">
                {move || count(size.get(), "element")}
            </div>
            <PrintButton label="Print this person’s access" printable />
            <ExportButton label="Export this person’s access" on_press=export />
        </div>
        <Show
            when=move || { size.get() > 0 }
            fallback=nothing
        >
            <Listbox label="Elements within reach" count=size row cursor on_choose=inspect on_move=inspect />
        </Show>
    }
}

/// When the person really stops holding each permission.
fn ends_of(world: &Repository, view: &View, id: ElementId) -> CellEnds {
    let held = view.permissions(id);
    CellEnds::by(&|permission| held.contains(permission).then(|| world.held_until(view.user(), permission, id))?)
}

/// What outweighs the person's groups and entries, if anything does.
fn standing(world: &Repository, user: UserId) -> &'static str {
    match (world.directory().is_active(user), world.is_administrator(user)) {
        (false, _) => "Inactive: none of their groups and entries counts until they are reactivated. ",
        (_, true) => "An administrator, and so holds everything. ",
        _ => "",
    }
}

/// The groups that the person is in, at any depth.
#[component]
fn Groups() -> impl IntoView {
    const NAMED: usize = 12;
    let store = Store::get();
    move || {
        let (world, user) = (store.viewed_world.get(), store.view.read().user());
        let groups: Vec<GroupId> =
            world.directory().groups_of(user).filter(|&group| group != GroupId::EVERYONE).collect();
        let link = |(position, &principal): (usize, &GroupId)| {
            view! {
                {(position > 0).then_some(", ")}
                <PrincipalLink principal />
                {world.directory().membership_end(principal, user).map(|end| format!(" ({})", until(end)))}
            }
        };
        let more =
            groups.len().checked_sub(NAMED).filter(|&more| more > 0).map(|more| format!(" and {} more", number(more)));
        view! {
            <p class="quiet">
                <strong>{standing(&world, user)}</strong>
                {if groups.is_empty() { "In no group" } else { "In " }}
                {groups.iter().take(NAMED).enumerate().map(link).collect_view()}
                {more}
                "."
                {ties::account_end(world.directory(), user.into()).map(|end| format!(" Account: {end}."))}
            </p>
        }
    }
}
