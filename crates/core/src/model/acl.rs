//! Access control lists, and the policy that joins one to a kind and its restrictions.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::state::order::sort_by;
use crate::{End, Kind, Permission, Permissions, Principal};

/// What an entry says about one permission.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Effect {
    /// The permission is allowed.
    Allow,
    /// The permission is denied.
    Deny,
    /// The entry says nothing.
    Unset,
}

/// One principal's line of an ACL. No permission is both allowed and denied.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Entry {
    /// Whom it is about.
    pub principal: Principal,
    /// What it allows.
    pub allow: Permissions,
    /// What it denies.
    pub deny: Permissions,
}

/// One word, because interning a policy hashes each of its entries.
impl Hash for Entry {
    fn hash<H: Hasher>(&self, state: &mut H) {
        let [allow, deny] = [self.allow, self.deny].map(|permissions| u32::from(permissions.bits()));
        state.write_u32(self.principal.number() ^ (allow << 22) ^ (deny << 27));
    }
}

impl Entry {
    /// A permission both allowed and denied becomes its exact equivalent: unset for a user, denied for a group.
    pub fn new(principal: Principal, allow: Permissions, deny: Permissions) -> Self {
        match principal {
            Principal::User(_) => Self { principal, allow: allow - deny, deny: deny - allow },
            Principal::Group(_) => Self { principal, allow: allow - deny, deny },
        }
    }

    /// What the entry says about `permission`.
    pub fn effect(self, permission: Permission) -> Effect {
        if self.deny.contains(permission) {
            Effect::Deny
        } else if self.allow.contains(permission) {
            Effect::Allow
        } else {
            Effect::Unset
        }
    }

    /// The entry with `permissions` set to `effect` and the rest unchanged.
    pub fn with(self, effect: Effect, permissions: Permissions) -> Self {
        let (allow, deny) = (self.allow - permissions, self.deny - permissions);
        match effect {
            Effect::Allow => Self { allow: allow | permissions, deny, ..self },
            Effect::Deny => Self { allow, deny: deny | permissions, ..self },
            Effect::Unset => Self { allow, deny, ..self },
        }
    }

    /// The permissions about which it says `effect`.
    pub(crate) fn saying(self, effect: Effect) -> Permissions {
        match effect {
            Effect::Allow => self.allow,
            Effect::Deny => self.deny,
            Effect::Unset => Permissions::ALL - self.mentioned(),
        }
    }

    /// What it and `other` both say.
    pub(crate) fn shared_with(self, other: Self) -> Self {
        Self { allow: self.allow & other.allow, deny: self.deny & other.deny, ..self }
    }

    /// The permissions that it allows or denies.
    pub fn mentioned(self) -> Permissions {
        self.allow | self.deny
    }
}

/// An immutable set of entries, one for each principal, and the [ends](Acl::ends) of what they allow. Cloning shares them.
///
/// Entries are sorted by principal and none is empty, so ACLs that say the same are equal.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Acl {
    pub(super) entries: Arc<[Entry]>,
    /// Beside the entries, since no decision reads them. It is never empty.
    pub(super) ends: Option<Arc<Vec<End>>>,
}

impl Acl {
    /// Groups first, then users.
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// How many of the entries, from the first, are groups'.
    pub(crate) fn group_count(&self) -> usize {
        self.entries.iter().take_while(|entry| matches!(entry.principal, Principal::Group(_))).count()
    }

    /// The principal's entry; an empty one if the ACL does not name it.
    pub fn entry(&self, principal: Principal) -> Entry {
        match self.entries.binary_search_by_key(&principal, |entry| entry.principal) {
            Ok(position) => self.entries[position],
            Err(_) => Entry::new(principal, Permissions::NONE, Permissions::NONE),
        }
    }

    /// Whether the principal has an entry.
    pub fn names(&self, principal: Principal) -> bool {
        !self.entry(principal).mentioned().is_empty()
    }

    /// The ACL with `entry` in place of its principal's. What stays allowed keeps its end.
    pub fn with(&self, entry: Entry) -> Self {
        let (start, end) = match self.entries.binary_search_by_key(&entry.principal, |other| other.principal) {
            Ok(position) => (position, position + 1),
            Err(position) => (position, position),
        };
        let entry = Some(entry).filter(|entry| !entry.mentioned().is_empty());
        let entries = self.entries[..start].iter().copied().chain(entry).chain(self.entries[end..].iter().copied());
        Self { entries: entries.collect(), ends: None }.ending_like(self)
    }

    /// The ACL with no entry for `principal`.
    pub fn without(&self, principal: Principal) -> Self {
        self.of_only(&|other| other != principal)
    }

    /// The ACL with the entries of only those who pass `test`.
    pub(crate) fn of_only(&self, test: &dyn Fn(Principal) -> bool) -> Self {
        Self::from_iter(self.entries.iter().copied().filter(|entry| test(entry.principal))).ending_like(self)
    }

    /// The ACL with only what it says about `permissions`.
    pub(crate) fn limited_to(&self, permissions: Permissions) -> Self {
        if self.entries.iter().all(|entry| (entry.mentioned() - permissions).is_empty()) {
            return self.clone();
        }
        let rest = self.entries.iter().map(|entry| entry.with(Effect::Unset, Permissions::ALL - permissions));
        Self::from_iter(rest).ending_like(self)
    }

    /// The ACL with each permission that `over` mentions set as it is there. What both allow lasts the longer.
    pub(crate) fn overlaid(&self, over: &Self) -> Self {
        if over.entries.is_empty() {
            return self.clone();
        }
        let laid = |it: &Entry| self.entry(it.principal).with(Effect::Allow, it.allow).with(Effect::Deny, it.deny);
        Self::from_iter(self.entries.iter().copied().chain(over.entries.iter().map(laid))).granting(self, over.grants())
    }

    /// The entries that differ from `other`'s, as (here, there).
    pub fn differences<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = (Entry, Entry)> + 'a {
        let here = self.entries.iter().map(|&entry| (entry, other.entry(entry.principal)));
        let only_there = other.entries.iter().filter(|entry| !self.names(entry.principal));
        here.chain(only_there.map(|&entry| (self.entry(entry.principal), entry))).filter(|(a, b)| a != b)
    }
}

/// Of two entries for one principal, the later stands. Nothing has an end: see [`Acl::ending_like`].
impl FromIterator<Entry> for Acl {
    fn from_iter<I: IntoIterator<Item = Entry>>(entries: I) -> Self {
        let mut entries: Vec<Entry> = entries.into_iter().collect();
        sort_by(&mut entries, |a, b| a.principal.cmp(&b.principal));
        entries.dedup_by(|later, kept| {
            let same = later.principal == kept.principal;
            if same {
                *kept = *later;
            }
            same
        });
        entries.retain(|entry| !entry.mentioned().is_empty());
        Self { entries: entries.into(), ends: None }
    }
}

/// Everything about an element that a decision depends on. Elements with equal policies share one.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Policy {
    /// The element's kind.
    pub kind: Kind,
    /// `None` is no ACL, which differs from an ACL with no entries.
    pub acl: Option<Acl>,
    /// The permissions that only administrators may use.
    pub restricted: Permissions,
}

impl Policy {
    /// No ACL and no restrictions.
    pub const fn bare(kind: Kind) -> Self {
        Self { kind, acl: None, restricted: Permissions::NONE }
    }

    /// The entries; none if there is no ACL.
    pub fn entries(&self) -> &[Entry] {
        self.acl.as_ref().map_or(&[], Acl::entries)
    }

    /// The principal's entry; an empty one if there is no ACL or it does not name them.
    pub fn entry(&self, principal: Principal) -> Entry {
        let empty = Entry::new(principal, Permissions::NONE, Permissions::NONE);
        self.acl.as_ref().map_or(empty, |acl| acl.entry(principal))
    }

    /// The copy that an element of `kind` takes: only the permissions that it supports.
    pub(crate) fn copied_to(&self, kind: Kind) -> Self {
        let acl = self.acl.as_ref().map(|acl| acl.limited_to(kind.permissions()));
        Self { kind, acl, restricted: self.restricted & kind.permissions() }
    }

    /// A document's copy, with its folder's entries for new documents laid over it. Any other kind's stays as it is.
    pub(crate) fn with_new_documents(self, entries: &Acl) -> Self {
        if self.kind != Kind::Document || entries.entries.is_empty() {
            return self;
        }
        Self { acl: Some(self.acl.unwrap_or_default().overlaid(entries)), ..self }
    }

    /// What an element of `kind` copies when it is created without an ACL in a container with this policy.
    ///
    /// [`Repository::inherited`](crate::Repository::inherited) adds a folder's entries for new documents.
    pub fn inherited_by(&self, kind: Kind) -> Self {
        if kind.copies_container() { self.copied_to(kind) } else { Self::bare(kind) }
    }
}
