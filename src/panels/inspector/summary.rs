//! An element's summary, for printing: its ACL, what differs inside it, and who holds what.

use std::collections::BTreeMap;

use leptos::prelude::*;
use rustc_hash::FxHashMap;
use whocan_core::wording::{count, list, number};
use whocan_core::{Acl, ElementId, Entry, Kind, Permission, Permissions, Principal, Repository, UserId, WithoutAcl};

use super::who_can::how;
use crate::panels::drift::Drift;
use crate::panels::people::ties;
use crate::panels::print::Report;
use crate::store::words::{element_name, element_path, name_and_id};
use crate::store::{Extract, Shared, Store};
use crate::widgets::{CellEnds, by_name, kind_name, principal_name};

pub fn summary(store: Store, id: ElementId, kind: Kind) -> Report {
    let world = store.world.get();
    let policy = world.policy(id).filter(|_| store.may_view_acl(id));
    let restricted = policy.map(|policy| match policy.restricted {
        none if none.is_empty() => "Nothing is restricted to administrators.".to_owned(),
        some => format!("{some}: for administrators only, whatever the entries say."),
    });
    let mut report = Report::of_the_world(store, format!("Summary of {}", element_path(&world, id)))
        .fact("Scope", scope(&world, id, kind))
        .fact(
            "Left out",
            store.sees_only_part().then(|| "Whatever is hidden from the person who printed it.".to_owned()),
        )
        .fact("Restricted", restricted);
    report = match policy.map(|policy| (&policy.acl, world.without_acl())) {
        None => report.note("Its ACL is hidden from the person who printed this."),
        Some((None, WithoutAcl::Open)) => report.note("It has no ACL, so everyone has access."),
        Some((None, WithoutAcl::Closed)) => report.note("It has no ACL, so only administrators have access."),
        Some((Some(acl), _)) => with_entries(report, "ACL", &world, acl),
    };
    if policy.is_some() && !world.new_documents(id).entries().is_empty() {
        report = with_entries(report, "What new documents get besides", &world, world.new_documents(id));
    }

    let mut differing = differing_inside(&world, id);
    if store.sees_only_part() {
        differing
            .retain(|&inner| [Some(inner), world.parent(inner)].into_iter().flatten().all(|it| store.may_view_acl(it)));
    }
    let only = Some(store.me).filter(|_| !store.may_inspect(id));
    let people = by_name(world.directory(), world.holdings(id, only).into_iter().map(|(user, _)| user).collect());
    let (differing, people) = (Shared::new(differing), Shared::new(people));
    if kind.is_container() {
        let heading = format!("What differs inside from its own container: {}", count(differing.len(), "item"));
        report = report.table(heading, &[("Item", 2), ("Differences", 3)], difference_rows(&world, &differing));
    }
    let documents = world.subtree(id).skip(1).filter(|&inner| world.kind(inner) == Some(Kind::Document));
    let is_partial = store.sees_only_part();
    let documents = Vec::from_iter(documents.filter(|&inner| !is_partial || store.may_view_acl(inner)));
    let publishers = publisher_rows(&world, &documents);
    if !publishers.is_empty() {
        let heading = format!("Who may publish the {} inside", count(documents.len(), "document"));
        report = report.note("A folder cannot hold PUBLISH, so it is not counted as a difference.").table(
            heading,
            &[("Person or group", 2), ("Entries", 3)],
            publishers.clone().into_iter(),
        );
    } else if !documents.is_empty() {
        report = report.note("No entry allows PUBLISH on the documents inside.");
    }
    // A copy that its reader may not inspect has stand-ins, which would give the wrong route.
    let (heading, columns) = match only {
        Some(_) => ("What the person who printed this holds on it".to_owned(), 3),
        None => (format!("Who holds what on it: {}", count(people.len(), "person")), 4),
    };
    let extract = Extract::of(format!("summary of {}", element_name(&world, id))).partial(store.sees_only_part());
    let name = store.file_name(extract);
    report
        .table(
            heading,
            &[("Person", 3), ("Id", 3), ("Holds", 4), ("Through", 5)][..columns],
            holder_rows(&world, id, &people),
        )
        .or_csv(move |()| {
            let holders = holder_rows(&world, id, &people).map(|row| row[1..3].to_vec());
            store.save_csv(
                &name,
                &["item or user", "differences or permissions"],
                Box::new(difference_rows(&world, &differing).chain(publishers.clone()).chain(holders)),
            );
        })
}

fn scope(world: &Repository, id: ElementId, kind: Kind) -> String {
    let mut inside = [0; Kind::ALL.len()];
    world.subtree(id).skip(1).filter_map(|inner| world.kind(inner)).for_each(|kind| inside[kind as usize] += 1);
    let kinds = Kind::ALL.into_iter().filter(|&kind| inside[kind as usize] > 0);
    match list(kinds.map(|kind| count(inside[kind as usize], kind_name(kind)))) {
        inside if kind.is_container() => format!("This {}, with {inside} inside it.", kind_name(kind)),
        _ => format!("This {}.", kind_name(kind)),
    }
}

fn with_entries(report: Report, heading: &str, world: &Repository, acl: &Acl) -> Report {
    let (directory, mut entries) = (world.directory(), acl.entries().to_vec());
    entries.sort_by(|a, b| ties::order(directory, a.principal, b.principal));
    let row = |&Entry { principal, allow, deny }: &Entry| {
        vec![in_full(world, principal), CellEnds::of(acl, principal).spelled_out(allow), deny.to_string()]
    };
    let rows = Vec::from_iter(entries.iter().map(row));
    report.table(heading, &[("Person or group", 3), ("Allowed", 3), ("Denied", 2)], rows.into_iter())
}

fn in_full(world: &Repository, principal: Principal) -> String {
    let directory = world.directory();
    match principal {
        Principal::Group(group) => {
            format!("{} (group of {})", directory.id_of(group), number(directory.users_in(group).len()))
        }
        Principal::User(user) if directory.is_active(user) => name_and_id(directory, user),
        Principal::User(user) => name_and_id(directory, user) + ", inactive",
    }
}

/// Each person or group that the documents allow or deny PUBLISH, and on how many of them.
fn publisher_rows(world: &Repository, documents: &[ElementId]) -> Vec<Vec<String>> {
    let mut alike = FxHashMap::default();
    documents.iter().for_each(|&id| alike.entry(world.policy_id(id)).or_insert((id, 0)).1 += 1);
    let (mut names, mut said) = (FxHashMap::default(), BTreeMap::<String, BTreeMap<String, usize>>::new());
    for (policy, size) in alike.into_values().filter_map(|(id, size)| Some((world.policy(id)?, size))) {
        let mut note = |who: &str, words: &str| {
            *said.entry(who.to_owned()).or_default().entry(words.to_owned()).or_default() += size;
        };
        match (&policy.acl, world.without_acl()) {
            _ if policy.restricted.contains(Permission::Publish) => note("Administrators only", "Restricted"),
            (None, WithoutAcl::Open) => note("Everyone", "No ACL"),
            (None, WithoutAcl::Closed) => note("Administrators only", "No ACL"),
            (Some(acl), _) => {
                for entry in acl.entries().iter().filter(|entry| entry.mentioned().contains(Permission::Publish)) {
                    let name = names.entry(entry.principal).or_insert_with(|| in_full(world, entry.principal));
                    let allowed = CellEnds::of(acl, entry.principal).spelled_out(Permission::Publish.into());
                    match entry.deny.contains(Permission::Publish) {
                        true => note(name, "Denied PUBLISH"),
                        false => note(name, &format!("Allowed {allowed}")),
                    }
                }
            }
        }
    }
    let way = |(words, size)| format!("{words} on {}", count(size, "document"));
    said.into_iter().map(|(who, ways)| vec![who, Vec::from_iter(ways.into_iter().map(way)).join("\n")]).collect()
}

/// Those inside whose ACL or restrictions are not their container's.
fn differing_inside(world: &Repository, top: ElementId) -> Vec<ElementId> {
    let mut known = FxHashMap::default();
    let differs = |&id: &ElementId| {
        let Some(container) = world.parent(id) else { return false };
        let adds_entries = !world.new_documents(container).entries().is_empty();
        let case = (world.policy_id(id), world.policy_id(container), adds_entries.then_some(container));
        *known.entry(case).or_insert_with(|| !differences(world, id).is_empty())
    };
    world.subtree(top).skip(1).filter(differs).collect()
}

/// A line for each way in which the element is unlike its container, with those whom that is about.
fn differences(world: &Repository, id: ElementId) -> Vec<String> {
    let Some((own, container)) = world.policy(id).zip(world.baseline(id)) else { return Vec::new() };
    let shared = own.kind.permissions() & container.kind.permissions();
    let (restricted, lifted) =
        (own.restricted - container.restricted, (container.restricted - own.restricted) & shared);
    let restrictions = [("Restricted to administrators", restricted), ("Not restricted", lifted)];
    let restrictions = restrictions.into_iter().filter(|(_, permissions)| !permissions.is_empty());
    let mut lines = Vec::from_iter(restrictions.map(|(words, permissions)| format!("{words}: {permissions}")));
    match (&own.acl, container.acl) {
        (None, Some(_)) => lines.push("No ACL".to_owned()),
        (Some(acl), copy) if Drift::of(world, id) != Drift::Same => {
            lines.extend(copy.is_none().then(|| "Has an ACL".to_owned()));
            let (copy, mut ways) = (copy.unwrap_or_default(), Vec::<(String, Vec<&str>)>::new());
            for (principal, cells) in acl.changes(&copy) {
                let (here, there) = (acl.entry(principal), copy.entry(principal));
                let (allowed, unsaid) = (here.allow & cells, (cells & own.kind.permissions()) - here.mentioned());
                let part = |verb, permissions: Permissions| (permissions, format!("{verb} {permissions}"));
                let parts = [
                    (allowed, format!("Allows {}", CellEnds::of(acl, principal).spelled_out(allowed))),
                    part("Denies", here.deny & cells),
                    part("Lacks", there.allow & unsaid),
                    part("Does not deny", there.deny & unsaid),
                ];
                let name = principal_name(world.directory(), principal);
                for (_, words) in parts.into_iter().filter(|(permissions, _)| !permissions.is_empty()) {
                    match ways.iter_mut().find(|(way, _)| *way == words) {
                        Some((_, names)) => names.push(name),
                        None => ways.push((words, vec![name])),
                    }
                }
            }
            lines.extend(ways.into_iter().map(|(words, names)| format!("{words}: {}", names.join(", "))));
        }
        _ => {}
    }
    lines
}

fn difference_rows(
    world: &Shared<Repository>,
    ids: &Shared<Vec<ElementId>>,
) -> impl ExactSizeIterator<Item = Vec<String>> + use<> {
    let world = world.clone();
    ids.clone().items().map(move |id| vec![element_path(&world, id), differences(&world, id).join("\n")])
}

fn holder_rows(
    world: &Shared<Repository>,
    id: ElementId,
    people: &Shared<Vec<UserId>>,
) -> impl ExactSizeIterator<Item = Vec<String>> + use<> {
    let world = world.clone();
    people.clone().items().map(move |user| {
        let (held, mut routes) = (world.permissions(user, id), Vec::new());
        for route in held.iter().map(|permission| how(&world, &world.decide(user, permission, id).reason)) {
            routes.extend(Some(route).filter(|route| !routes.contains(route)));
        }
        let ends = CellEnds::by(&|permission| world.held_until(user, permission, id));
        let directory = world.directory();
        vec![
            directory.name_of(user).to_owned(),
            directory.id_of(user).to_owned(),
            ends.spelled_out(held),
            routes.join("; "),
        ]
    })
}

#[cfg(test)]
mod tests {
    use whocan_core::{AclEdit, Action, Permission};

    use super::*;
    use crate::fixture::{self, element};

    #[test]
    fn only_what_is_unlike_its_container_is_listed_with_how() {
        let restriction = Action::assign("/about.txt", AclEdit::Restrict(Permission::Write.into()));
        let world = fixture::after(&fixture::repository(), &[restriction]);
        let listed = |path| {
            let line = |id| format!("{} {}", world.path(id), differences(&world, id).join("; "));
            let mut lines = Vec::from_iter(differing_inside(&world, element(&world, path)).into_iter().map(line));
            lines.sort();
            lines
        };
        assert_eq!(
            listed("/"),
            [
                "/News/odd.txt Denies READ: editors; Allows WRITE: bob",
                "/Vault Lacks READ LIST: editors",
                "/Vault/Inner/budget-link.txt Allows READ: bob",
                "/about.txt Restricted to administrators: WRITE",
            ]
        );
        assert_eq!(listed("/News/2026"), [""; 0]);
    }
}
