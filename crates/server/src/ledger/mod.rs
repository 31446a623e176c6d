//! The repository in memory, kept equal to the log in the database.
//!
//! Readers take the current [`Head`], which never changes, so they wait for no commit.

mod authors;
mod commit;
mod conflict;
mod freshness;
mod history;
pub mod integrity;
mod keys;
mod past;
mod reader;
mod reversals;

use std::sync::Arc;
use std::time::{Duration, Instant};

use tokio::sync::{Mutex, watch};
use whocan_core::{Commit, Repository, Revision};

use self::authors::Authors;
pub use self::commit::{Change, Turn, Upload};
use self::freshness::Freshness;
pub use self::history::{Listed, Moment};
pub use self::reader::Reader;
use self::reversals::Reversals;
use crate::failure::{Failure, Result, blocking};
use crate::storage::log::{self, Tip};
use crate::storage::{Connection, Location, Storage, checkpoints};

/// A checkpoint is due once this many commits, or bytes of edits, follow the last.
const CHECKPOINT_COMMITS: u64 = 1000;
const CHECKPOINT_BYTES: u64 = 4 << 20;

/// The most of the log that is read to bring an old preview or an idle console up to date.
const RECENT_COMMITS: u64 = 10_000;
const RECENT_BYTES: u64 = 64 << 20;

/// How many commits are in memory at once during a replay.
const REPLAY_BATCH: u64 = 1000;

/// The repository at one revision.
#[derive(Clone, Default)]
pub struct Head {
    pub revision: Revision,
    pub repository: Repository,
    /// What tells this repository from every other.
    pub repository_id: String,
    /// Grows whenever this process sees users' credentials end.
    pub lapses: u64,
    /// Grows whenever the log is replaced. Revisions of different generations have nothing to do with each other.
    pub generation: u64,
    /// The log's hash at this revision.
    hash: Vec<u8>,
}

impl Head {
    /// A state from the past, on which nothing is built.
    fn new(revision: Revision, repository: Repository) -> Self {
        Self { revision, repository, ..Self::default() }
    }

    fn is_at(&self, tip: &Tip) -> bool {
        self.revision == tip.revision && self.hash == tip.hash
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
    head: watch::Sender<Arc<Head>>,
    /// Held while a new head is made, so that each follows from the last. Taken after the database's write lock.
    advancing: Mutex<()>,
    pub freshness: Freshness,
    reversals: Mutex<Reversals>,
    authors: Mutex<Option<Authors>>,
}

impl Ledger {
    /// Opens a database, and replays its log from the latest checkpoint.
    pub async fn open(location: &str, lock_timeout: Duration) -> Result<Arc<Self>> {
        let storage = Storage::open(Location::parse(location)?, lock_timeout).await?;
        let head = watch::Sender::new(Arc::new(last_checkpoint(&mut *storage.snapshot().await?).await?));
        let ledger = Self {
            storage,
            head,
            advancing: Mutex::new(()),
            freshness: Freshness::new(),
            reversals: Mutex::default(),
            authors: Mutex::default(),
        };
        ledger.refresh().await?;
        Ok(Arc::new(ledger))
    }

    /// The database.
    pub fn storage(&self) -> &Storage {
        &self.storage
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
        let asked = Instant::now();
        let refresh = async {
            let (tip, head) = (log::tip(&mut *self.storage.read().await?).await?, self.head());
            if head.is_at(&tip) {
                return Ok(head);
            }
            let _advancing = self.advancing.lock().await;
            self.catch_up(&mut *self.storage.snapshot().await?).await
        };
        self.storage.unless_silent(refresh).await.inspect(|_| self.freshness.confirm(asked))
    }

    /// Replays what the log holds beyond the head. The caller holds `advancing`, and `db` does not change meanwhile.
    async fn catch_up(&self, db: &mut Connection) -> Result<Arc<Head>> {
        let (tip, known) = (log::tip(db).await?, self.head());
        if known.is_at(&tip) {
            return Ok(known);
        }
        let mut head = if known.revision > 0 && log::hash_at(db, known.revision).await? == known.hash {
            Head::clone(&known)
        } else {
            // A restore does this, as does a failover that loses commits.
            if known.revision > 0 {
                tracing::warn!("the log no longer leads through revision {}, so it is read afresh", known.revision);
            }
            Head { lapses: known.lapses + 1, generation: known.generation + 1, ..last_checkpoint(db).await? }
        };
        if head.revision > tip.revision {
            let cause = format!("the log ends at revision {}, but once reached {}", tip.revision, head.revision);
            return Err(Failure::system(cause));
        }
        while head.revision < tip.revision {
            let through = tip.revision.min(head.revision + REPLAY_BATCH);
            let entries = log::between(db, head.revision, through).await?;
            if entries.len() as u64 != through - head.revision {
                return Err(Failure::system(format_args!("the log has a gap after revision {}", head.revision)));
            }
            head = blocking(move || {
                for entry in entries {
                    let edits = entry.decode()?.edits;
                    head.repository.apply(&edits);
                    head.lapses += commit::lapses(&edits).count() as u64;
                }
                Ok(Head { revision: through, ..head })
            })
            .await?;
        }
        let head = Arc::new(Head { hash: tip.hash, ..head });
        self.head.send_replace(head.clone());
        Ok(head)
    }

    /// The commits later than `after` and no later than `through`, oldest first.
    pub async fn commits(&self, after: Revision, through: Revision) -> Result<Vec<Commit>> {
        let mut commits = self.stored_commits(after, through).await?;
        self.attribute(&mut commits).await.map(|()| commits)
    }

    async fn stored_commits(&self, after: Revision, through: Revision) -> Result<Vec<Commit>> {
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
        if let Err(failure) = self.storage.unless_silent(self.try_checkpoint()).await {
            tracing::warn!("cannot take a checkpoint: {failure}");
        }
    }

    async fn try_checkpoint(&self) -> Result<()> {
        let head = self.head();
        let (revision, hash) = (head.revision, head.hash.clone());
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
        // Another server may have taken a later one meanwhile, or a restore have replaced the log.
        if checkpoints::latest_revision(&mut transaction).await? < revision
            && log::hash_at(&mut transaction, revision).await? == hash
        {
            checkpoints::replace(&mut transaction, revision, state).await?;
        }
        Ok(transaction.commit().await?)
    }
}

/// The state from which the log is replayed.
async fn last_checkpoint(db: &mut Connection) -> Result<Head> {
    let restore = |(revision, state): (Revision, Vec<u8>)| {
        let repository = Repository::from_bytes(&state).inspect_err(|error| {
            tracing::warn!("replaying the whole log, since its checkpoint is unreadable: {error}")
        });
        Some(Head::new(revision, repository.ok()?))
    };
    let checkpoint = checkpoints::latest(db).await?;
    let head = blocking(move || Ok(checkpoint.and_then(restore).unwrap_or_default())).await?;
    Ok(Head { repository_id: log::repository_id(db).await?, hash: log::hash_at(db, head.revision).await?, ..head })
}
