//! What someone who is not an administrator may be told of a change.

use crate::{Details, Edit, Repository, Swap};

impl Repository {
    /// As [`Repository::diff`], with each edit's `before` side blank. The edits can be applied, but not rewound.
    ///
    /// Between two redacted copies, that side would show someone what they have since lost the right to see.
    pub fn diff_without_past(&self, after: &Self) -> Vec<Edit> {
        self.diff(after).into_iter().map(without_past).collect()
    }
}

pub(super) fn without_past(edit: Edit) -> Edit {
    fn blank<T>(swap: Swap<Option<T>>) -> Swap<Option<T>> {
        Swap { before: None, ..swap }
    }
    match edit {
        Edit::User(id, swap) => Edit::User(id, blank(swap)),
        Edit::Group(id, swap) => Edit::Group(id, blank(swap)),
        Edit::Place(id, kind, swap) => Edit::Place(id, kind, blank(swap)),
        Edit::Policy(elements, swap) => Edit::Policy(elements, blank(swap)),
        Edit::NewDocuments(folders, swap) => Edit::NewDocuments(folders, blank(swap)),
        Edit::Details(id, swap) => Edit::Details(id, Box::new(Swap { before: Details::default(), ..*swap })),
        Edit::Identity(principal, swap) => Edit::Identity(principal, Box::new(blank(*swap))),
        Edit::End(tenure, swap) => Edit::End(tenure, blank(swap)),
        Edit::Role(key, swap) => Edit::Role(key, blank(swap)),
        Edit::MasterAcl(key, swap) => Edit::MasterAcl(key, blank(swap)),
        Edit::Guardrail(key, swap) => Edit::Guardrail(key, blank(swap)),
        Edit::ApprovalRule(key, swap) => Edit::ApprovalRule(key, blank(swap)),
        Edit::Accepted(cause, swaps) => {
            Edit::Accepted(cause, swaps.into_iter().map(|(id, swap)| (id, blank(swap))).collect())
        }
        Edit::Members { .. }
        | Edit::WithoutAcl(_)
        | Edit::OwnAcl(_)
        | Edit::Reasons(_)
        | Edit::Auditor(..)
        | Edit::Approved(_)
        | Edit::By(_) => edit,
        Edit::Asked(_) => Edit::Asked(Box::default()),
    }
}
