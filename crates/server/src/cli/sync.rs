//! `whocan sync`.

use std::path::Path;

use anyhow::{Context as _, Result};
use clap::Args;
use whocan_core::Actor;
use whocan_files::MAX_FILE_BYTES;

use super::Outcome;
use super::change::{Manner, Target, WriteSource};
use super::ldap::{LdapFlags, parse_url};
use super::output::{self, spinner};
use super::reading::People;
use super::source::load;
use crate::answers::SyncQuery;
use crate::failure::Failure;
use crate::http::MAX_UPLOADED_FILE_BYTES;
use crate::sync::{Outcome as Ending, Report, Syncing, directory_name};

const EXAMPLES: &str = "Examples:
  whocan sync people.ldif --directory corp --database whocan.db --dry-run
  whocan sync ldaps://dc.example.org/dc=example,dc=org --directory corp --server https://whocan.example \\
      --ldap-bind-dn reader@example.org --ldap-password-file /etc/whocan/ldap

Exit status: 0 done, 1 held or partly refused, 2 error.";

/// Make a directory's users and groups match it; those who have left are deactivated
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct SyncDirectory {
    /// All of the directory as LDIF, or an ldap:// or ldaps:// URL
    #[arg(value_name = "FILE_OR_LDAP_URL")]
    from: String,
    /// What to call the directory; it owns those whom it brings
    #[arg(long, value_name = "NAME", value_parser = directory_name)]
    directory: String,
    #[command(flatten)]
    source: WriteSource,
    /// Go ahead however many people or memberships it removes
    #[arg(long)]
    allow_removals: bool,
    #[command(flatten)]
    people: People,
    #[command(flatten)]
    manner: Manner,
    #[command(flatten)]
    ldap: LdapFlags,
}

impl SyncDirectory {
    pub async fn run(self) -> Outcome {
        let report = self.source.with(async |target| self.sync(&target).await).await?;
        report.account.iter().for_each(|account| eprintln!("{account}"));
        let mut lines = vec![match report.revision {
            Some(revision) => format!("Revision {revision}: {}", report.summary),
            None => report.summary.clone(),
        }];
        lines.extend_from_slice(&report.impact);
        if report.outcome == Ending::Held {
            lines.push(
                "Nothing has changed. If the directory is right, add --allow-removals, or review it in the console."
                    .into(),
            );
        }
        let is_whole =
            report.outcome != Ending::Held && report.account.as_ref().is_some_and(|it| it.refused.is_empty());
        output::verdict(is_whole, [self.manner.format.render(&report, lines)?])
    }

    fn is_live(&self) -> bool {
        self.from.split_once("://").is_some_and(|(scheme, _)| scheme.to_ascii_lowercase().starts_with("ldap"))
    }

    async fn sync(&self, target: &Target) -> Result<Report> {
        let query = SyncQuery {
            dry_run: Some(self.manner.dry_run),
            allow_removals: Some(self.allow_removals),
            adopt: self.people.adopted(),
            reactivate: Some(self.people.reactivate),
            name_entries: Some(self.is_live()),
            reason: self.manner.reason.clone(),
        };
        let _progress = spinner(format!("Syncing {}", self.directory));
        let report = match target {
            Target::Database(ledger) => {
                let syncing = Syncing::asked(self.directory.clone(), Actor::Operator.into(), query);
                let report = match self.ldif(MAX_FILE_BYTES).await {
                    Ok(ldif) => syncing.run(ledger, ldif).await,
                    Err(error) => return Err(syncing.fail(ledger, Failure::system(format!("{error:#}"))).await.into()),
                };
                ledger.checkpoint_if_due().await;
                report.map_err(Into::into)
            }
            Target::Server(server) => {
                target.require_right_to_import().await?;
                let request = server.post(&format!("/directories/{}/sync", self.directory)).query(&query);
                server.ask(request.body(self.ldif(MAX_UPLOADED_FILE_BYTES).await?)).await
            }
        };
        report.with_context(|| if self.is_live() { &self.directory } else { &self.from }.clone())
    }

    async fn ldif(&self, limit: u64) -> Result<Vec<u8>> {
        if !self.is_live() {
            return load(Path::new(&self.from), limit);
        }
        self.ldap.server(parse_url(&self.from).map_err(anyhow::Error::msg)?)?.fetch().await
    }
}
