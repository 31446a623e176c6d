//! `whocan apply`.

use anyhow::Result;
use clap::Args;
use whocan_core::wire::{ChangeRequest, Receipt};
use whocan_core::{Actor, Revision};

use super::Outcome;
use super::change::{Target, WriteSource, commit_on, print_receipt};
use super::output::{Format, spinner};
use super::plan::Model;
use crate::ledger::{Change, Job};

const EXAMPLES: &str = "Examples:
  whocan apply access.json --database whocan.db
  whocan apply access.json --server https://whocan.example --prune --revision 17 --reason 'Pull request 42'";

/// Make the access model match a file, as one change that creates and deletes no document
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Apply {
    #[command(flatten)]
    source: WriteSource,
    /// Refuse unless it would still do what `plan` showed on this revision
    #[arg(long)]
    revision: Option<Revision>,
    /// Why, for the log
    #[arg(long)]
    reason: Option<String>,
    /// The form of the output
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    model: Model,
}

impl Apply {
    pub async fn run(self) -> Outcome {
        print_receipt(self.format, &self.source.with(async |target| self.commit(&target).await).await?, &[])
    }

    async fn commit(&self, target: &Target) -> Result<Receipt> {
        let desired = self.model.read(target).await?;
        let usual_reason = || format!("Apply {}", self.model.file.file_name().unwrap_or_default().display());
        let reason = self.reason.clone().unwrap_or_else(usual_reason);
        let _progress = spinner("Committing");
        match target {
            Target::Database(ledger) => {
                let request = ChangeRequest { reason, base_revision: self.revision, ..ChangeRequest::default() };
                commit_on(ledger, Change::new(Actor::Operator, request).doing(Job::Apply(desired))).await
            }
            Target::Server(server) => {
                let request = server.post("/apply").query(&[("prune", desired.prune)]).query(&[("reason", reason)]);
                server.commit(request.query(&[("base_revision", self.revision)]).json(&desired.bundle)).await
            }
        }
    }
}
