//! Creating a database, and bringing its tables up to this version's format.

use std::fs::OpenOptions;
use std::io;
use std::path::Path;
use std::time::Duration;

use sqlx::migrate::{MigrateError, Migration, MigrationType, Migrator};
use sqlx::{Connection as _, SqlSafeStr};

use super::fault::{cause, is_malformed};
use super::{Connection, Location, postgres};

macro_rules! migration {
    ($name:literal) => {
        (
            $name,
            include_str!(concat!("../../migrations/sqlite/", $name, ".sql")),
            include_str!(concat!("../../migrations/postgres/", $name, ".sql")),
        )
    };
}

/// Each format's name and its SQL for SQLite and for PostgreSQL. A released one is never edited.
const MIGRATIONS: &[(&str, &str, &str)] = &[
    migration!("0001_create"),
    migration!("0002_count_ended_sessions"),
    migration!("0003_company_identity"),
    migration!("0004_withdrawn_keys"),
    migration!("0005_pieces_and_idle_keys"),
    migration!("0006_directories"),
    migration!("0007_requests"),
    migration!("0008_reviews_and_notices"),
];

/// The first format in which content can be in pieces.
pub const FIRST_WITH_PIECES: usize = 5;

/// The first format that keeps requests.
pub const FIRST_WITH_REQUESTS: usize = 7;

/// The format that this version writes.
pub const CURRENT_FORMAT: usize = MIGRATIONS.len();

/// The format of the database that is at the location, which is neither created nor changed.
pub async fn format(location: &Location) -> Result<usize, String> {
    let mut db = match location {
        Location::Postgres(url) => postgres::connect(url).await?,
        Location::Sqlite(path) => {
            path.metadata().map_err(|error| error.to_string())?;
            Connection::connect(&location.url()).await.map_err(|error| cause(&error))?
        }
    };
    let found: Result<i64, _> =
        sqlx::query_scalar("SELECT MAX(version) FROM _sqlx_migrations").fetch_one(&mut db).await;
    db.close().await.ok();
    let explain = |cause: String| if is_malformed(&cause) { cause } else { format!("it holds no repository: {cause}") };
    match found.map_err(|error| explain(cause(&error)))? {
        format if format > CURRENT_FORMAT as i64 => Err(too_new(format)),
        format => Ok(format as usize),
    }
}

fn too_new(format: i64) -> String {
    let version = env!("CARGO_PKG_VERSION");
    format!(
        "it has format {format}, written by a newer Whocan; this one, {version}, reads formats up to {CURRENT_FORMAT}"
    )
}

/// Leaves a database of that format at the location, or says why it cannot.
pub async fn prepare(location: &Location, format: usize) -> Result<(), String> {
    let mut db = connect(location).await?;
    let mut outcome = migrate(&mut db, location, format).await;
    // SQLite has no lock for migrations, so of two processes that create one database, one has to try again.
    for _ in 0..if location.is_postgres() { 0 } else { 20 } {
        if !matches!(outcome, Err(MigrateError::Execute(_) | MigrateError::ExecuteMigration(..))) {
            break;
        }
        tokio::time::sleep(Duration::from_millis(50)).await;
        outcome = migrate(&mut db, location, format).await;
    }
    db.close().await.ok();
    outcome.map_err(|error| match error {
        MigrateError::VersionMissing(format) => too_new(format),
        MigrateError::Execute(error) | MigrateError::ExecuteMigration(error, _) => cause(&error),
        other => other.to_string(),
    })
}

async fn connect(location: &Location) -> Result<Connection, String> {
    match location {
        Location::Postgres(url) => postgres::connect_to_write(url).await,
        Location::Sqlite(path) => {
            create_private(path).map_err(|error| error.to_string())?;
            Connection::connect(&location.url()).await.map_err(|error| cause(&error))
        }
    }
}

async fn migrate(db: &mut Connection, location: &Location, format: usize) -> Result<(), MigrateError> {
    if !location.is_postgres() {
        sqlx::raw_sql("PRAGMA journal_mode = WAL").execute(&mut *db).await?;
    }
    let migrations = (1..).zip(&MIGRATIONS[..format]).map(|(format, &(name, sqlite, postgres))| {
        let sql = if location.is_postgres() { postgres } else { sqlite };
        Migration::new(format, name.into(), MigrationType::Simple, sql.into_sql_str(), false)
    });
    Migrator::with_migrations(migrations.collect()).run(db).await
}

/// Whoever can read the file can read every document, so a new one is its owner's alone.
fn create_private(path: &Path) -> io::Result<()> {
    let mut options = OpenOptions::new();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    match options.write(true).create_new(true).open(path) {
        Err(error) if error.kind() != io::ErrorKind::AlreadyExists => Err(error),
        _ => Ok(()),
    }
}
