//! `whocan token`.

use clap::Subcommand;

use super::source::Database;
use super::{Outcome, output};
use crate::sign_in::Accounts;

/// Manage API tokens
#[derive(Subcommand)]
pub enum Token {
    /// Print a new token that acts as a user
    Create {
        /// A user's id
        user: String,
        #[command(flatten)]
        database: Database,
        /// What the token is for, as the console lists it
        #[arg(long, default_value = "command line")]
        name: String,
    },
}

impl Token {
    pub async fn run(self) -> Outcome {
        let Self::Create { user, database, name } = self;
        let (_, token) = database
            .with(async |ledger| {
                let user = ledger.head().repository.directory().resolve_user(&user)?;
                Ok(Accounts::new(ledger.clone()).create_token(user, &name).await?)
            })
            .await?;
        output::lines([token.reveal().to_owned()])
    }
}
