//! The actions that take one person's entries and memberships away.

use super::{Prover, Removal};
use crate::state::order::distinct;
use crate::{Acl, AclEdit, Action, Assignment, ElementId, ElementRef, GroupId, Permissions, Policy, Selection, Until};

impl Prover<'_> {
    /// Takes the person out of the groups, or has them leave on the date unless they are to leave earlier.
    pub(super) fn leave(&self, Removal { user, until, .. }: Removal, groups: &[GroupId]) -> Vec<Action> {
        let directory = &self.present.directory;
        let step = |&id: &GroupId| {
            let (group, member) = (directory.id_of(id).to_owned(), directory.reference(user));
            let Some(until) = until else { return Some(Action::RemoveMember { group, member }) };
            let outlasts = directory.membership_end(id, user).is_none_or(|end| end > until);
            outlasts.then_some(Action::SetMembershipEnd { group, member, until: Some(Until(until)) })
        };
        groups.iter().filter_map(step).collect()
    }

    /// Ends what the person's own entries allow on the item's elements. No end is put off by it.
    pub(super) fn end_entries(&self, removal: Removal) -> Vec<Action> {
        let policies = || self.reaches[removal.item].policies.iter().filter_map(|&it| self.present.policies.get(it));
        let cells = |policy: &Policy| policy.acl.as_ref().map_or(Permissions::NONE, |acl| outlasting(acl, removal));
        let all = policies().fold(Permissions::NONE, |all, policy| all | cells(policy));
        if all.is_empty() {
            return Vec::new();
        }
        if policies().all(|policy| cells(policy) == policy.entry(removal.user.into()).allow & all) {
            return vec![self.throughout(removal.item, self.ending(removal, all))];
        }
        let step = |some: Permissions| {
            let elements = self.among(removal.item, self.present.elements_where(|policy| cells(policy) == some));
            Action::assign(Selection::of(&elements), self.ending(removal, some))
        };
        distinct(policies().map(cells).filter(|some| !some.is_empty())).into_iter().map(step).collect()
    }

    /// The same for the entries that its folders give to new documents, by which the access would come back.
    pub(super) fn end_new_documents(&self, removal: Removal) -> Vec<Action> {
        let step = |(folder, entries)| {
            let cells = outlasting(entries, removal);
            let assignment = || assignment(Selection::of(&[folder]), self.ending(removal, cells));
            (!cells.is_empty() && self.owner(folder) == Some(removal.item))
                .then(|| Action::AssignNewDocuments { assignment: assignment(), except: Vec::new() })
        };
        self.present.all_new_documents().filter_map(step).collect()
    }

    /// Denies the permissions on the item's elements, at once, and what its folders would give them on new documents.
    pub(super) fn deny(&self, Removal { item, user, .. }: Removal, permissions: Permissions) -> Vec<Action> {
        let directory = &self.present.directory;
        let denial = |permissions| AclEdit::Deny { principal: directory.reference(user), permissions };
        let (mut folders, mut later) = (Vec::new(), Permissions::NONE);
        for (folder, entries) in self.present.all_new_documents() {
            let theirs = entries.entries().iter().filter(|entry| directory.covers(entry.principal, user));
            let allowed = theirs.fold(Permissions::NONE, |all, entry| all | entry.allow);
            if !allowed.is_empty() && self.owner(folder) == Some(item) {
                folders.push(folder);
                later |= allowed;
            }
        }
        let assignment = assignment(Selection::of(&folders), denial(later));
        let later = (!folders.is_empty()).then_some(Action::AssignNewDocuments { assignment, except: Vec::new() });
        std::iter::once(self.throughout(item, denial(permissions))).chain(later).collect()
    }

    pub(super) fn ending(&self, Removal { user, until, .. }: Removal, permissions: Permissions) -> AclEdit {
        let principal = self.present.directory.reference(user);
        match until {
            None => AclEdit::UnsetAllowed { principal, permissions },
            Some(until) => AclEdit::SetEnd { principal, permissions, until: Some(Until(until)) },
        }
    }

    /// As a rule where that can say it, so that it also reaches what is created before it is committed.
    fn throughout(&self, item: usize, edit: AclEdit) -> Action {
        let reach = &self.reaches[item];
        let is_in_a_hole = |&top: &ElementId| self.present.ancestors(top).any(|above| self.owner(above) == Some(item));
        if reach.tops.iter().any(is_in_a_hole) {
            return Action::assign(Selection::of(&self.among(item, self.present.elements().collect())), edit);
        }
        let subtree = reach.tops.iter().any(|&top| self.present.kind(top).is_some_and(|kind| kind.is_container()));
        let assignment = assignment(Selection { subtree, ..Selection::of(&reach.tops) }, edit);
        match Vec::from_iter(reach.holes.iter().copied().map(ElementRef::Id)) {
            except if except.is_empty() => Action::Assign(assignment),
            except => Action::AssignExcept { assignment, except, spare: Vec::new() },
        }
    }

    fn among(&self, item: usize, mut elements: Vec<ElementId>) -> Vec<ElementId> {
        elements.retain(|&element| self.owner(element) == Some(item));
        elements
    }
}

fn assignment(to: Selection, edit: AclEdit) -> Assignment {
    Assignment { to, edit, skip_forbidden: false, keep_denials: false }
}

/// What the ACL allows the person by name for longer than the removal does.
pub(super) fn outlasting(acl: &Acl, Removal { user, until, .. }: Removal) -> Permissions {
    let outlasts = |&it: &_| until.is_none_or(|until| acl.lasts(user.into(), it) > until);
    acl.entry(user.into()).allow.iter().filter(outlasts).collect()
}
