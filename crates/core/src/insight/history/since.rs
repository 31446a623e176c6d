//! Since when a decision has had its answer, and by which change.

use serde::{Deserialize, Serialize};

use super::History;
use crate::wire::Byline;
use crate::{Commit, Edit, ElementId, Permission, Principal, Repository, Revision, Swap, UserId};

/// The start of a decision's present answer.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Since {
    /// The answer has been the same from this revision on.
    #[cfg_attr(feature = "utoipa", schema(value_type = u64))]
    pub revision: Revision,
    /// That revision's byline. `None` if the answer is older than the part of the log at hand.
    pub byline: Option<Byline>,
    /// What that change did that bears on the decision, in sentences.
    pub causes: Vec<String>,
}

impl History<'_> {
    /// The latest change that flipped the answer, or that created the user or the element.
    pub fn since(&self, user: UserId, permission: Permission, element: ElementId) -> Since {
        let answer = |state: &Repository| {
            let exists = state.contains(element) && state.directory.contains(user.into());
            exists.then(|| state.is_authorized(user, permission, element))
        };
        let (present, mut state) = (answer(self.state), self.state.clone());
        for commit in self.log.iter().rev() {
            // Only what a decision reads is rewound, so a long log of other people's changes costs little.
            let edits: Vec<Edit> = commit.edits.iter().filter_map(|edit| narrowed(edit, user, element)).collect();
            state.rewind(&edits);
            if edits.iter().any(|edit| !matches!(edit, Edit::Group(..))) && answer(&state) != present {
                let (at, actor, reason, summary) =
                    (commit.at, commit.actor.clone(), commit.reason.clone(), commit.summary.clone());
                let causes = self.causes(commit, edits, user, element);
                return Since {
                    revision: commit.revision,
                    byline: Some(Byline { at, actor, reason, summary }),
                    causes,
                };
            }
        }
        Since { revision: self.earliest(), byline: None, causes: Vec::new() }
    }

    fn causes(&self, commit: &Commit, mut edits: Vec<Edit>, user: UserId, element: ElementId) -> Vec<String> {
        let Ok(Swap { before, after }) = self.around(commit.revision) else { return Vec::new() };
        if before.contains(element) != after.contains(element) {
            let is_place = |edit: &&Edit| matches!(edit, Edit::Place(id, ..) if *id == element);
            edits = commit.edits.iter().filter(is_place).cloned().collect();
        }
        let is_theirs = |group| [&before, &after].iter().any(|state| state.directory.is_in(user, group));
        edits.retain(|edit| !matches!(*edit, Edit::Members { group, .. } | Edit::Group(group, _) if !is_theirs(group)));
        edits.iter().filter_map(|edit| edit.describe(&before, &after)).collect()
    }
}

/// As much of the edit as the user's decisions on the element can depend on.
fn narrowed(edit: &Edit, user: UserId, element: ElementId) -> Option<Edit> {
    match edit {
        Edit::User(id, _) if *id == user => Some(edit.clone()),
        Edit::Group(..) | Edit::WithoutAcl(_) => Some(edit.clone()),
        Edit::Members { group, added, removed } => {
            let matters = |member: &Principal| !matches!(member, Principal::User(other) if *other != user);
            let [added, removed] = [added, removed].map(|all| all.iter().copied().filter(matters).collect::<Vec<_>>());
            (!added.is_empty() || !removed.is_empty()).then_some(Edit::Members { group: *group, added, removed })
        }
        // No other element shares the policy of `content-admin`, so at most one of the two is here.
        Edit::Policy(elements, swap) => {
            let changed =
                [element, ElementId::CONTENT_ADMIN].into_iter().find(|id| elements.binary_search(id).is_ok())?;
            Some(Edit::Policy(vec![changed], swap.clone()))
        }
        Edit::User(..)
        | Edit::Place(..)
        | Edit::Details(..)
        | Edit::Role(..)
        | Edit::MasterAcl(..)
        | Edit::Guardrail(..)
        | Edit::ApprovalRule(..)
        | Edit::Accepted(..)
        | Edit::Asked(_)
        | Edit::Approved(_)
        | Edit::By(_)
        | Edit::Reasons(_)
        | Edit::OwnAcl(_)
        | Edit::Auditor(..)
        | Edit::Identity(..)
        | Edit::NewDocuments(..)
        | Edit::End(..) => None,
    }
}
