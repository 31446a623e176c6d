//! Finding whose a session or token is, without a trip to the database for every request.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use tokio::sync::watch;
use whocan_core::{Revision, UserId};

use super::{Accounts, Secret};
use crate::clock::now;
use crate::failure::Result;
use crate::ledger::Head;
use crate::storage::{Storage, credentials};

/// How long the database's word is taken. Only an expiry, or a revocation by another process, waits for this.
const TRUSTED_FOR: Duration = Duration::from_secs(1);

/// How stale a token's time of last use may get, in seconds.
const USE_PRECISION: i64 = 60;

/// What a request presents.
#[derive(Clone)]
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

/// A revision and a count of revocations. What was true of a credential holds while neither moves.
type Era = (Revision, u64);

/// Whether it is a session, and its secret.
type Key = (bool, String);

/// The credentials that the database has vouched for in the last moment.
#[derive(Default)]
pub(super) struct Recognised {
    revocations: watch::Sender<u64>,
    batch: Mutex<Option<Batch>>,
}

struct Batch {
    era: Era,
    began: Instant,
    users: HashMap<Key, UserId>,
}

impl Recognised {
    pub fn forget_all(&self) {
        self.revocations.send_modify(|count| *count += 1);
    }

    fn lock(&self) -> MutexGuard<'_, Option<Batch>> {
        self.batch.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn get(&self, era: Era, key: &Key) -> Option<UserId> {
        self.lock().as_ref().filter(|batch| batch.holds_in(era))?.users.get(key).copied()
    }

    fn put(&self, era: Era, key: Key, user: UserId) {
        let mut batch = self.lock();
        batch.take_if(|batch| !batch.holds_in(era));
        batch
            .get_or_insert_with(|| Batch { era, began: Instant::now(), users: HashMap::new() })
            .users
            .insert(key, user);
    }
}

impl Batch {
    fn holds_in(&self, era: Era) -> bool {
        self.era == era && self.began.elapsed() < TRUSTED_FOR
    }
}

impl Accounts {
    /// The active user whose credential it is, with the state in which that was found to be so.
    pub async fn identify(&self, credential: &Credential) -> Result<Option<(UserId, Arc<Head>)>> {
        let head = self.ledger.head();
        let era = (head.revision, *self.recognised.revocations.borrow());
        let (Credential::Session(secret) | Credential::Token(secret)) = credential;
        let key = (credential.session().is_some(), secret.reveal().to_owned());
        if let Some(user) = self.recognised.get(era, &key) {
            return Ok(Some((user, head)));
        }
        let Some(user) = self.look_up(credential).await? else { return Ok(None) };
        if head.repository.directory().is_active(user) {
            self.recognised.put(era, key, user);
            return Ok(Some((user, head)));
        }
        // Another process may only just have created the user.
        let head = self.ledger.refresh().await?;
        Ok(head.repository.directory().is_active(user).then_some((user, head)))
    }

    /// Announces that credentials may have ended, so that whatever holds one open checks it again.
    pub fn revocations(&self) -> watch::Receiver<u64> {
        self.recognised.revocations.subscribe()
    }

    async fn look_up(&self, credential: &Credential) -> Result<Option<UserId>> {
        let mut db = self.storage().read().await?;
        match credential {
            Credential::Session(session) => credentials::session(&mut db, &session.digest(), now()).await,
            Credential::Token(token) => {
                let found = credentials::token(&mut db, &token.digest()).await?;
                if found.is_some_and(|(_, used)| used.is_none_or(|used| now() - used >= USE_PRECISION)) {
                    tokio::spawn(record_use(self.storage().clone(), token.clone()));
                }
                Ok(found.map(|(user, _)| user))
            }
        }
    }
}

/// Runs apart from the request, which must not wait behind a commit for the write lock.
async fn record_use(storage: Storage, token: Secret) {
    let recorded: Result<()> = async {
        let mut transaction = storage.write().await?;
        credentials::touch_token(&mut transaction, &token.digest(), now()).await?;
        Ok(transaction.commit().await?)
    }
    .await;
    if let Err(failure) = recorded {
        tracing::debug!("cannot record the use of a token: {failure}");
    }
}
