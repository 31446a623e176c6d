//! `whocan apply`.

use clap::Args;
use whocan_core::wire::ChangeRequest;
use whocan_core::{Actor, Revision};

use super::change::{Target, WriteSource, commit_on, print_receipt};
use super::output::{Format, spinner};
use super::plan::Model;
use super::remote::Remote;
use super::{Outcome, request};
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
    /// Send it for someone else's approval, and change nothing
    #[arg(long)]
    request: bool,
    /// The form of the output
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    model: Model,
}

impl Apply {
    pub async fn run(self) -> Outcome {
        self.source.with(async |target| self.apply(&target).await).await
    }

    async fn apply(&self, target: &Target) -> Outcome {
        let desired = self.model.read(target).await?;
        let usual_reason = || format!("Apply {}", self.model.file.file_name().unwrap_or_default().display());
        let reason = self.reason.clone().unwrap_or_else(usual_reason);
        let sent_to = |server: &Remote, route| {
            let request = server.post(route).query(&[("prune", desired.prune)]).query(&[("reason", &reason)]);
            request.query(&[("base_revision", self.revision)]).json(&desired.bundle)
        };
        if self.request {
            let server = target.for_requests()?;
            return request::print(self.format, &server.request(sent_to(server, "/requests/apply")).await?);
        }
        let progress = spinner("Committing");
        let receipt = match target {
            Target::Database(ledger) => {
                let request = ChangeRequest { reason, base_revision: self.revision, ..ChangeRequest::default() };
                commit_on(ledger, Change::new(Actor::Operator, request).doing(Job::Apply(desired))).await?
            }
            Target::Server(server) => server.commit(sent_to(server, "/apply")).await?,
        };
        drop(progress);
        print_receipt(self.format, &receipt, &[])
    }
}
