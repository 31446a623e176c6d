//! The eight kinds of element: what each supports, where it lives and what it starts with.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::Permission::{List, Protect, Publish, Read, Write};
use crate::{Error, Permissions};

/// What an element is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[serde(rename_all = "kebab-case")]
pub enum Kind {
    /// The element whose ACL makes administrators.
    ContentAdmin,
    /// Holds folders and documents.
    Folder,
    /// Has versions, and can be published.
    Document,
    /// Holds categories; documents are filed in it.
    Category,
    /// A document type.
    DocType,
    /// A field that document types refer to.
    Field,
    /// Holds layout descriptors.
    LayoutStyle,
    /// Pairs a layout document with a kind of client.
    LayoutDescriptor,
}

impl Kind {
    /// Every kind.
    pub const ALL: [Self; 8] = [
        Self::ContentAdmin,
        Self::Folder,
        Self::Document,
        Self::Category,
        Self::DocType,
        Self::Field,
        Self::LayoutStyle,
        Self::LayoutDescriptor,
    ];

    /// The name in files, paths and the API.
    pub const fn name(self) -> &'static str {
        match self {
            Self::ContentAdmin => "content-admin",
            Self::Folder => "folder",
            Self::Document => "document",
            Self::Category => "category",
            Self::DocType => "doc-type",
            Self::Field => "field",
            Self::LayoutStyle => "layout-style",
            Self::LayoutDescriptor => "layout-descriptor",
        }
    }

    /// The permissions that an element of this kind has.
    pub const fn permissions(self) -> Permissions {
        match self {
            Self::Folder | Self::Category | Self::DocType => const { Permissions::of(&[Protect, Read, Write, List]) },
            Self::Document => const { Permissions::of(&[Protect, Read, Write, Publish]) },
            _ => const { Permissions::of(&[Protect, Read, Write]) },
        }
    }

    /// The kind that it lives in, or `None` at the top level.
    pub const fn container(self) -> Option<Self> {
        match self {
            Self::Folder | Self::Document => Some(Self::Folder),
            Self::Category => Some(Self::Category),
            Self::LayoutDescriptor => Some(Self::LayoutStyle),
            _ => None,
        }
    }

    /// Whether other elements can live in it.
    pub const fn is_container(self) -> bool {
        matches!(self, Self::Folder | Self::Category | Self::LayoutStyle)
    }

    /// Whether it copies its container's ACL and restrictions when created without an ACL.
    pub const fn copies_container(self) -> bool {
        matches!(self, Self::Folder | Self::Document | Self::LayoutDescriptor)
    }

    /// The permissions that this kind has, or anything that can live in it.
    pub(crate) fn permissions_with_contents(self) -> Permissions {
        self.permissions() | if self == Self::Folder { Self::Document.permissions() } else { Permissions::NONE }
    }

    /// Refuses permissions that this kind lacks.
    pub fn check(self, permissions: Permissions) -> Result<(), Error> {
        match (permissions - self.permissions()).iter().next() {
            None => Ok(()),
            Some(lacking) => Err(Error::invalid(format!("a {self} has no {lacking} permission"))
                .with_hint(format!("it has {}", self.permissions()))),
        }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for Kind {
    type Err = Error;

    /// Accepts any letter case.
    fn from_str(text: &str) -> Result<Self, Error> {
        Self::ALL.into_iter().find(|known| known.name().eq_ignore_ascii_case(text)).ok_or_else(|| {
            Error::invalid(format!("no kind {}", crate::text::error::quote(text)))
                .with_hint(format!("the kinds are {}", Self::ALL.map(Self::name).join(", ")))
                .suggesting(text, Self::ALL.map(Self::name))
        })
    }
}
