//! `whocan import`.

use std::path::PathBuf;

use clap::Args;
use whocan_core::Action;

use super::Outcome;
use super::change::{Delivery, Target, WriteSource};
use super::reading::Reading;
use crate::answers::FileQuery;

const EXAMPLES: &str = "Examples:
  whocan import access.json --database whocan.db --dry-run
  whocan import people.ldif --server https://whocan.example --reason 'The first export'
  whocan import acls.xlsx --database whocan.db --create-principals --column Team=principal
  whocan import matrix.xlsx --database whocan.db --inside --word Edit=RW
  whocan import sales.csv --database whocan.db --group sales --members replace";

/// Import a file as one change, leaving alone what it does not name
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Import {
    /// A bundle, a matrix or a table of ACL entries, memberships or people (CSV, TSV or xlsx), or LDIF
    file: PathBuf,
    #[command(flatten)]
    source: WriteSource,
    /// Create users and groups that the file names but does not define
    #[arg(long)]
    create_principals: bool,
    #[command(flatten)]
    delivery: Delivery,
    #[command(flatten)]
    reading: Reading,
}

impl Import {
    pub async fn run(self) -> Outcome {
        let Self { file, source, create_principals, delivery, reading } = self;
        let query = FileQuery { create_principals: Some(create_principals), ..reading.query() };
        let import = async move |target: Target| {
            let import = target.read(&file, query).await?;
            eprintln!("{}", import.account);
            let reason = format!("Import {}", file.file_name().unwrap_or_default().display());
            let action = Action::Import { bundle: import.bundle, create_principals };
            delivery.carry_out(&target, action, reason, &import.account.warnings).await
        };
        source.with(import).await
    }
}
