//! Copying a whole repository between a database and a backup, which is an SQLite database in one file.

use std::path::{Path, PathBuf};

use futures_util::TryStreamExt;
use sqlx::{AssertSqlSafe, Connection as _, Row};
use tempfile::TempDir;

use super::fault::{cause, is_malformed, lacks_side_files};
use super::{Connection, LOCK_TIMEOUT, Location, Storage, bodies, log, soundness};
use crate::failure::{Failure, Result};

/// A copy signs nobody in, so these are left empty.
const LEFT_EMPTY: [&str; 2] = ["sessions", "links"];

/// A table, and the name and SQLite type of each of its columns.
struct Table {
    name: String,
    columns: Vec<(String, String)>,
}

/// Every table but `repository`, as the backup itself describes them, so that a new one cannot be forgotten.
async fn tables(backup: &mut Connection) -> Result<Vec<Table>> {
    let sql = "SELECT name FROM sqlite_schema WHERE type = 'table' AND name NOT GLOB 'sqlite_*'
               AND name NOT IN ('_sqlx_migrations', 'repository') ORDER BY rowid";
    let mut tables = Vec::new();
    for name in sqlx::query_scalar::<_, String>(sql).fetch_all(&mut *backup).await? {
        let columns = sqlx::query_as("SELECT name, type FROM pragma_table_info($1)").bind(&name);
        tables.push(Table { columns: columns.fetch_all(&mut *backup).await?, name });
    }
    Ok(tables)
}

fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

impl Table {
    async fn copy(&self, from: &mut Connection, to: &mut Connection) -> Result<()> {
        let names = Vec::from_iter(self.columns.iter().map(|(name, _)| quoted(name))).join(", ");
        let places = Vec::from_iter((1..=self.columns.len()).map(|place| format!("${place}"))).join(", ");
        let table = quoted(&self.name);
        let mut rows = sqlx::query(AssertSqlSafe(format!("SELECT {names} FROM {table}"))).fetch(from);
        while let Some(row) = rows.try_next().await? {
            let mut insert = sqlx::query(AssertSqlSafe(format!("INSERT INTO {table} ({names}) VALUES ({places})")));
            for (index, (_, kind)) in self.columns.iter().enumerate() {
                insert = match kind.as_str() {
                    "INTEGER" => insert.bind(row.try_get::<Option<i64>, _>(index)?),
                    "TEXT" => insert.bind(row.try_get::<Option<String>, _>(index)?),
                    _ => insert.bind(row.try_get::<Option<Vec<u8>>, _>(index)?),
                };
            }
            insert.execute(&mut *to).await?;
        }
        Ok(())
    }
}

/// Makes `to` hold what `from` holds, and nothing else.
async fn copy(tables: &[Table], from: &mut Connection, to: &mut Connection) -> Result<()> {
    for table in tables.iter().rev() {
        sqlx::query(AssertSqlSafe(format!("DELETE FROM {}", quoted(&table.name)))).execute(&mut *to).await?;
    }
    for table in tables.iter().filter(|table| !LEFT_EMPTY.contains(&&*table.name)) {
        match &*table.name {
            "bodies" => bodies::copy(from, to, tables.iter().any(|table| table.name == "pieces")).await?,
            "pieces" => {}
            _ => table.copy(from, to).await?,
        }
    }
    let id = log::repository_id(from).await?;
    sqlx::query("UPDATE repository SET id = $1, revocations = revocations + 1").bind(id).execute(to).await?;
    Ok(())
}

/// Writes a compact copy of an SQLite file, and gives the faults in the original's structure.
async fn vacuum(database: &Path, parameters: &str, into: &Path) -> Result<Vec<String>, sqlx::Error> {
    let mut db = Connection::connect(&format!("{}?{parameters}", Location::Sqlite(database.into()).url())).await?;
    let faults = soundness::structural_faults(&mut db, soundness::Scope::Everything).await?;
    sqlx::query("VACUUM INTO $1").bind(&*std::path::absolute(into)?.to_string_lossy()).execute(&mut db).await?;
    db.close().await.map(|()| faults)
}

/// Even to read a database that has been served, SQLite makes files beside it, unless told that it cannot change.
/// It then passes over the commits in a `-wal` file, so one that has such a file is read from a copy.
async fn vacuum_from_read_only_folder(database: &Path, into: &Path) -> Result<Vec<String>, sqlx::Error> {
    let journal_of = |database: &Path| {
        let mut name = database.as_os_str().to_owned();
        name.push("-wal");
        PathBuf::from(name)
    };
    // SQLite keeps them beside what a link leads to.
    let database = &database.canonicalize()?;
    if !journal_of(database).try_exists()? {
        return vacuum(database, "mode=ro&immutable=true", into).await;
    }
    let workshop = TempDir::new()?;
    let copy = workshop.path().join("copy");
    tokio::fs::copy(database, &copy).await?;
    tokio::fs::copy(journal_of(database), journal_of(&copy)).await?;
    vacuum(&copy, "mode=ro", into).await
}

impl Storage {
    /// Writes the repository, as it is at one moment and in the format that it has, into a new file. No writer has to wait.
    pub async fn back_up(&self, file: &Path) -> Result<Self> {
        // The copy gets new indexes, which would agree with damaged tables.
        self.require_sound_structure(soundness::Scope::AllButContent).await?;
        let backup = Self::open_at(Location::Sqlite(file.into()), Some(self.format), LOCK_TIMEOUT).await?;
        let (mut from, mut to) = (self.snapshot().await?, backup.write().await?);
        copy(&tables(&mut to).await?, &mut from, &mut to).await?;
        to.commit().await?;
        Ok(backup)
    }

    /// Takes on a backup's repository in one transaction. Unless `replace`, the database must not have one yet.
    pub async fn restore(&self, backup: &Self, replace: bool) -> Result<()> {
        let (mut from, mut to) = (backup.snapshot().await?, self.write().await?);
        let revision = log::tip(&mut to).await?.revision;
        if revision > 0 && !replace {
            let cause = format!("`{}` already holds a repository, at revision {revision}", self.location);
            return Err(Failure::system(cause).with_hint("restore into a new database, or add --replace to discard it"));
        }
        copy(&tables(&mut from).await?, &mut from, &mut to).await?;
        if self.location.is_postgres() {
            let next_id = "SELECT setval(pg_get_serial_sequence('tokens', 'id'), MAX(id)) FROM tokens";
            sqlx::query(next_id).execute(&mut *to).await?;
        }
        Ok(to.commit().await?)
    }

    /// Writes a database out as one compact file that needs no other beside it, and changes nothing in the original.
    pub async fn condense(database: &Path, into: &Path) -> Result<()> {
        sqlx::any::install_default_drivers();
        let cannot_read = |cause| Failure::system(format_args!("cannot read `{}`: {cause}", database.display()));
        database.metadata().map_err(|error| cannot_read(error.to_string()))?;
        soundness::require_whole_file(database)?;
        let faults = match vacuum(database, "mode=ro", into).await {
            Err(error) if lacks_side_files(&error) => vacuum_from_read_only_folder(database, into).await,
            faults => faults,
        };
        let faults = faults.map_err(|error| cause(&error));
        let faults =
            faults.or_else(|cause| if is_malformed(&cause) { Ok(vec![cause]) } else { Err(cannot_read(cause)) });
        soundness::refuse(database.display(), faults?)
    }
}
