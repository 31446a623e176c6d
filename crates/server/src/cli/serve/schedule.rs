//! Syncing a directory every so often, on one server of however many share the database.

use std::sync::Arc;
use std::time::Duration;

use clap::Args;
use clap::builder::BoolishValueParser;
use tokio::time::sleep;
use whocan_core::{Authority, Origin, Scope};
use whocan_files::Choices;

use super::flags::duration;
use crate::cli::ldap::{LdapFlags, parse_url};
use crate::clock::now;
use crate::failure::{Failure, Result};
use crate::ledger::Ledger;
use crate::storage::directories;
use crate::sync::ldap::Server;
use crate::sync::{Outcome, Report, Syncing, directory_name};

/// For how many seconds a server that has stopped halfway keeps the others from syncing.
const LEASE: i64 = 90;

/// The most seconds to wait after a failure. Trying much sooner with a wrong password would lock the account.
const RETRY: i64 = 600;

#[derive(Args)]
#[command(next_help_heading = "Directory sync")]
pub struct ScheduleFlags {
    /// An ldap:// or ldaps:// URL to sync with on a schedule
    #[arg(long, value_name = "URL", env = "WHOCAN_SYNC_URL", hide_env_values = true, requires = "sync_directory")]
    sync_url: Option<String>,
    /// What to call that directory
    #[arg(long, value_name = "NAME", env = "WHOCAN_SYNC_DIRECTORY", value_parser = directory_name, requires = "sync_url")]
    sync_directory: Option<String>,
    /// How often
    #[arg(long, value_name = "TIME", env = "WHOCAN_SYNC_EVERY", default_value = "15m", value_parser = duration)]
    sync_every: Duration,
    /// Let it make administrators and auditors, by their groups, and rename them
    #[arg(long, env = "WHOCAN_SYNC_ALLOW_ADMINISTRATORS", value_parser = BoolishValueParser::new())]
    sync_allow_administrators: bool,
    #[command(flatten)]
    ldap: LdapFlags,
}

impl ScheduleFlags {
    pub fn schedule(&self) -> anyhow::Result<Option<Schedule>> {
        let (Some(url), Some(directory)) = (&self.sync_url, self.sync_directory.clone()) else { return Ok(None) };
        let server = self.ldap.server(parse_url(url).map_err(|cause| anyhow::anyhow!("--sync-url: {cause}"))?)?;
        let scope = if self.sync_allow_administrators { Scope::Full } else { Scope::NoAppointments };
        Ok(Some(Schedule { server, directory, period: self.sync_every.as_secs().cast_signed(), scope }))
    }
}

pub struct Schedule {
    server: Arc<Server>,
    directory: String,
    /// In seconds.
    period: i64,
    scope: Scope,
}

impl Schedule {
    pub async fn enter(&self, ledger: &Ledger) -> Result<()> {
        let mut db = ledger.storage().write().await?;
        directories::schedule(&mut db, &self.directory, self.period, now()).await?;
        Ok(db.commit().await?)
    }

    /// Syncs if it is time, unless another server gets there first.
    pub async fn keep(&self, ledger: &Arc<Ledger>) -> Result<()> {
        let (storage, name) = (ledger.storage(), &*self.directory);
        if !storage.unless_silent(self.claim(ledger)).await? {
            return Ok(());
        }
        let renew = async {
            loop {
                sleep(Duration::from_secs(LEASE.unsigned_abs() / 3)).await;
                self.occupy(ledger, now() + LEASE, None).await.ok();
            }
        };
        let outcome = tokio::select! {
            outcome = self.sync(ledger) => outcome,
            never = renew => never,
        };
        match &outcome {
            Ok(Report { outcome, summary, account, .. }) => {
                let refused = account.as_ref().map_or(0, |account| account.refused.len());
                if *outcome == Outcome::Held || refused > 0 {
                    tracing::warn!(directory = name, refused, summary, "the sync needs an administrator");
                } else {
                    tracing::info!(directory = name, summary, "synced");
                }
            }
            Err(failure) => tracing::error!(directory = name, cause = failure.0.detail, "the sync has failed"),
        }
        storage.unless_silent(self.occupy(ledger, 0, outcome.is_err().then(|| now() + RETRY))).await
    }

    async fn claim(&self, ledger: &Ledger) -> Result<bool> {
        if !directories::is_due(&mut *ledger.storage().read().await?, &self.directory, now()).await? {
            return Ok(false);
        }
        let mut db = ledger.storage().write().await?;
        let is_due = directories::is_due(&mut db, &self.directory, now()).await?;
        if is_due {
            directories::occupy(&mut db, &self.directory, now() + LEASE, Some(now() + self.period)).await?;
        }
        db.commit().await?;
        Ok(is_due)
    }

    /// Keeps the other servers away until then, and has the next sync come no later than `next`.
    async fn occupy(&self, ledger: &Ledger, until: i64, next: Option<i64>) -> Result<()> {
        let mut db = ledger.storage().write().await?;
        directories::occupy(&mut db, &self.directory, until, None).await?;
        if let Some(next) = next {
            directories::hasten(&mut db, &self.directory, next).await?;
        }
        Ok(db.commit().await?)
    }

    async fn sync(&self, ledger: &Arc<Ledger>) -> Result<Report> {
        let mut choices = Choices::default();
        choices.names_entries = true;
        let syncing = Syncing {
            directory: self.directory.clone(),
            choices,
            authority: Authority::of(Origin::Directory).scoped(self.scope),
            source: "directory sync",
            reason: None,
            allows_removals: false,
            is_dry_run: false,
        };
        match self.server.fetch().await {
            Ok(ldif) => syncing.run(ledger, ldif).await,
            Err(error) => Err(syncing.fail(ledger, Failure::system(format!("{error:#}"))).await),
        }
    }
}
