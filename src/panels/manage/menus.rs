//! The menus that offer what can be added to a shelf, and what can be done with elements.

use leptos::prelude::*;
use whocan_core::wording::number;
use whocan_core::{Capability, ElementId, Kind, Permission, Repository};

use super::{Asked, Command, upload_folder};
use crate::platform::nav::Nav;
use crate::platform::shelf::Shelf;
use crate::store::{Shared, Store};
use crate::widgets::{Glyph, Icon, Menu, MenuItem, kind_name};

/// Each element is a step of the change, planned again at every edit of the dialog and listed in the review.
const MOST_AT_ONCE: usize = 1000;

/// What an action needs on each element: the permission to ask for, and why the reader may not as things are.
type Requirement = (Permission, fn(Store, ElementId) -> Option<String>);

/// The kinds that can be added to the shelf.
fn fitting(repository: &Repository, shelf: Shelf) -> Vec<Kind> {
    match shelf {
        Shelf::Types => vec![Kind::DocType],
        Shelf::Fields => vec![Kind::Field],
        Shelf::Layouts => vec![Kind::LayoutStyle],
        _ => {
            let Some(open) = shelf.element().and_then(|id| repository.kind(id)) else { return Vec::new() };
            Kind::ALL.into_iter().filter(|kind| kind.container() == Some(open)).collect()
        }
    }
}

#[component]
pub fn NewMenu(shelf: Memo<Shelf>, asked: Asked) -> impl IntoView {
    let (store, nav) = (Store::get(), Nav::get());
    let kinds = Memo::new(move |_| fitting(&store.world.read(), shelf.get()));
    let obstacle = Signal::derive(move || {
        store.obstacle(Permission::Write, shelf.get().element().unwrap_or(ElementId::CONTENT_ADMIN))
    });
    let need = Signal::derive(move || store.need(Permission::Write, shelf.get().element()?));
    let folder = Memo::new(move |_| upload_folder(store, shelf.get()));
    let upload = move |()| asked.set(folder.get_untracked().ok().map(|folder| Command::Upload(folder, Vec::new())));
    let item = move |kind: Kind| {
        let label = if kind == Kind::Document { "Empty document" } else { kind_name(kind) };
        let create = move |()| asked.set(Some(Command::Create(kind, shelf.get_untracked().element())));
        view! {
            {(kind == Kind::Document)
                .then(|| {
                    view! {
                        <MenuItem obstacle=Signal::derive(move || folder.get().err()) need on_press=upload>
                            "Upload files…"
                        </MenuItem>
                    }
                })}
            <MenuItem obstacle need on_press=create>
                {label[..1].to_uppercase() + &label[1..] + "…"}
            </MenuItem>
        }
    };
    view! {
        <Show when=move || !kinds.read().is_empty()>
            <Menu
                label="New"
                face=|| {
                    view! {
                        <Icon glyph=Glyph::PLUS />
                        <span class="roomy">"New"</span>
                    }
                }
            >
                {move || kinds.get().into_iter().map(item).collect_view()}
                <Show when=move || store.may(Capability::Configure)>
                    <MenuItem on_press=move |()| nav.go("/import")>"Import ACLs or people…"</MenuItem>
                </Show>
            </Menu>
        </Show>
    }
}

/// Why the elements cannot go to one container together.
fn cannot_share_container(repository: &Repository, elements: &[ElementId]) -> Option<&'static str> {
    let mut containers = elements.iter().map(|&id| repository.kind(id).and_then(Kind::container));
    let first = containers.next()?;
    containers.any(|other| other != first).then_some("These live in different kinds of container.")
}

#[component]
pub fn ActionsMenu(label: &'static str, elements: Signal<Shared<Vec<ElementId>>>, asked: Asked) -> impl IntoView {
    let store = Store::get();
    let item = move |words: &'static str,
                     (permission, needs): Requirement,
                     unfit: fn(&Repository, &[ElementId]) -> Option<&'static str>,
                     command: fn(Vec<ElementId>) -> Option<Command>| {
        let obstacle = Signal::derive(move || match &elements.get()[..] {
            [] => Some("Select something first.".to_owned()),
            many if many.len() > MOST_AT_ONCE => Some(format!("Select at most {}.", number(MOST_AT_ONCE))),
            some if some.iter().any(|id| id.is_built_in()) => Some("It is built in.".to_owned()),
            some => unfit(&store.world.read(), some)
                .map(str::to_owned)
                .or_else(|| some.iter().find_map(|&id| needs(store, id))),
        });
        let need = Signal::derive(move || elements.get().iter().find_map(|&id| store.need(permission, id)));
        view! {
            <MenuItem obstacle need on_press=move |()| asked.set(command(elements.get_untracked().to_vec()))>
                {words}
            </MenuItem>
        }
    };
    let write = |store: Store, id| store.obstacle(Permission::Write, id);
    let copy = |store: Store, id| {
        let container = store.world.read().kind(id).and_then(Kind::container);
        store.obstacle_to_reuse(id, container.unwrap_or(Kind::ContentAdmin))
    };
    let file = |store: Store, id| store.obstacle_to_reuse(id, Kind::Category);
    let items = move || {
        [
            item(
                "Rename…",
                (Permission::Write, write),
                |_, elements| (elements.len() > 1).then_some("Rename one at a time."),
                |elements| elements.first().copied().map(Command::Rename),
            ),
            item("Move…", (Permission::Write, write), cannot_move, |elements| Some(Command::Move(elements))),
            item("Copy…", (Permission::Read, copy), cannot_share_container, |elements| Some(Command::Copy(elements))),
            item("File in a category…", (Permission::Read, file), cannot_file, |documents| {
                Some(Command::File(documents))
            }),
            item("Delete…", (Permission::Write, write), |_, _| None, |elements| Some(Command::Delete(elements))),
        ]
    };
    view! {
        <Menu label class="square" face=|| view! { <Icon glyph=Glyph::MORE /> }>
            {items()}
        </Menu>
    }
}

fn cannot_move(repository: &Repository, elements: &[ElementId]) -> Option<&'static str> {
    let is_top_level = |&id: &ElementId| repository.kind(id).and_then(Kind::container).is_none();
    let stays = elements.iter().any(is_top_level).then_some("Types, fields and layout styles have no container.");
    stays.or_else(|| cannot_share_container(repository, elements))
}

fn cannot_file(repository: &Repository, elements: &[ElementId]) -> Option<&'static str> {
    elements.iter().any(|&id| repository.kind(id) != Some(Kind::Document)).then_some("Only documents are filed.")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::{self, element};

    #[test]
    fn a_shelf_offers_the_kinds_that_live_on_it() {
        let repository = fixture::repository();
        assert_eq!(fitting(&repository, Shelf::default()), [Kind::Folder, Kind::Document]);
        assert_eq!(fitting(&repository, Shelf::Element(ElementId::ROOT_CATEGORY)), [Kind::Category]);
        assert_eq!(fitting(&repository, Shelf::Shared), []);
    }

    #[test]
    fn a_document_moves_with_a_folder_but_not_with_a_category() {
        let repository = fixture::repository();
        let document = element(&repository, "/about.txt");
        assert!(cannot_move(&repository, &[document, element(&repository, "/News")]).is_none());
        assert!(cannot_share_container(&repository, &[document, ElementId::ROOT_CATEGORY]).is_some());
    }
}
