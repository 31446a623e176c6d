//! Every place that names a principal: ACL entries with what they say, entries for new documents, master ACLs and guardrails.

use leptos::prelude::*;
use whocan_core::wording::count;
use whocan_core::{Capability, ElementId, Entry, Needle, Principal, Repository};

use crate::platform::nav::Nav;
use crate::store::words::{element_name, element_path};
use crate::store::{Extract, Shared, Store};
use crate::widgets::{
    CellEnds, Empty, ExportButton, Glyph, Icon, Notice, Row, SearchBox, Sought, VirtualList, element_label,
};

/// A place with an entry for the principal.
#[derive(Clone)]
enum Mention {
    Master(String, Entry),
    Element(ElementId, Entry),
    NewDocuments(ElementId, Entry),
}

impl Mention {
    fn ends(&self, world: &Repository) -> CellEnds {
        match *self {
            Self::Master(..) => CellEnds::default(),
            Self::Element(id, entry) => CellEnds::by(&|permission| world.policy(id)?.end(entry.principal, permission)),
            Self::NewDocuments(id, entry) => CellEnds::of(world.new_documents(id), entry.principal),
        }
    }
}

/// The elements whose ACL names the principal. Stand-ins for ACLs that the reader may not view are left out.
pub fn elements_naming(store: Store, principal: Principal) -> Vec<ElementId> {
    let mut elements = store.world.read().elements_naming(principal);
    if !store.may(Capability::SeeEverything) {
        elements.retain(|&id| store.may_view_acl(id));
    }
    elements
}

#[component]
pub fn Mentions(principal: Principal) -> impl IntoView {
    let (store, nav, filter) = (Store::get(), Nav::get(), RwSignal::new(String::new()));
    let all = Memo::new(move |_| {
        let world = store.world.get();
        let masters = world.master_acls().filter(|master| master.acl.names(principal));
        let masters = masters.map(|master| Mention::Master(master.name.clone(), master.acl.entry(principal)));
        let on_element = |id| Some(Mention::Element(id, world.policy(id)?.entry(principal)));
        let lists = world.all_new_documents().filter(|(_, entries)| entries.names(principal));
        let lists = lists.map(|(folder, entries)| Mention::NewDocuments(folder, entries.entry(principal)));
        let elements = elements_naming(store, principal).into_iter().filter_map(on_element);
        Shared::new(Vec::from_iter(masters.chain(elements).chain(lists)))
    });
    let shown = Memo::new(move |_| {
        let (world, needle) = (store.world.get(), Needle::new(&filter.read()));
        let admits = Sought::new(&filter.read()).filter(&world);
        let is_match = |mention: &&Mention| match mention {
            Mention::Master(name, _) => needle.matches(name),
            Mention::Element(id, _) | Mention::NewDocuments(id, _) => {
                admits(*id) || id.is_built_in() && needle.matches(element_name(&world, *id))
            }
        };
        Shared::new(all.get().iter().filter(is_match).cloned().collect::<Vec<_>>())
    });
    let size = Memo::new(move |_| shown.read().len());
    let row = move |row: Row| {
        let world = store.world.get();
        let ends = shown.read().get(row.index).map(|mention| mention.ends(&world)).unwrap_or_default();
        let (address, label, entry) = match shown.read().get(row.index).cloned() {
            None => return ().into_any(),
            Some(Mention::Element(id, entry)) => {
                (nav.element(&world, id, "acl"), element_label(&world, id, true), entry)
            }
            Some(Mention::NewDocuments(id, entry)) => {
                let label = view! {
                    <span class="label">{element_label(&world, id, true)} <small>"its new documents"</small></span>
                };
                (nav.element(&world, id, "acl"), label.into_any(), entry)
            }
            Some(Mention::Master(name, entry)) => {
                let label = view! {
                    <span class="label">
                        <Icon glyph=Glyph::SHIELD />
                        <bdi>{name}</bdi>
                        <small>"master ACL"</small>
                    </span>
                };
                (nav.screen("/settings", &[("tab", "masters")]), label.into_any(), entry)
            }
        };
        view! {
            <div class="row" role="listitem">
                <a href=address>{label}</a>
                {ends.chip(entry.allow)}
                {says(entry)}
            </div>
        }
        .into_any()
    };
    let nothing = move || {
        if all.read().is_empty() {
            view! {
                <Empty glyph=Glyph::SHIELD title="No ACL names them">
                    "Any access comes through groups."
                </Empty>
            }
            .into_any()
        } else {
            view! { <Empty glyph=Glyph::SEARCH title="Nothing matches" /> }.into_any()
        }
    };
    let guardrails = move || {
        let world = store.world.get();
        let naming = world.guardrails().filter(|guardrail| guardrail.principal == principal);
        let words = naming.map(|guardrail| format!("Guardrail “{}”: {}.", guardrail.name, guardrail.describe(&world)));
        words.map(|words| view! { <Notice>{words}</Notice> }).collect_view()
    };
    view! {
        <div class="stack padded">
            <p class="quiet">
                "The ACLs that name them directly. "
                {move || (!store.may(Capability::SeeEverything)).then_some("Only those that you may view are listed.")}
            </p>
            {guardrails}
        </div>
        <div class="register">
            <div class="bar" hidden=move || all.read().is_empty()>
                <SearchBox label="Filter by name" value=filter on_input=move |text| filter.set(text) />
                <div class="tally">
                    <span role="status">{move || count(size.get(), "entry")}</span>
                    <ExportButton
                        label="Export these entries"
                        on_press=move |()| export(store, principal, &filter.read_untracked(), shown.get_untracked())
                    />
                </div>
            </div>
            <Show when=move || { size.get() > 0 } fallback=nothing>
                <VirtualList role="list" label="Entries" count=size row />
            </Show>
        </div>
    }
}

/// What an entry allows and denies.
pub fn says(entry: Entry) -> AnyView {
    let chips = [("chip gain", "allows", entry.allow), ("chip loss", "denies", entry.deny)];
    let chips = chips.map(|(class, verb, permissions)| {
        (!permissions.is_empty()).then(|| view! { <span class=class>{format!("{verb} {permissions}")}</span> })
    });
    view! { <span class="chips says">{chips}</span> }.into_any()
}

fn export(store: Store, principal: Principal, filter: &str, mentions: Shared<Vec<Mention>>) {
    let repository = store.world.get_untracked();
    let who = repository.directory().reference(principal);
    let extract = Extract::of(format!("entries of {}", repository.directory().id_of(principal)));

    let cells = move |mention: Mention| {
        let ends = mention.ends(&repository);
        let (kind, place, entry) = match mention {
            Mention::Master(name, entry) => ("master ACL", name, entry),
            Mention::NewDocuments(id, entry) => ("new documents", element_path(&repository, id), entry),
            Mention::Element(id, entry) => {
                (repository.kind(id).map_or("", |kind| kind.name()), element_path(&repository, id), entry)
            }
        };
        let [allow, deny] =
            [entry.allow, entry.deny].map(|set| set.iter().map(|held| held.name()).collect::<Vec<_>>().join(" "));
        vec![who.clone(), kind.to_owned(), place, allow, deny, ends.in_words(entry.allow).unwrap_or_default()]
    };
    store.save_csv_with_ends(
        &store.file_name(extract.matching(filter).partial(store.sees_only_part())),
        &["principal", "kind", "place", "allow", "deny"],
        Box::new(mentions.items().map(cells)),
    );
}
