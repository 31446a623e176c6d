//! The ends of what an ACL allows. They are part of the ACL, so every copy of it has them.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::state::order::{distinct, sort_by};
use crate::{Acl, Effect, Entry, Permission, Permissions, Policy, Principal, Timestamp};

/// How long something lasts that has no end, and something that is not there. The longer of two is then the greater.
pub(crate) const FOREVER: Timestamp = Timestamp::MAX;
pub(crate) const NEVER: Timestamp = Timestamp::MIN;

/// When one allowed permission of one entry ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct End {
    /// Whose entry.
    pub principal: Principal,
    /// Which permission.
    pub permission: Permission,
    /// The first second at which it no longer allows.
    pub at: Timestamp,
}

impl End {
    /// The same end for each of `permissions`.
    pub(crate) fn each(principal: Principal, permissions: Permissions, at: Timestamp) -> impl Iterator<Item = Self> {
        permissions.iter().map(move |permission| Self { principal, permission, at })
    }

    fn cell(&self) -> (Principal, Permission) {
        (self.principal, self.permission)
    }
}

impl Acl {
    /// In order of principal, then of permission.
    pub fn ends(&self) -> &[End] {
        self.ends.as_deref().map_or(&[], Vec::as_slice)
    }

    /// Whether anything that it allows has an end.
    pub fn has_ends(&self) -> bool {
        self.ends.is_some()
    }

    /// When it stops allowing the principal the permission. `None` if it never does, or does not allow it.
    pub fn end(&self, principal: Principal, permission: Permission) -> Option<Timestamp> {
        let position = self.ends().binary_search_by_key(&(principal, permission), End::cell).ok()?;
        Some(self.ends()[position].at)
    }

    /// The same entries, with these ends in place of its own. Of two for one permission the later listed stands, and
    /// one for a permission that is not allowed is dropped.
    pub fn with_ends(self, ends: impl IntoIterator<Item = End>) -> Self {
        self.ending(ends.into_iter().collect())
    }

    /// Not generic, so that there is one copy of it.
    fn ending(self, mut ends: Vec<End>) -> Self {
        ends.reverse();
        sort_by(&mut ends, |a, b| a.cell().cmp(&b.cell()));
        ends.dedup_by_key(|end| end.cell());
        ends.retain(|end| end.at != FOREVER && self.entry(end.principal).allow.contains(end.permission));
        Self { ends: (!ends.is_empty()).then(|| Arc::new(ends)), ..self }
    }

    /// The same entries, with the ends that `other` has for what they allow.
    pub fn ending_like(self, other: &Self) -> Self {
        self.with_ends(other.ends().iter().copied())
    }

    /// The ACL with some ends set, moved or, by [`FOREVER`], cleared.
    pub(crate) fn moving(&self, ends: impl IntoIterator<Item = End>) -> Self {
        self.clone().with_ends(self.ends().iter().copied().chain(ends))
    }

    /// How long it allows the principal the permission.
    pub(crate) fn lasts(&self, principal: Principal, permission: Permission) -> Timestamp {
        let is_allowed = self.entry(principal).allow.contains(permission);
        if is_allowed { self.end(principal, permission).unwrap_or(FOREVER) } else { NEVER }
    }

    /// Each permission that it allows, with how long it does.
    pub(crate) fn grants(&self) -> impl Iterator<Item = End> {
        let allowed = self.entries().iter().flat_map(|entry| End::each(entry.principal, entry.allow, FOREVER));
        allowed.map(|grant| End { at: self.end(grant.principal, grant.permission).unwrap_or(FOREVER), ..grant })
    }

    /// For an ACL that was made from `old` by giving `grants`: each lasts as long as it says, or as it did in `old` if
    /// that is longer. The rest end as they did.
    pub(crate) fn granting(self, old: &Self, grants: impl IntoIterator<Item = End>) -> Self {
        let longer = |grant: End| End { at: grant.at.max(old.lasts(grant.principal, grant.permission)), ..grant };
        let grants = grants.into_iter().filter(|grant| grant.at != FOREVER || old.has_ends());
        self.with_ends(old.ends().iter().copied().chain(grants.map(longer)))
    }

    /// For an ACL that was made from `old` by passing one principal's entry to another: the ends pass too.
    pub(crate) fn passing(self, old: &Self, from: Principal, to: Principal) -> Self {
        let passed = |permission| End { principal: to, permission, at: old.lasts(from, permission) };
        self.granting(old, old.entry(from).allow.iter().map(passed))
    }

    /// The soonest of its ends.
    pub(crate) fn next_end(&self) -> Option<Timestamp> {
        self.ends().iter().map(|end| end.at).min()
    }

    /// The ACL without what has ended by then.
    pub(crate) fn at(&self, moment: Timestamp) -> Self {
        if self.next_end().is_none_or(|end| end > moment) {
            return self.clone();
        }
        let rest = |entry: &Entry| {
            let is_left = |&permission: &Permission| self.end(entry.principal, permission).is_none_or(|at| at > moment);
            Entry { allow: entry.allow.iter().filter(is_left).collect(), ..*entry }
        };
        Self::from_iter(self.entries().iter().map(rest)).ending_like(self)
    }

    /// The permissions of one principal of which `other` says something else, or which it allows until another time.
    pub fn differing(&self, other: &Self, principal: Principal) -> Permissions {
        let (here, there) = (self.entry(principal), other.entry(principal));
        let said = here.allow.differing_from(there.allow) | here.deny.differing_from(there.deny);
        if !self.has_ends() && !other.has_ends() {
            return said;
        }
        said | here
            .allow
            .iter()
            .filter(|&it| self.end(principal, it) != other.end(principal, it))
            .collect::<Permissions>()
    }

    /// Each principal for whom anything is [differing](Acl::differing), in order. [`Acl::differences`] reads no ends.
    pub fn changes(&self, other: &Self) -> Vec<(Principal, Permissions)> {
        let timed = [self, other].into_iter().filter(|_| self.ends != other.ends).flat_map(Self::ends);
        let principals =
            self.differences(other).map(|(entry, _)| entry.principal).chain(timed.map(|end| end.principal));
        let changes = distinct(principals).into_iter().map(|principal| (principal, self.differing(other, principal)));
        changes.filter(|(_, permissions)| !permissions.is_empty()).collect()
    }

    /// The ACL, saying in those cells what `source` says, and for as long.
    pub(crate) fn taking(&self, cells: &[(Principal, Permissions)], source: &Self) -> Self {
        let taken = |&(principal, permissions): &(Principal, Permissions)| {
            let said = source.entry(principal);
            let cleared = self.entry(principal).with(Effect::Unset, permissions);
            cleared.with(Effect::Allow, said.allow & permissions).with(Effect::Deny, said.deny & permissions)
        };
        let timed = cells.iter().filter(|_| self.has_ends() || source.has_ends());
        let ends = timed.flat_map(|&(principal, permissions)| {
            permissions.iter().map(move |permission| End {
                principal,
                permission,
                at: source.lasts(principal, permission),
            })
        });
        Self::from_iter(self.entries().iter().copied().chain(cells.iter().map(taken)))
            .with_ends(self.ends().iter().copied().chain(ends))
    }

    /// Those of `permissions` that it allows the principal, by when they end: those that do not come first.
    pub fn by_end(&self, principal: Principal, permissions: Permissions) -> Vec<(Option<Timestamp>, Permissions)> {
        let allowed = self.entry(principal).allow & permissions;
        let ending = |end| (end, allowed.iter().filter(|&it| self.end(principal, it) == end).collect());
        distinct(allowed.iter().map(|permission| self.end(principal, permission))).into_iter().map(ending).collect()
    }
}

impl Policy {
    /// As [`Acl::end`].
    pub fn end(&self, principal: Principal, permission: Permission) -> Option<Timestamp> {
        self.acl.as_ref()?.end(principal, permission)
    }

    /// As [`Acl::ends`]; none if there is no ACL.
    pub fn ends(&self) -> &[End] {
        self.acl.as_ref().map_or(&[], Acl::ends)
    }

    /// The policy with what `change` makes of its ACL, if it has one.
    pub(crate) fn mapped(&self, change: impl FnOnce(&Acl) -> Acl) -> Self {
        Self { acl: self.acl.as_ref().map(change), ..*self }
    }
}
