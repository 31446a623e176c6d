//! `whocan backup`.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context as _, bail};
use clap::Args;
use tempfile::{NamedTempFile, TempDir};

use super::source::Database;
use super::verify_log::{Leniency, require_sound};
use super::{Outcome, output};
use crate::storage::Storage;

const EXAMPLES: &str = "Examples:
  whocan backup monday.whocan --database whocan.db";

/// Write the history, document bodies and credentials to one file, and check it; safe while serving
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Backup {
    /// The file to write, which must not exist
    file: PathBuf,
    #[command(flatten)]
    database: Database,
    #[command(flatten)]
    leniency: Leniency,
}

impl Backup {
    pub async fn run(self) -> Outcome {
        let name = self.file.display();
        if self.file.exists() {
            bail!("`{name}` already exists, and a backup never overwrites a file");
        }
        let cannot_write = || format!("cannot write `{name}`");
        let folder = self.file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let workshop = TempDir::with_prefix_in(".whocan-", folder).with_context(cannot_write)?;
        let (draft, finished) = (workshop.path().join("draft"), NamedTempFile::new_in(&workshop)?);

        let progress = output::spinner("Copying");
        let storage = Storage::open_as_it_is(self.database.location()?).await?;
        let backup = storage.back_up(&draft).await;
        storage.close().await;
        let backup = backup?;
        let extent = require_sound(&backup, &self.leniency)
            .await
            .with_context(|| format!("cannot back up `{}`", storage.location()))?;
        backup.close().await;
        // The file takes its name only once it is whole and on disk.
        Storage::condense(&draft, finished.path()).await?;
        finished.as_file().sync_all().with_context(cannot_write)?;
        finished.persist_noclobber(&self.file).with_context(cannot_write)?;
        File::open(folder).and_then(|folder| folder.sync_all()).ok();
        drop(progress);
        eprintln!("Wrote {extent} to {name}.");
        Ok(ExitCode::SUCCESS)
    }
}
