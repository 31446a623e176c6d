//! What an element holds besides its name and policy. None of it carries access.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use crate::{ElementId, Timestamp, UserId};

/// The content of a version. The bytes themselves are stored outside the repository, under their digest.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
pub struct Body {
    /// SHA-256 of the bytes, in hexadecimal.
    pub digest: String,
    /// Length in bytes.
    pub size: u64,
    /// The media type given at upload.
    pub media_type: String,
}

/// One numbered version of a document.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
pub struct Version {
    /// Counts from 1.
    pub number: u32,
    /// When it was checked in.
    #[cfg_attr(feature = "utoipa", schema(value_type = i64))]
    pub at: Timestamp,
    /// The id of the user who checked it in, as it was then.
    pub author: String,
    /// What they said about it.
    pub comment: String,
    /// Its content.
    pub body: Body,
}

/// An element's metadata, links and versions. Each kind uses only its own parts.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Details {
    /// Free text, on any kind.
    pub description: String,
    /// A document's type.
    pub doc_type: Option<ElementId>,
    /// The categories that a document is filed in.
    pub categories: BTreeSet<ElementId>,
    /// A document's field values.
    pub values: BTreeMap<ElementId, String>,
    /// A document's versions, oldest first.
    pub versions: Vec<Version>,
    /// The number of a document's published version.
    pub published: Option<u32>,
    /// Who has a document checked out.
    pub checked_out_by: Option<UserId>,
    /// A type's fields.
    pub fields: BTreeSet<ElementId>,
    /// A type's layout styles.
    pub styles: BTreeSet<ElementId>,
    /// A descriptor's kind of client.
    pub client: String,
    /// A descriptor's layout document.
    pub layout: Option<ElementId>,
}

impl Details {
    pub(crate) const EMPTY: &'static Self = &Self {
        description: String::new(),
        doc_type: None,
        categories: BTreeSet::new(),
        values: BTreeMap::new(),
        versions: Vec::new(),
        published: None,
        checked_out_by: None,
        fields: BTreeSet::new(),
        styles: BTreeSet::new(),
        client: String::new(),
        layout: None,
    };

    /// The version with this number.
    pub fn version(&self, number: u32) -> Option<&Version> {
        self.versions.iter().find(|version| version.number == number)
    }

    /// The links, and who checked in what when: nothing that anyone has written, and no trace of the content.
    pub(crate) fn outline(&self) -> Self {
        let Self { doc_type, published, checked_out_by, layout, .. } = *self;
        let outline = |Version { number, at, author, .. }: &Version| Version {
            number: *number,
            at: *at,
            author: author.clone(),
            ..Version::default()
        };
        Self {
            doc_type,
            categories: self.categories.clone(),
            versions: self.versions.iter().map(outline).collect(),
            published,
            checked_out_by,
            fields: self.fields.clone(),
            styles: self.styles.clone(),
            layout,
            ..Self::default()
        }
    }

    /// The type and categories, each of which lists the document.
    pub(crate) fn listed_in(&self) -> impl Iterator<Item = ElementId> {
        self.doc_type.into_iter().chain(self.categories.iter().copied())
    }

    /// Every element that these details refer to.
    pub(crate) fn links(&self) -> impl Iterator<Item = ElementId> {
        self.listed_in().chain(self.layout).chain(self.values.keys().chain(&self.fields).chain(&self.styles).copied())
    }

    pub(crate) fn retain_links(&mut self, keep: impl Fn(ElementId) -> bool) {
        self.doc_type = self.doc_type.filter(|&id| keep(id));
        self.layout = self.layout.filter(|&id| keep(id));
        self.values.retain(|&id, _| keep(id));
        for links in [&mut self.categories, &mut self.fields, &mut self.styles] {
            links.retain(|&id| keep(id));
        }
    }
}
