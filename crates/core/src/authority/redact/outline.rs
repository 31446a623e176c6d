//! The copy of someone who sees every name and ACL. An auditor's has only the outline of what they may not READ.

use crate::{Repository, Sight};

impl Sight<'_> {
    pub(super) fn outlined(&self) -> Repository {
        let mut copy = self.repository.clone();
        if !self.is_administrator() {
            self.repository.all_details().for_each(|(id, _)| copy.set_details(id, self.details(id)));
        }
        copy
    }
}
