//! `whocan import`.

use std::path::PathBuf;

use clap::Args;
use whocan_core::Action;

use super::Outcome;
use super::change::{Manner, Target, WriteSource};

const EXAMPLES: &str = "Examples:
  whocan import access.json --database whocan.db --dry-run
  whocan import people.ldif --server https://whocan.example --reason 'Nightly directory export'
  whocan import acls.xlsx --database whocan.db --create-principals";

/// Import a file as one change, leaving alone what it does not name
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Import {
    /// A bundle, a table of ACL entries or memberships (CSV, TSV or xlsx), or LDIF
    file: PathBuf,
    #[command(flatten)]
    source: WriteSource,
    /// Create users and groups that the file names but does not define
    #[arg(long)]
    create_principals: bool,
    #[command(flatten)]
    manner: Manner,
}

impl Import {
    pub async fn run(self) -> Outcome {
        let Self { file, source, create_principals, manner } = self;
        let import = async move |target: Target| {
            let import = target.read(&file, create_principals).await?;
            eprintln!("{}", import.account);
            let reason = format!("Import {}", file.file_name().unwrap_or_default().display());
            manner.carry_out(&target, Action::Import { bundle: import.bundle, create_principals }, reason).await
        };
        source.with(import).await
    }
}
