//! Reading the parts of the log that planning a change needs.

use whocan_core::{Action, Commit, Error};

use super::{Change, Head, Ledger, conflict};
use crate::failure::Result;

/// The most commits that one change may undo.
const MAX_UNDONE: usize = 100;

/// The commits that bear on a change, each list oldest first.
pub struct Past {
    /// Those that its preview did not see.
    pub since: Vec<Commit>,
    /// Those that it undoes. For an administrator, later ones too, so that a refusal can name what is in the way.
    pub undone: Vec<Commit>,
}

impl Ledger {
    pub(super) async fn past(&self, change: &Change, head: &Head) -> Result<Past> {
        let base = change.request.base_revision.unwrap_or(head.revision);
        let since = self.recent(base, head).await?.ok_or_else(|| conflict::out_of_reach(base, head))?;
        Ok(Past { since, undone: self.undone(change, head).await? })
    }

    async fn undone(&self, change: &Change, head: &Head) -> Result<Vec<Commit>> {
        let mut revisions = Action::revisions_needed(&change.request.actions);
        if revisions.len() > MAX_UNDONE {
            return Err(Error::invalid(format!("one change may undo at most {MAX_UNDONE} others")).into());
        }
        revisions.retain(|revision| (1..=head.revision).contains(revision));
        if let Some(first) = revisions.first()
            && head.repository.sight(change.actor).is_administrator()
            && let Some(all) = self.recent(first - 1, head).await?
        {
            return Ok(all);
        }
        let mut commits = Vec::new();
        for revision in revisions {
            commits.extend(self.commits(revision - 1, revision).await?);
        }
        Ok(commits)
    }
}
