//! The one path by which anything is committed: plan on the newest state, store, and only then show.
//!
//! A change is planned, and its long content written, before the write lock is taken. If another commit has come in
//! between, it is planned again with the lock held, which an ordinary user's change may do only briefly.

use std::collections::BTreeMap;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use tokio::time::timeout;
use whocan_core::wire::Receipt;
use whocan_core::{Action, Code, Context, Edit, Plan, Preview, Timestamp, UserId};

use super::news::{Audience, News};
use super::packing::{self, Packing};
use super::{Change, Head, Job, Ledger, Upload, keys, request_news, requests};
use crate::digest::Digest;
use crate::failure::{Failure, Result, blocking};
use crate::storage::bodies::{self, Content};
use crate::storage::log::{self, Entry, Retry};
use crate::storage::requests::Outcome;
use crate::storage::{Connection, Transaction, credentials, idle_keys, notices, too_busy};
use crate::workshop;

/// How long an ordinary user's change may be planned with the write lock held, and how often it may try.
const LOCKED_PLANNING: Duration = Duration::from_millis(400);
const ATTEMPTS: usize = 5;

/// A plan, with all that is to be stored for it.
pub struct Prepared {
    /// The state that it was planned on.
    head: Arc<Head>,
    plan: Plan,
    entry: Entry,
    hash: Digest,
    size: Option<u64>,
    /// With whose its key is.
    retry: Option<(String, Retry)>,
    /// The entry's parts, and the uploads.
    contents: Vec<Content>,
    /// The contents of its job. There may be too many to write with the lock held, so they are stocked ahead.
    stock: Vec<Content>,
    receipt: Receipt,
    /// The request that it approves, and what its row is to say.
    closes: Option<(u64, Outcome)>,
    news: News,
}

impl Prepared {
    pub fn plan(&self) -> &Plan {
        &self.plan
    }
}

/// The database's write lock, and the state that stays the newest for as long as it is held.
pub struct Turn {
    pub db: Transaction,
    pub head: Arc<Head>,
}

impl Ledger {
    /// Commits all of a change or none. Once begun, it runs to its end even if the caller stops waiting.
    pub async fn commit(self: &Arc<Self>, change: Change) -> Result<Receipt> {
        change.check_limits()?;
        workshop::approach().await;
        let (ledger, change) = (self.clone(), Arc::new(change));
        workshop::spawn(async move { ledger.storage.unless_silent(ledger.see_through(&change)).await }).await?
    }

    /// What committing a change on `head` would do, or why it would be refused.
    pub async fn preview(&self, change: Change, head: Arc<Head>) -> Result<Plan> {
        change.check_limits()?;
        workshop::approach().await;
        self.plan(&Arc::new(change), &head).await
    }

    /// As [`Ledger::preview`], but a change that needs approval is shown instead of refused.
    pub async fn dry_run(&self, change: Change, head: Arc<Head>) -> Result<Preview> {
        change.check_limits()?;
        workshop::approach().await;
        let change = Arc::new(change);
        let held = match self.plan(&change, &head).await {
            Err(failure) if failure.0.code == Code::ApprovalNeeded => failure,
            outcome => return outcome.map(|plan| Preview::clone(&plan)),
        };
        let undone = self.undone(change.authority, Action::revisions_needed(&change.request.actions), &head).await?;
        workshop::heavy(move || {
            let context = Context::new(change.authority, change.at);
            match &change.job {
                None => Ok(head.repository.preview(context.with_log(&undone), &change.request.actions)?),
                Some(Job::Apply(desired)) => Ok(head.repository.preview_apply(context, desired)?),
                Some(Job::Upload(..) | Job::Expire) => Err(held),
            }
        })
        .await
    }

    async fn see_through(&self, change: &Arc<Change>) -> Result<Receipt> {
        // In this order, a first attempt that is in the way of its retry is sure to be found.
        let head = self.refresh().await?;
        if (change.key().is_some() || change.approves.is_some())
            && let Some(first) = keys::first_answer(&mut *self.storage.read().await?, change).await?
        {
            return Ok(first);
        }
        let prepared = self.prepare(&head, change).await?;
        if !prepared.receipt.changed && prepared.retry.is_none() {
            return Ok(prepared.receipt);
        }
        workshop::step_aside();
        let all = prepared.contents.iter().chain(&prepared.stock);
        let long = Vec::from_iter(all.filter(|content| content.bytes.piece_count() > 1).cloned());
        let mut stocked = Vec::new();
        let store = async {
            for content in &long {
                self.storage.write_ahead(content).await?;
            }
            self.stock(&prepared.stock, &mut stocked).await?;
            self.store(change, prepared).await
        };
        let outcome = store.await;
        if outcome.is_err()
            && let Err(failure) = self.unstock(&stocked, &head).await
        {
            tracing::warn!("the content of an upload that failed stays in the database, unused: {failure}");
        }
        for Content { name, .. } in long {
            // What cannot be cleared away now is when a server next starts.
            self.storage.discard_loose_pieces(&name).await.ok();
        }
        outcome
    }

    async fn store(&self, change: &Arc<Change>, mut prepared: Prepared) -> Result<Receipt> {
        let is_ordinary = change.is_ordinary(&prepared.head);
        let _next = match is_ordinary {
            true => Some(timeout(self.storage.patience(), self.users_turn.lock()).await.map_err(|_| too_busy())?),
            false => None,
        };
        for _ in 0..ATTEMPTS {
            let mut turn = if is_ordinary { self.turn().await? } else { self.urgent_turn().await? };
            if let Some(first) = keys::first_answer(&mut turn.db, change).await? {
                return Ok(first);
            }
            if !Arc::ptr_eq(&turn.head, &prepared.head) {
                drop(prepared);
                let head = turn.head.clone();
                let mut planning = pin!(self.prepare(&head, change));
                let patience = if change.is_ordinary(&head) { LOCKED_PLANNING } else { Duration::MAX };
                let Ok(in_time) = timeout(patience, &mut planning).await else {
                    turn.db.rollback().await?;
                    prepared = planning.await?;
                    continue;
                };
                prepared = in_time?;
            }
            let receipt = prepared.receipt.clone();
            return self.conclude(turn, prepared).await.map(|_| receipt);
        }
        let cause = "other changes were committed each time that this one was being worked out";
        Err(Failure::unavailable(cause, "nothing was changed; try again, or make it in smaller parts"))
    }

    /// Waits for the write lock. With [`Ledger::prepare`] and [`Ledger::conclude`] it makes up a commit, for a caller
    /// that has to read, judge or store something of its own in the same transaction.
    pub async fn turn(&self) -> Result<Turn> {
        self.turn_by(false).await
    }

    /// As [`Ledger::turn`], ahead of ordinary users.
    pub async fn urgent_turn(&self) -> Result<Turn> {
        self.turn_by(true).await
    }

    async fn turn_by(&self, is_urgent: bool) -> Result<Turn> {
        loop {
            let mut db = if is_urgent { self.storage.write_urgently().await? } else { self.storage.write().await? };
            let advancing = self.advancing.lock().await;
            let head = self.catch_up(&mut db).await?;
            drop(advancing);
            if let Some(turn) = self.unless_spent_on_endings(Turn { db, head }).await? {
                return Ok(turn);
            }
        }
    }

    /// Plans a change on a head.
    pub async fn prepare(&self, head: &Arc<Head>, change: &Arc<Change>) -> Result<Prepared> {
        change.check_limits()?;
        let (plan, head, change) = (self.plan(change, head).await?, head.clone(), change.clone());
        let audience = self.audience(&plan).await?;
        blocking(move || prepare(&change, head, plan, &audience)).await
    }

    /// Commits the turn with what was prepared on it, and gives the new head. If that changes nothing, only its key is
    /// stored. It must run to its end, so it belongs in a task of its own.
    pub async fn conclude(&self, turn: Turn, prepared: Prepared) -> Result<Arc<Head>> {
        let Turn { db: mut transaction, head } = turn;
        let Prepared { plan, entry, hash, size, retry, contents, stock, receipt, closes, news, .. } = prepared;
        if !receipt.changed {
            if let Some((owner, retry)) = retry {
                idle_keys::add(&mut transaction, &owner, retry).await?;
                transaction.commit().await?;
            }
            return Ok(head);
        }

        let byline = entry.byline.clone();
        log::append(&mut transaction, entry, hash, size, retry.map(|(_, retry)| retry)).await?;
        for content in &contents {
            bodies::put(&mut transaction, content).await?;
        }
        for content in bodies::lacking(&mut transaction, &stock).await? {
            bodies::put(&mut transaction, content).await?;
        }
        news.store(&mut transaction).await?;
        if let Some((request, outcome)) = &closes {
            let request = requests::stored(&mut transaction, *request).await?;
            request_news::close(&mut transaction, plan.after(), &request, outcome).await?;
        }
        end_with_accounts(&mut transaction, &plan, byline.at).await?;
        let _advancing = self.advancing.lock().await;
        transaction.commit().await?;
        let head = Arc::new(Head {
            revision: receipt.revision,
            repository: plan.after().clone(),
            repository_id: head.repository_id.clone(),
            lapses: head.lapses + lapses(plan.edits()).count() as u64,
            generation: head.generation,
            hash: hash.to_vec(),
            next_end: plan.after().next_end(),
            logged: None,
        });
        self.head.send_replace(head.clone());
        self.audit(head.revision, [&byline.actor, &byline.summary, &byline.reason], true);
        Ok(head)
    }
}

fn prepare(change: &Change, head: Arc<Head>, plan: Plan, audience: &Audience) -> Result<Prepared> {
    plan.require_reason(&change.request.reason)?;
    let (changed, summary) = (!plan.edits().is_empty() || change.is_always_logged, change.summary(&plan));
    let receipt = Receipt {
        revision: head.revision + u64::from(changed),
        changed,
        summary: summary.clone(),
        created: plan.created().to_vec(),
        warnings: plan.warnings().to_vec(),
    };
    let Packing { entry, parts, size } = packing::pack(plan.edits(), &plan.log_notes(), || Ok(plan.bytes_to_log()?))?;
    let entry = Entry { revision: receipt.revision, byline: change.byline(&head.repository, summary), edits: entry };
    let parts = parts
        .into_iter()
        .map(|(digest, part)| Content { name: bodies::name(bodies::PART, &digest), bytes: part.into() });
    let contents = parts.chain(change.uploads.iter().map(Upload::content));
    let contents = BTreeMap::from_iter(contents.map(|content| (content.name.clone(), content))).into_values().collect();
    let stock = change.job.as_ref().map(|job| job.contents(&plan)).unwrap_or_default();
    let retry = change.key().map(|key| -> Result<_> {
        let receipt = serde_json::to_string(&receipt).map_err(Failure::system)?;
        Ok((keys::owner(change.authority), Retry { key, fingerprint: change.fingerprint()?, receipt }))
    });
    let retry = retry.transpose()?;
    let closes =
        change.approves.clone().map(|it| (it.request, Outcome { revision: Some(receipt.revision), ..it.outcome }));
    let news = News::of(change, &head, &plan, &entry.byline, audience);
    Ok(Prepared {
        hash: entry.hash(&head.hash),
        head,
        plan,
        entry,
        size,
        retry,
        contents,
        stock,
        receipt,
        closes,
        news,
    })
}

/// The users whose credentials the edits end, each with whether they are deleted.
///
/// Reactivation ends them too, in case one was being issued at the very moment of the deactivation.
pub(super) fn lapses(edits: &[Edit]) -> impl Iterator<Item = (UserId, bool)> {
    edits.iter().filter_map(|edit| {
        let Edit::User(user, swap) = edit else { return None };
        let was_active = swap.before.as_ref()?.active;
        swap.after.as_ref().is_none_or(|after| after.active != was_active).then_some((*user, swap.after.is_none()))
    })
}

/// Ends what deactivated and deleted users signed in with and asked for, in the transaction that takes them away.
async fn end_with_accounts(db: &mut Connection, plan: &Plan, at: Timestamp) -> Result<()> {
    for (user, is_deleted) in lapses(plan.edits()) {
        credentials::revoke_all(db, user).await?;
        requests::end_all(db, plan.after(), user, at).await?;
        if is_deleted {
            credentials::remove_password(db, user).await?;
            notices::remove_all(db, user).await?;
        }
    }
    Ok(())
}
