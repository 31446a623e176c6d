//! The copy of someone who sees every name and ACL. An auditor's has only the outline of what they may not READ.

use crate::{Edit, ElementId, Repository, Sight};

impl Sight<'_> {
    pub(super) fn outlined(&self) -> Repository {
        let mut copy = self.repository.clone();
        if !self.is_administrator() {
            self.repository.all_details().for_each(|(id, _)| copy.set_details(id, self.details(id)));
        }
        copy
    }

    /// As [`Sight::outlined`], given the copy of an earlier state. `None` where what the actor holds may have changed
    /// on more than the elements that were edited.
    pub(super) fn outlined_since(&self, before: &Repository, copy: &Repository) -> Option<Repository> {
        let edits = before.diff(self.repository);
        let is_local = |edit: &Edit| edit.elements().first().is_some_and(|&first| first != ElementId::CONTENT_ADMIN);
        edits.iter().all(is_local).then(|| {
            let mut fresh = Repository { details: copy.details.clone(), ..self.repository.clone() };
            edits.iter().flat_map(Edit::elements).for_each(|&id| fresh.set_details(id, self.details(id)));
            fresh
        })
    }
}
