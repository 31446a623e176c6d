//! One user's access to everything: each distinct policy is evaluated once, then a column is scanned.

use crate::{ElementId, Kind, Permission, Permissions, PolicyId, Repository, UserId};

/// What one user holds on every element of one state of a repository.
#[derive(Clone, Debug)]
pub struct View {
    repository: Repository,
    user: UserId,
    by_policy: Vec<Permissions>,
}

impl Repository {
    /// The user's access to everything.
    pub fn view(&self, user: UserId) -> View {
        View { repository: self.clone(), user, by_policy: self.held_by_policy(user) }
    }

    pub(crate) fn held_by_policy(&self, user: UserId) -> Vec<Permissions> {
        let slots = self.policies.slots();
        let mut held = Vec::with_capacity(slots.len());
        if let Some(subject) = self.subject(user) {
            for slice in slots.slices() {
                held.extend(slice.iter().map(|slot| slot.as_ref().map_or(Permissions::NONE, |p| subject.holds(p))));
            }
        }
        held.resize(slots.len(), Permissions::NONE);
        held
    }
}

impl View {
    /// Whose view it is.
    pub fn user(&self) -> UserId {
        self.user
    }

    /// What the user holds on the element.
    pub fn permissions(&self, element: ElementId) -> Permissions {
        self.under(self.repository.policy_id(element))
    }

    /// What the user holds on the elements that have this policy.
    fn under(&self, policy: PolicyId) -> Permissions {
        self.by_policy.get(policy.index()).copied().unwrap_or_default()
    }

    /// The elements on which the user holds any of `permissions`, in order of id.
    pub fn elements(&self, permissions: impl Into<Permissions>) -> Vec<ElementId> {
        let permissions = permissions.into();
        let wanted: Vec<bool> = self.by_policy.iter().map(|&held| !(held & permissions).is_empty()).collect();
        self.repository.scan(&wanted)
    }

    /// On how many elements the user holds the permission.
    pub fn count(&self, permission: Permission) -> usize {
        let holding = self.repository.policies().filter(|&(id, ..)| self.under(id).contains(permission));
        holding.map(|(.., uses)| uses).sum()
    }

    /// Whether the user could click their way down to the element: they may list every container above it.
    ///
    /// A document can also be reached through its type or one of its categories.
    pub fn can_browse_to(&self, element: ElementId) -> bool {
        let leads_to_it = |list| self.permissions(list).contains(Permission::List) && self.can_descend_to(list);
        self.can_descend_to(element) || self.repository.details(element).listed_in().any(leads_to_it)
    }

    fn can_descend_to(&self, element: ElementId) -> bool {
        let repository = &self.repository;
        match (repository.parent(element), repository.kind(element).and_then(Kind::container)) {
            (Some(_), Some(Kind::Folder | Kind::Category)) => {
                let top = repository.ancestors(element).last();
                top.is_some_and(ElementId::is_built_in)
                    && repository.ancestors(element).all(|above| self.permissions(above).contains(Permission::List))
            }
            (None, Some(_)) => element.is_built_in(),
            // Nothing guards the lists of types, fields and layouts: each shows to whoever holds something on it.
            _ => !self.permissions(element).is_empty(),
        }
    }
}
