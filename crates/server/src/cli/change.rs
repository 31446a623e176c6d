//! What the commands that change the repository share: where the change goes, and how its outcome is told.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Context as _, Result, bail};
use clap::Args;
use reqwest::Url;
use whocan_core::wire::{ChangeRequest, REVISION_HEADER, Receipt};
use whocan_core::{Action, Actor, Revision};
use whocan_files::Import;

use super::Outcome;
use super::output::{self, Format, spinner};
use super::remote::{Remote, parse_url};
use super::source::{DATABASE_HELP, Database, load, read_file};
use crate::answers::{FileQuery, Preview};
use crate::http::MAX_UPLOADED_FILE_BYTES;
use crate::ledger::{Change, Ledger};

pub const NOTHING_TO_DO: &str = "Nothing to change";

/// The source of a command that changes the repository.
#[derive(Args)]
#[group(multiple = false)]
pub struct WriteSource {
    #[arg(long, value_name = "PATH_OR_URL", help = DATABASE_HELP)]
    database: Option<String>,
    /// A running server, on the authority of the token in WHOCAN_TOKEN
    #[arg(long, value_name = "URL", value_parser = parse_url)]
    server: Option<Url>,
}

impl WriteSource {
    /// Does some work on the repository, and closes it whatever the outcome.
    pub async fn with<T>(&self, work: impl AsyncFnOnce(Target) -> Result<T>) -> Result<T> {
        if let Some(url) = &self.server {
            return work(Target::Server(Remote::new(url)?)).await;
        }
        let database = self.database.clone().map(|database| Database { database }).or_else(Database::from_environment);
        let database = database.context("give --database or --server")?;
        database.with(async |ledger| work(Target::Database(ledger.clone())).await).await
    }
}

/// An open [`WriteSource`].
pub enum Target {
    Database(Arc<Ledger>),
    Server(Remote),
}

impl Target {
    /// The newest revision.
    pub async fn revision(&self) -> Result<Revision> {
        match self {
            Self::Database(ledger) => Ok(ledger.head().revision),
            Self::Server(server) => {
                let response = server.send(server.get("/settings")).await?;
                let revision =
                    response.headers().get(REVISION_HEADER).and_then(|value| value.to_str().ok()?.parse().ok());
                revision.context("the server named no revision")
            }
        }
    }

    /// The server, for what is to be sent for approval.
    pub fn for_requests(&self) -> Result<&Remote> {
        match self {
            Self::Database(_) => bail!("--request needs --server, since only a user makes a request"),
            Self::Server(server) => Ok(server),
        }
    }

    /// Reads a file, and checks it against the repository.
    pub async fn read(&self, file: &Path, query: FileQuery) -> Result<Import> {
        let server = match self {
            Self::Database(ledger) => return read_file(file, &ledger.head().repository, &query.choices()?),
            Self::Server(server) => server,
        };
        let bytes = load(file, MAX_UPLOADED_FILE_BYTES)?;
        self.require_right_to_import().await?;
        let _progress = spinner(format!("Sending and reading {}", file.display()));
        // A server from before end dates would refuse a zone, which only a table's `until` column needs.
        let zone = query.zone.filter(|_| query.columns.is_some() || whocan_files::may_have_ends(&bytes));
        let query =
            FileQuery { name: file.file_name().and_then(|name| name.to_str()).map(str::to_owned), zone, ..query };
        server
            .ask(server.post("/files/read").query(&query).body(bytes))
            .await
            .with_context(|| file.display().to_string())
    }

    /// A server that refuses a large body unread hangs up, and its reason can be lost with the connection.
    pub async fn require_right_to_import(&self) -> Result<()> {
        let nothing = Action::Import { bundle: Arc::default(), create_principals: false };
        self.preview(ChangeRequest { actions: vec![nothing], ..ChangeRequest::default() }).await.map(drop)
    }

    async fn preview(&self, request: ChangeRequest) -> Result<Preview> {
        let _progress = spinner("Planning");
        match self {
            Self::Database(ledger) => preview_on(ledger, Change::new(Actor::Operator, request)).await,
            Self::Server(server) => server.ask(server.post("/changes/preview").json(&request)).await,
        }
    }

    async fn commit(&self, request: ChangeRequest) -> Result<Receipt> {
        let _progress = spinner("Committing");
        match self {
            Self::Database(ledger) => commit_on(ledger, Change::new(Actor::Operator, request)).await,
            Self::Server(server) => server.ask(server.post("/changes").json(&request)).await,
        }
    }
}

/// What the operator's change would do to a database.
pub async fn preview_on(ledger: &Ledger, change: Change) -> Result<Preview> {
    let head = ledger.head();
    let plan = ledger.preview(change, head.clone()).await?;
    Ok(Preview::new(&plan, Actor::Operator, head.revision))
}

/// Commits a change to a database.
pub async fn commit_on(ledger: &Arc<Ledger>, change: Change) -> Result<Receipt> {
    let receipt = ledger.commit(change).await?;
    ledger.checkpoint_if_due().await;
    Ok(receipt)
}

/// Prints what a change would do, and ends the command.
pub fn print_preview(format: Format, preview: &Preview, said: &[String]) -> Outcome {
    let impact = preview.impact.iter().flat_map(|impact| impact.lines());
    let lines = unless_idle(preview.changed, preview.steps.iter().chain(impact).cloned().collect());
    warn_anew(&preview.warnings, said);
    warn_if_held(preview.needs_approval);
    output::stream([format.render(preview, lines)?])
}

/// Prints what a change did, and ends the command.
pub fn print_receipt(format: Format, receipt: &Receipt, said: &[String]) -> Outcome {
    let lines = unless_idle(receipt.changed, vec![format!("Revision {}: {}", receipt.revision, receipt.summary)]);
    warn_anew(&receipt.warnings, said);
    output::stream([format.render(receipt, lines)?])
}

pub fn warn_if_held(needs_approval: bool) {
    output::warn(
        needs_approval.then(|| "it needs a second person's approval; send it with --request".to_owned()).as_slice(),
    );
}

fn warn_anew(warnings: &[String], said: &[String]) {
    output::warn(&Vec::from_iter(warnings.iter().filter(|warning| !said.contains(warning)).cloned()));
}

fn unless_idle(changed: bool, lines: Vec<String>) -> Vec<String> {
    if changed { lines } else { vec![NOTHING_TO_DO.to_owned()] }
}

/// How a change is made and told.
#[derive(Args)]
pub struct Manner {
    /// Print who would gain and lose access, and change nothing
    #[arg(long)]
    pub dry_run: bool,
    /// Why, for the log
    #[arg(long)]
    pub reason: Option<String>,
    /// The form of the output
    #[arg(long, value_enum, default_value_t)]
    pub format: Format,
}

/// The same, for a change that can also be sent for approval.
#[derive(Args)]
pub struct Delivery {
    #[command(flatten)]
    manner: Manner,
    /// Send it for someone else's approval, and change nothing
    #[arg(long, conflicts_with = "dry_run")]
    request: bool,
}

impl Delivery {
    /// Commits, requests or previews an action, prints the outcome, and ends the command.
    ///
    /// It does not repeat the warnings that have been `said`.
    pub async fn carry_out(self, target: &Target, action: Action, usual_reason: String, said: &[String]) -> Outcome {
        let Manner { dry_run, reason, format } = self.manner;
        let reason = reason.unwrap_or(usual_reason);
        let request = ChangeRequest { actions: vec![action], reason, ..ChangeRequest::default() };
        if dry_run {
            return print_preview(format, &target.preview(request).await?, said);
        }
        if self.request {
            let server = target.for_requests()?;
            return super::request::print(format, &server.request(server.post("/requests").json(&request)).await?);
        }
        print_receipt(format, &target.commit(request).await?, said)
    }
}
