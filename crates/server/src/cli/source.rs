//! Where a command finds its repository.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context as _, Result, bail};
use clap::Args;
use whocan_core::wire::{ChangeRequest, Receipt};
use whocan_core::{Actor, Plan, Repository};
use whocan_files::{Import, MAX_FILE_BYTES, Progress, ReadOptions};

use super::output::spinner;
use crate::failure::Failure;
use crate::ledger::{Change, Ledger};

/// The source of a command that only reads.
#[derive(Args)]
#[group(required = true, multiple = false)]
pub struct ReadSource {
    /// The database; created if missing, and safe to use beside a running server
    #[arg(long, value_name = "PATH")]
    database: Option<String>,
    /// A bundle, read in place of a database
    #[arg(long, value_name = "FILE")]
    bundle: Option<PathBuf>,
}

impl ReadSource {
    /// The repository as it is now.
    pub async fn repository(&self) -> Result<Repository> {
        match (&self.database, &self.bundle) {
            (Some(database), _) => {
                let ledger = open(database).await?;
                ledger.storage().close().await;
                Ok(ledger.head().repository.clone())
            }
            (_, Some(file)) => {
                let import = read_file(file, &Repository::new(), ReadOptions::default())?;
                Ok(Repository::from_bundle(Arc::unwrap_or_clone(import.bundle))?)
            }
            _ => bail!("give --database or --bundle"),
        }
    }
}

/// The source of a command that needs the database itself, and acts with full authority.
#[derive(Args)]
pub struct Database {
    /// The database; created if missing, and safe to use beside a running server
    #[arg(long, value_name = "PATH")]
    database: String,
}

impl Database {
    /// Does some work on the database, and closes it whatever the outcome.
    pub async fn with<T>(&self, work: impl AsyncFnOnce(&Arc<Ledger>) -> Result<T>) -> Result<T> {
        let ledger = open(&self.database).await?;
        let outcome = work(&ledger).await;
        ledger.storage().close().await;
        outcome
    }
}

/// The source of a command that changes the repository.
#[derive(Args)]
pub struct WriteSource {
    #[command(flatten)]
    database: Database,
}

impl WriteSource {
    /// Commits the change that `compose` makes of the repository, all of them or none.
    pub async fn commit(&self, compose: impl FnOnce(&Repository) -> Result<ChangeRequest>) -> Result<Receipt> {
        let commit = async |ledger: &Arc<Ledger>| {
            let request = compose(&ledger.head().repository)?;
            let _progress = spinner("Committing");
            let receipt = ledger.commit(Change::new(Actor::Operator, request)).await?;
            ledger.checkpoint_if_due().await;
            Ok(receipt)
        };
        self.database.with(commit).await
    }

    /// What [`WriteSource::commit`] would do.
    pub async fn preview(&self, compose: impl FnOnce(&Repository) -> Result<ChangeRequest>) -> Result<Plan> {
        let preview = async |ledger: &Arc<Ledger>| {
            let change = Change::new(Actor::Operator, compose(&ledger.head().repository)?);
            let _progress = spinner("Planning");
            Ok(ledger.preview(change, ledger.head()).await?)
        };
        self.database.with(preview).await
    }
}

async fn open(database: &str) -> Result<Arc<Ledger>> {
    Ok(Ledger::open(database).await?)
}

/// Reads a file of any format that can be imported, and checks it against the repository.
pub fn read_file(file: &Path, repository: &Repository, options: ReadOptions) -> Result<Import> {
    let (name, cannot_read) = (file.display(), || format!("cannot read `{}`", file.display()));
    if file.metadata().with_context(cannot_read)?.len() > MAX_FILE_BYTES {
        bail!("{name}: the file is larger than {} GiB", MAX_FILE_BYTES >> 30);
    }
    let progress = spinner(format!("Reading {name}"));
    let bytes = std::fs::read(file).with_context(cannot_read)?;
    let show =
        |Progress { done, total }| progress.set_message(format!("Reading {name}: {}%", done * 100 / total.max(1)));
    let import = whocan_files::read(&bytes, file.to_str(), repository, options, show);
    import.map_err(Failure::from).with_context(|| name.to_string())
}
