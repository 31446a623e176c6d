//! A person's access, for printing.

use fixedbitset::FixedBitSet;
use leptos::prelude::*;
use rustc_hash::FxHashMap;
use whocan_core::wording::count;
use whocan_core::{ElementId, GroupId, Kind, Repository, View};

use super::{ends_of, standing};
use crate::panels::people::ties;
use crate::panels::print::Report;
use crate::store::words::{element_path, name_and_id, until};
use crate::store::{Shared, Store};
use crate::widgets::kind_name;

/// With more than these, a container whose contents are all alike has one row.
const LISTED_SINGLY: usize = 1000;

/// An element, and for each kind inside it that the row covers too, how many there are and one of them.
type Line = (ElementId, Vec<(Kind, usize, ElementId)>);

/// `scope` says how the listed elements were chosen.
pub fn report(store: Store, listed: &[ElementId], scope: String) -> Report {
    let (world, view) = (store.viewed_world.get(), store.view.get());
    let (directory, user) = (world.directory(), view.user());
    let group = |group: GroupId| match directory.membership_end(group, user) {
        Some(end) => format!("{} ({})", directory.id_of(group), until(end)),
        None => directory.id_of(group).to_owned(),
    };
    let groups = Vec::from_iter(directory.groups_of(user).filter(|&group| group != GroupId::EVERYONE).map(group));
    let person = match store.viewed_group.get() {
        Some(group) => format!("Nobody real: someone who is only in {}.", directory.id_of(group)),
        None => format!("{}. {}", name_and_id(directory, user), standing(&world, user)),
    };
    let mut report = Report::of_the_world(store, format!("What {} can access", store.viewed_name()))
        .fact("Person", person)
        .fact("Account", ties::account_end(directory, user.into()))
        .fact("Groups", if groups.is_empty() { "None".to_owned() } else { groups.join(", ") })
        .fact("Scope", scope);
    let lines = match listed.len() {
        ..=LISTED_SINGLY => listed.iter().map(|&id| (id, Vec::new())).collect(),
        _ => folded(&world, &view, listed),
    };
    if lines.len() < listed.len() {
        report = report.note(
            "Where the same is held on everything in a container, its row covers all of that. The CSV names each.",
        );
    }
    let heading = format!("Within reach: {}", count(listed.len(), "item"));
    report.table(
        heading,
        &[("Path", 9), ("Kind", 3), ("Holds", 6)],
        lines.into_iter().map(move |line| row(&world, &view, line)),
    )
}

fn row(world: &Shared<Repository>, view: &View, (id, inside): Line) -> Vec<String> {
    let held = |id| ends_of(world, view, id).spelled_out(view.permissions(id));
    let inside =
        inside.iter().map(|&(kind, size, one)| format!("\n{} inside: {}", count(size, kind_name(kind)), held(one)));
    let kind = world.kind(id).map_or("", kind_name);
    vec![element_path(world, id), kind.to_owned(), held(id) + &String::from_iter(inside)]
}

/// `listed` is in tree order.
fn folded(world: &Repository, view: &View, listed: &[ElementId]) -> Vec<Line> {
    let (mut pending, mut known) = (FixedBitSet::from_iter(listed.iter().map(|id| id.index())), FxHashMap::default());
    let mut held =
        |id| *known.entry(world.policy_id(id)).or_insert_with(|| (view.permissions(id), ends_of(world, view, id)));
    let mut lines = Vec::new();
    for &id in listed {
        if !pending.contains(id.index()) {
            continue;
        }
        let mut inside = Vec::<(Kind, usize, ElementId)>::new();
        let is_alike = world.subtree(id).skip(1).all(|inner| {
            let Some(kind) = world.kind(inner).filter(|_| pending.contains(inner.index())) else { return false };
            let Some((_, size, one)) = inside.iter_mut().find(|(other, ..)| *other == kind) else {
                inside.push((kind, 1, inner));
                return true;
            };
            *size += 1;
            held(*one) == held(inner)
        });
        if is_alike {
            world.subtree(id).for_each(|covered| pending.remove(covered.index()));
        } else {
            inside.clear();
        }
        lines.push((id, inside));
    }
    lines
}

#[cfg(test)]
mod tests {
    use whocan_core::Permissions;

    use super::*;
    use crate::fixture::{self, user};

    #[test]
    fn a_row_covers_a_container_only_if_all_in_it_is_listed_and_alike() {
        let world = fixture::repository();
        let view = world.view(user(&world, "bob"));
        let listed = Vec::from_iter(world.in_tree_order().filter(|&id| view.permissions(id) != Permissions::default()));
        let lines = folded(&world, &view, &listed);
        let covered = |(_, inside): &Line| inside.iter().map(|&(_, size, _)| size).sum::<usize>();
        assert_eq!(lines.len() + lines.iter().map(covered).sum::<usize>(), listed.len());
        let covering = Vec::from_iter(lines.iter().filter(|line| covered(line) > 0).map(|(id, _)| world.path(*id)));
        assert_eq!(covering, ["/News/2026"]);
    }
}
