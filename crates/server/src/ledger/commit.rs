//! The one path by which anything is committed: plan on the newest state, store, and only then show.

use std::sync::Arc;

use whocan_core::wire::{self, Byline, ChangeRequest, Receipt};
use whocan_core::{
    Action, Actor, Authority, Body, Capability, Code, Context, Edit, ElementId, ElementRef, Error, MAX_TEXT_BYTES,
    Plan, Rejection, Repository, Timestamp, UserId,
};

use super::past::Past;
use super::{Head, Ledger, conflict, keys};
use crate::digest::{self, Digest};
use crate::failure::{Failure, Result, blocking};
use crate::storage::log::{self, Entry, Retry};
use crate::storage::{Connection, Transaction, bodies, credentials};

/// A request for a change, with who makes it and when.
pub struct Change {
    pub authority: Authority,
    /// What the log calls an origin that is not a user.
    pub source: &'static str,
    pub at: Timestamp,
    pub request: ChangeRequest,
    /// Versions to check in after the request's actions.
    pub uploads: Vec<Upload>,
    /// Whether it gets a revision even if it edits nothing, because its being asked for belongs in the history.
    pub is_always_logged: bool,
    /// Whether it is the operator's way back in, which no guardrail may bar.
    pub is_recovery: bool,
}

/// A version to check in, with its content.
pub struct Upload {
    /// `None` is the first element that the same change creates.
    document: Option<ElementRef>,
    body: Body,
    comment: String,
    content: Vec<u8>,
}

impl Upload {
    /// Takes the digest of the content, which is slow for a large one.
    pub fn new(document: Option<ElementRef>, media_type: String, comment: String, content: Vec<u8>) -> Self {
        let body = Body { digest: digest::hex(&digest::of(&content)), size: content.len() as u64, media_type };
        Self { document, body, comment, content }
    }
}

impl Change {
    /// A change made now. One by the operator is logged as the command line's.
    pub fn new(actor: impl Into<Authority>, request: ChangeRequest) -> Self {
        let (authority, at) = (actor.into(), crate::clock::now());
        Self {
            authority,
            source: "command line",
            at,
            request,
            uploads: Vec::new(),
            is_always_logged: false,
            is_recovery: false,
        }
    }

    /// A change made now by whoever has the database.
    pub fn by_operator(actions: Vec<Action>, reason: impl Into<String>) -> Self {
        Self::new(Actor::Operator, ChangeRequest { actions, reason: reason.into(), ..ChangeRequest::default() })
    }

    /// Authorises and resolves it on `head`.
    fn plan(&self, head: &Head, Past { since, undone }: &Past) -> Result<Plan> {
        let repository = &head.repository;
        repository.sight(self.authority).require_to(Capability::Change)?;
        let check_ins = self.uploads.iter().map(|upload| Action::CheckIn {
            document: upload.document.clone().unwrap_or(ElementId(repository.id_bound() as u32).into()),
            body: upload.body.clone(),
            comment: upload.comment.clone(),
        });
        let actions: Vec<Action> = self.request.actions.iter().cloned().chain(check_ins).collect();
        let context = if self.is_recovery { Context::recovery(self.at) } else { Context::new(self.authority, self.at) };
        repository.plan_previewed(context.with_log(undone), &actions, since).map_err(|why| match why {
            Rejection::Refused(error) => error.into(),
            Rejection::Overtaken(culprits) => conflict::overtaken(head, self.authority, since, &culprits),
        })
    }

    fn check_limits(&self) -> Result<(), Error> {
        let ChangeRequest { actions, reason, idempotency_key, .. } = &self.request;
        self.authority.limits.admit(actions)?;
        if reason.len() > MAX_TEXT_BYTES || reason.contains('\0') {
            return Err(Error::invalid(format!("a reason is at most {MAX_TEXT_BYTES} bytes long, and holds no NUL")));
        }
        idempotency_key.as_deref().map_or(Ok(()), keys::check)
    }

    /// The idempotency key, in a form that no other actor's can take.
    fn key(&self) -> Option<String> {
        self.request.idempotency_key.as_deref().map(|key| keys::owned(self.authority, key))
    }

    /// A digest of what is asked for, which tells a retry from another change under the same key.
    fn fingerprint(&self) -> Result<Vec<u8>> {
        let uploads: Vec<_> = self.uploads.iter().map(|up| (&up.document, &up.body, &up.comment)).collect();
        let json = serde_json::to_vec(&(&self.request.actions, uploads)).map_err(Failure::system)?;
        Ok(digest::of(&json).to_vec())
    }

    fn byline(&self, repository: &Repository, summary: String) -> Byline {
        let actor =
            self.authority.user().map_or_else(|| self.source.to_owned(), |user| repository.directory().reference(user));
        Byline { at: self.at, actor, reason: self.request.reason.clone(), summary }
    }
}

/// A plan, with all that is to be stored for it.
pub struct Prepared {
    plan: Plan,
    entry: Entry,
    hash: Digest,
    retry: Option<Retry>,
    uploads: Vec<Upload>,
    receipt: Receipt,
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
    /// Commits all of a change or none. It runs to its end even if the caller stops waiting.
    pub async fn commit(self: &Arc<Self>, change: Change) -> Result<Receipt> {
        change.check_limits()?;
        let ledger = self.clone();
        tokio::spawn(async move { ledger.storage.unless_silent(ledger.commit_in_turn(change)).await }).await?
    }

    /// What committing a change on `head` would do, or why it would be refused.
    pub async fn preview(&self, change: Change, head: Arc<Head>) -> Result<Plan> {
        change.check_limits()?;
        let past = self.past(&change, &head).await?;
        blocking(move || change.plan(&head, &past)).await
    }

    async fn commit_in_turn(&self, change: Change) -> Result<Receipt> {
        let mut turn = self.turn().await?;
        if let Some(key) = change.key() {
            if let Some(first) = log::retry(&mut turn.db, &key).await? {
                return blocking(move || first_receipt(&change, &first)).await;
            }
            keys::require_open(&mut turn.db, &key).await?;
        }
        let prepared = self.prepare(&turn.head, change).await?;
        let receipt = prepared.receipt.clone();
        self.conclude(turn, prepared).await.map(|_| receipt)
    }

    /// Waits for the write lock. With [`Ledger::prepare`] and [`Ledger::conclude`] it makes up a commit, for a caller
    /// that has to read, judge or store something of its own in the same transaction.
    pub async fn turn(&self) -> Result<Turn> {
        let mut db = self.storage.write().await?;
        let _advancing = self.advancing.lock().await;
        let head = self.catch_up(&mut db).await?;
        Ok(Turn { db, head })
    }

    /// Plans a change on a turn's head.
    pub async fn prepare(&self, head: &Arc<Head>, change: Change) -> Result<Prepared> {
        change.check_limits()?;
        let (past, head) = (self.past(&change, head).await?, head.clone());
        blocking(move || prepare(change, &head, &past)).await
    }

    /// Commits the turn with what was prepared on it, or rolls it back if that changes nothing, and gives the new head.
    /// It must run to its end, so it belongs in a task of its own.
    pub async fn conclude(&self, turn: Turn, prepared: Prepared) -> Result<Arc<Head>> {
        let Turn { db: mut transaction, head } = turn;
        let Prepared { plan, entry, hash, retry, uploads, receipt } = prepared;
        if !receipt.changed {
            return Ok(head);
        }

        log::append(&mut transaction, entry, hash, retry).await?;
        for upload in uploads {
            bodies::put(&mut transaction, &upload.body.digest, upload.content).await?;
        }
        end_credentials(&mut transaction, &plan).await?;
        let _advancing = self.advancing.lock().await;
        transaction.commit().await?;
        let head = Arc::new(Head {
            revision: receipt.revision,
            repository: plan.after().clone(),
            repository_id: head.repository_id.clone(),
            lapses: head.lapses + lapses(plan.edits()).count() as u64,
            generation: head.generation,
            hash: hash.to_vec(),
        });
        self.head.send_replace(head.clone());
        Ok(head)
    }
}

fn prepare(change: Change, head: &Head, past: &Past) -> Result<Prepared> {
    let plan = change.plan(head, past)?;
    let changed = !plan.edits().is_empty() || change.is_always_logged;
    // A new document and its first version are one step to the person who uploads it.
    let is_new_document = change.uploads.iter().any(|upload| upload.document.is_none());
    let summary = plan.steps().first().filter(|_| is_new_document).cloned().unwrap_or_else(|| plan.summary());
    let receipt = Receipt {
        revision: head.revision + u64::from(changed),
        changed,
        summary: summary.clone(),
        created: plan.created().to_vec(),
        warnings: plan.warnings().to_vec(),
    };
    let byline = change.byline(&head.repository, summary);
    let entry = Entry { revision: receipt.revision, byline, edits: plan.bytes_to_log()? };
    let retry = change.key().map(|key| -> Result<Retry> {
        let receipt = serde_json::to_string(&receipt).map_err(Failure::system)?;
        Ok(Retry { key, fingerprint: change.fingerprint()?, receipt })
    });
    Ok(Prepared {
        hash: entry.hash(&head.hash),
        retry: retry.transpose()?,
        plan,
        entry,
        uploads: change.uploads,
        receipt,
    })
}

fn first_receipt(change: &Change, first: &Retry) -> Result<Receipt> {
    if first.fingerprint != change.fingerprint()? {
        let error = Error::conflict("this idempotency key was used for a different change").coded(Code::KeySpent);
        return Err(error.with_hint("give each change a key of its own").into());
    }
    wire::from_json(first.receipt.as_bytes()).map_err(Failure::system)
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

/// Ends what deactivated and deleted users signed in with, in the transaction that takes them away.
async fn end_credentials(db: &mut Connection, plan: &Plan) -> Result<()> {
    for (user, is_deleted) in lapses(plan.edits()) {
        credentials::revoke_all(db, user).await?;
        if is_deleted {
            credentials::remove_password(db, user).await?;
        }
    }
    Ok(())
}
