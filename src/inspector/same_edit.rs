//! Repeating on a container's contents the edit that is staged on the container.

use whocan_core::{AclEdit, Directory, Policy};

/// The edits that change the same cells as `before` to `after` does, and no others.
pub fn same_edits(directory: &Directory, before: &Policy, after: &Policy) -> Vec<AclEdit> {
    let mut edits = Vec::new();
    let (old, new) = (before.acl.clone().unwrap_or_default(), after.acl.clone().unwrap_or_default());
    for (was, is) in old.differences(&new).filter(|(was, _)| directory.contains(was.principal)) {
        let principal = || directory.reference(is.principal);
        let (allow, deny, unset) = (is.allow - was.allow, is.deny - was.deny, was.mentioned() - is.mentioned());
        edits.extend((!allow.is_empty()).then(|| AclEdit::Allow { principal: principal(), permissions: allow }));
        edits.extend((!deny.is_empty()).then(|| AclEdit::Deny { principal: principal(), permissions: deny }));
        edits.extend((!unset.is_empty()).then(|| AclEdit::Unset { principal: principal(), permissions: unset }));
    }
    let (restricted, lifted) = (after.restricted - before.restricted, before.restricted - after.restricted);
    edits.extend((!restricted.is_empty()).then_some(AclEdit::Restrict(restricted)));
    edits.extend((!lifted.is_empty()).then_some(AclEdit::Lift(lifted)));
    edits
}

#[cfg(test)]
mod tests {
    use whocan_core::Permission::{Read, Write};

    use super::*;
    use crate::fixture::{self, element};

    #[test]
    fn only_the_cells_that_changed_are_repeated() {
        let repository = fixture::repository();
        let policy = |path| repository.policy(element(&repository, path)).unwrap();
        assert_eq!(
            same_edits(repository.directory(), policy("/about.txt"), policy("/News/odd.txt")),
            [
                AclEdit::Deny { principal: "group:editors".into(), permissions: Read.into() },
                AclEdit::Allow { principal: "user:bob".into(), permissions: Write.into() },
            ]
        );
    }
}
