//! The database, SQLite or PostgreSQL, and the connections on which the other files here run their SQL.
//!
//! The files for tables keep to SQL that both share, with `$1` placeholders, and bind only integers, text and bytes.

pub mod backup;
pub mod bindings;
pub mod bodies;
pub mod channels;
pub mod checkpoints;
pub mod counters;
pub mod credentials;
pub mod deliveries;
pub mod demotions;
pub mod directories;
pub mod end_warnings;
mod fault;
pub mod idle_keys;
mod location;
pub mod log;
pub mod mailings;
pub mod notices;
mod postgres;
mod postgres_url;
pub mod profiles;
pub mod requests;
pub mod retention;
pub mod reviews;
mod role;
mod schema;
pub mod soundness;
pub mod tokens;
pub mod watches;
pub mod withdrawn_keys;

use std::sync::{Arc, OnceLock};
use std::time::Duration;

use serde::Serialize;
use sqlx::any::{AnyConnectOptions, AnyPoolOptions};
use sqlx::pool::PoolConnection;
use sqlx::postgres::PgListener;
use sqlx::{Any, AnyPool, AssertSqlSafe, Connection as _};
use tokio::sync::{Mutex, watch};
use tokio::time::timeout;
use whocan_core::UserId;

pub use self::fault::{RETRY_ADVICE, too_busy};
pub use self::location::Location;
use self::role::Role;
use self::schema::{CURRENT_FORMAT, FIRST_WITH_PIECES, FIRST_WITH_REQUESTS};
use crate::failure::{Failure, Result};

/// A connection, inside a transaction or not.
pub type Connection = sqlx::AnyConnection;

/// A transaction, which is rolled back unless it is committed.
pub type Transaction = sqlx::Transaction<'static, Any>;

/// How long a command waits for another writer, which may be importing a large file.
pub const LOCK_TIMEOUT: Duration = Duration::from_secs(60);

/// An open database.
#[derive(Clone)]
pub struct Storage {
    location: Arc<Location>,
    format: usize,
    lock_timeout: Duration,
    /// Replaced when the database falls silent, which abandons whatever waits on the old ones.
    pools: watch::Sender<Pools>,
    /// What is wrong with the structure of the file, once that has been found.
    malformation: Arc<OnceLock<String>>,
    /// As it was last found.
    role: Arc<std::sync::Mutex<Role>>,
}

#[derive(Clone)]
struct Pools {
    readers: AnyPool,
    /// Apart, so that writers queueing for the lock never take the connections that readers need.
    writers: AnyPool,
    /// Held by the one writer who is next, unless that is an urgent one.
    line: Arc<Mutex<()>>,
}

impl Pools {
    fn new(location: &Location, lock_timeout: Duration) -> Result<Self> {
        let options: AnyConnectOptions = location.url().parse()?;
        let settings = connection_settings(location, lock_timeout);
        let pool = |size| {
            let settings = settings.clone();
            AnyPoolOptions::new()
                .max_connections(size)
                .acquire_timeout(lock_timeout.max(LOCK_TIMEOUT))
                .test_before_acquire(location.is_postgres())
                .after_connect(move |db, _| {
                    let settings = sqlx::raw_sql(AssertSqlSafe(settings.clone()));
                    Box::pin(async move { settings.execute(db).await.map(drop) })
                })
                // When a write fails, SQLite rolls back unasked, and the driver never learns that the transaction is over.
                .after_release(|db, _| Box::pin(async move { Ok(!db.is_in_transaction()) }))
        };
        let mut writers = pool(1);
        if location.is_postgres() {
            // A connection that has become read-only may stay so when a new one would not. Asking does for a ping.
            writers = writers
                .test_before_acquire(false)
                .before_acquire(|db, _| Box::pin(async move { Ok(Role::of(db).await? == Role::Writable) }));
        }
        let [readers, writers] = [pool(8), writers].map(|pool| pool.connect_lazy_with(options.clone()));
        Ok(Self { readers, writers, line: Arc::default() })
    }
}

/// A commit is on disk before it is acknowledged, and a server that vanishes while it holds the lock soon loses it.
fn connection_settings(location: &Location, lock_timeout: Duration) -> String {
    let patience = lock_timeout.as_millis().min(i32::MAX as u128);
    if !location.is_postgres() {
        return format!("PRAGMA busy_timeout = {patience}; PRAGMA synchronous = FULL");
    }
    format!(
        "SET lock_timeout = {patience}; SET idle_in_transaction_session_timeout = '10min';
         SET tcp_keepalives_idle = 10; SET tcp_keepalives_interval = 5; SET tcp_keepalives_count = 3;
         SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off'"
    )
}

impl Storage {
    /// Opens a database, creating it and bringing its tables up to date as needed.
    pub async fn open(location: Location, lock_timeout: Duration) -> Result<Self> {
        Self::open_at(location, Some(CURRENT_FORMAT), lock_timeout).await
    }

    /// Opens a database in the format that it has, so that the older version which may be serving it can go on.
    pub async fn open_as_it_is(location: Location) -> Result<Self> {
        Self::open_at(location, None, LOCK_TIMEOUT).await
    }

    async fn open_at(location: Location, format: Option<usize>, lock_timeout: Duration) -> Result<Self> {
        sqlx::any::install_default_drivers();
        let mut role = Role::Writable;
        if let Location::Sqlite(path) = &location {
            soundness::require_whole_file(path)?;
            role = Role::of_file(path);
        }
        let cannot_open = |cause: String| fault::cannot_open(&location, &cause);
        let prepare = async {
            let Some(format) = format else { return schema::format(&location).await };
            schema::prepare(&location, format).await.map(|()| format)
        };
        let format = timeout(LOCK_TIMEOUT, prepare).await.unwrap_or_else(|_| Err("it does not answer".to_owned()));
        let (format, pools) = (format.map_err(cannot_open)?, watch::Sender::new(Pools::new(&location, lock_timeout)?));
        let (location, role) = (Arc::new(location), Arc::new(role.into()));
        Ok(Self { location, format, lock_timeout, pools, malformation: Arc::default(), role })
    }

    pub fn location(&self) -> &Location {
        &self.location
    }

    /// Whether its format is one that can keep content in pieces, and parts of the log apart.
    pub fn has_pieces(&self) -> bool {
        self.format >= FIRST_WITH_PIECES
    }

    /// Whether its format is one that keeps requests.
    pub fn has_requests(&self) -> bool {
        self.format >= FIRST_WITH_REQUESTS
    }

    /// How long a writer waits for those ahead of it in this process.
    pub fn patience(&self) -> Duration {
        self.lock_timeout.max(LOCK_TIMEOUT)
    }

    fn pools(&self) -> Pools {
        self.pools.borrow().clone()
    }

    /// A connection for reading, which waits for no writer.
    pub async fn read(&self) -> Result<PoolConnection<Any>> {
        Ok(self.pools().readers.acquire().await?)
    }

    /// A transaction for reading, which sees the database as it is at one moment.
    pub async fn snapshot(&self) -> Result<Transaction> {
        let begin =
            if self.location.is_postgres() { "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY" } else { "BEGIN" };
        Ok(self.pools().readers.begin_with(begin).await?)
    }

    /// A transaction that excludes every other writer, in this process or another, until it ends.
    pub async fn write(&self) -> Result<Transaction> {
        let line = self.pools().line;
        let _next = timeout(self.patience(), line.lock()).await.map_err(|_| too_busy())?;
        self.write_urgently().await
    }

    /// As [`Storage::write`], for what may take access away. Of this process's other writers, it waits for only two.
    pub async fn write_urgently(&self) -> Result<Transaction> {
        self.require_no_known_damage()?;
        let writers = self.pools().writers;
        if !self.location.is_postgres() {
            return Ok(writers.begin_with("BEGIN IMMEDIATE").await?);
        }
        // At this level, what follows the lock sees all that the last holder committed.
        let mut transaction = writers.begin_with("BEGIN ISOLATION LEVEL READ COMMITTED").await?;
        sqlx::query("SELECT id FROM repository FOR UPDATE").execute(&mut *transaction).await?;
        Ok(transaction)
    }

    /// Starts again on new connections unless the database answers in time. A network that drops every packet gives
    /// no error, so the old ones could wait for ever.
    pub async fn reconnect_if_silent(&self, patience: Duration) -> Result<()> {
        if let Ok(answer) = timeout(patience, async { Ok(self.read().await?.ping().await?) }).await {
            return answer;
        }
        self.pools.send_replace(Pools::new(&self.location, self.lock_timeout)?);
        Err(fault::silence())
    }

    /// Does work on the database, unless [`Storage::reconnect_if_silent`] gives up on it first.
    pub async fn unless_silent<T>(&self, work: impl Future<Output = Result<T>>) -> Result<T> {
        let mut pools = self.pools.subscribe();
        tokio::select! {
            outcome = work => outcome,
            _ = pools.changed() => Err(fault::silence()),
        }
    }

    /// Calls `hear` whenever a commit may have been made, until the connection fails. SQLite announces nothing.
    pub async fn listen(&self, hear: impl Fn()) -> Result<()> {
        let Location::Postgres(postgres) = &*self.location else { return std::future::pending().await };
        let mut listener = PgListener::connect(postgres.url.as_str()).await?;
        listener.listen("whocan").await?;
        loop {
            hear();
            listener.try_recv().await?;
        }
    }

    /// Closes every connection, which folds SQLite's write-ahead log back into the one file.
    pub async fn close(&self) {
        let Pools { readers, writers, .. } = self.pools();
        readers.close().await;
        writers.close().await;
    }
}

/// A revision or a count as the database holds it. One past its range is past every row too.
fn signed(number: u64) -> i64 {
    number.try_into().unwrap_or(i64::MAX)
}

/// The user whose number a row holds.
fn user(number: i64) -> Option<UserId> {
    number.try_into().ok().map(UserId)
}

/// Numbers or placeholders, as a list in a statement.
fn listed(items: impl IntoIterator<Item = impl ToString>) -> String {
    Vec::from_iter(items.into_iter().map(|item| item.to_string())).join(", ")
}

/// A value as a column of JSON holds it.
fn json(value: &impl Serialize) -> Result<String> {
    serde_json::to_string(value).map_err(Failure::system)
}
