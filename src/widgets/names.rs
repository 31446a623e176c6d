//! How people, groups and elements are written on screen. Names are isolated, so a right-to-left one disturbs nothing.

use leptos::prelude::*;
use whocan_core::wording::number;
use whocan_core::{Capability, Directory, ElementId, Kind, Principal, Repository, UserId, name_order};

use super::{Glyph, Icon};
use crate::platform::nav::Nav;
use crate::store::Store;
use crate::store::words::{element_name, element_path};

pub fn kind_name(kind: Kind) -> &'static str {
    match kind {
        Kind::ContentAdmin => "content-admin",
        Kind::Folder => "folder",
        Kind::Document => "document",
        Kind::Category => "category",
        Kind::DocType => "document type",
        Kind::Field => "field",
        Kind::LayoutStyle => "layout style",
        Kind::LayoutDescriptor => "layout descriptor",
    }
}

/// People go by their display name; groups by the id that ACLs and files use.
pub fn principal_name(directory: &Directory, principal: Principal) -> &str {
    match principal {
        Principal::User(_) => directory.name_of(principal),
        Principal::Group(_) => directory.id_of(principal),
    }
}

/// People in the order of their display names.
pub fn by_name(directory: &Directory, people: Vec<UserId>) -> Vec<UserId> {
    let mut named: Vec<_> = people.into_iter().map(|user| (directory.name_of(user), user)).collect();
    named.sort_by(|a, b| name_order(a.0, b.0).then(a.1.cmp(&b.1)));
    named.into_iter().map(|(_, user)| user).collect()
}

/// An icon and a name, and with `located`, the container's path after them.
pub fn element_label(repository: &Repository, id: ElementId, located: bool) -> AnyView {
    let glyph = repository.kind(id).map_or(Glyph::DOCUMENT, Glyph::from);
    let place =
        repository.parent(id).filter(|_| located).map(|parent| view! { <small>{repository.path(parent)}</small> });
    view! {
        <span class="label" title=element_path(repository, id)>
            <Icon glyph />
            <bdi>{element_name(repository, id).to_owned()}</bdi>
            {place}
        </span>
    }
    .into_any()
}

/// An icon and a name. `sized` adds how many people a group holds.
pub fn principal_label(directory: &Directory, principal: Principal, sized: bool) -> AnyView {
    let note = match principal {
        Principal::Group(group) => sized.then(|| number(directory.users_in(group).len())),
        Principal::User(user) => (!directory.is_active(user)).then(|| "inactive".to_owned()),
    };
    view! {
        <span class="label" title=directory.reference(principal)>
            <Icon glyph=principal />
            <bdi>{breakable(principal_name(directory, principal))}</bdi>
            {note.map(|note| view! { <small class="fixed">{note}</small> })}
        </span>
    }
    .into_any()
}

/// Lets a name such as `community.sig_auth` wrap between its words, in the places where names wrap at all.
fn breakable(name: &str) -> Vec<AnyView> {
    name.split_inclusive(['.', '_', '@', '/'])
        .map(|word| {
            view! {
                {word.to_owned()}
                <wbr />
            }
            .into_any()
        })
        .collect()
}

/// A name within a sentence. It leads to the principal's page, for those who may see the directory.
#[component]
pub fn PrincipalLink(#[prop(into)] principal: Principal) -> impl IntoView {
    let (store, nav) = (Store::get(), Nav::get());
    move || {
        let world = store.world.get();
        let name = view! { <bdi>{principal_name(world.directory(), principal).to_owned()}</bdi> };
        if store.may(Capability::SeePeople) {
            view! { <a href=nav.principal(world.directory(), principal)>{name}</a> }.into_any()
        } else {
            view! { <b>{name}</b> }.into_any()
        }
    }
}

/// A path within a sentence. It leads to the element in the content browser.
#[component]
pub fn ElementLink(id: ElementId) -> impl IntoView {
    let (world, nav) = (Store::get().world, Nav::get());
    view! {
        <a href=move || nav.element(&world.read(), id, "")>
            <bdi>{move || element_path(&world.read(), id)}</bdi>
        </a>
    }
}
