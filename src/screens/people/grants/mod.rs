//! What a group gives access to: its own entries and those of the groups that hold it, by folder.

mod roll_up;

use leptos::prelude::*;
use whocan_core::wording::{count, number};
use whocan_core::{Capability, ElementId, GroupId, Needle, Repository};

use self::roll_up::{Cover, Grant, grants};
use crate::panels::people::says;
use crate::platform::nav::Nav;
use crate::store::words::element_path;
use crate::store::{Extract, Shared, Store};
use crate::widgets::{Empty, ExportButton, Glyph, Icon, Later, PrincipalLink, Row, SearchBox, VirtualList, Working};

/// How far a grant reaches from its place.
fn reach(world: &Repository, Grant { place, cover, .. }: Grant) -> String {
    match cover {
        _ if place == ElementId::CONTENT_ADMIN => "what is allowed here makes an administrator".to_owned(),
        Cover::Itself { inside } => match (inside, world.subtree(place).count() - 1) {
            (_, 0) => String::new(),
            (0, _) => "itself only".to_owned(),
            (inside, all) if inside == all => format!("and all {} inside", number(all)),
            (inside, all) => format!("and {} of the {} inside", number(inside), number(all)),
        },
        Cover::Contents(size) => format!("{} inside", count(size, "document")),
        Cover::NewDocuments { folders: 0 } => "new documents".to_owned(),
        Cover::NewDocuments { folders } => format!("new documents, here and in {}", count(folders, "folder")),
    }
}

#[component]
pub fn Grants(group: GroupId) -> impl IntoView {
    let (store, nav, filter) = (Store::get(), Nav::get(), RwSignal::new(String::new()));
    let later = Later::new(
        move || store.world.track(),
        move || {
            let (world, is_whole) = (store.world.get(), store.may(Capability::SeeEverything));
            Shared::new(grants(&world, group, &|id| is_whole || store.may_view_acl(id)))
        },
    );
    let shown = Memo::new(move |_| {
        let (world, needle) = (store.world.get(), Needle::new(&filter.read()));
        let is_match = |grant: &Grant| {
            world.contains(grant.place) && (needle.is_empty() || needle.matches(&element_path(&world, grant.place)))
        };
        Shared::new(later.value.get().unwrap_or_default().items().filter(is_match).collect::<Vec<_>>())
    });
    let size = Memo::new(move |_| shown.read().len());
    let row = move |row: Row| {
        let Some(&grant) = shown.read().get(row.index) else { return ().into_any() };
        let (world, source) = (store.world.get(), grant.entry.principal);
        let (path, reach) = (element_path(&world, grant.place), reach(&world, grant));
        let through = (source != group.into())
            .then(|| view! { <small class="through">"through "<PrincipalLink principal=source /></small> });
        view! {
            <div class="row" role="listitem">
                <a href=nav.element(&world, grant.place, "acl")>
                    <span class="label" title=format!("{path} {reach}")>
                        <Icon glyph=world.kind(grant.place).map_or(Glyph::FOLDER, Glyph::from) />
                        <bdi>{path.clone()}</bdi>
                        <small>{reach.clone()}</small>
                    </span>
                </a>
                {through}
                {grant.ends.chip(grant.entry.allow)}
                {says(grant.entry)}
            </div>
        }
        .into_any()
    };
    let export = move |()| {
        let world = store.world.get_untracked();
        let extract = Extract::of(format!("access given by {}", world.directory().id_of(group)));
        let name = store.file_name(extract.matching(&filter.read_untracked()).partial(store.sees_only_part()));
        let cells = move |grant @ Grant { place, entry, .. }: Grant| {
            let named = world.directory().reference(entry.principal);
            vec![
                element_path(&world, place),
                reach(&world, grant),
                named,
                entry.allow.to_string(),
                entry.deny.to_string(),
                grant.ends.in_words(entry.allow).unwrap_or_default(),
            ]
        };
        let rows = shown.get_untracked().items().map(cells);
        store.save_csv_with_ends(&name, &["place", "reach", "principal", "allow", "deny"], Box::new(rows));
    };
    let nothing = move || match later.value.get() {
        None => view! { <div class="padded"><Working what="Gathering its entries" /></div> }.into_any(),
        Some(all) if all.is_empty() => {
            view! { <Empty glyph=Glyph::SHIELD title="No ACL names it, or a group that holds it" /> }.into_any()
        }
        Some(_) => view! { <Empty glyph=Glyph::SEARCH title="Nothing matches" /> }.into_any(),
    };
    view! {
        <div class="stack padded">
            <p class="quiet">
                "Its own entries, and those of the groups that hold it. A denial outweighs an allow, and a restriction "
                "outweighs both: view as a new member for the outcome. "
                {store.sees_only_part().then_some("Only the ACLs that you may view are counted.")}
            </p>
        </div>
        <div class="register grants">
            <div class="bar" hidden=move || later.value.get().is_none_or(|all| all.is_empty())>
                <SearchBox label="Filter by path" value=filter on_input=move |text| filter.set(text) />
                <div class="tally">
                    <span role="status">{move || format!("{} listed", number(size.get()))}</span>
                    <ExportButton label="Export what it gives" on_press=export />
                </div>
            </div>
            <Show when=move || { size.get() > 0 } fallback=nothing>
                <VirtualList role="list" label="What it gives access to" count=size row />
            </Show>
        </div>
    }
}
