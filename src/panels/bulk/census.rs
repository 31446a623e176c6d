//! What a selection has now: for each principal and permission, on how many elements it is allowed and denied.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use whocan_core::{ElementId, Kind, Permission, Permissions, Principal, Repository};

use crate::widgets::CellEnds;

/// A number of elements for each permission.
pub type ByPermission = [usize; Permission::ALL.len()];

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Line {
    pub allowed: ByPermission,
    /// Those of the allows that have an end.
    pub ending: ByPermission,
    pub denied: ByPermission,
}

#[derive(Debug, Default)]
pub struct Census {
    pub total: usize,
    pub kinds: BTreeMap<Kind, usize>,
    /// Elements that have the permission at all: what "all" is measured against.
    pub supporting: ByPermission,
    pub restricted: ByPermission,
    pub lines: BTreeMap<Principal, Line>,
}

fn add(totals: &mut ByPermission, permissions: Permissions, elements: usize) {
    for permission in permissions.iter() {
        totals[permission.index()] += elements;
    }
}

impl Census {
    /// `is_viewable` is asked once for each distinct policy. An ACL that may not be viewed adds no lines.
    pub fn of(repository: &Repository, elements: &[ElementId], is_viewable: impl Fn(ElementId) -> bool) -> Self {
        let mut by_policy: Vec<Option<(ElementId, usize)>> = Vec::new();
        for &id in elements {
            let slot = repository.policy_id(id).index();
            by_policy.resize(by_policy.len().max(slot + 1), None);
            by_policy[slot].get_or_insert((id, 0)).1 += 1;
        }
        let mut census = Self { total: elements.len(), ..Self::default() };
        for (example, size) in by_policy.into_iter().flatten() {
            let Some(policy) = repository.policy(example) else { continue };
            *census.kinds.entry(policy.kind).or_default() += size;
            add(&mut census.supporting, policy.kind.permissions(), size);
            add(&mut census.restricted, policy.restricted, size);
            for entry in if is_viewable(example) { policy.entries() } else { &[] } {
                let line = census.lines.entry(entry.principal).or_default();
                add(&mut line.allowed, entry.allow, size);
                add(&mut line.ending, CellEnds::by(&|it| policy.end(entry.principal, it)).ending(), size);
                add(&mut line.denied, entry.deny, size);
            }
        }
        census
    }

    /// The permissions that at least one of the elements has.
    pub fn supported(&self) -> Permissions {
        Permission::ALL.into_iter().filter(|permission| self.supporting[permission.index()] > 0).collect()
    }

    /// Those in `first`, even if they have no entries, then the principals that are named most.
    pub fn leading(&self, first: &[Principal], limit: usize) -> Vec<(Principal, Line)> {
        let lines = self.lines.iter().map(|(&principal, &line)| (principal, line));
        let mut others: Vec<_> = lines.filter(|row| !first.contains(&row.0)).collect();
        others.sort_by_key(|(_, line)| Reverse(line.allowed.iter().chain(&line.denied).sum::<usize>()));
        let first = first.iter().map(|principal| (*principal, self.lines.get(principal).copied().unwrap_or_default()));
        first.chain(others).take(limit).collect()
    }
}

#[cfg(test)]
mod tests {
    use whocan_core::Permission::{List, Read};

    use super::*;
    use crate::fixture::{self, element};

    #[test]
    fn all_is_measured_against_the_elements_that_have_the_permission() {
        let repository = fixture::repository();
        let news: Vec<_> = repository.subtree(element(&repository, "/News")).collect();
        let census = Census::of(&repository, &news, |_| true);
        let editors = census.lines[&repository.directory().resolve("group:editors").unwrap()];
        assert_eq!((editors.allowed[List.index()], census.supporting[List.index()]), (2, 2));
        assert_eq!(
            (editors.allowed[Read.index()], editors.denied[Read.index()], census.supporting[Read.index()]),
            (3, 1, 4)
        );
    }
}
