//! Two elements side by side: the entries that differ, and the people for whom that matters.

use std::sync::Arc;

use leptos::prelude::*;
use whocan_core::wording::{count, list};
use whocan_core::{Effect, ElementComparison, ElementId, Entry, Kind, Permission, Repository};

use super::table::{Give, Table, Tables};
use crate::store::words::{element_name, element_path};
use crate::store::{Shared, Store};
use crate::widgets::{ElementLink, Empty, Glyph, Icon, Later, Notice, Working, held, kind_name, principal_label};

#[component]
pub fn TwoElements(pair: [ElementId; 2]) -> impl IntoView {
    let store = Store::get();
    // The copy holds a stand-in for such an ACL, which must not pass for the real one.
    let withheld = Memo::new(move |_| pair.into_iter().find(|&id| !store.may_view_acl(id)));
    move || match withheld.get() {
        Some(id) => view! {
            <Empty glyph=Glyph::LOCK title="You may not view this ACL">
                "You need READ or PROTECT on "
                <ElementLink id />
                "."
            </Empty>
        }
        .into_any(),
        None => view! { <Comparison pair /> }.into_any(),
    }
}

#[component]
fn Comparison(pair: [ElementId; 2]) -> impl IntoView {
    let store = Store::get();
    let compare = move || {
        let world = store.world.get();
        Some((Shared::new(world.compare_elements(pair[0], pair[1]).ok()?), world))
    };
    let later = Later::new(move || store.world.track(), compare);
    let shows_people = Memo::new(move |_| pair.into_iter().all(|id| store.may_inspect(id)));
    let names = Memo::new(move |_| headings(&store.world.read(), pair));
    let actions = Callback::new(move |()| store.world.get().give_same_acl(pair[0], pair[1]).unwrap_or_default());
    let give = move || {
        let [a, b] = names.get();
        let note = "Its entries and restrictions become the other’s, in the permissions that both kinds have. \
            Nothing inside it changes.";
        view! { <Give title=format!("Give {a} the ACL of {b}") note actions /> }
    };
    let summary = move |side: usize| move || summary(&store.world.read(), pair[side]);
    let tables = move || match later.value.get().flatten() {
        Some((found, world)) => {
            let ids = pair.map(|id| world.address(id));
            let mut tables = vec![entries(found.clone(), world.clone())];
            tables.extend(shows_people.get().then(|| people(found, world)));
            view! { <Tables tables sides=names.get() ids /> }.into_any()
        }
        None => view! { <Working what="Comparing" /> }.into_any(),
    };
    let left_out = move || {
        let [a, b] = pair.map(|id| store.world.read().kind(id).map(Kind::permissions).unwrap_or_default());
        let words = format!("Not compared, because only one of the two has it: {}.", list(a.differing_from(b).iter()));
        (a != b).then(|| view! { <Notice>{words}</Notice> })
    };
    view! {
        <div class="sides">
            <div class="card">{summary(0)}{give}</div>
            <div class="card">{summary(1)}</div>
        </div>
        {left_out}
        <Show when=move || !shows_people.get()>
            <Notice>"Comparing people needs PROTECT on both elements."</Notice>
        </Show>
        {tables}
    }
}

/// Their names, or their paths where the names would not tell them apart.
fn headings(world: &Repository, pair: [ElementId; 2]) -> [String; 2] {
    let names = pair.map(|id| element_name(world, id).to_owned());
    if names[0] == names[1] { pair.map(|id| element_path(world, id)) } else { names }
}

fn summary(world: &Repository, id: ElementId) -> Option<AnyView> {
    let policy = world.policy(id)?;
    let acl = policy.acl.as_ref().map_or("no ACL".to_owned(), |acl| count(acl.entries().len(), "entry"));
    let restricted = (!policy.restricted.is_empty()).then(|| {
        view! { <p class="caution">{format!("Restricted to administrators: {}", list(policy.restricted.iter()))}</p> }
    });
    let facts = format!("{} · {acl}", kind_name(policy.kind));
    Some(
        view! {
            <h2>
                <ElementLink id />
            </h2>
            <p class="quiet">{facts}</p>
            {restricted}
        }
        .into_any(),
    )
}

fn entry_marks(entry: Entry) -> AnyView {
    if entry.mentioned().is_empty() {
        return view! { <small>"no entry"</small> }.into_any();
    }
    let chip = |permission: Permission| {
        let is_allowed = entry.effect(permission) == Effect::Allow;
        let (class, glyph) = if is_allowed { ("chip gain", Glyph::CHECK) } else { ("chip loss", Glyph::CROSS) };

        view! {
            <span class=class>
                <Icon glyph />
                {permission.name()}
            </span>
        }
    };
    let (words, chips) = (entry_in_words(entry), entry.mentioned().iter().map(chip).collect_view());
    view! {
        <span class="chips" role="img" aria-label=words.clone() title=words>
            {chips}
        </span>
    }
    .into_any()
}

fn entry_in_words(entry: Entry) -> String {
    let parts = [("allow", entry.allow), ("deny", entry.deny)].into_iter().filter(|(_, said)| !said.is_empty());
    parts.map(|(verb, said)| format!("{verb} {said}")).collect::<Vec<_>>().join("; ")
}

fn entries(found: Shared<ElementComparison>, world: Shared<Repository>) -> Table {
    let written = (found.clone(), world.clone());
    Table {
        key: "entries",
        title: "Entries that differ",
        subject: &["principal"],
        rows: found.entries.len(),
        is_partial: false,
        otherwise: "Their entries are the same",
        draw: Arc::new(move |index| {
            let (a, b) = found.entries[index];
            [principal_label(world.directory(), a.principal, false), entry_marks(a), entry_marks(b)]
        }),
        write: Arc::new(move |index| {
            let (a, b) = written.0.entries[index];
            vec![written.1.directory().reference(a.principal), entry_in_words(a), entry_in_words(b)]
        }),
    }
}

fn people(found: Shared<ElementComparison>, world: Shared<Repository>) -> Table {
    let written = (found.clone(), world.clone());
    Table {
        key: "people",
        title: "People whose access differs",
        subject: &["user"],
        rows: found.people.len(),
        is_partial: false,
        otherwise: "Everyone holds the same on both",
        draw: Arc::new(move |index| {
            let (user, sides) = found.people[index];
            let [a, b] = sides.map(|side| held(side, found.permissions));
            [principal_label(world.directory(), user.into(), false), a, b]
        }),
        write: Arc::new(move |index| {
            let (user, [a, b]) = written.0.people[index];
            vec![written.1.directory().id_of(user).to_owned(), a.to_string(), b.to_string()]
        }),
    }
}
