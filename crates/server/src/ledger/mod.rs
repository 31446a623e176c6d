//! The repository in memory, kept equal to the log in the database.
//!
//! Readers take the current [`Head`], which never changes, so they wait for no commit.

mod commit;
mod conflict;
mod history;
mod past;

use std::sync::Arc;

use tokio::sync::{Mutex, watch};
use whocan_core::{Commit, Repository, Revision};

pub use self::commit::{Change, Upload};
pub use self::history::{Moment, byline};
use crate::failure::{Failure, Result, blocking};
use crate::storage::{Connection, Storage, checkpoints, log};

/// A checkpoint is due once this many commits, or bytes of edits, follow the last.
const CHECKPOINT_COMMITS: u64 = 1000;
const CHECKPOINT_BYTES: u64 = 4 << 20;

/// The most of the log that is read to bring an old preview or an idle console up to date.
const RECENT_COMMITS: u64 = 10_000;
const RECENT_BYTES: u64 = 64 << 20;

/// How many commits are in memory at once during a replay.
const REPLAY_BATCH: u64 = 1000;

/// The repository at one revision.
#[derive(Default)]
pub struct Head {
    pub revision: Revision,
    pub repository: Repository,
    /// The last revision that this process has seen end a user's credentials, or 0.
    pub last_lapse: Revision,
}

impl Head {
    fn new(revision: Revision, repository: Repository) -> Self {
        Self { revision, repository, last_lapse: 0 }
    }

    /// The repository before `commits`, which must be the last ones that led here.
    pub fn before(&self, commits: &[Commit]) -> Repository {
        let mut repository = self.repository.clone();
        commits.iter().rev().for_each(|commit| repository.rewind(&commit.edits));
        repository
    }
}

/// A database, and the newest state of it that this process has seen.
pub struct Ledger {
    storage: Storage,
    id: String,
    head: watch::Sender<Arc<Head>>,
    /// Held while a new head is made, so that each follows from the last. Taken after the database's write lock.
    advancing: Mutex<()>,
}

impl Ledger {
    /// Opens a database, and replays its log from the latest checkpoint.
    pub async fn open(location: &str) -> Result<Arc<Self>> {
        let storage = Storage::open(location).await?;
        let checkpoint = checkpoints::latest(&mut *storage.read().await?).await?;
        let head = blocking(move || Ok(checkpoint.and_then(restore).unwrap_or_default())).await?;
        let id = storage.repository_id().await?;
        let ledger = Self { storage, id, head: watch::Sender::new(Arc::new(head)), advancing: Mutex::new(()) };
        ledger.refresh().await?;
        Ok(Arc::new(ledger))
    }

    /// The database.
    pub fn storage(&self) -> &Storage {
        &self.storage
    }

    /// What tells this repository from every other.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// The newest state.
    pub fn head(&self) -> Arc<Head> {
        self.head.borrow().clone()
    }

    /// Announces each new state. A slow listener gets only the newest.
    pub fn subscribe(&self) -> watch::Receiver<Arc<Head>> {
        self.head.subscribe()
    }

    /// Takes in what other processes have committed.
    pub async fn refresh(&self) -> Result<Arc<Head>> {
        if log::latest(&mut *self.storage.read().await?).await? == self.head().revision {
            return Ok(self.head());
        }
        let _advancing = self.advancing.lock().await;
        self.catch_up(&mut *self.storage.read().await?).await
    }

    /// Replays what the log holds beyond the head. The caller holds `advancing`.
    async fn catch_up(&self, db: &mut Connection) -> Result<Arc<Head>> {
        let latest = log::latest(db).await?;
        let mut head = self.head();
        if latest < head.revision {
            return Err(Failure::system(format_args!("the log ends at revision {latest}, before {}", head.revision)));
        }
        if latest == head.revision {
            return Ok(head);
        }
        while head.revision < latest {
            let through = latest.min(head.revision + REPLAY_BATCH);
            let entries = log::between(db, head.revision, through).await?;
            if entries.len() as u64 != through - head.revision {
                return Err(Failure::system(format_args!("the log has a gap after revision {}", head.revision)));
            }
            let (mut repository, mut last_lapse) = (head.repository.clone(), head.last_lapse);
            head = blocking(move || {
                for entry in entries {
                    let Commit { revision, edits, .. } = entry.decode()?;
                    repository.apply(&edits);
                    last_lapse = commit::lapses(&edits).next().map_or(last_lapse, |_| revision);
                }
                Ok(Arc::new(Head { revision: through, repository, last_lapse }))
            })
            .await?;
        }
        self.head.send_replace(head.clone());
        Ok(head)
    }

    /// The commits later than `after` and no later than `through`, oldest first.
    pub async fn commits(&self, after: Revision, through: Revision) -> Result<Vec<Commit>> {
        let entries = log::between(&mut *self.storage.read().await?, after, through).await?;
        blocking(move || entries.into_iter().map(log::Entry::decode).collect()).await
    }

    /// The commits that led from `after` to `head`; `None` if that is not an earlier revision, or is too far back.
    pub async fn recent(&self, after: Revision, head: &Head) -> Result<Option<Vec<Commit>>> {
        match head.revision.checked_sub(after) {
            Some(0) => Ok(Some(Vec::new())),
            Some(1..=RECENT_COMMITS) => {
                let extent = log::extent(&mut *self.storage.read().await?, after, head.revision).await?;
                if extent.bytes > RECENT_BYTES { Ok(None) } else { self.commits(after, head.revision).await.map(Some) }
            }
            _ => Ok(None),
        }
    }

    /// Takes a checkpoint if enough of the log follows the last. A failure only slows the next start, so it is logged.
    pub async fn checkpoint_if_due(&self) {
        if let Err(failure) = self.try_checkpoint().await {
            tracing::warn!("cannot take a checkpoint: {failure}");
        }
    }

    async fn try_checkpoint(&self) -> Result<()> {
        let head = self.head();
        let revision = head.revision;
        let behind = {
            let mut db = self.storage.read().await?;
            let last = checkpoints::latest_revision(&mut db).await?;
            log::extent(&mut db, last, revision).await?
        };
        if behind.commits < CHECKPOINT_COMMITS && behind.bytes < CHECKPOINT_BYTES {
            return Ok(());
        }
        let state = blocking(move || Ok(head.repository.to_bytes()?)).await?;
        let mut transaction = self.storage.write().await?;
        checkpoints::replace(&mut transaction, revision, state).await?;
        Ok(transaction.commit().await?)
    }
}

fn restore((revision, state): (Revision, Vec<u8>)) -> Option<Head> {
    let repository = Repository::from_bytes(&state)
        .inspect_err(|error| tracing::warn!("replaying the whole log, since its checkpoint is unreadable: {error}"));
    Some(Head::new(revision, repository.ok()?))
}
