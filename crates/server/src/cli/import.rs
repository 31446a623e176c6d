//! `whocan import`.

use std::path::PathBuf;

use clap::Args;
use whocan_core::wire::ChangeRequest;
use whocan_core::{Action, Repository};
use whocan_files::ReadOptions;

use super::source::{WriteSource, read_file};
use super::{Outcome, output};

const NOTHING_TO_DO: &str = "Nothing to change";

/// Import a file as one change, leaving alone what it does not name
#[derive(Args)]
pub struct Import {
    /// A bundle, a table of ACL entries or memberships (CSV, TSV or xlsx), or LDIF
    file: PathBuf,
    #[command(flatten)]
    source: WriteSource,
    /// Print who would gain and lose access, and change nothing
    #[arg(long)]
    dry_run: bool,
    /// Create users and groups that the file names but does not define
    #[arg(long)]
    create_principals: bool,
    /// Why, for the log [default: the file's name]
    #[arg(long)]
    reason: Option<String>,
}

impl Import {
    pub async fn run(self) -> Outcome {
        if self.dry_run {
            let plan = self.source.preview(|repository| self.request(repository)).await?;
            warn(plan.warnings());
            return output::lines(if plan.edits().is_empty() {
                vec![NOTHING_TO_DO.to_owned()]
            } else {
                [vec![plan.summary()], plan.impact().describe()].concat()
            });
        }
        let receipt = self.source.commit(|repository| self.request(repository)).await?;
        warn(&receipt.warnings);
        let done = format!("Revision {}: {}", receipt.revision, receipt.summary);
        output::lines([if receipt.changed { done } else { NOTHING_TO_DO.to_owned() }])
    }

    /// Reads the file, and says how it was read.
    fn request(&self, repository: &Repository) -> anyhow::Result<ChangeRequest> {
        let create_principals = self.create_principals;
        let import = read_file(&self.file, repository, ReadOptions { create_principals })?;
        eprintln!("{}", import.account);
        let name = self.file.file_name().unwrap_or_default().display();
        Ok(ChangeRequest {
            actions: vec![Action::Import { bundle: import.bundle, create_principals }],
            reason: self.reason.clone().unwrap_or(format!("Import {name}")),
            ..ChangeRequest::default()
        })
    }
}

fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| eprintln!("Warning: {warning}"));
}
