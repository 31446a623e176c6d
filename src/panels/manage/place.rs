//! The dialog that moves or copies.

use leptos::prelude::*;
use whocan_core::{AclsFrom, Action, ElementId, Kind, Repository};

use super::ChangeDialog;
use super::create::{NameField, typed_name};
use super::organise::{outermost, subjects, title};
use crate::store::Store;
use crate::widgets::ElementPicker;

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
    let target = store.chosen_element(lone_copy.and_then(|id| world.parent(id)));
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
            {(is_copy && store.sees_only_part())
                .then(|| {
                    view! { <p class="quiet">"A type, field value or link that is hidden from you is not copied."</p> }
                })}
        </ChangeDialog>
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::{self, element};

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
