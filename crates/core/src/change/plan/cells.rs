//! Cells: what one ACL says of one permission for one principal.

use crate::{Acl, Effect, Entry, Permissions, Policy, Principal};

/// Some cells of an ACL, by principal.
pub(super) type Cells = Vec<(Principal, Permissions)>;

/// The permissions of which two entries say different things.
pub(super) fn differing(one: Entry, other: Entry) -> Permissions {
    one.allow.differing_from(other.allow) | one.deny.differing_from(other.deny)
}

/// The cells that both changes alter. Each is given as before and after.
pub(super) fn shared([was, is]: [&Acl; 2], [before, after]: [&Acl; 2]) -> Cells {
    let both = |(was, is): (Entry, Entry)| {
        (was.principal, differing(was, is) & differing(before.entry(was.principal), after.entry(was.principal)))
    };
    was.differences(is).map(both).filter(|(_, permissions)| !permissions.is_empty()).collect()
}

/// `acl`, saying in those cells what `source` says.
pub(super) fn taking(acl: &Acl, cells: &Cells, source: &Acl) -> Acl {
    let taken = |&(principal, permissions): &(Principal, Permissions)| {
        let said = source.entry(principal);
        let cleared = acl.entry(principal).with(Effect::Unset, permissions);
        cleared.with(Effect::Allow, said.allow & permissions).with(Effect::Deny, said.deny & permissions)
    };
    acl.entries().iter().copied().chain(cells.iter().map(taken)).collect()
}

/// Its entries, with no ACL taken for an empty one.
pub(super) fn entries(policy: &Policy) -> Acl {
    policy.acl.clone().unwrap_or_default()
}
