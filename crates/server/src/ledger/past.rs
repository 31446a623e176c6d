//! Reading the parts of the log that planning a change needs, once it is known that its author may make it.

use std::sync::Arc;

use whocan_core::{Action, Authority, Capability, Code, Commit, Error, Plan, Revision, UserId, fold};

use super::reading::RECENT_BYTES;
use super::{Change, Head, Ledger, conflict};
use crate::failure::{Result, blocking};
use crate::storage::log::{self, Depth};
use crate::workshop;

/// The longest entry that is read only to learn who made it. None is longer but those from before edits were packed.
const LONGEST_GIST: u64 = 64 << 10;

/// The commits that bear on a change, each list oldest first.
#[derive(Clone)]
pub struct Past {
    /// Those that its preview did not see.
    pub since: Vec<Commit>,
    /// Those that it undoes, and those since, which may be in the way.
    pub undone: Vec<Commit>,
}

/// With a hundredth of its budget. A change within that, as most revocations are, waits for no other user's costly work.
fn lightly(mut authority: Authority) -> Authority {
    authority.limits.budget.work /= 100;
    authority.limits.budget.bytes /= 100;
    authority
}

impl Ledger {
    pub(super) async fn plan(&self, change: &Arc<Change>, head: &Arc<Head>) -> Result<Plan> {
        let plan = async |authority: Authority, past: Arc<Past>| {
            let (change, head) = (change.clone(), head.clone());
            blocking(move || change.plan(authority, &head, &past)).await
        };
        let (actions, base) = (&change.request.actions, change.request.base_revision.unwrap_or(head.revision));
        let undone = self.undone(change.authority, Action::revisions_needed(actions), head).await?;
        let past = Arc::new(Past { since: Vec::new(), undone });
        // Nothing can have overtaken a change that asks for nothing.
        let is_empty = actions.is_empty() && change.uploads.is_empty() && change.job.is_none();
        let is_current = base == head.revision || base < head.revision && is_empty;
        if is_current || change.is_ordinary(head) {
            let is_too_large = |outcome: &Result<Plan>| outcome.as_ref().is_err_and(|it| it.0.code == Code::TooLarge);
            let is_outside = workshop::is_outside();
            let mut outcome =
                plan(if is_outside { lightly(change.authority) } else { change.authority }, past.clone()).await;
            if is_outside && is_too_large(&outcome) {
                workshop::enter().await;
                outcome = plan(change.authority, past.clone()).await;
            }
            if is_current || is_too_large(&outcome) || outcome.as_ref().is_err_and(|failure| failure.0.status == 403) {
                return outcome;
            }
        }
        let since =
            self.recent(base, head, change.authority).await?.ok_or_else(|| conflict::out_of_reach(base, head))?;
        plan(change.authority, Arc::new(Past { since, ..Arc::unwrap_or_clone(past) })).await
    }

    /// What planning the actor's undos of these revisions, which are in order, needs of the log.
    pub async fn undone(&self, authority: Authority, mut revisions: Vec<Revision>, head: &Head) -> Result<Vec<Commit>> {
        authority.limits.admit_undos(revisions.len())?;
        revisions.retain(|revision| (1..=head.revision).contains(revision));
        let Some(&first) = revisions.first() else { return Ok(Vec::new()) };
        if let Some(user) = authority.user().filter(|&user| !head.repository.sight(user).may(Capability::Overrule)) {
            let mut own = Vec::new();
            for &revision in &revisions {
                own.extend(self.gist_if_by(user, revision, head).await?);
            }
            if own.len() < revisions.len() {
                // It will be refused, whatever those hold and whatever has happened since.
                return Ok(own);
            }
            self.admit_undos(&revisions).await?;
        }
        let mut undone = Vec::new();
        for revision in revisions {
            undone.extend(self.commits(Depth::Whole, revision - 1, revision).await?);
        }
        if let Some(later) = self.recent(first, head, authority).await? {
            return Ok(undone.into_iter().take(1).chain(later).collect());
        }
        let (mut log, mut after) = (Vec::new(), first);
        while after < head.revision {
            let through = self.stretch_end(Depth::Whole, after, head.revision).await?;
            let stretch = self.commits(Depth::Whole, after, through).await?;
            (log, undone, after) = blocking(move || {
                log.extend(Commit::bearing_on(stretch, &undone));
                Ok((log, undone, through))
            })
            .await?;
        }
        Ok(undone.into_iter().take(1).chain(log).collect())
    }

    /// The commit without its edits, if the user made it. A long entry is not read unless it bears their name.
    async fn gist_if_by(&self, user: UserId, revision: Revision, head: &Head) -> Result<Option<Commit>> {
        let directory = head.repository.directory();
        let row = log::actor_at(&mut *self.storage.read().await?, revision).await?;
        if row.is_some_and(|(actor, length)| length > LONGEST_GIST && fold(&actor) != fold(&directory.reference(user)))
        {
            return Ok(None);
        }
        Ok(self
            .commits(Depth::Gist, revision - 1, revision)
            .await?
            .pop()
            .filter(|commit| commit.is_by(user, directory)))
    }

    /// Refuses to read more of an ordinary user's own commits than one change may undo.
    async fn admit_undos(&self, revisions: &[Revision]) -> Result<()> {
        let (mut db, mut bytes) = (self.storage.read().await?, 0);
        for &revision in revisions {
            bytes += log::extent(&mut db, revision - 1, revision).await?.bytes;
        }
        if bytes <= RECENT_BYTES {
            return Ok(());
        }
        let error = Error::invalid(format!("one change of yours may undo at most {} MiB of edits", RECENT_BYTES >> 20));
        Err(error.coded(Code::TooLarge).with_hint("undo fewer at once, or ask an administrator").into())
    }
}
