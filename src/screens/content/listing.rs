//! Which elements the list shows, and in what order.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;
use whocan_core::{ElementId, Kind, Permission, Repository, View};

use crate::panels::drift::Drift;
use crate::platform::shelf::Shelf;
use crate::store::Reach;
use crate::widgets::Sought;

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
        self.looks_inside() || self.shelf == Shelf::Everything
    }

    /// A path says how deep to look.
    fn looks_inside(&self) -> bool {
        self.deep || Sought::new(&self.text).is_path()
    }

    /// `view` is the person whose access is shown, if any; without one, the access column counts readers.
    pub fn run(&self, repository: &Repository, view: Option<&View>, reach: Option<&Reach>) -> Vec<ElementId> {
        let sought = Sought::new(&self.text);
        let mut rows = match self.shelf {
            Shelf::Everything if !sought.is_path() => sought.search(repository),
            shelf => {
                let mut rows = match shelf {
                    Shelf::Everything => repository.in_tree_order().collect(),
                    _ if self.looks_inside() => with_all_inside(repository, &shelf.contents(repository)),
                    _ => shelf.contents(repository),
                };
                let admits = sought.filter(repository);
                rows.retain(|&id| admits(id));
                rows
            }
        };
        if let Some(reach) = reach {
            rows.retain(|&id| reach.shows(id));
        }
        let ranks: Vec<u32> = match (self.sort.column, view) {
            // A shelf is already in name order. Rows from many containers keep their containers together.
            (Column::Name, _) if self.is_scattered() => Vec::new(),
            (Column::Name, _) => {
                rows.iter().map(|&id| u32::from(!repository.kind(id).is_some_and(Kind::is_container))).collect()
            }
            (Column::Access, Some(view)) => {
                rows.iter().map(|&id| !(view.permissions(id).iter().count() as u32)).collect()
            }
            (Column::Access, None) => {
                repository.audiences(Permission::Read, &rows).into_iter().map(|size| !size).collect()
            }
            (Column::Acl, _) => {
                let mut known = FxHashMap::default();
                let pair =
                    |id| (repository.policy_id(id), repository.parent(id).map(|parent| repository.policy_id(parent)));
                rows.iter()
                    .map(|&id| *known.entry(pair(id)).or_insert_with(|| Drift::of(repository, id).rank()))
                    .collect()
            }
        };
        if !ranks.is_sorted() {
            rows = by_rank(&rows, &ranks);
        }
        if self.sort.descending {
            rows.reverse();
        }
        rows
    }
}

/// The elements with all that lives in them, then the documents that any category or type among those lists.
fn with_all_inside(repository: &Repository, tops: &[ElementId]) -> Vec<ElementId> {
    let mut rows: Vec<_> = tops.iter().flat_map(|&top| repository.subtree(top)).collect();
    if tops.iter().any(|&top| matches!(repository.kind(top), Some(Kind::Category | Kind::DocType))) {
        let found: FixedBitSet = rows.iter().map(|id| id.index()).collect();
        let is_found = |id: &ElementId| found.contains(id.index());
        rows.extend(repository.in_tree_order().filter(|id| {
            let details = repository.details(*id);
            details.doc_type.iter().chain(&details.categories).any(is_found) && !is_found(id)
        }));
    }
    rows
}

/// Lowest rank first, and otherwise in the order given. Ranks are few, so gathering by rank beats sorting the rows.
fn by_rank(rows: &[ElementId], ranks: &[u32]) -> Vec<ElementId> {
    let mut gathered: FxHashMap<u32, Vec<ElementId>> = FxHashMap::default();
    for (&id, &rank) in rows.iter().zip(ranks) {
        gathered.entry(rank).or_default().push(id);
    }
    let mut order: Vec<u32> = gathered.keys().copied().collect();
    order.sort_unstable();
    order.iter().flat_map(|rank| &gathered[rank]).copied().collect()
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
    fn looking_inside_finds_the_documents_of_subcategories_and_types_once_each() {
        let repository = fixture::filed();
        let inside = |shelf| names(&repository, &Query { shelf, deep: true, ..Query::default() }, None);
        assert_eq!(
            inside(Shelf::Element(element(&repository, "category:/Topics"))),
            ["Sport", "both.txt", "sport.txt"]
        );
        assert_eq!(inside(Shelf::Types), ["Memo", "memo.txt"]);
    }

    #[test]
    fn a_search_of_everything_takes_a_path() {
        let query = Query { shelf: Shelf::Everything, text: "/News/2026".into(), ..Query::default() };
        assert_eq!(names(&fixture::repository(), &query, None), ["2026", "budget.txt"]);
    }

    #[test]
    fn a_persons_reach_keeps_the_way_to_what_they_have_a_link_to() {
        let repository = fixture::repository();
        let reach = Reach::new(&repository, Shared::new(repository.view(user(&repository, "bob"))));
        let query = Query { shelf: Shelf::Element(element(&repository, "/Vault")), deep: true, ..Query::default() };
        assert_eq!(names(&repository, &query, Some(&reach)), ["Inner", "budget-link.txt"]);
    }
}
