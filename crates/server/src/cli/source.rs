//! Where a command finds its repository.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context as _, Result, bail};
use clap::Args;
use whocan_core::wire::Receipt;
use whocan_core::{Action, Bundle, Repository};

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
                let repository = Repository::from_bundle(read_bundle(file)?).map_err(Failure::from);
                repository.with_context(|| file.display().to_string())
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
    /// Commits actions, all of them or none.
    pub async fn commit(&self, actions: Vec<Action>, reason: String) -> Result<Receipt> {
        let commit = async |ledger: &Arc<Ledger>| {
            let receipt = ledger.commit(Change::by_operator(actions, reason)).await?;
            ledger.checkpoint_if_due().await;
            Ok(receipt)
        };
        self.database.with(commit).await
    }

    /// What committing the actions would do.
    pub async fn preview(&self, actions: Vec<Action>) -> Result<whocan_core::Plan> {
        self.database
            .with(async |ledger| Ok(ledger.preview(Change::by_operator(actions, ""), ledger.head()).await?))
            .await
    }
}

async fn open(database: &str) -> Result<Arc<Ledger>> {
    Ok(Ledger::open(database).await?)
}

/// Reads a bundle from a file.
pub fn read_bundle(file: &Path) -> Result<Bundle> {
    let _progress = spinner(format!("Reading {}", file.display()));
    let json = std::fs::read_to_string(file).with_context(|| format!("cannot read `{}`", file.display()))?;
    Bundle::parse(&json).map_err(Failure::from).with_context(|| file.display().to_string())
}
