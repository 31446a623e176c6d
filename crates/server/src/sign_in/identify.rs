//! Finding whose a session or token is. A token that has been seen before takes no trip to the database.
//!
//! What is remembered holds until a credential ends. This process knows at once of those that it ends itself. It learns
//! of another's from a count in the database, and trusts its memory only while it keeps reading that count.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use tokio::sync::watch;
use whocan_core::Timestamp;

use super::{Accounts, Secret};
use crate::clock::now;
use crate::failure::Result;
use crate::ledger::Head;
use crate::storage::credentials;
use crate::storage::tokens::{self, Holder};

/// How long a reading of the count is good for. This long after a revocation, no server accepts the token.
pub const TRUSTED_FOR: Duration = Duration::from_secs(1);

/// How stale a token's time of last use may get, in seconds.
const USE_PRECISION: i64 = 60;

/// What a request presents.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Credential {
    /// From a cookie, which a browser sends whoever asks it to.
    Session(Secret),
    /// From the `Authorization` header.
    Token(Secret),
}

impl Credential {
    /// The session, if that is what it is.
    pub fn session(&self) -> Option<&Secret> {
        match self {
            Self::Session(session) => Some(session),
            Self::Token(_) => None,
        }
    }
}

/// Counts of the commits that ended credentials, and of revocations. What is remembered holds while neither moves.
pub(super) type Era = (u64, u64);

/// The credentials that the database has vouched for.
#[derive(Default)]
pub(super) struct Recognised {
    revocations: watch::Sender<u64>,
    memory: Mutex<Memory>,
}

#[derive(Default)]
struct Memory {
    era: Era,
    known: HashMap<Credential, Known>,
    /// The database's count of revocations, and when it was asked for.
    reading: Option<(i64, Instant)>,
}

impl Memory {
    fn is_current(&self) -> bool {
        self.reading.is_some_and(|(_, asked)| asked.elapsed() < TRUSTED_FOR)
    }
}

#[derive(Clone, Copy)]
struct Known {
    holder: Holder,
    /// When a session was looked up, or the use of a token was last recorded.
    at: Timestamp,
}

impl Known {
    /// Takes note of a use, and says whether it is one to record.
    fn note_use(&mut self, now: Timestamp) -> bool {
        let is_due = now - self.at >= USE_PRECISION;
        self.at = if is_due { now } else { self.at };
        is_due
    }
}

impl Recognised {
    pub fn forget_all(&self) {
        self.revocations.send_modify(|count| *count += 1);
    }

    pub fn era(&self, head: &Head) -> Era {
        (head.lapses, *self.revocations.borrow())
    }

    /// Whether the count of revocations has been read so lately that the era can be relied on.
    pub fn is_current(&self) -> bool {
        self.lock().is_current()
    }

    fn lock(&self) -> MutexGuard<'_, Memory> {
        self.memory.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The holder, and whether this use is one to record. A session can expire, so it is remembered only for a second.
    fn recall(&self, head: &Head, credential: &Credential, now: Timestamp) -> Option<(Holder, bool)> {
        let mut memory = self.lock();
        if memory.era != self.era(head) || !memory.is_current() {
            return None;
        }
        let known = memory.known.get_mut(credential)?;
        (credential.session().is_none() || known.at == now).then(|| (known.holder, known.note_use(now)))
    }

    fn remember(&self, era: Era, credential: &Credential, known: Known) {
        let mut memory = self.lock();
        if std::mem::replace(&mut memory.era, era) != era {
            memory.known.clear();
        }
        memory.known.insert(credential.clone(), known);
    }
}

impl Accounts {
    /// The service or the active user whose credential it is, with the state in which that was found to be so.
    pub async fn identify(&self, credential: &Credential) -> Result<Option<(Holder, Arc<Head>)>> {
        let (head, now) = (self.ledger.head(), now());
        if let Some((holder, is_due)) = self.recognised.recall(&head, credential, now) {
            if is_due {
                self.record_use(credential);
            }
            return Ok(Some((holder, head)));
        }
        let era = self.recognised.era(&head);
        let Some(mut known) = self.look_up(credential, now).await? else { return Ok(None) };
        if known.note_use(now) {
            self.record_use(credential);
        }
        let is_active =
            |head: &Head| known.holder.user().is_none_or(|user| head.repository.directory().is_active(user));
        if is_active(&head) {
            self.recognised.remember(era, credential, known);
            return Ok(Some((known.holder, head)));
        }
        // Another process may only just have created the user.
        let head = self.ledger.refresh().await?;
        Ok(is_active(&head).then_some((known.holder, head)))
    }

    /// Learns whether another process has ended a token or session. A server does this several times within [`TRUSTED_FOR`].
    pub async fn follow_revocations(&self) -> Result<()> {
        let asked = Instant::now();
        let count = async { tokens::revocations(&mut *self.storage().read().await?).await };
        let count = self.storage().unless_silent(count).await?;
        let mut memory = self.recognised.lock();
        if memory.reading.replace((count, asked)).is_none_or(|(last, _)| last != count) {
            self.recognised.forget_all();
        }
        Ok(())
    }

    /// Announces that credentials may have ended, so that whatever holds one open checks it again.
    pub fn revocations(&self) -> watch::Receiver<u64> {
        self.recognised.revocations.subscribe()
    }

    async fn look_up(&self, credential: &Credential, now: Timestamp) -> Result<Option<Known>> {
        let mut db = self.storage().read().await?;
        Ok(match credential {
            Credential::Session(session) => {
                let user = credentials::session(&mut db, &session.digest(), now).await?;
                user.map(|user| Known { holder: Holder::User(user), at: now })
            }
            Credential::Token(token) => {
                let found = tokens::find(&mut db, &token.digest()).await?;
                found.map(|token| Known { holder: token.holder, at: token.summary.last_used_at.unwrap_or_default() })
            }
        })
    }

    /// Runs apart from the request, which must not wait behind a commit for the write lock.
    fn record_use(&self, credential: &Credential) {
        let Credential::Token(token) = credential.clone() else { return };
        let storage = self.storage().clone();
        tokio::spawn(async move {
            let record = async {
                let mut transaction = storage.write().await?;
                tokens::touch(&mut transaction, &token.digest(), now()).await?;
                Ok(transaction.commit().await?)
            };
            if let Err(failure) = storage.unless_silent(record).await {
                tracing::debug!("cannot record the use of a token: {failure}");
            }
        });
    }
}
