//! An element as its JSON has it. There each entry holds its own ends, for which a [`NamedEntry`] has no room.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{BundleElement, EntryEnds};
use crate::change::action::nullable;
use crate::change::assignment::is_none;
use crate::text::error::quote;
use crate::{Acl, AclEdit, Directory, ElementRef, Error, Kind, Metadata, NamedEntry, Permission, Permissions, Until};

/// An ACL entry as files and requests write it, with its ends.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[serde(deny_unknown_fields, expecting = "an entry: an object with a `principal`")]
#[non_exhaustive]
pub struct TimedEntry {
    /// `user:ada` or `group:editors`.
    pub principal: String,
    /// What it allows.
    #[serde(default, skip_serializing_if = "is_none")]
    pub allow: Permissions,
    /// What it denies.
    #[serde(default, skip_serializing_if = "is_none")]
    pub deny: Permissions,
    /// When some of what it allows ends.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub until: BTreeMap<Permission, Until>,
}

impl TimedEntry {
    /// The entries without their ends, which are added to `ends`.
    pub fn parted(entries: Vec<Self>, ends: &mut EntryEnds) -> Vec<NamedEntry> {
        let part = |Self { principal, allow, deny, until }| {
            if !until.is_empty() {
                ends.entry(principal.clone()).or_default().extend(until);
            }
            NamedEntry { principal, allow, deny }
        };
        entries.into_iter().map(part).collect()
    }

    /// The edits that make these an element's whole ACL. What stays allowed, and is given no end, keeps the one it has.
    pub fn setting(entries: Vec<Self>) -> Result<Vec<AclEdit>, Error> {
        let mut ends = BTreeMap::<_, Permissions>::new();
        for Self { principal, allow, deny, until } in &entries {
            for (&permission, &end) in until {
                check_end(principal, permission, *allow, *deny)?;
                *ends.entry((principal.clone(), end)).or_default() |= permission;
            }
        }
        let set_end = |((principal, end), permissions)| AclEdit::SetEnd { principal, permissions, until: Some(end) };
        let whole = AclEdit::SetAcl(Self::parted(entries, &mut EntryEnds::new()));
        Ok([whole].into_iter().chain(ends.into_iter().map(set_end)).collect())
    }

    fn joined(entries: Vec<NamedEntry>, ends: &EntryEnds) -> Vec<Self> {
        let join = |NamedEntry { principal, allow, deny }| Self {
            until: ends.get(&principal).cloned().unwrap_or_default(),
            principal,
            allow,
            deny,
        };
        entries.into_iter().map(join).collect()
    }
}

/// Refuses an end for a permission that the principal's entry does not allow.
pub(crate) fn check_end(who: &str, permission: Permission, allow: Permissions, deny: Permissions) -> Result<(), Error> {
    let fault = match (deny.contains(permission), allow.contains(permission)) {
        (true, _) => "is denied, and a denial cannot have an end",
        (_, false) => "has an end, but is not allowed",
        _ => return Ok(()),
    };
    Err(Error::invalid(format!("{permission} for {} {fault}", quote(who))).at("until"))
}

impl Acl {
    /// As [`Acl::named`], with the ends.
    pub fn timed(&self, directory: &Directory) -> Vec<TimedEntry> {
        TimedEntry::joined(self.named(directory), &self.named_ends(directory))
    }

    /// The ends, as a [`BundleElement`] holds them.
    pub fn named_ends(&self, directory: &Directory) -> EntryEnds {
        let mut ends = EntryEnds::new();
        for end in self.ends() {
            ends.entry(directory.reference(end.principal)).or_default().insert(end.permission, Until(end.at));
        }
        ends
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "an element: an object with a `kind` and a `path`")]
pub(super) struct Written {
    kind: Kind,
    path: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    restricted: Option<Permissions>,
    #[serde(default, deserialize_with = "nullable", skip_serializing_if = "Option::is_none")]
    acl: Option<Option<Vec<TimedEntry>>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    entries: Vec<TimedEntry>,
    #[serde(skip_serializing_if = "Option::is_none")]
    new_documents: Option<Vec<TimedEntry>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    categories: Option<Vec<ElementRef>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    details: Option<Box<Metadata>>,
}

impl From<Written> for BundleElement {
    fn from(Written { kind, path, restricted, acl, entries, new_documents, categories, details }: Written) -> Self {
        let (mut until, mut new_documents_until) = Default::default();
        let acl = acl.map(|acl| acl.map(|entries| TimedEntry::parted(entries, &mut until)));
        let entries = TimedEntry::parted(entries, &mut until);
        let new_documents = new_documents.map(|entries| TimedEntry::parted(entries, &mut new_documents_until));
        Self { kind, path, restricted, acl, entries, new_documents, categories, details, until, new_documents_until }
    }
}

impl From<BundleElement> for Written {
    fn from(element: BundleElement) -> Self {
        let BundleElement { kind, path, restricted, categories, details, .. } = element;
        let timed = |entries| TimedEntry::joined(entries, &element.until);
        let (acl, entries) = (element.acl.map(|acl| acl.map(timed)), timed(element.entries));
        let new_documents = element.new_documents.map(|it| TimedEntry::joined(it, &element.new_documents_until));
        Self { kind, path, restricted, acl, entries, new_documents, categories, details }
    }
}
