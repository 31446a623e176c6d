//! What the list can be open on: a container, or one of the lists that belong to no element.

use std::fmt;
use std::str::FromStr;

use whocan_core::{ElementId, Kind, Repository};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Shelf {
    /// A folder, category or layout style, or a type with its documents.
    Element(ElementId),
    Types,
    Fields,
    Layouts,
    /// Elements that the reader can reach although their container is hidden.
    Shared,
    Administrators,
    /// Where a search of the whole repository looks.
    Everything,
}

impl Default for Shelf {
    fn default() -> Self {
        Self::Element(ElementId::ROOT_FOLDER)
    }
}

/// Each with its word in the URL.
const LISTS: [(Shelf, &str); 6] = [
    (Shelf::Types, "types"),
    (Shelf::Fields, "fields"),
    (Shelf::Layouts, "layouts"),
    (Shelf::Shared, "shared"),
    (Shelf::Administrators, "administrators"),
    (Shelf::Everything, "all"),
];

impl Shelf {
    /// The shelf that opening the element shows, if it holds anything.
    pub fn of(repository: &Repository, id: ElementId) -> Option<Self> {
        repository.kind(id).filter(|&kind| kind.is_container() || kind == Kind::DocType).map(|_| Self::Element(id))
    }

    /// The shelf on which the element is listed. The two roots are on none.
    pub fn holding(repository: &Repository, id: ElementId) -> Option<Self> {
        Some(match (repository.parent(id), repository.kind(id)?) {
            (Some(parent), _) => Self::Element(parent),
            (None, Kind::ContentAdmin) => Self::Administrators,
            (None, _) if id.is_built_in() => return None,
            (None, Kind::DocType) => Self::Types,
            (None, Kind::Field) => Self::Fields,
            (None, Kind::LayoutStyle) => Self::Layouts,
            (None, _) => Self::Shared,
        })
    }

    /// The shelf to open for a link to the element: its own, or else the one that it is on.
    pub fn showing(repository: &Repository, id: ElementId) -> Self {
        Self::of(repository, id).or_else(|| Self::holding(repository, id)).unwrap_or_default()
    }

    /// The shelves from the top of the tree down to this one.
    pub fn trail(self, repository: &Repository) -> Vec<Self> {
        let mut trail: Vec<_> =
            std::iter::successors(Some(self), |shelf| Self::holding(repository, shelf.element()?)).collect();
        trail.reverse();
        trail
    }

    pub fn element(self) -> Option<ElementId> {
        match self {
            Self::Element(id) => Some(id),
            _ => None,
        }
    }

    /// What is directly on it.
    pub fn contents(self, repository: &Repository) -> Vec<ElementId> {
        match self {
            Self::Element(id) => [repository.children(id), &repository.documents_in(id)].concat(),
            Self::Types => repository.top_level(Kind::DocType).to_vec(),
            Self::Fields => repository.top_level(Kind::Field).to_vec(),
            Self::Layouts => repository.top_level(Kind::LayoutStyle).to_vec(),
            Self::Shared => {
                let kinds = Kind::ALL.into_iter().filter(|kind| kind.container().is_some());
                kinds.flat_map(|kind| repository.top_level(kind)).copied().collect()
            }
            Self::Administrators => vec![ElementId::CONTENT_ADMIN],
            Self::Everything => repository.elements().collect(),
        }
    }
}

impl fmt::Display for Shelf {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Element(id) => id.fmt(f),
            _ => f.write_str(LISTS.iter().find(|list| list.0 == *self).map_or("", |list| list.1)),
        }
    }
}

impl FromStr for Shelf {
    type Err = std::num::ParseIntError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match LISTS.iter().find(|list| list.1 == text) {
            Some(list) => Ok(list.0),
            None => text.parse().map(|id| Self::Element(ElementId(id))),
        }
    }
}
