//! The repository in memory, kept equal to the log in the database.
//!
//! Readers take the current [`Head`], which never changes, so they wait for no commit.

mod authors;
mod change;
mod checkpoint;
mod commit;
mod conflict;
mod documents;
mod expiry;
mod freshness;
mod history;
pub mod integrity;
mod job;
mod keys;
mod news;
mod packing;
mod past;
mod reader;
mod reading;
mod request_news;
mod requests;
mod reversals;
mod signals;
mod stocking;
mod transitions;
mod warnings;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use tokio::sync::{Mutex, watch};
use whocan_core::{Commit, Repository, Revision, Timestamp};

use self::authors::Authors;
pub use self::change::{Change, Upload};
pub use self::commit::Turn;
use self::expiry::Foreseen;
use self::freshness::Freshness;
pub use self::history::{Listed, Moment};
pub use self::job::{Job, Parcel, Part};
pub use self::keys::{checked_key, reused as key_reused};
pub use self::news::AUDIT;
pub use self::reader::Reader;
pub use self::request_news::{Deciders, summary_of_ask};
pub use self::requests::{Approving, no_request};
use self::reversals::Reversals;
pub use self::signals::Signals;
use self::signals::Tallies;
use self::transitions::Transitions;
use crate::failure::{Result, blocking};
use crate::storage::log::{self, Depth, Tip};
use crate::storage::soundness::Scope;
use crate::storage::{Connection, Location, Storage, checkpoints};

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
    /// The repository's, which every request needs. A state from the past has none.
    next_end: Option<Timestamp>,
    /// The state that the log gives, if this one is ahead of it by endings that have yet to be committed.
    logged: Option<Arc<Self>>,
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
        let mut repository = self.logged.as_deref().unwrap_or(self).repository.clone();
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
    /// Held by the one commit of a user who is no administrator that is at, or next for, the write lock.
    users_turn: Mutex<()>,
    pub freshness: Freshness,
    /// Whether the stored checkpoint was passed over.
    wants_checkpoint: AtomicBool,
    reversals: Mutex<Reversals>,
    authors: Mutex<Option<Authors>>,
    transitions: Transitions,
    tallies: watch::Sender<Tallies>,
    /// Whether commits go to the audit log, as they do in a server that has started.
    is_audited: AtomicBool,
    foreseen: Foreseen,
}

impl Ledger {
    /// Opens a database, and replays its log from the latest checkpoint. One that is damaged is refused.
    pub async fn open(location: &str, lock_timeout: Duration) -> Result<Arc<Self>> {
        let storage = Storage::open(Location::parse(location)?, lock_timeout).await?;
        storage.require_sound_structure(Scope::AllButContent).await?;
        let (head, advancing, users_turn, wants_checkpoint, reversals, authors, transitions) = Default::default();
        let (freshness, tallies, foreseen) = (Freshness::new(), watch::Sender::default(), Foreseen::default());
        let ledger = Self {
            storage,
            head,
            advancing,
            users_turn,
            freshness,
            wants_checkpoint,
            reversals,
            authors,
            transitions,
            tallies,
            is_audited: AtomicBool::new(false),
            foreseen,
        };
        let mut db = ledger.storage.snapshot().await?;
        let start = ledger.starting_point(&mut db).await?;
        ledger.head.send_replace(ledger.replay(&mut db, start).await?);
        drop(db);
        ledger.refresh().await?;
        Ok(Arc::new(ledger))
    }

    /// The database.
    pub fn storage(&self) -> &Storage {
        &self.storage
    }

    /// The newest state, without anything that has ended by now.
    pub fn head(&self) -> Arc<Head> {
        self.present(self.logged_head())
    }

    fn logged_head(&self) -> Arc<Head> {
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
            self.storage.require_no_known_damage()?;
            let (tip, head) = (log::tip(&mut *self.storage.read_latest().await?).await?, self.logged_head());
            if head.is_at(&tip) {
                return Ok(head);
            }
            let _advancing = self.advancing.lock().await;
            self.catch_up(&mut *self.storage.snapshot().await?).await
        };
        let outcome = self.storage.unless_silent(refresh).await;
        self.freshness.note(asked, outcome.as_ref().err());
        outcome.map(|head| self.present(head))
    }

    /// Replays what the log holds beyond the head. The caller holds `advancing`, and `db` does not change meanwhile.
    async fn catch_up(&self, db: &mut Connection) -> Result<Arc<Head>> {
        let (tip, known) = (log::tip(db).await?, self.logged_head());
        if known.is_at(&tip) {
            return Ok(known);
        }
        let start = if known.revision > 0 && log::hash_at(db, known.revision).await? == known.hash {
            Head::clone(&known)
        } else {
            // A restore does this, as does a failover that loses commits.
            if known.revision > 0 {
                tracing::warn!("the log no longer leads through revision {}, so it is read afresh", known.revision);
            }
            Head { lapses: known.lapses + 1, generation: known.generation + 1, ..self.starting_point(db).await? }
        };
        let head = self.replay(db, start).await?;
        self.head.send_replace(head.clone());
        Ok(head)
    }

    /// The state at the end of the log, from one on the way there.
    async fn replay(&self, db: &mut Connection, mut head: Head) -> Result<Arc<Head>> {
        let (tip, reached) = (log::tip(db).await?, checkpoints::latest_revision(db).await?);
        if reached > tip.revision {
            return Err(checkpoint::cut_short(tip.revision, reached));
        }
        let known = self.logged_head().revision;
        while head.revision < tip.revision {
            let through = reading::stretch_end(db, Depth::Whole, head.revision, tip.revision).await?;
            let commits = reading::read(&self.storage, db, Depth::Whole, head.revision, through).await?;
            for Commit { revision, actor, summary, reason, .. } in commits.iter().filter(|it| it.revision > known) {
                self.audit(*revision, [actor, summary, reason], false);
            }
            head = blocking(move || {
                for Commit { edits, .. } in commits {
                    head.repository.apply(&edits);
                    head.lapses += commit::lapses(&edits).count() as u64;
                }
                Ok(Head { revision: through, ..head })
            })
            .await?;
        }
        Ok(Arc::new(Head { hash: tip.hash, next_end: head.repository.next_end(), ..head }))
    }
}
