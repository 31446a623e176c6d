//! How an element's ACL stands to the copy that it would get from its container today.

use whocan_core::{ElementId, Repository};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Drift {
    NoAcl,
    /// Allows and denials that only the element has, and that only the container has.
    Differs {
        added: usize,
        removed: usize,
    },
    /// There is no container to compare with.
    Own {
        entries: usize,
    },
    Same,
}

impl Drift {
    /// Its place when sorting by ACL: no ACL first, then the most different, and last those that are the same.
    pub fn rank(self) -> u32 {
        match self {
            Self::NoAcl => 0,
            Self::Differs { added, removed } => u32::MAX - 2 - (added + removed) as u32,
            Self::Own { .. } => u32::MAX - 1,
            Self::Same => u32::MAX,
        }
    }

    /// A permission that only one of the two kinds has, such as a document's PUBLISH, is no difference.
    pub fn of(repository: &Repository, id: ElementId) -> Self {
        let Some((kind, acl)) = repository.policy(id).and_then(|own| Some((own.kind, own.acl.as_ref()?))) else {
            return Self::NoAcl;
        };
        let Some(container) = repository.baseline(id) else {
            return Self::Own { entries: acl.entries().len() };
        };
        let shared = kind.permissions() & container.kind.permissions();
        let (mut added, mut removed) = (0, 0);
        let copy = container.acl.clone().unwrap_or_default();
        for (here, there) in acl.differences(&copy) {
            for (here, there) in [(here.allow, there.allow), (here.deny, there.deny)] {
                added += ((here - there) & shared).iter().count();
                removed += ((there - here) & shared).iter().count();
            }
        }
        // An allow with another end takes the place of the container's.
        let changes = if acl.has_ends() || copy.has_ends() { acl.changes(&copy) } else { Vec::new() };
        for (principal, cells) in changes {
            let moved = (cells & acl.entry(principal).allow & copy.entry(principal).allow & shared).iter().count();
            (added, removed) = (added + moved, removed + moved);
        }
        if added + removed == 0 && container.acl.is_some() { Self::Same } else { Self::Differs { added, removed } }
    }
}

#[cfg(test)]
mod tests {
    use whocan_core::{AclEdit, Action, Permission, Until};

    use super::*;
    use crate::fixture::{self, element};

    #[test]
    fn drift_counts_cells_and_ignores_what_the_kind_lacks() {
        let repository = fixture::repository();
        let drift = |path| Drift::of(&repository, element(&repository, path));
        assert_eq!(drift("/about.txt"), Drift::Same);
        assert_eq!(drift("/News/odd.txt"), Drift::Differs { added: 2, removed: 1 });
        assert_eq!(drift("/"), Drift::Own { entries: 1 });
        assert_eq!(drift("category:/"), Drift::NoAcl);
    }

    #[test]
    fn an_allow_that_ends_differs_from_one_that_does_not() {
        let (permissions, until) = (Permission::Read.into(), Some(Until(2000)));
        let ending = AclEdit::SetEnd { principal: "group:editors".into(), permissions, until };
        let world = fixture::after(&fixture::repository(), &[Action::assign("/about.txt", ending)]);
        assert_eq!(Drift::of(&world, element(&world, "/about.txt")), Drift::Differs { added: 1, removed: 1 });
    }
}
