//! The dialogs that rename, file and delete, and how such a dialog names its elements.

use std::collections::BTreeSet;

use leptos::prelude::*;
use whocan_core::wording::count;
use whocan_core::{Action, ElementId, Kind, Repository};

use super::ChangeDialog;
use super::create::{NameField, typed_name};
use crate::platform::nav::Nav;
use crate::platform::shelf::Shelf;
use crate::store::Store;
use crate::widgets::{ElementPicker, Notice, Tone, element_label, kind_name};

/// Leaves out elements that lie inside another of them, and so go wherever that one goes.
pub fn outermost(repository: &Repository, elements: &[ElementId]) -> Vec<ElementId> {
    let all: BTreeSet<_> = elements.iter().copied().collect();
    let is_inside = |id| repository.ancestors(id).any(|above| above != id && all.contains(&above));
    elements.iter().copied().filter(|&id| !is_inside(id)).collect()
}

/// What a dialog is about: the first few elements by name, and how much they hold.
pub fn subjects(store: Store, elements: &[ElementId]) -> AnyView {
    const NAMED: usize = 5;
    let world = store.world.get_untracked();
    let named = elements.iter().take(NAMED).map(|&id| view! { <li>{element_label(&world, id, true)}</li> });
    let inside: usize = elements.iter().map(|&id| world.subtree(id).count().saturating_sub(1)).sum();
    let holds_any = elements.iter().any(|&id| world.kind(id).is_some_and(Kind::is_container));
    let notes = [
        (elements.len() > NAMED).then(|| format!("and {}", count(elements.len() - NAMED, "other"))),
        (inside > 0).then(|| format!("with {} inside", count(inside, "element"))),
        (holds_any && store.sees_only_part())
            .then(|| "Anything inside that is hidden from you will stop the change when you commit it.".to_owned()),
    ];
    let notes = notes.into_iter().flatten().map(|note| view! { <li class="quiet">{note}</li> });
    view! { <ul class="subjects">{named.collect_view()}{notes.collect_view()}</ul> }.into_any()
}

pub fn title(verb: &str, repository: &Repository, elements: &[ElementId]) -> String {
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
        (subjects(store, &documents), StoredValue::new(documents), store.chosen_element(None));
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
}
