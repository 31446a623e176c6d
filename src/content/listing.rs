//! Which elements the list shows, and in what order.

use std::cmp::Reverse;
use std::collections::HashMap;

use whocan_core::{ElementId, Kind, Needle, Permission, Repository, View};

use super::Shelf;
use super::drift::Drift;
use super::reach::Reach;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Column {
    #[default]
    Name,
    Access,
    Acl,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Sort {
    pub column: Column,
    pub descending: bool,
}

const COLUMNS: [(Column, &str); 3] = [(Column::Name, "name"), (Column::Access, "access"), (Column::Acl, "acl")];

impl Sort {
    /// From the URL's form, such as `-acl`.
    pub fn parse(text: &str) -> Self {
        let column = COLUMNS.iter().find(|(_, word)| *word == text.trim_start_matches('-'));
        column.map_or_else(Self::default, |&(column, _)| Self { column, descending: text.starts_with('-') })
    }

    /// The URL's form of the order that pressing a column's heading gives.
    pub fn after_pressing(self, column: Column) -> String {
        let word = COLUMNS.iter().find(|(other, _)| *other == column).map_or("", |(_, word)| word);
        format!("{}{word}", if self.column == column && !self.descending { "-" } else { "" })
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Query {
    pub shelf: Shelf,
    pub text: String,
    /// Whether to look inside containers too.
    pub deep: bool,
    pub sort: Sort,
}

impl Query {
    /// Whether the rows come from many containers, so that each should say where it is.
    pub fn is_scattered(&self) -> bool {
        self.deep || self.shelf == Shelf::Everything
    }

    /// `view` is the person whose access is shown, if any; without one, the access column counts readers.
    pub fn run(&self, repository: &Repository, view: Option<&View>, reach: Option<&Reach>) -> Vec<ElementId> {
        let needle = Needle::new(&self.text);
        let mut rows = match self.shelf {
            Shelf::Everything => repository.search(&needle),
            shelf => {
                let mut rows = shelf.contents(repository);
                if self.deep {
                    rows = rows.into_iter().flat_map(|top| repository.subtree(top)).collect();
                }
                rows.retain(|&id| needle.is_empty() || needle.matches(repository.name(id)));
                rows
            }
        };
        if let Some(reach) = reach {
            rows.retain(|&id| reach.shows(id));
        }
        match self.sort.column {
            // A shelf is already in name order. Rows from many containers keep their containers together.
            Column::Name if self.is_scattered() => {}
            Column::Name => rows.sort_by_key(|&id| !repository.kind(id).is_some_and(Kind::is_container)),
            Column::Access => match view {
                Some(view) => rows.sort_by_cached_key(|&id| Reverse(view.permissions(id).iter().count())),
                None => {
                    let mut readers =
                        repository.audiences(Permission::Read, &rows).into_iter().zip(rows).collect::<Vec<_>>();
                    readers.sort_by_key(|&(readers, _)| Reverse(readers));
                    rows = readers.into_iter().map(|(_, id)| id).collect();
                }
            },
            Column::Acl => {
                let mut known = HashMap::new();
                let pair =
                    |id| (repository.policy_id(id), repository.parent(id).map(|parent| repository.policy_id(parent)));
                rows.sort_by_cached_key(|&id| *known.entry(pair(id)).or_insert_with(|| Drift::of(repository, id)));
            }
        }
        if self.sort.descending {
            rows.reverse();
        }
        rows
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::{self, element, user};
    use crate::store::Shared;

    fn names(repository: &Repository, query: &Query, reach: Option<&Reach>) -> Vec<String> {
        query.run(repository, None, reach).into_iter().map(|id| repository.name(id).to_owned()).collect()
    }

    #[test]
    fn containers_come_first_and_the_order_can_be_reversed() {
        let repository = fixture::repository();
        assert_eq!(names(&repository, &Query::default(), None), ["News", "Vault", "about.txt"]);
        let sort = Sort::parse(&Sort::default().after_pressing(Column::Name));
        assert_eq!(names(&repository, &Query { sort, ..Query::default() }, None), ["about.txt", "Vault", "News"]);
    }

    #[test]
    fn sorting_by_acl_brings_drift_to_the_top() {
        let query = Query { sort: Sort::parse("acl"), ..Query::default() };
        assert_eq!(names(&fixture::repository(), &query, None)[0], "Vault");
    }

    #[test]
    fn a_deep_filter_looks_inside_containers() {
        let query = Query { text: "BUDGET".into(), deep: true, ..Query::default() };
        assert_eq!(names(&fixture::repository(), &query, None), ["budget.txt", "budget-link.txt"]);
    }

    #[test]
    fn a_persons_reach_keeps_the_way_to_what_they_have_a_link_to() {
        let repository = fixture::repository();
        let reach = Reach::new(&repository, Shared::new(repository.view(user(&repository, "bob"))));
        let query = Query { shelf: Shelf::Element(element(&repository, "/Vault")), deep: true, ..Query::default() };
        assert_eq!(names(&repository, &query, Some(&reach)), ["Inner", "budget-link.txt"]);
    }
}
