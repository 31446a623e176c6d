//! The database: opening it, and the connections on which the other files here run their SQL.
//!
//! Only this file knows the backend. The others keep to SQL that PostgreSQL shares with SQLite, with `$1`
//! placeholders, and bind only integers, text and bytes.

pub mod bodies;
pub mod checkpoints;
pub mod credentials;
pub mod log;
pub mod tokens;

use std::fs::OpenOptions;
use std::io;
use std::time::Duration;

use sqlx::migrate::{MigrateError, Migrator};
use sqlx::pool::{PoolConnection, PoolOptions};
use sqlx::sqlite::{SqliteConnectOptions, SqliteJournalMode, SqliteSynchronous};
use sqlx::{Pool, Sqlite};
use whocan_core::Error;

use crate::failure::{Failure, Result};

type Backend = Sqlite;

/// A connection, inside a transaction or not.
pub type Connection = <Backend as sqlx::Database>::Connection;

/// A transaction, which is rolled back unless it is committed.
pub type Transaction = sqlx::Transaction<'static, Backend>;

static MIGRATOR: Migrator = sqlx::migrate!("migrations/sqlite");

/// How long a writer waits for another, which may be importing a large file.
const LOCK_TIMEOUT: Duration = Duration::from_secs(60);

/// An open database.
#[derive(Clone)]
pub struct Storage {
    readers: Pool<Backend>,
    /// Apart, so that writers queueing for the lock never take the connections that readers need.
    writers: Pool<Backend>,
}

impl Storage {
    /// Opens the database at a path, creating it and bringing its tables up to date as needed.
    pub async fn open(location: &str) -> Result<Self> {
        let path = location.strip_prefix("sqlite://").or(location.strip_prefix("sqlite:")).unwrap_or(location);
        if let Some((scheme, _)) = path.split_once("://") {
            let error = Error::invalid(format!("`{scheme}` databases are not supported"));
            return Err(error.with_hint("give the path of an SQLite file").into());
        }
        let cannot_open = |cause: String| Failure::system(format_args!("cannot open the database `{path}`: {cause}"));
        create_private(path).map_err(|cause| cannot_open(cause.to_string()))?;
        let options = SqliteConnectOptions::new()
            .filename(path)
            .journal_mode(SqliteJournalMode::Wal)
            .synchronous(SqliteSynchronous::Full)
            .busy_timeout(LOCK_TIMEOUT);
        let pool = |size| {
            let pool = PoolOptions::new().max_connections(size).acquire_timeout(LOCK_TIMEOUT);
            pool.test_before_acquire(false).connect_lazy_with(options.clone())
        };
        let storage = Self { readers: pool(8), writers: pool(1) };
        storage.migrate().await.map_err(|error| match error {
            MigrateError::VersionMissing(_) => {
                cannot_open(format!("it was written by a newer Whocan than this one, {}", env!("CARGO_PKG_VERSION")))
            }
            MigrateError::Execute(sqlx::Error::Database(cause)) => cannot_open(cause.message().to_owned()),
            other => cannot_open(other.to_string()),
        })?;
        Ok(storage)
    }

    /// SQLite has no lock for migrations, so of two processes that create one database, one has to try again.
    async fn migrate(&self) -> Result<(), MigrateError> {
        for _ in 0..10 {
            match MIGRATOR.run(&self.writers).await {
                Err(MigrateError::Execute(_) | MigrateError::ExecuteMigration(..)) => {
                    tokio::time::sleep(Duration::from_millis(50)).await;
                }
                settled => return settled,
            }
        }
        MIGRATOR.run(&self.writers).await
    }

    /// A connection for reading, which waits for no writer.
    pub async fn read(&self) -> Result<PoolConnection<Backend>> {
        Ok(self.readers.acquire().await?)
    }

    /// A transaction that excludes every other writer, in this process or another, until it ends.
    pub async fn write(&self) -> Result<Transaction> {
        Ok(self.writers.begin_with("BEGIN IMMEDIATE").await?)
    }

    /// The random id that the repository was given at its creation.
    pub async fn repository_id(&self) -> Result<String> {
        Ok(sqlx::query_scalar("SELECT id FROM repository").fetch_one(&self.readers).await?)
    }

    /// Closes every connection, which folds the write-ahead log back into the one file.
    pub async fn close(&self) {
        self.readers.close().await;
        self.writers.close().await;
    }
}

/// Whoever can read the file can read every document, so a new one is its owner's alone.
fn create_private(path: &str) -> io::Result<()> {
    let mut options = OpenOptions::new();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    match options.write(true).create_new(true).open(path) {
        Err(error) if error.kind() != io::ErrorKind::AlreadyExists => Err(error),
        _ => Ok(()),
    }
}

/// A revision or a count as the database holds it. One past its range is past every row too.
fn signed(number: u64) -> i64 {
    number.try_into().unwrap_or(i64::MAX)
}
