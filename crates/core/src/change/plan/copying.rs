//! Noting whose ACL each created, copied or moved element took, so that an undo can find the copies of a grant.

use super::{Planner, Step};
use crate::state::asked::Cells;
use crate::state::order::by_level;
use crate::{AclsFrom, Action, ElementId};

impl Planner<'_> {
    /// Performs an action, and notes the ACLs that it copies.
    pub(super) fn perform_noting_copies(&mut self, action: &Action) -> Step {
        let first_new = self.draft.id_bound();
        let subject = match action {
            Action::Copy { element, .. } | Action::Move { element, .. } => self.element(element).ok().map(|(id, _)| id),
            _ => None,
        };
        let words = self.perform(action)?;
        let created = (first_new..self.draft.id_bound()).map(ElementId::at);
        match (action, subject) {
            (Action::Create { acl: Some(_), .. }, _) => {
                self.notes.asked.note_cells(Cells::WHOLE_ACL, created.collect())
            }
            (Action::Create { .. }, _) => created.for_each(|id| self.note_inherited(id)),
            (Action::Copy { acls: AclsFrom::Target, .. }, _) => created.for_each(|id| self.note_from_container(id)),
            (Action::Copy { .. }, Some(top)) => self.note_originals(top, first_new),
            (Action::Move { acls: AclsFrom::Target, .. }, Some(top)) => {
                let levels = by_level(self.draft.subtree(top), |&id| self.draft.ancestors(id).count());
                levels.into_iter().flatten().for_each(|id| self.note_from_container(id));
            }
            _ => {}
        }
        Ok(words)
    }

    /// For an element that was created without an ACL of its own.
    pub(super) fn note_inherited(&mut self, element: ElementId) {
        if self.draft.kind(element).is_some_and(|kind| kind.copies_container()) {
            self.note_from_container(element);
        }
    }

    pub(super) fn note_from_container(&mut self, element: ElementId) {
        if let Some(container) = self.draft.parent(element) {
            self.notes.asked.note_copy(container, element);
        }
    }

    /// The elements from `first_new` on are copies of `top` and of its contents, each container before what it holds.
    fn note_originals(&mut self, top: ElementId, first_new: usize) {
        let mut originals: Vec<Option<ElementId>> = Vec::new();
        for copy in (first_new..self.draft.id_bound()).map(ElementId::at) {
            let container = self.draft.parent(copy).and_then(|parent| parent.index().checked_sub(first_new));
            let original = container.map_or(Some(top), |position| {
                self.draft.named(self.draft.kind(copy)?, Some((*originals.get(position)?)?), self.draft.name(copy))
            });
            original.into_iter().for_each(|original| self.notes.asked.note_copy(original, copy));
            originals.push(original);
        }
    }
}
