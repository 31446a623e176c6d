//! Checkpoints: the state at a revision, which spares replaying the log before it.
//!
//! A checkpoint's row is a *seal*: the digest of its state, and a hash that ties that to its place in the log. One
//! that is damaged, or older than seals, is passed over. The log is replayed instead, and a new one taken.

use std::sync::atomic::Ordering;

use whocan_core::{Repository, Revision};

use super::{Head, Ledger};
use crate::digest::{self, Digest};
use crate::failure::{Failure, Result, blocking};
use crate::storage::bodies::{self, CHECKPOINT, Content};
use crate::storage::{Connection, Storage, checkpoints, log};

/// A checkpoint is due once this many commits, or bytes of edits, follow the last, for each so many elements.
const DUE_COMMITS: u64 = 1000;
const DUE_BYTES: u64 = 4 << 20;
const DUE_ELEMENTS: usize = 250_000;

/// The first byte of a seal. Any other is the format of a state that is stored as it is.
const SEALED: u8 = 0;

fn seal(revision: Revision, log_hash: &[u8], state: &Digest) -> Vec<u8> {
    [&[SEALED][..], state, &digest::of_fields([&revision.to_be_bytes(), log_hash, state])].concat()
}

/// The damage where a checkpoint is of a later revision than the log's last.
pub(super) fn cut_short(last: Revision, reached: Revision) -> Failure {
    Failure::damaged(format!("the log ends at revision {last}, but once reached {reached}"))
}

/// The newest checkpoint.
pub(super) struct Checkpoint {
    pub revision: Revision,
    /// Whether it is known to be as it was written.
    pub is_sealed: bool,
    /// Or else what is wrong with it, in words that follow its name.
    pub state: Result<Vec<u8>, &'static str>,
}

pub(super) async fn latest(storage: &Storage, db: &mut Connection) -> Result<Option<Checkpoint>> {
    let Some((revision, row)) = checkpoints::latest(db).await? else { return Ok(None) };
    let Some(digest) = row.strip_prefix(&[SEALED]).and_then(|rest| rest.first_chunk()) else {
        return Ok(Some(Checkpoint { revision, is_sealed: false, state: Ok(row) }));
    };
    let state = if row == seal(revision, &log::hash_at(db, revision).await?, digest) {
        let content = storage.content(db, bodies::name(CHECKPOINT, digest)).await?;
        blocking(move || Ok(content.check())).await?
    } else {
        Err("does not match the log")
    };
    Ok(Some(Checkpoint { revision, is_sealed: true, state }))
}

impl Ledger {
    /// The state from which the log is replayed.
    pub(super) async fn starting_point(&self, db: &mut Connection) -> Result<Head> {
        let head = match latest(&self.storage, db).await? {
            None => Head::default(),
            Some(Checkpoint { revision, is_sealed, state }) => {
                let state = state.and_then(|state| if is_sealed { Ok(state) } else { Err("has no seal") });
                let decode = |state: Vec<u8>| Repository::from_bytes(&state).map_err(|_| "is unreadable");
                let repository = blocking(move || Ok(state.and_then(decode))).await?;
                self.wants_checkpoint.store(repository.is_err(), Ordering::Relaxed);
                repository.map(|repository| Head::new(revision, repository)).unwrap_or_else(|what| {
                    tracing::warn!("the checkpoint at revision {revision} {what}, so the whole log is replayed");
                    Head::default()
                })
            }
        };
        Ok(Head { repository_id: log::repository_id(db).await?, hash: log::hash_at(db, head.revision).await?, ..head })
    }

    /// Takes a checkpoint if enough of the log follows the last. A failure only slows the next start, so it is logged.
    pub async fn checkpoint_if_due(&self) {
        if let Err(failure) = self.storage.unless_silent(self.try_checkpoint()).await {
            tracing::warn!("cannot take a checkpoint: {failure}");
        }
    }

    async fn is_checkpoint_due(&self, head: &Head) -> Result<bool> {
        let mut db = self.storage.read().await?;
        let last = checkpoints::latest_revision(&mut db).await?;
        let behind = log::extent(&mut db, last, head.revision).await?;
        let scale = (head.repository.id_bound() / DUE_ELEMENTS).max(1) as u64;
        Ok(behind.commits >= DUE_COMMITS * scale || behind.bytes >= DUE_BYTES * scale)
    }

    async fn try_checkpoint(&self) -> Result<()> {
        let (head, is_wanted) = (self.logged_head(), self.wants_checkpoint.swap(false, Ordering::Relaxed));
        if !is_wanted && !self.is_checkpoint_due(&head).await? {
            return Ok(());
        }
        let (revision, hash) = (head.revision, head.hash.clone());
        let (digest, state) =
            blocking(move || Ok(head.repository.to_bytes().map(|state| (digest::of(&state), state))?)).await?;
        let content = Content { name: bodies::name(CHECKPOINT, &digest), bytes: state.into() };
        let mut older = bodies::names(&mut *self.storage.read().await?, CHECKPOINT).await?;
        let store = async {
            self.storage.write_ahead(&content).await?;
            let mut transaction = self.storage.write().await?;
            // Another server may have taken a later one meanwhile, or a restore have replaced the log.
            if checkpoints::latest_revision(&mut transaction).await? <= revision
                && log::hash_at(&mut transaction, revision).await? == hash
            {
                for name in &older {
                    bodies::remove(&mut transaction, name).await?;
                }
                bodies::put(&mut transaction, &content).await?;
                checkpoints::replace(&mut transaction, revision, seal(revision, &hash, &digest)).await?;
            }
            Ok(transaction.commit().await?)
        };
        let outcome = store.await;
        older.push(content.name);
        for name in older {
            self.storage.discard_loose_pieces(&name).await?;
        }
        outcome
    }
}
