//! Where a command finds its repository.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context as _, Result, bail};
use clap::Args;
use reqwest::Url;
use whocan_core::wording::number;
use whocan_core::{Repository, Timestamp};
use whocan_files::{Choices, Import, MAX_FILE_BYTES, Progress};

use super::output::spinner;
use super::remote::{Remote, parse_url};
use crate::failure::Failure;
use crate::ledger::{Ledger, Moment};
use crate::storage::{LOCK_TIMEOUT, Location};

pub const DATABASE_VARIABLE: &str = "WHOCAN_DATABASE";

pub const DATABASE_HELP: &str = "An SQLite file or a postgres:// URL; safe beside a running server";

/// The source of a command that only reads.
#[derive(Args)]
#[group(multiple = false)]
pub struct ReadSource {
    #[arg(long, value_name = "PATH_OR_URL", help = DATABASE_HELP)]
    database: Option<String>,
    /// A running server, on the authority of the token in WHOCAN_TOKEN
    #[arg(long, value_name = "URL", value_parser = parse_url)]
    server: Option<Url>,
    /// A bundle, read in place of a database
    #[arg(long, value_name = "FILE")]
    bundle: Option<PathBuf>,
}

/// An open [`ReadSource`].
pub enum Source {
    /// The whole repository, as it is now.
    Local(Box<Repository>),
    /// A server, which decides what the token may be told.
    Server(Remote),
}

impl ReadSource {
    pub async fn open(&self) -> Result<Source> {
        self.open_at(None).await
    }

    /// A local source is taken to the moment. A server has to be told it with each question.
    pub async fn open_at(&self, moment: Option<Moment>) -> Result<Source> {
        let repository = match (&self.database, &self.server, &self.bundle) {
            (Some(database), ..) => Database { database: database.clone() }.read(moment).await?,
            (_, Some(url), _) => return Remote::new(url).map(Source::Server),
            (.., Some(file)) => match moment {
                None => read_bundle(file)?,
                Some(Moment::Time(time)) => read_bundle_at(file, time)?,
                Some(Moment::Revision(_)) => bail!("a bundle has no revisions; give a time"),
            },
            _ => Database::from_environment().context("give --database, --server or --bundle")?.read(moment).await?,
        };
        Ok(Source::Local(Box::new(repository)))
    }
}

/// The source of a command that needs the database itself, and acts with full authority.
#[derive(Args)]
pub struct Database {
    #[arg(long, value_name = "PATH_OR_URL", help = DATABASE_HELP, env = DATABASE_VARIABLE, hide_env_values = true)]
    pub database: String,
}

impl Database {
    /// For a command with other sources, any of which overrides the variable.
    pub fn from_environment() -> Option<Self> {
        std::env::var(DATABASE_VARIABLE).ok().map(|database| Self { database })
    }

    async fn read(&self, moment: Option<Moment>) -> Result<Repository> {
        let then = async |ledger: &Arc<Ledger>| match moment {
            Some(moment) => Ok(ledger.as_of(ledger.head(), moment).await?),
            None => Ok(ledger.head()),
        };
        let head = self.with(then).await?;
        if head.revision == 0 && moment.is_none() {
            eprintln!("warning: the database `{}` is new and empty; is that the one you meant?", self.location()?);
        }
        Ok(head.repository.clone())
    }

    pub fn location(&self) -> Result<Location> {
        Ok(Location::parse(&self.database)?)
    }

    /// Does some work on the database, and closes it whatever the outcome.
    pub async fn with<T>(&self, work: impl AsyncFnOnce(&Arc<Ledger>) -> Result<T>) -> Result<T> {
        let ledger = Ledger::open(&self.database, LOCK_TIMEOUT).await?;
        let outcome = work(&ledger).await;
        ledger.storage().close().await;
        outcome
    }
}

/// The repository that a bundle describes, without what has ended by now.
pub fn read_bundle(file: &Path) -> Result<Repository> {
    read_bundle_at(file, crate::clock::now())
}

fn read_bundle_at(file: &Path, time: Timestamp) -> Result<Repository> {
    let import = read_file(file, &Repository::new(), &Choices::default())?;
    let repository = Repository::from_bundle(Arc::unwrap_or_clone(import.bundle));
    Ok(repository.map_err(Failure::from).with_context(|| file.display().to_string())?.at(time))
}

/// Reads a file of any format that can be imported, and checks it against the repository.
pub fn read_file(file: &Path, repository: &Repository, choices: &Choices) -> Result<Import> {
    let name = file.display();
    let progress = spinner(format!("Reading {name}"));
    let bytes = load(file, MAX_FILE_BYTES)?;
    let show =
        |Progress { done, total }| progress.set_message(format!("Reading {name}: {}%", done * 100 / total.max(1)));
    let import = whocan_files::read_with(&bytes, file.to_str(), repository, choices, show);
    import.map_err(Failure::from).with_context(|| name.to_string())
}

/// The content of a file. One of more than `limit` bytes is refused unread.
pub fn load(file: &Path, limit: u64) -> Result<Vec<u8>> {
    let cannot_read = || format!("cannot read `{}`", file.display());
    if file.metadata().with_context(cannot_read)?.len() > limit {
        bail!("{}: the file is larger than {} MiB", file.display(), number(limit >> 20));
    }
    std::fs::read(file).with_context(cannot_read)
}
