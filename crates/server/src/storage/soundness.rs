//! Noticing damage to an SQLite file that no hash shows. PostgreSQL has its own page checksums for this.

use std::fmt::Display;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use sqlx::AssertSqlSafe;
use whocan_core::wording::number;

use super::{Connection, Storage};
use crate::failure::{Failure, Result};

const MAGIC: &[u8] = b"SQLite format 3\0";

/// The most faults that are listed.
const MOST_FAULTS: usize = 5;

/// How much of a database to look through.
#[derive(Clone, Copy)]
pub enum Scope {
    Everything,
    /// Content is most of a database, and is checked against its digest whenever it is read.
    AllButContent,
}

/// Refuses a file that has been cut short, or parted from its journal. SQLite would fill in its last page, or take it
/// for a new database.
///
/// It must come before any connection to the file, because closing a file drops the process's locks on it.
pub(super) fn require_whole_file(path: &Path) -> Result<()> {
    let mut journal = path.as_os_str().to_owned();
    journal.push("-wal");
    let has_journal = || Path::new(&journal).metadata().is_ok_and(|journal| journal.len() > 0);
    // The journal is looked at first, since a process that is creating the database writes to it last.
    let (had_journal, mut header) = (has_journal(), Vec::new());
    if had_journal && matches!(path.try_exists(), Ok(false)) {
        let cause = format!("`{}` is missing, but its latest commits are in `{}`", path.display(), journal.display());
        return Err(Failure::system(cause).with_hint("move that file to wherever its database went, or delete it"));
    }
    // Whatever keeps the file from being read is for SQLite to name.
    let Ok(file) = File::open(path) else { return Ok(()) };
    let (Ok(_), Ok(metadata)) = ((&file).take(18).read_to_end(&mut header), file.metadata()) else { return Ok(()) };
    let is_cut = match header[..] {
        [] => had_journal,
        // A length of 1 stands for 65,536. With a journal, the last page may be on its way into the file.
        [.., high, low] if header.len() == 18 && header.starts_with(MAGIC) => {
            let page = (u64::from(high) << 8 | u64::from(low) << 16).max(1);
            metadata.len() < page || metadata.len() % page != 0 && !had_journal && !has_journal()
        }
        _ => header.len() == 1 || header.iter().zip(MAGIC).all(|(found, expected)| found == expected),
    };
    if is_cut {
        let (name, length) = (path.display(), number(metadata.len()));
        return Err(Failure::damaged(format!("the database `{name}` has been cut short: it ends after byte {length}")));
    }
    Ok(())
}

/// Where pages are malformed, or an index disagrees with its table.
pub(super) async fn structural_faults(db: &mut Connection, scope: Scope) -> Result<Vec<String>, sqlx::Error> {
    let tables = "SELECT quote(name) FROM sqlite_schema
                  WHERE type = 'table' AND name NOT IN ('bodies', 'pieces')";
    let arguments: Vec<String> = match scope {
        Scope::Everything => vec![MOST_FAULTS.to_string()],
        Scope::AllButContent => sqlx::query_scalar(tables).fetch_all(&mut *db).await?,
    };
    let mut faults: Vec<String> = Vec::new();
    for argument in arguments {
        let check = sqlx::query_scalar(AssertSqlSafe(format!("PRAGMA integrity_check({argument})")));
        faults.extend::<Vec<String>>(check.fetch_all(&mut *db).await?);
    }
    let lines = faults.iter().flat_map(|fault| fault.lines()).filter(|&line| line != "ok" && !line.starts_with("***"));
    Ok(lines.take(MOST_FAULTS).map(str::to_owned).collect())
}

pub(super) fn refuse(database: impl Display, faults: Vec<String>) -> Result<()> {
    if faults.is_empty() {
        return Ok(());
    }
    Err(Failure::damaged(format!("the database `{database}` is damaged: {}", faults.join("; "))))
}

impl Storage {
    /// Refuses an SQLite file whose structure is damaged. Nothing is written to it after that.
    pub async fn require_sound_structure(&self, scope: Scope) -> Result<()> {
        if self.location.is_postgres() {
            return Ok(());
        }
        let check = async { refuse(&self.location, structural_faults(&mut *self.snapshot().await?, scope).await?) };
        check.await.inspect_err(|failure| {
            if failure.is_damage() {
                self.malformation.set(failure.0.detail.clone()).ok();
            }
        })
    }

    pub fn require_no_known_damage(&self) -> Result<()> {
        self.malformation.get().map_or(Ok(()), |what| Err(Failure::damaged(what)))
    }
}
