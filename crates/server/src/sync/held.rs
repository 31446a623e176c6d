//! A sync that waits for an administrator, who commits just the one that they have reviewed.

use whocan_core::Error;
use whocan_core::wire::Receipt;
use whocan_core::wording::quote;
use whocan_files::{Account, Import};

use super::{Outcome, Report, json};
use crate::failure::{Failure, Result};
use crate::ledger::Ledger;
use crate::storage::directories;
use crate::{clock, digest};

/// What a directory's last sync would have imported.
pub struct Held {
    directory: String,
    /// An [`Import`], as JSON.
    pub text: String,
}

/// What tells one held import from another.
pub fn digest_of(text: &str) -> String {
    digest::hex(&digest::of(text.as_bytes()))
}

impl Held {
    pub async fn find(ledger: &Ledger, directory: String) -> Result<Self> {
        let text = directories::held(&mut *ledger.storage().read().await?, &directory).await?;
        let text = text.ok_or_else(|| Error::not_found(format!("no sync of {} is waiting", quote(&directory))))?;
        Ok(Self { directory, text })
    }

    /// What it imports, unless a later sync has taken the place of the one that was reviewed.
    pub fn import(&self, reviewed: &str) -> Result<Import> {
        if digest_of(&self.text) != reviewed {
            let error = Error::conflict(format!("{} has been synced again since", quote(&self.directory)));
            return Err(error.with_hint("review what waits now").into());
        }
        serde_json::from_str(&self.text).map_err(Failure::system)
    }

    /// Makes its commit the directory's last result.
    pub async fn conclude(self, ledger: &Ledger, account: Account, receipt: &Receipt) -> Result<()> {
        let (at, account) = (clock::now(), Some(account));
        let (outcome, revision, summary) = match receipt.changed {
            true => (Outcome::Changed, Some(receipt.revision), receipt.summary.clone()),
            false => (Outcome::Unchanged, None, super::NOTHING_TO_CHANGE.to_owned()),
        };
        let report = json(&Report { outcome, at, revision, summary, impact: Vec::new(), account, digest: None })?;
        let mut db = ledger.storage().write().await?;
        directories::release(&mut db, &self.directory, &self.text, &report, at).await?;
        Ok(db.commit().await?)
    }
}
