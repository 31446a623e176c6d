//! The dialog that edits an element's description, values and links.

use std::collections::BTreeSet;

use leptos::prelude::*;
use whocan_core::{Action, Details, ElementId, ElementRef, Kind, Metadata, Repository};

use super::{Subject, by_name, fields_of};
use crate::panels::manage::ChangeDialog;
use crate::store::Store;
use crate::widgets::{ElementSet, Notice};

/// Only what the reader changed, so that what they cannot see, and what others change meanwhile, stays.
fn changes(
    repository: &Repository,
    id: ElementId,
    [old, new]: [&Details; 2],
    name: &dyn Fn(ElementId) -> ElementRef,
) -> Metadata {
    let value = |details: &Details, field| details.values.get(field).cloned().unwrap_or_default();
    let edited = new.values.keys().filter(|field| value(old, field) != value(new, field));
    // An action names all of a type's links, so those that the reader added and took out are applied to the present ones.
    let relinked = |links: fn(&Details) -> &BTreeSet<ElementId>| {
        let (old, new) = (links(old), links(new));
        let kept = links(repository.details(id)).iter().filter(|link| new.contains(link) || !old.contains(link));
        (old != new).then(|| kept.chain(new.difference(old)).copied().map(name).collect())
    };
    Metadata {
        description: (old.description != new.description).then(|| new.description.clone()),
        doc_type: (old.doc_type != new.doc_type).then(|| new.doc_type.map(name)),
        values: edited.map(|field| (repository.name(*field).to_owned(), value(new, field))).collect(),
        fields: relinked(|details| &details.fields),
        styles: relinked(|details| &details.styles),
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
    let actions = Signal::derive(move || {
        match changes(&store.world.read(), id, [&old, &draft.read()], &|id| store.reference(id)) {
            set if set == Metadata::default() => Err("Nothing has changed."),
            set => Ok(vec![Action::Describe { element: store.reference(id), set }]),
        }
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
    use whocan_core::{Actor, Context};

    use super::*;
    use crate::fixture::{self, element};

    #[test]
    fn a_types_fields_keep_what_someone_else_has_changed_since_the_form_opened() {
        let create = |kind, name: &str| Action::Create { kind, parent: None, name: name.into(), acl: None };
        let names = ["Kept", "Unticked", "Ticked", "Their addition", "Their removal"];
        let mut set_up = Vec::from(names.map(|name| create(Kind::Field, name)));
        let fields = ["field:/Kept", "field:/Unticked", "field:/Their addition"].map(ElementRef::from).into();
        let set = Metadata { fields: Some(fields), ..Metadata::default() };
        set_up.extend([create(Kind::DocType, "Memo"), Action::Describe { element: "doc-type:/Memo".into(), set }]);
        let plan = fixture::repository().plan(Context::new(Actor::Operator, 0), &set_up).unwrap();
        let &[kept, unticked, ticked, added, removed, memo] = plan.created() else { panic!() };

        let with = |fields: [ElementId; 3]| Details { fields: fields.into(), ..Details::default() };
        let (old, new) = (with([kept, unticked, removed]), with([kept, ticked, removed]));
        let sent = changes(plan.after(), memo, [&old, &new], &ElementRef::from);
        assert_eq!(sent.fields, Some([kept, added, ticked].map(ElementRef::from).into()));
    }

    #[test]
    fn only_what_was_edited_is_sent() {
        let repository = fixture::repository();
        let [kept, cleared] = ["/News", "/Vault"].map(|path| element(&repository, path));
        let values = [(kept, "same".to_owned()), (cleared, "old".to_owned())].into();
        let old = Details { description: "As it was".into(), doc_type: Some(kept), values, ..Details::default() };
        let mut new = Details { doc_type: None, ..old.clone() };
        new.values.insert(cleared, String::new());
        assert_eq!(
            changes(&repository, kept, [&old, &new], &ElementRef::from),
            Metadata { doc_type: Some(None), values: [("Vault".into(), String::new())].into(), ..Metadata::default() }
        );
    }
}
