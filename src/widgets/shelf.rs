//! How a shelf is shown.

use whocan_core::Repository;

use super::Glyph;
use crate::platform::shelf::Shelf;
use crate::store::words::element_name;

impl Shelf {
    pub fn title(self, repository: &Repository) -> &str {
        match self {
            Self::Element(id) => element_name(repository, id),
            Self::Types => "Document types",
            Self::Fields => "Fields",
            Self::Layouts => "Layouts",
            Self::Shared => "Shared with you",
            Self::Administrators => "Administrators",
            Self::Everything => "Everything",
        }
    }

    pub fn glyph(self, repository: &Repository) -> Glyph {
        match self {
            Self::Element(id) => repository.kind(id).map_or(Glyph::FOLDER, Glyph::from),
            Self::Types => Glyph::TYPE,
            Self::Fields => Glyph::FIELD,
            Self::Layouts => Glyph::LAYOUT,
            Self::Shared => Glyph::LINK,
            Self::Administrators => Glyph::SHIELD,
            Self::Everything => Glyph::SEARCH,
        }
    }
}
