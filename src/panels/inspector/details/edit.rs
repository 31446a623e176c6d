//! The dialog that edits an element's description, values and links.

use std::collections::BTreeSet;

use leptos::prelude::*;
use whocan_core::{Action, Details, ElementId, ElementRef, Kind, Metadata, Repository};

use super::{Subject, by_name, fields_of};
use crate::panels::manage::ChangeDialog;
use crate::store::Store;
use crate::widgets::{ElementSet, Notice};

/// Only what the reader changed, so that what they cannot see, and what others change meanwhile, stays.
fn changes(repository: &Repository, old: &Details, new: &Details, name: &dyn Fn(ElementId) -> ElementRef) -> Metadata {
    let value = |details: &Details, field| details.values.get(field).cloned().unwrap_or_default();
    let edited = new.values.keys().filter(|field| value(old, field) != value(new, field));
    let all = |links: &BTreeSet<ElementId>| links.iter().copied().map(name).collect();
    Metadata {
        description: (old.description != new.description).then(|| new.description.clone()),
        doc_type: (old.doc_type != new.doc_type).then(|| new.doc_type.map(name)),
        values: edited.map(|field| (repository.name(*field).to_owned(), value(new, field))).collect(),
        fields: (old.fields != new.fields).then(|| all(&new.fields)),
        styles: (old.styles != new.styles).then(|| all(&new.styles)),
        client: (old.client != new.client).then(|| new.client.clone()),
        layout: (old.layout != new.layout).then(|| new.layout.map(name)),
    }
}

#[component]
pub fn EditDialog(subject: Subject, kind: Kind, on_close: Callback<()>) -> impl IntoView {
    let Subject { store, id, .. } = subject;
    let old = subject.details.get_untracked();
    let draft = RwSignal::new(old.clone());
    let description = old.description.clone();
    let actions =
        Signal::derive(move || match changes(&store.world.read(), &old, &draft.read(), &|id| store.reference(id)) {
            set if set == Metadata::default() => Err("Nothing has changed."),
            set => Ok(vec![Action::Describe { element: store.reference(id), set }]),
        });
    let particulars = move || match kind {
        Kind::Document => {
            let fields = move || fields_of(&store.world.read(), &draft.read());
            view! {
                {chooser(
                    draft,
                    "Type",
                    &[Kind::DocType],
                    |d| d.doc_type.into_iter().collect(),
                    |d, id, on| d.doc_type = on.then_some(id),
                )}
                <For each=fields key=|field| *field children=move |field| value_field(store, draft, field) />
            }
            .into_any()
        }
        Kind::DocType => view! {
            {chooser(draft, "Fields", &[Kind::Field], |d| d.fields.clone(), |d, id, on| toggle(&mut d.fields, id, on))}
            {chooser(
                draft,
                "Layout styles",
                &[Kind::LayoutStyle],
                |d| d.styles.clone(),
                |d, id, on| toggle(&mut d.styles, id, on),
            )}
        }
        .into_any(),
        Kind::LayoutDescriptor => view! {
            <label class="field">
                "Client"
                <input
                    dir="auto"
                    prop:value=draft.read_untracked().client.clone()
                    on:input=move |event| draft.write().client = event_target_value(&event)
                />
            </label>
            {chooser(
                draft,
                "Layout document",
                &[Kind::Document],
                |d| d.layout.into_iter().collect(),
                |d, id, on| d.layout = on.then_some(id),
            )}
        }
        .into_any(),
        _ => ().into_any(),
    };
    view! {
        <ChangeDialog title="Edit details" verb="Save" actions involved=Signal::stored(vec![id]) on_close>
            <Show when=move || !subject.is_readable.get()>
                <Notice>"Without READ you cannot see what is there now. Whatever you fill in replaces it."</Notice>
            </Show>
            <label class="field">
                "Description"
                <textarea
                    dir="auto"
                    rows="3"
                    prop:value=description
                    on:input=move |event| draft.write().description = event_target_value(&event)
                />
            </label>
            {particulars()}
        </ChangeDialog>
    }
}

fn toggle(links: &mut BTreeSet<ElementId>, id: ElementId, is_linked: bool) {
    if is_linked {
        links.insert(id);
    } else {
        links.remove(&id);
    }
}

fn value_field(store: Store, draft: RwSignal<Details>, field: ElementId) -> impl IntoView {
    view! {
        <label class="field">
            <bdi>{move || store.world.read().name(field).to_owned()}</bdi>
            <input
                dir="auto"
                prop:value=draft.read_untracked().values.get(&field).cloned().unwrap_or_default()
                on:input=move |event| drop(draft.write().values.insert(field, event_target_value(&event)))
            />
        </label>
    }
}

/// The elements that the draft links to in one role, with a way to take each out and to pick another.
fn chooser(
    draft: RwSignal<Details>,
    label: &'static str,
    kinds: &'static [Kind],
    linked: fn(&Details) -> BTreeSet<ElementId>,
    link: fn(&mut Details, ElementId, bool),
) -> AnyView {
    let world = Store::get().world;
    let elements = Signal::derive(move || by_name(&world.read(), linked(&draft.read())));
    let on_change = move |(id, is_linked): (ElementId, bool)| link(&mut draft.write(), id, is_linked);
    view! { <div class="field">{label}<ElementSet label kinds elements on_change /></div> }.into_any()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::{self, element};

    #[test]
    fn only_what_was_edited_is_sent() {
        let repository = fixture::repository();
        let [kept, cleared] = ["/News", "/Vault"].map(|path| element(&repository, path));
        let values = [(kept, "same".to_owned()), (cleared, "old".to_owned())].into();
        let old = Details { description: "As it was".into(), doc_type: Some(kept), values, ..Details::default() };
        let mut new = Details { doc_type: None, ..old.clone() };
        new.values.insert(cleared, String::new());
        assert_eq!(
            changes(&repository, &old, &new, &ElementRef::from),
            Metadata { doc_type: Some(None), values: [("Vault".into(), String::new())].into(), ..Metadata::default() }
        );
    }
}
