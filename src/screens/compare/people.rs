//! Two people side by side: their groups, and the elements on which they hold different things.

use std::collections::BTreeMap;
use std::sync::Arc;

use leptos::prelude::*;
use whocan_core::wording::number;
use whocan_core::{
    AclEdit, Action, Capability, Effect, ElementId, GroupId, Kind, PeopleComparison, Permission, Permissions,
    Repository, Selection, UserId, name_order,
};

use super::table::{Give, Table, Tables};
use crate::platform::nav::Nav;
use crate::store::{Shared, Store};
use crate::widgets::{Later, Notice, Working, effect_mark, element_label, held, principal_label};

struct Differences {
    world: Shared<Repository>,
    comparison: PeopleComparison,
    /// Those that the reader may inspect.
    elements: Vec<ElementId>,
    /// For each side and permission, on how many of them only that side holds it.
    only: [[usize; Permission::ALL.len()]; 2],
}

impl Differences {
    fn new(world: Shared<Repository>, [a, b]: [UserId; 2], may_inspect: &mut dyn FnMut(ElementId) -> bool) -> Self {
        let comparison = world.compare_people(a, b);
        let (mut elements, mut only) = (comparison.elements(), [[0; Permission::ALL.len()]; 2]);
        elements.retain(|&id| may_inspect(id));
        for [first, second] in elements.iter().map(|&id| comparison.permissions(id)) {
            for (side, alone) in [first - second, second - first].into_iter().enumerate() {
                alone.iter().for_each(|permission| only[side][permission.index()] += 1);
            }
        }
        Self { world, comparison, elements, only }
    }

    /// Personal entries for what only the second holds: all that someone who may not edit groups can give.
    fn personal_entries(&self, to: UserId) -> Vec<Action> {
        let mut wanted: BTreeMap<Permissions, Vec<ElementId>> = BTreeMap::new();
        for &id in &self.elements {
            let [first, second] = self.comparison.permissions(id);
            wanted.entry(second - first).or_default().push(id);
        }
        wanted.remove(&Permissions::NONE);
        let allow = |permissions| AclEdit::Allow { principal: self.world.directory().reference(to), permissions };
        wanted.into_iter().map(|(permissions, ids)| Action::assign(Selection::of(&ids), allow(permissions))).collect()
    }
}

#[component]
pub fn TwoPeople(pair: [UserId; 2]) -> impl IntoView {
    let (store, nav) = (Store::get(), Nav::get());
    let compare = move || Differences::new(store.world.get(), pair, &mut store.inspectable());
    let later = Later::new(move || store.world.track(), move || Shared::new(compare()));
    let names = Memo::new(move |_| pair.map(|user| store.world.read().directory().name_of(user).to_owned()));
    let edits_groups = Memo::new(move |_| store.may(Capability::ManagePeople));
    let actions = Callback::new(move |()| match edits_groups.get() {
        true => store.world.get().give_same_access(pair[0], pair[1]),
        false => compare().personal_entries(pair[0]),
    });
    let give = move || {
        let [a, b] = names.get();
        let is_active = pair.map(|user| store.world.read().directory().is_active(user));
        let (title, note) = offer(&a, &b, is_active, edits_groups.get());
        view! { <Give title note actions /> }
    };
    let summary = move |side: usize| move || later.value.get().map(|found| summary(&found, pair[side], side));
    let tables = move || match later.value.get() {
        Some(found) => {
            let ids = pair.map(|user| found.world.directory().reference(user));
            let tables = vec![elements(found.clone(), store.sees_only_part(), nav), groups(&found)];
            view! { <Tables tables sides=names.get() ids /> }.into_any()
        }
        None => view! { <Working what="Comparing" /> }.into_any(),
    };
    view! {
        <div class="sides">
            <div class="card">{summary(0)}{give}</div>
            <div class="card">{summary(1)}</div>
        </div>
        <Show when=move || !store.may_everywhere(Capability::Compare)>
            <Notice>"Only the elements that you manage are compared."</Notice>
        </Show>
        {tables}
    }
}

/// The title of the offer to even them, and what it does. Only a change of groups can revive an inactive person's access.
fn offer(a: &str, b: &str, is_active: [bool; 2], edits_groups: bool) -> (String, String) {
    let is_revived = edits_groups && !is_active[1];
    let title = format!("Give {a} what {b} {}", if is_revived { "would have if active" } else { "has" });
    let how = match edits_groups {
        true => "They join the other’s groups, and personal entries make up the rest. They keep what they have.",
        false => "You may not edit groups, so this adds personal entries on the elements that you manage.",
    };
    let when = if is_active[0] { "" } else { " They are inactive, so it counts only once they are reactivated." };
    (title, format!("{how}{when}"))
}

fn summary(found: &Differences, user: UserId, side: usize) -> AnyView {
    let alone = Permission::ALL.into_iter().zip(found.only[side]).filter(|&(_, elements)| elements > 0);
    let chips: Vec<_> = alone
        .map(|(permission, elements)| format!("{permission} on {}", number(elements)))
        .map(|words| view! { <span class="chip accent">{words}</span> })
        .collect();
    let words = match (found.world.directory().is_active(user), chips.is_empty()) {
        (false, _) => "Inactive: none of their groups and entries counts until they are reactivated.",
        (_, true) => "Holds nothing that the other lacks.",
        _ => "Holds, and the other does not:",
    };
    view! {
        <h2>{principal_label(found.world.directory(), user.into(), false)}</h2>
        <p class="quiet">{found.world.is_administrator(user).then_some("An administrator. ")}{words}</p>
        <div class="cluster">{chips}</div>
    }
    .into_any()
}

fn elements(found: Shared<Differences>, is_partial: bool, nav: Nav) -> Table {
    let written = found.clone();
    Table {
        key: "elements",
        title: "Elements where they differ",
        subject: &["path", "kind"],
        rows: found.elements.len(),
        is_partial,
        otherwise: "They hold the same on every element",
        draw: Arc::new(move |index| {
            let (id, world) = (found.elements[index], &found.world);
            let supported = world.kind(id).map(Kind::permissions).unwrap_or_default();
            let [a, b] = found.comparison.permissions(id).map(|side| held(side, supported));
            [view! { <a href=nav.element(world, id, "acl")>{element_label(world, id, true)}</a> }.into_any(), a, b]
        }),
        write: Arc::new(move |index| {
            let (id, world) = (written.elements[index], &written.world);
            let [a, b] = written.comparison.permissions(id).map(|side| side.to_string());
            vec![world.path(id), world.kind(id).map_or("", Kind::name).to_owned(), a, b]
        }),
    }
}

/// Those that hold only one of the two come first.
fn groups(found: &Differences) -> Table {
    let (world, mut groups) = (found.world.clone(), found.comparison.groups().to_vec());
    groups.retain(|&(group, _)| group != GroupId::EVERYONE);
    let id = |group: GroupId| found.world.directory().id_of(group);
    groups.sort_by(|(a, x), (b, y)| (x[0] == x[1]).cmp(&(y[0] == y[1])).then_with(|| name_order(id(*a), id(*b))));
    let written = (world.clone(), groups.clone());
    let word = |is_in| if is_in { "member" } else { "" };
    Table {
        key: "groups",
        title: "Groups",
        subject: &["group"],
        rows: groups.len(),
        is_partial: false,
        otherwise: "Neither is in any group",
        draw: Arc::new(move |index| {
            let (group, sides) = groups[index];
            let [a, b] = sides.map(|is_in| {
                view! {
                    {effect_mark(if is_in { Effect::Allow } else { Effect::Unset })}
                    {word(is_in)}
                }
                .into_any()
            });
            [principal_label(world.directory(), group.into(), true), a, b]
        }),
        write: Arc::new(move |index| {
            let (group, [a, b]) = written.1[index];
            [written.0.directory().id_of(group), word(a), word(b)].map(str::to_owned).to_vec()
        }),
    }
}

#[cfg(test)]
mod tests {
    use whocan_core::{Actor, Context};

    use super::*;
    use crate::fixture::{self, element, user};

    #[test]
    fn the_offer_says_what_it_does_when_either_is_inactive() {
        assert_eq!(offer("Al", "Zoe", [true, true], true).0, "Give Al what Zoe has");
        assert_eq!(offer("Al", "Zoe", [true, false], true).0, "Give Al what Zoe would have if active");
        assert!(offer("Al", "Zoe", [false, true], true).1.ends_with("only once they are reactivated."));
    }

    #[test]
    fn counts_and_gifts_stay_within_what_may_be_inspected() {
        let world = Shared::new(fixture::repository());
        let (pair, news) = (["bob", "ada"].map(|id| user(&world, id)), element(&world, "/News"));
        let found = Differences::new(world.clone(), pair, &mut |id| world.is_within(id, news));
        assert_eq!(found.only, [[0; 5], [4, 1, 3, 0, 2]]);

        let plan = world.plan(Context::new(Actor::Operator, 0), &found.personal_entries(pair[0])).unwrap();
        assert_eq!(plan.impact().elements(), found.elements);
        let after = Differences::new(Shared::new(plan.after().clone()), pair, &mut |id| world.is_within(id, news));
        assert!(after.elements.is_empty());
    }
}
