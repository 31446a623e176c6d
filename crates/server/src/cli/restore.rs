//! `whocan restore`.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Context as _;
use clap::Args;
use tempfile::{NamedTempFile, TempDir};

use super::source::Database;
use super::verify_log::{Leniency, require_sound};
use super::{Outcome, output};
use crate::storage::{LOCK_TIMEOUT, Location, Storage};

const EXAMPLES: &str = "Examples:
  whocan restore monday.whocan --database new.db
  whocan restore whocan.db --database postgres://whocan@db.example/whocan";

/// Check a backup, then fill a database from it, all or nothing
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Restore {
    /// A backup or an SQLite database, of this version or an earlier one; it is only read
    file: PathBuf,
    #[command(flatten)]
    database: Database,
    #[command(flatten)]
    leniency: Leniency,
    /// Discard the repository that the database holds; servers on it follow, and everyone is signed out
    #[arg(long)]
    replace: bool,
}

impl Restore {
    pub async fn run(self) -> Outcome {
        let progress = output::spinner("Restoring");
        let cannot_restore = || format!("cannot restore `{}`", self.file.display());
        // An older backup has to be migrated, which is done to a copy.
        let workshop = TempDir::new().context("cannot make a temporary folder; set TMPDIR")?;
        let copy = NamedTempFile::new_in(&workshop)?;
        Storage::condense(&self.file, copy.path()).await?;
        let backup =
            Storage::open(Location::Sqlite(copy.path().into()), LOCK_TIMEOUT).await.with_context(cannot_restore)?;
        let extent = require_sound(&backup, &self.leniency).await.with_context(cannot_restore)?;
        let storage = Storage::open(self.database.location()?, LOCK_TIMEOUT).await?;
        let outcome = storage.restore(&backup, self.replace).await;
        storage.close().await;
        backup.close().await;
        outcome?;
        drop(progress);
        eprintln!("Restored {extent}.");
        Ok(ExitCode::SUCCESS)
    }
}
