//! `whocan import`.

use std::path::PathBuf;
use std::sync::Arc;

use clap::Args;
use whocan_core::Action;

use super::source::{WriteSource, read_bundle};
use super::{Outcome, output};

const NOTHING_TO_DO: &str = "Nothing to change";

/// Import a bundle as one change, leaving alone what it does not name
#[derive(Args)]
pub struct Import {
    /// The bundle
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
        let bundle = Arc::new(read_bundle(&self.file)?);
        let actions = vec![Action::Import { bundle, create_principals: self.create_principals }];
        let progress = output::spinner(format!("Importing {}", self.file.display()));
        let (warnings, lines) = if self.dry_run {
            let plan = self.source.preview(actions).await?;
            let lines = if plan.edits().is_empty() {
                vec![NOTHING_TO_DO.to_owned()]
            } else {
                [vec![plan.summary()], plan.impact().describe()].concat()
            };
            (plan.warnings().to_vec(), lines)
        } else {
            let name = self.file.file_name().unwrap_or_default().display();
            let receipt = self.source.commit(actions, self.reason.unwrap_or(format!("Import {name}"))).await?;
            let done = format!("Revision {}: {}", receipt.revision, receipt.summary);
            (receipt.warnings, vec![if receipt.changed { done } else { NOTHING_TO_DO.to_owned() }])
        };
        drop(progress);
        warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
        output::lines(lines)
    }
}
