//! Writing an element as `kind:/path`, and finding one from that or from its id.

use std::fmt;

use serde::{Deserialize, Deserializer, Serialize};

use crate::state::names::check_name;
use crate::text::error::quote;
use crate::{ElementId, Error, Kind, Repository};

/// The most names that a path may have.
pub(crate) const MAX_DEPTH: usize = 256;

/// An element, as a request names it. In JSON, a number or a string.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[serde(untagged)]
pub enum ElementRef {
    /// By id.
    Id(ElementId),
    /// As `kind:/path`; a bare `/path` is a folder or document, and `123/path` starts at the element with that id.
    Path(String),
}

impl From<ElementId> for ElementRef {
    fn from(id: ElementId) -> Self {
        Self::Id(id)
    }
}

/// Digits are an id; anything else is a path.
impl From<&str> for ElementRef {
    fn from(text: &str) -> Self {
        text.parse().map_or_else(|_| Self::Path(text.to_owned()), |id| Self::Id(ElementId(id)))
    }
}

impl fmt::Display for ElementRef {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Id(id) => id.fmt(f),
            Self::Path(path) => f.write_str(path),
        }
    }
}

impl<'de> Deserialize<'de> for ElementRef {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Visitor;

        impl serde::de::Visitor<'_> for Visitor {
            type Value = ElementRef;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("an element's id or path")
            }

            fn visit_u64<E: serde::de::Error>(self, id: u64) -> Result<ElementRef, E> {
                let too_large = |_| E::invalid_value(serde::de::Unexpected::Unsigned(id), &self);
                u32::try_from(id).map(|id| ElementId(id).into()).map_err(too_large)
            }

            fn visit_str<E: serde::de::Error>(self, text: &str) -> Result<ElementRef, E> {
                Ok(text.into())
            }
        }

        deserializer.deserialize_any(Visitor)
    }
}

impl ElementRef {
    /// The one answer for an element that is missing and for one that is hidden.
    pub(crate) fn not_found(&self) -> Error {
        Error::not_found(format!("no element {}", quote(&self.to_string())))
    }
}

/// The names in `/a/b`. One slash at the end is tolerated.
pub(crate) fn segments(path: &str) -> Result<Vec<&str>, Error> {
    let Some(rest) = path.strip_prefix('/') else {
        return Err(Error::invalid(format!("the path {} does not start with `/`", quote(path))));
    };
    let names: Vec<&str> = rest.split_terminator('/').take(MAX_DEPTH + 1).collect();
    if names.len() > MAX_DEPTH {
        return Err(Error::invalid(format!("the path {} is more than {MAX_DEPTH} levels deep", quote(path))));
    }
    for name in &names {
        check_name(name).map_err(|error| Error::invalid(format!("in the path {}, {error}", quote(path))))?;
    }
    Ok(names)
}

/// The id and the path of `123/a/b`.
fn anchored(text: &str) -> Option<(ElementId, &str)> {
    let (id, path) = text.split_at(text.find('/')?);
    Some((ElementId(id.parse().ok()?), path))
}

/// Where the paths of `kind` start: a built-in element, or the top level of a kind.
pub(crate) fn origin(kind: Kind) -> (Option<ElementId>, Kind) {
    match kind {
        Kind::ContentAdmin => (Some(ElementId::CONTENT_ADMIN), kind),
        Kind::Folder | Kind::Document => (Some(ElementId::ROOT_FOLDER), Kind::Folder),
        Kind::Category => (Some(ElementId::ROOT_CATEGORY), kind),
        Kind::LayoutDescriptor => (None, Kind::LayoutStyle),
        Kind::DocType | Kind::Field | Kind::LayoutStyle => (None, kind),
    }
}

impl Repository {
    /// The element's path, such as `/Reports/q1.pdf`. Where a container is hidden, it starts with `…`.
    pub fn path(&self, id: ElementId) -> String {
        self.path_along(id, |step| self.parent(step))
    }

    /// The element as `kind:/path`.
    pub fn address(&self, id: ElementId) -> String {
        self.kind(id).map_or_else(|| id.to_string(), |kind| format!("{kind}:{}", self.path(id)))
    }

    pub(crate) fn path_along(&self, id: ElementId, parent: impl Fn(ElementId) -> Option<ElementId>) -> String {
        if id.is_built_in() {
            return "/".to_owned();
        }
        let chain: Vec<ElementId> = std::iter::successors(Some(id), |&step| parent(step)).collect();
        let is_cut = |&top: &ElementId| !top.is_built_in() && self.kind(top).and_then(Kind::container).is_some();
        let mut path = String::from(if chain.last().is_some_and(is_cut) { "…" } else { "" });
        for &step in chain.iter().rev().filter(|step| !step.is_built_in()) {
            path.push('/');
            path.push_str(self.name(step));
        }
        path
    }

    /// The element that a reference names, whoever asks. [`Sight::resolve`](crate::Sight::resolve) answers one actor.
    pub fn resolve(&self, reference: &ElementRef) -> Result<ElementId, Error> {
        self.resolve_among(reference, |_| true)
    }

    /// As [`Repository::resolve`], for someone who knows only some elements. Any other is not found.
    pub(crate) fn resolve_among(
        &self,
        reference: &ElementRef,
        knows: impl Fn(ElementId) -> bool,
    ) -> Result<ElementId, Error> {
        let is_known = |&id: &ElementId| self.contains(id) && knows(id);
        let found = match reference {
            ElementRef::Id(id) => Some(*id),
            ElementRef::Path(text) => match (anchored(text), text.split_once(':').filter(|_| !text.starts_with('/'))) {
                (Some((start, path)), _) => {
                    let names = segments(path)?;
                    let child = |parent, name: &&str| self.named(self.kind(parent)?, Some(parent), name);
                    Some(start).filter(is_known).and_then(|start| names.iter().try_fold(start, child))
                }
                (None, Some((kind, path))) => {
                    let kind = kind.parse()?;
                    self.walk(kind, &segments(path)?).filter(|&id| self.kind(id) == Some(kind))
                }
                (None, None) => self.walk(Kind::Folder, &segments(text)?),
            },
        };
        found.filter(is_known).ok_or_else(|| reference.not_found())
    }

    /// Follows names from where the paths of `kind` start. What it finds may be of another kind.
    pub(crate) fn walk(&self, kind: Kind, names: &[&str]) -> Option<ElementId> {
        let (start, top) = origin(kind);
        names.iter().try_fold(start, |parent, name| self.named(top, parent, name).map(Some))?
    }
}
