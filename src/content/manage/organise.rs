//! The dialogs that rename, move, copy, file and delete.

use std::collections::BTreeSet;

use leptos::prelude::*;
use whocan_core::wording::count;
use whocan_core::{AclsFrom, Action, ElementId, Kind, Repository};

use super::ChangeDialog;
use super::create::{NameField, typed_name};
use crate::content::Shelf;
use crate::nav::Nav;
use crate::store::Store;
use crate::widgets::{ElementPicker, Notice, Tone, element_label, kind_name};

/// Leaves out elements that lie inside another of them, and so go wherever that one goes.
fn outermost(repository: &Repository, elements: &[ElementId]) -> Vec<ElementId> {
    let all: BTreeSet<_> = elements.iter().copied().collect();
    let is_inside = |id| repository.ancestors(id).any(|above| above != id && all.contains(&above));
    elements.iter().copied().filter(|&id| !is_inside(id)).collect()
}

/// The first of `Plan copy.md`, `Plan copy 2.md` and so on that is free.
fn name_for_copy(name: &str, is_document: bool, is_taken: impl Fn(&str) -> bool) -> String {
    let (stem, extension) = name.split_at(name.rfind('.').filter(|&dot| is_document && dot > 0).unwrap_or(name.len()));
    let numbered = (2..).map(|number| format!("{stem} copy {number}{extension}"));
    [format!("{stem} copy{extension}")].into_iter().chain(numbered).find(|name| !is_taken(name)).unwrap_or_default()
}

/// The original's name if that is free in `target`, or else one like it.
fn suggested_name(repository: &Repository, id: ElementId, target: Option<ElementId>) -> String {
    let (name, kind) = (repository.name(id), repository.kind(id).unwrap_or(Kind::Document));
    let neighbours = match target {
        Some(target) => repository.children(target),
        None if kind.container().is_none() => repository.top_level(kind),
        None => &[],
    };
    let is_taken = |name: &str| neighbours.iter().any(|&other| repository.name(other) == name);
    if is_taken(name) { name_for_copy(name, kind == Kind::Document, is_taken) } else { name.to_owned() }
}

/// What a dialog is about: the first few elements by name, and how much they hold.
fn subjects(store: Store, elements: &[ElementId]) -> AnyView {
    const NAMED: usize = 5;
    let world = store.world.get_untracked();
    let named = elements.iter().take(NAMED).map(|&id| view! { <li>{element_label(&world, id, true)}</li> });
    let inside: usize = elements.iter().map(|&id| world.subtree(id).count().saturating_sub(1)).sum();
    let holds_any = elements.iter().any(|&id| world.kind(id).is_some_and(Kind::is_container));
    let notes = [
        (elements.len() > NAMED).then(|| format!("and {}", count(elements.len() - NAMED, "other"))),
        (inside > 0).then(|| format!("with {} inside", count(inside, "element"))),
        (holds_any && !store.standing.get_untracked().is_administrator)
            .then(|| "Anything inside that is hidden from you will stop the change when you commit it.".to_owned()),
    ];
    let notes = notes.into_iter().flatten().map(|note| view! { <li class="quiet">{note}</li> });
    view! { <ul class="subjects">{named.collect_view()}{notes.collect_view()}</ul> }.into_any()
}

fn title(verb: &str, repository: &Repository, elements: &[ElementId]) -> String {
    match elements {
        [only] => format!("{verb} {}", repository.kind(*only).map_or("element", kind_name)),
        many => format!("{verb} {}", count(many.len(), "element")),
    }
}

#[component]
pub fn RenameDialog(id: ElementId, on_close: Callback<()>) -> impl IntoView {
    let store = Store::get();
    let world = store.world.get_untracked();
    let name = RwSignal::new(world.name(id).to_owned());
    let actions = Signal::derive(move || match typed_name(name)? {
        name if name == store.world.read().name(id) => Err("Type a new name."),
        name => Ok(vec![Action::Rename { element: store.reference(id), name }]),
    });
    view! {
        <ChangeDialog
            title=title("Rename", &world, &[id])
            verb="Rename"
            actions
            involved=Signal::stored(vec![id])
            on_close
        >
            <NameField name />
            <p class="quiet">"Its id, its ACL and links to it stay as they are."</p>
        </ChangeDialog>
    }
}

/// Moves or copies elements that live in one kind of container.
#[component]
pub fn PlaceDialog(elements: Vec<ElementId>, is_copy: bool, on_close: Callback<()>) -> impl IntoView {
    let store = Store::get();
    let world = store.world.get_untracked();
    let elements = outermost(&world, &elements);
    let verb = if is_copy { "Copy" } else { "Move" };
    let (title, subjects) = (title(verb, &world, &elements), subjects(store, &elements));
    let containers: &'static [Kind] = match elements.first().and_then(|&id| world.kind(id)?.container()) {
        Some(Kind::Category) => &[Kind::Category],
        Some(Kind::LayoutStyle) => &[Kind::LayoutStyle],
        Some(_) => &[Kind::Folder],
        None => &[],
    };
    let lone_copy = elements.first().copied().filter(|_| is_copy && elements.len() == 1);
    let target = RwSignal::new(lone_copy.and_then(|id| world.parent(id)));
    let suggestion =
        move |target| lone_copy.map(|id| suggested_name(&store.world.get_untracked(), id, target)).unwrap_or_default();
    let (name, acls) = (RwSignal::new(suggestion(target.get_untracked())), RwSignal::new(AclsFrom::Source));
    let pick = move |picked| {
        if name.get_untracked() == suggestion(target.get_untracked()) {
            name.set(suggestion(Some(picked)));
        }
        target.set(Some(picked));
    };
    let elements = StoredValue::new(elements);
    let actions = Signal::derive(move || {
        let (world, target, acls) = (store.world.get(), target.get(), acls.get());
        let action = |id: ElementId| match (store.reference(id), target.map(|target| store.reference(target))) {
            (_, None) if !containers.is_empty() => Err("Choose where to."),
            (element, Some(to)) if !is_copy => Ok(Action::Move { element, to, acls }),
            (element, to) => {
                let name = if lone_copy.is_some() { typed_name(name)? } else { suggested_name(&world, id, target) };
                Ok(Action::Copy { element, to, name: Some(name), acls })
            }
        };
        let is_there = |&id: &ElementId| target.is_some() && world.parent(id) == target;
        if !is_copy && acls == AclsFrom::Source && elements.read_value().iter().all(is_there) {
            return Err("Choose somewhere else.");
        }
        elements.get_value().into_iter().map(action).collect()
    });
    let involved = Signal::derive(move || elements.get_value().into_iter().chain(target.get()).collect());
    let (keep, take) = match (is_copy, containers.is_empty()) {
        (false, _) => ("Keep the ACLs as they are", "Take the destination’s ACL, which needs PROTECT"),
        (true, false) => ("Give the copies the originals’ ACLs", "Give the copies the destination’s ACL"),
        (true, true) => ("Give the copies the originals’ ACLs", "Give the copies no ACL"),
    };
    let choice = move |(from, words): (AclsFrom, &'static str)| {
        view! {
            <label class="check">
                <input
                    type="radio"
                    name="acls"
                    prop:checked=move || acls.get() == from
                    on:change=move |_| acls.set(from)
                />
                {words}
            </label>
        }
    };
    view! {
        <ChangeDialog title verb actions involved is_reviewed=true on_close>
            {subjects}
            {(!containers.is_empty())
                .then(|| {
                    view! {
                        <div class="field">
                            "Destination"
                            <ElementPicker label="Destination" kinds=containers chosen=target on_pick=pick />
                        </div>
                    }
                })}
            {lone_copy.map(|_| view! { <NameField name /> })}
            <div role="radiogroup" aria-label="ACLs">
                {[(AclsFrom::Source, keep), (AclsFrom::Target, take)].map(choice)}
            </div>
            {(containers == [Kind::Folder] && is_copy)
                .then(|| {
                    view! {
                        <p class="quiet">
                            "A copied document keeps its versions, but starts unpublished and in no category."
                        </p>
                    }
                })}
        </ChangeDialog>
    }
}

#[component]
pub fn DeleteDialog(elements: Vec<ElementId>, on_close: Callback<()>) -> impl IntoView {
    let store = Store::get();
    let world = store.world.get_untracked();
    let elements = outermost(&world, &elements);
    let (title, subjects) = (title("Delete", &world, &elements), subjects(store, &elements));
    let doomed = || elements.iter().flat_map(|&id| world.subtree(id));
    let published = doomed().filter(|&id| world.details(id).published.is_some()).count();
    let aftermath = match elements.first().and_then(|&id| world.kind(id)) {
        Some(Kind::Category) => "Documents filed there stay in their folders.",
        Some(Kind::DocType) => "Documents of that type stay, with no type.",
        Some(Kind::Field) => "Every document loses its value for that field.",
        Some(Kind::LayoutStyle | Kind::LayoutDescriptor) => "The layout documents stay in their folders.",
        _ => "A deleted document goes with all its versions, and leaves every category.",
    };
    // The list cannot stay open on a container that is gone.
    let nav = Nav::get();
    let open = untrack(|| nav.param("in")).and_then(|shelf| shelf.parse::<Shelf>().ok()?.element());
    let above = open.and_then(|open| Some((open, Shelf::holding(&world, open)?)));
    let on_close = Callback::new(move |()| {
        if let Some((_, above)) = above.filter(|&(open, _)| !store.world.read_untracked().contains(open)) {
            nav.adjust(&[("in", &above.to_string()), ("on", "")]);
        }
        on_close.run(());
    });
    let actions = elements.iter().map(|&id| Action::Delete { element: store.reference(id) }).collect();
    let (actions, involved) = (Signal::stored(Ok(actions)), Signal::stored(elements));
    view! {
        <ChangeDialog title verb="Delete" actions involved is_reviewed=true on_close>
            {subjects}
            <p class="quiet">{aftermath}</p>
            {(published > 0)
                .then(|| {
                    view! {
                        <Notice tone=Tone::Warning>
                            {format!("This deletes {}.", count(published, "published document"))}
                        </Notice>
                    }
                })}
        </ChangeDialog>
    }
}

#[component]
pub fn FileDialog(documents: Vec<ElementId>, on_close: Callback<()>) -> impl IntoView {
    let store = Store::get();
    let (subjects, documents, category) =
        (subjects(store, &documents), StoredValue::new(documents), RwSignal::new(None));
    let actions = Signal::derive(move || {
        let category = store.reference(category.get().ok_or("Choose a category.")?);
        let file = |id| Action::File { document: store.reference(id), category: category.clone() };
        Ok(documents.get_value().into_iter().map(file).collect())
    });
    let involved = Signal::derive(move || documents.get_value().into_iter().chain(category.get()).collect());
    view! {
        <ChangeDialog title="File in a category" verb="File" actions involved on_close>
            {subjects}
            <ElementPicker
                label="Category"
                kinds=&[Kind::Category]
                chosen=category
                on_pick=move |id| category.set(Some(id))
            />
            <p class="quiet">
                "Filing changes no ACL, but whoever may list the category sees the names of its documents."
            </p>
        </ChangeDialog>
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::{self, element};

    #[test]
    fn what_lies_in_a_chosen_folder_is_not_handled_twice() {
        let repository = fixture::repository();
        let chosen = ["/News/2026/budget.txt", "/News", "/about.txt"].map(|path| element(&repository, path));
        assert_eq!(outermost(&repository, &chosen), chosen[1..]);
    }

    #[test]
    fn a_copy_keeps_its_name_where_that_is_free() {
        let repository = fixture::repository();
        let about = element(&repository, "/about.txt");
        assert_eq!(suggested_name(&repository, about, Some(element(&repository, "/News"))), "about.txt");
        assert_eq!(suggested_name(&repository, about, Some(ElementId::ROOT_FOLDER)), "about copy.txt");
    }

    #[test]
    fn only_a_document_has_an_extension_to_keep() {
        assert_eq!(name_for_copy("a.b.md", true, |name| name == "a.b copy.md"), "a.b copy 2.md");
        assert_eq!(name_for_copy(".profile", true, |_| false), ".profile copy");
        assert_eq!(name_for_copy("v1.2", false, |_| false), "v1.2 copy");
    }
}
