//! Reading the parts of the log that planning a change needs.

use whocan_core::{Action, Authority, Capability, Commit, Revision};

use super::history::STRETCH;
use super::{Change, Head, Ledger, conflict};
use crate::failure::{Result, blocking};

/// The commits that bear on a change, each list oldest first.
pub struct Past {
    /// Those that its preview did not see.
    pub since: Vec<Commit>,
    /// Those that it undoes, and those since, which may be in the way.
    pub undone: Vec<Commit>,
}

impl Ledger {
    pub(super) async fn past(&self, change: &Change, head: &Head) -> Result<Past> {
        let base = change.request.base_revision.unwrap_or(head.revision);
        let since = self.recent(base, head).await?.ok_or_else(|| conflict::out_of_reach(base, head))?;
        let revisions = Action::revisions_needed(&change.request.actions);
        Ok(Past { since, undone: self.undone(change.authority, revisions, head).await? })
    }

    /// What planning the actor's undos of these revisions, which are in order, needs of the log.
    pub async fn undone(&self, authority: Authority, mut revisions: Vec<Revision>, head: &Head) -> Result<Vec<Commit>> {
        authority.limits.admit_undos(revisions.len())?;
        revisions.retain(|revision| (1..=head.revision).contains(revision));
        let mut undone = Vec::new();
        for revision in revisions {
            undone.extend(self.commits(revision - 1, revision).await?);
        }
        let Some(first) = undone.first().map(|commit| commit.revision) else { return Ok(undone) };
        if let Some(user) = authority.user()
            && !head.repository.sight(user).may(Capability::Overrule)
            && !undone.iter().all(|commit| commit.is_by(user, head.repository.directory()))
        {
            // It will be refused, whatever has happened since.
            return Ok(undone);
        }
        if let Some(later) = self.recent(first, head).await? {
            return Ok(undone.into_iter().take(1).chain(later).collect());
        }
        let mut log = Vec::new();
        for after in (first..head.revision).step_by(STRETCH as usize) {
            let stretch = self.commits(after, head.revision.min(after + STRETCH)).await?;
            (log, undone) = blocking(move || {
                log.extend(Commit::bearing_on(stretch, &undone));
                Ok((log, undone))
            })
            .await?;
        }
        Ok(undone.into_iter().take(1).chain(log).collect())
    }
}
