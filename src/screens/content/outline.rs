//! The tree, flattened into the rows that are visible.

use std::collections::BTreeSet;

use whocan_core::{ElementId, Repository};

use crate::platform::shelf::Shelf;
use crate::store::Reach;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Branch {
    pub shelf: Shelf,
    /// From 0 at the top.
    pub depth: usize,
    /// `None` where there is nothing to open.
    pub is_open: Option<bool>,
}

pub fn flatten(
    repository: &Repository,
    open: &BTreeSet<Shelf>,
    reach: Option<&Reach>,
    sees_everything: bool,
) -> Vec<Branch> {
    let inner = |shelf: Shelf| -> Vec<Shelf> {
        let shown = |&id: &ElementId| Shelf::of(repository, id).filter(|_| reach.is_none_or(|reach| reach.shows(id)));
        match shelf {
            Shelf::Element(id) => repository.children(id).iter().filter_map(shown).collect(),
            list => list.contents(repository).iter().filter_map(shown).collect(),
        }
    };
    let lists = [Shelf::Shared, Shelf::Types, Shelf::Fields, Shelf::Layouts].into_iter();
    let lists =
        lists.filter(|&list| (sees_everything && list != Shelf::Shared) || !list.contents(repository).is_empty());
    let roots = [ElementId::ROOT_FOLDER, ElementId::ROOT_CATEGORY].map(Shelf::Element).into_iter();
    let top = roots.chain(lists).chain(sees_everything.then_some(Shelf::Administrators));

    let mut pending: Vec<(Shelf, usize)> = top.rev().map(|shelf| (shelf, 0)).collect();
    let mut rows = Vec::new();
    while let Some((shelf, depth)) = pending.pop() {
        let inner = inner(shelf);
        let is_open = (!inner.is_empty()).then(|| open.contains(&shelf));
        rows.push(Branch { shelf, depth, is_open });
        if is_open == Some(true) {
            pending.extend(inner.into_iter().rev().map(|shelf| (shelf, depth + 1)));
        }
    }
    rows
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::{self, element, user};

    fn drawn(repository: &Repository, open: &[Shelf], sees_everything: bool) -> Vec<String> {
        let rows = flatten(repository, &open.iter().copied().collect(), None, sees_everything);
        rows.iter().map(|row| format!("{}{}", " ".repeat(row.depth), row.shelf.title(repository))).collect()
    }

    #[test]
    fn only_open_containers_show_what_they_hold() {
        let repository = fixture::repository();
        let open = Shelf::Element(element(&repository, "/News")).trail(&repository);
        let rows = [
            "Folders",
            " News",
            "  2026",
            " Vault",
            "Categories",
            "Document types",
            "Fields",
            "Layouts",
            "Administrators",
        ];
        assert_eq!(drawn(&repository, &open, true), rows);
    }

    #[test]
    fn an_element_in_a_hidden_container_is_shared_with_you() {
        let repository = fixture::repository();
        let seen = repository.sight(user(&repository, "bob")).redacted();
        assert_eq!(drawn(&seen, &[], false), ["Folders", "Categories", "Shared with you"]);
        assert_eq!(Shelf::Shared.contents(&seen), [element(&repository, "/Vault/Inner/budget-link.txt")]);
    }
}
