//! `whocan token`.

use std::process::ExitCode;
use std::sync::Arc;

use anyhow::Context as _;
use clap::{Args, Subcommand};
use serde::Serialize;
use serde_json::json;

use super::Outcome;
use super::output::{self, Format};
use super::source::Database;
use crate::ledger::Ledger;
use crate::sign_in::{Accounts, TRUSTED_FOR};
use crate::storage::tokens::{Holder, TokenSummary};

const EXAMPLES: &str = "Examples:
  export WHOCAN_TOKEN=$(whocan token create ada --database whocan.db)
  whocan token create ada --read-only --database whocan.db
  whocan token create intranet --service --database whocan.db
  whocan token create Okta --scim --database whocan.db
  whocan token list --database whocan.db
  whocan token revoke 3 --database whocan.db";

/// Manage API tokens
#[derive(Subcommand)]
#[command(after_help = EXAMPLES)]
pub enum Token {
    Create(Create),
    List(List),
    Revoke(Revoke),
}

impl Token {
    pub async fn run(self) -> Outcome {
        match self {
            Self::Create(command) => command.database.with(async |ledger| command.run(ledger).await).await,
            Self::List(command) => command.database.with(async |ledger| command.run(ledger).await).await,
            Self::Revoke(command) => command.database.with(async |ledger| command.run(ledger).await).await,
        }
    }
}

/// Print a new token that acts as a user, or one for a service or an identity provider
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Create {
    /// A user's id, or with --service or --scim, a name for the token
    #[arg(value_name = "USER")]
    holder: String,
    #[command(flatten)]
    database: Database,
    /// Make a token that sees what the user sees, and changes nothing
    #[arg(long, conflicts_with_all = ["service", "scim"])]
    read_only: bool,
    /// Make a token that may ask about anyone, and can change or export nothing
    #[arg(long)]
    service: bool,
    /// Make a token with which an identity provider manages users and groups, and does nothing else
    #[arg(long, conflicts_with_all = ["service", "name"])]
    scim: bool,
    /// Let the SCIM token make administrators and auditors, and rename anyone
    #[arg(long, requires = "scim", conflicts_with_all = ["service", "name"])]
    allow_administrators: bool,
    /// What a user's token is for, as the console lists it
    #[arg(long, default_value = "command line", conflicts_with = "service")]
    name: String,
    /// The form of the output
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

impl Create {
    async fn run(&self, ledger: &Arc<Ledger>) -> Outcome {
        let (holder, name) = if self.service {
            (Holder::Service, &self.holder)
        } else if self.scim {
            (Holder::Scim { allow_administrators: self.allow_administrators }, &self.holder)
        } else {
            let user = ledger.head().repository.directory().resolve_user(&self.holder)?;
            (if self.read_only { Holder::ReadOnly(user) } else { Holder::User(user) }, &self.name)
        };
        let (id, token) = Accounts::new(ledger.clone()).create_token(holder, name).await?;
        output::stream([self
            .format
            .render(&json!({"id": id, "token": token.reveal()}), [token.reveal().to_owned()])?])
    }
}

/// List every token, oldest first, without its secret
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct List {
    #[command(flatten)]
    database: Database,
    /// The form of the output
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

#[derive(Serialize)]
struct Listed {
    /// `user:ada`, `service`, `scim` or `scim-administrators`.
    holder: String,
    #[serde(flatten)]
    summary: TokenSummary,
}

impl List {
    async fn run(&self, ledger: &Arc<Ledger>) -> Outcome {
        let (head, tokens) = (ledger.head(), Accounts::new(ledger.clone()).all_tokens().await?);
        let listed = tokens
            .into_iter()
            .map(|token| Listed { holder: token.holder.label(head.repository.directory()), summary: token.summary });
        let listed: Vec<_> = listed.collect();
        let lines = listed.iter().map(|Listed { holder, summary }| {
            let used = summary.last_used_at.and_then(|second| jiff::Timestamp::from_second(second).ok());
            let used = used.map_or("never used".to_owned(), |time| format!("last used {time}"));
            let scope = if summary.read_only { "\tread-only" } else { "" };
            format!("{}\t{holder}\t{}\t{used}{scope}", summary.id, summary.name)
        });
        output::stream([self.format.render(&listed, lines)?])
    }
}

/// End a token; when this returns, no server accepts it
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Revoke {
    /// The token's id, as `whocan token list` gives it
    id: i64,
    #[command(flatten)]
    database: Database,
}

impl Revoke {
    async fn run(&self, ledger: &Arc<Ledger>) -> Outcome {
        let (accounts, id) = (Accounts::new(ledger.clone()), self.id);
        let token = accounts.all_tokens().await?.into_iter().find(|token| token.summary.id == id);
        accounts.revoke_token(token.with_context(|| format!("no token {id}"))?.holder, id).await?;
        tokio::time::sleep(TRUSTED_FOR).await;
        eprintln!("Token {id} is revoked.");
        Ok(ExitCode::SUCCESS)
    }
}
