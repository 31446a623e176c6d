//! Cells: what one ACL says of one permission for one principal.

use crate::{Acl, Permissions, Policy, Principal};

/// Some cells of an ACL, by principal.
pub(super) type Cells = Vec<(Principal, Permissions)>;

/// The cells that both changes alter. Each is given as before and after.
pub(super) fn shared([was, is]: [&Acl; 2], [before, after]: [&Acl; 2]) -> Cells {
    let both = |(who, theirs)| (who, before.differing(after, who) & theirs);
    was.changes(is).into_iter().map(both).filter(|(_, permissions)| !permissions.is_empty()).collect()
}

/// Its entries, with no ACL taken for an empty one.
pub(super) fn entries(policy: &Policy) -> Acl {
    policy.acl.clone().unwrap_or_default()
}
