//! Choosing a person, a group or an element by typing part of its name.

use std::collections::BTreeSet;

use leptos::prelude::*;
use whocan_core::wording::count;
use whocan_core::{Capability, Directory, ElementId, Kind, Needle, Principal, Repository, name_order};

use super::names::{element_label, principal_name};
use super::{Choice, Combobox, Glyph, Icon, Sought};
use crate::store::Store;
use crate::store::words::{element_name, element_path};

const OFFERED: usize = 30;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Among {
    #[default]
    All,
    Users,
    Groups,
}

/// The best `limit` of `found`: those spelt out, then names that start with what was typed, then the rest.
fn best<T: Copy>(
    mut found: Vec<(&str, T)>,
    typed: &str,
    limit: usize,
    is_spelt_out: impl Fn(T) -> bool,
    first: impl Fn(T) -> bool,
) -> Vec<T> {
    let typed = typed.trim();
    let rank = |&(name, item): &(&str, T)| {
        let starts = name.get(..typed.len()).is_some_and(|start| start.eq_ignore_ascii_case(typed));
        (!is_spelt_out(item), !(starts && name.len() == typed.len()), !starts, !first(item))
    };
    let order = |a: &(&str, T), b: &(&str, T)| rank(a).cmp(&rank(b)).then_with(|| name_order(a.0, b.0));
    if found.len() > limit {
        found.select_nth_unstable_by(limit, order);
        found.truncate(limit);
    }
    found.sort_unstable_by(order);
    found.into_iter().map(|(_, item)| item).collect()
}

/// Each choice's value is the principal's reference, such as `user:ada`.
///
/// Only a manager's directory `is_whole`. Anyone else's lacks the members of groups, and so cannot give their sizes.
pub fn principal_choices(
    directory: &Directory,
    is_whole: bool,
    among: Among,
    typed: &str,
    limit: usize,
) -> Vec<Choice> {
    let (among, typed) = match (among, typed.trim().split_once(':')) {
        (Among::All | Among::Users, Some(("user", id))) => (Among::Users, id),
        (Among::All | Among::Groups, Some(("group", id))) => (Among::Groups, id),
        _ => (among, typed.trim()),
    };
    let needle = Needle::new(typed);
    let mut found: Vec<(&str, Principal)> = Vec::new();
    if among != Among::Users {
        let groups = directory.groups().filter(|(_, group)| needle.matches(&group.id) || needle.matches(&group.name));
        found.extend(groups.map(|(id, group)| (&*group.id, id.into())));
    }
    if among != Among::Groups {
        let users = directory
            .users()
            .filter(|(_, user)| [&user.id, &user.name, &user.email].iter().any(|text| needle.matches(text)));
        found.extend(users.map(|(id, user)| (&*user.id, id.into())));
    }
    let is_spelt_out = |principal: Principal| {
        let is_typed = |name: &str| name.len() == typed.len() && needle.matches(name);
        let email =
            || matches!(principal, Principal::User(id) if directory.user(id).is_some_and(|user| is_typed(&user.email)));
        !typed.is_empty() && (is_typed(directory.id_of(principal)) || is_typed(directory.name_of(principal)) || email())
    };
    let choice = |principal: Principal| Choice {
        is_spelt_out: is_spelt_out(principal),
        value: directory.reference(principal),
        glyph: principal.into(),
        label: principal_name(directory, principal).to_owned(),
        note: match principal {
            Principal::Group(_) if !is_whole => "group".to_owned(),
            Principal::Group(group) => format!("group · {}", count(directory.users_in(group).len(), "person")),
            Principal::User(user) if !directory.is_active(user) => "inactive".to_owned(),
            Principal::User(user) if directory.name_of(user) == directory.id_of(user) => "user".to_owned(),
            Principal::User(user) => directory.id_of(user).to_owned(),
        },
    };
    best(found, typed, limit, is_spelt_out, |principal| matches!(principal, Principal::Group(_)))
        .into_iter()
        .map(choice)
        .collect()
}

/// Elements of the given kinds and inside the given containers, and how many match in all. Either list may be empty,
/// and then sets no bound. Each value is an id.
pub fn element_choices(
    repository: &Repository,
    kinds: &[Kind],
    inside: &[ElementId],
    typed: &str,
    limit: usize,
) -> (Vec<Choice>, usize) {
    // Ranking a million matches would hold up typing, and more letters serve the reader better anyway.
    const RANKED: usize = 20_000;
    let (sought, inside) = (Sought::new(typed), BTreeSet::from_iter(inside));
    let (mut exact, mut found) = (sought.exact(repository), sought.search(repository));
    found.extend([ElementId::ROOT_FOLDER, ElementId::ROOT_CATEGORY].into_iter().filter(|_| typed.trim().is_empty()));
    for elements in [&mut exact, &mut found] {
        if !kinds.is_empty() {
            elements.retain(|&id| repository.kind(id).is_some_and(|kind| kinds.contains(&kind)));
        }
        if !inside.is_empty() {
            elements.retain(|&id| repository.ancestors(id).any(|above| inside.contains(&above)));
        }
    }
    if !exact.is_empty() {
        found.retain(|id| !exact.contains(id));
    }
    let total = exact.len() + found.len();
    let roots = found.iter().rev().take_while(|id| id.is_built_in());
    let others = found.iter().filter(|id| !id.is_built_in()).take(RANKED);
    let named = roots.chain(others).map(|&id| (repository.name(id), id)).collect();
    let is_spelt_out = |id| !sought.name().is_empty() && sought.spells_out(repository, id);
    let choice = |&id: &ElementId| {
        Some(Choice {
            value: id.to_string(),
            glyph: repository.kind(id)?.into(),
            label: element_name(repository, id).to_owned(),
            note: repository.parent(id).map(|parent| repository.path(parent)).unwrap_or_default(),
            is_spelt_out: exact.first().map_or_else(|| is_spelt_out(id), |&meant| meant == id),
        })
    };
    let is_container = |id| repository.kind(id).is_some_and(Kind::is_container);
    let rest = best(named, sought.name(), limit, is_spelt_out, is_container);
    (exact.iter().chain(&rest).take(limit).filter_map(choice).collect(), total)
}

#[component]
pub fn PrincipalPicker(
    label: &'static str,
    #[prop(into)] on_pick: Callback<Principal>,
    #[prop(optional)] among: Among,
    #[prop(optional, into)] chosen: Signal<Option<Principal>>,
    #[prop(optional)] placeholder: Option<&'static str>,
    #[prop(default = Glyph::USER)] glyph: Glyph,
) -> impl IntoView {
    let Store { world, standing, .. } = Store::get();
    let pick = move |reference: String| {
        if let Ok(principal) = world.get_untracked().directory().resolve(&reference) {
            on_pick.run(principal);
        }
    };
    view! {
        <Combobox
            label
            glyph
            placeholder=placeholder.unwrap_or(label)
            choices=move |typed: String| principal_choices(world.read().directory(), standing.read().may(Capability::SeePeople), among, &typed, OFFERED)
            chosen=Signal::derive(move || {
                chosen.get().map(|who| principal_name(world.read().directory(), who).to_owned()).unwrap_or_default()
            })
            on_pick=pick
        />
    }
}

/// Chooses whose access the whole console shows: a person's, or that of a new member of a group.
#[component]
pub fn ViewAsPicker(
    label: &'static str,
    /// Whether it names whoever is on show.
    #[prop(optional, into)]
    is_named: Signal<bool>,
    #[prop(optional)] placeholder: Option<&'static str>,
    #[prop(default = Glyph::USER)] glyph: Glyph,
) -> impl IntoView {
    let store = Store::get();
    let choices = move |typed: String| {
        let (world, is_whole) = (store.world.get(), store.may(Capability::SeePeople));
        let found = |among, limit| principal_choices(world.directory(), is_whole, among, &typed, limit);
        let as_new_member = |group: Choice| Choice { note: "as a new member".to_owned(), ..group };
        let mut choices = found(Among::Users, OFFERED);
        choices.extend(found(Among::Groups, OFFERED).into_iter().map(as_new_member));
        choices.sort_by_key(|choice| !choice.is_spelt_out);
        choices
    };
    let pick = move |reference: String| {
        if let Ok(principal) = store.world.get_untracked().directory().resolve(&reference) {
            store.view_as(principal);
        }
    };
    let chosen = Signal::derive(move || if is_named.get() { store.viewed_name() } else { String::new() });
    view! { <Combobox label glyph placeholder=placeholder.unwrap_or(label) choices chosen on_pick=pick /> }
}

/// Offers elements of the given kinds, or of any if none is given.
#[component]
pub fn ElementPicker(
    label: &'static str,
    #[prop(into)] on_pick: Callback<ElementId>,
    #[prop(optional)] kinds: &'static [Kind],
    /// Offers only what lies inside these, if there are any.
    #[prop(optional, into)]
    inside: Signal<Vec<ElementId>>,
    #[prop(optional, into)] chosen: Signal<Option<ElementId>>,
) -> impl IntoView {
    let world = Store::get().world;
    view! {
        <Combobox
            label
            placeholder=label
            glyph=kinds.first().map_or(Glyph::SEARCH, |&kind| kind.into())
            choices=move |typed: String| element_choices(&world.read(), kinds, &inside.read(), &typed, OFFERED).0
            chosen=Signal::derive(move || chosen.get().map(|id| element_path(&world.read(), id)).unwrap_or_default())
            on_pick=move |id: String| id.parse().map_or((), |id| on_pick.run(ElementId(id)))
        />
    }
}

/// A few elements, with a way to take each out and a picker that adds another.
#[component]
pub fn ElementSet(
    /// Names the picker.
    label: &'static str,
    #[prop(into)] elements: Signal<Vec<ElementId>>,
    /// Told of an element, and whether it is now in the set.
    #[prop(into)]
    on_change: Callback<(ElementId, bool)>,
    #[prop(optional)] kinds: &'static [Kind],
    #[prop(optional, into)] inside: Signal<Vec<ElementId>>,
) -> impl IntoView {
    let world = Store::get().world;
    let line = move |id: ElementId| {
        let world = world.get_untracked();
        view! {
            <div class="spread">
                {element_label(&world, id, true)}
                <button
                    type="button"
                    class="plain square"
                    aria-label=format!("Remove {}", element_name(&world, id))
                    on:click=move |_| on_change.run((id, false))
                >
                    <Icon glyph=Glyph::CROSS />
                </button>
            </div>
        }
    };
    view! {
        <div class="element-set">
            <For each=move || elements.get() key=|id| *id children=line />
            <ElementPicker label kinds inside on_pick=move |id| on_change.run((id, true)) />
        </div>
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture;

    fn labels(choices: Vec<Choice>) -> Vec<String> {
        choices.into_iter().map(|choice| choice.label).collect()
    }

    #[test]
    fn names_that_start_with_the_text_come_first() {
        let repository = fixture::repository();
        assert_eq!(
            labels(principal_choices(repository.directory(), true, Among::All, "", 3)),
            ["editors", "everyone", "ada"]
        );
        assert_eq!(labels(element_choices(&repository, &[], &[], "o", 9).0), ["odd.txt", "about.txt"]);
    }

    #[test]
    fn only_what_lies_inside_the_given_containers_is_offered() {
        let repository = fixture::repository();
        let vault = fixture::element(&repository, "/Vault");
        assert_eq!(labels(element_choices(&repository, &[], &[vault], "budget", 9).0), ["budget-link.txt"]);
    }

    fn lookalikes() -> Repository {
        let json = r#"{"format": "whocan/1",
            "users": [{"id": "a1", "name": "Joann Lee"}, {"id": "a2", "name": "Ann Lee"}],
            "groups": [{"id": "a2", "members": ["user:a1"]}],
            "elements": [
                {"kind": "category", "path": "/Board/2026/Drafts"}, {"kind": "folder", "path": "/HR/2026/Drafts"},
                {"kind": "folder", "path": "/Old/Board/2026/Drafts"}, {"kind": "folder", "path": "/Boardroom/2026/Drafts"},
                {"kind": "document", "path": "/Board/2026/Drafts/a.txt"}]}"#;
        Repository::from_bundle(whocan_core::Bundle::parse(json).unwrap()).unwrap()
    }

    /// Each choice's address, with a `!` after those that are spelt out.
    fn offered(typed: &str, kinds: &[Kind]) -> Vec<String> {
        let repository = lookalikes();
        let marked = |choice: Choice| {
            element_path(&repository, ElementId(choice.value.parse().unwrap()))
                + if choice.is_spelt_out { "!" } else { "" }
        };
        element_choices(&repository, kinds, &[], typed, 9).0.into_iter().map(marked).collect()
    }

    #[test]
    fn the_element_with_exactly_the_typed_path_comes_first() {
        let (folder, category) = ("/Board/2026/Drafts", "category:/Board/2026/Drafts");
        let (meant, meant_category) = (&*format!("{folder}!"), &*format!("{category}!"));
        assert_eq!(offered(folder, &[]), [meant, category, "/Boardroom/2026/Drafts"]);
        assert_eq!(offered("/board/2026/drafts", &[Kind::Folder]), [meant, "/Boardroom/2026/Drafts"]);
        assert_eq!(offered("/Board/2026/Drafts/", &[]), [meant, category, "/Board/2026/Drafts/a.txt"]);
        assert_eq!(offered(folder, &[Kind::Category]), [meant_category]);
        assert_eq!(offered(category, &[]), [meant_category]);
        assert_eq!(offered("/", &[])[0], "/!");
        assert_eq!(offered("old/board/2026/drafts", &[]), ["/Old/Board/2026/Drafts!"]);
        assert_eq!(offered("/Legal/2026/Drafts", &[]), [""; 0]);
    }

    #[test]
    fn a_person_named_in_full_comes_first() {
        let repository = lookalikes();
        let offered = |typed| {
            let choices = principal_choices(repository.directory(), true, Among::All, typed, 9);
            Vec::from_iter(choices.into_iter().map(|choice| (choice.value, choice.is_spelt_out)))
        };
        assert_eq!(offered("ann lee"), [("user:a2".to_owned(), true), ("user:a1".to_owned(), false)]);
        assert_eq!(offered("group:a2"), [("group:a2".to_owned(), true)]);
    }

    #[test]
    fn a_group_has_a_size_only_where_its_members_are_known() {
        let repository = lookalikes();
        let note =
            |is_whole| principal_choices(repository.directory(), is_whole, Among::Groups, "a2", 1).remove(0).note;
        assert_eq!([true, false].map(note), ["group · 1 person", "group"]);
    }

    #[test]
    fn a_typed_path_narrows_to_one_folder() {
        let (choices, total) = element_choices(&fixture::repository(), &[], &[], "/News/2026/BUDGET", 9);
        assert_eq!((labels(choices), total), (vec!["budget.txt".to_owned()], 1));
    }
}
