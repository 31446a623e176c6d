//! Keeping watch on the credential of something that lasts, such as a feed or a download.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::watch;
use tokio::time::{Instant, sleep_until};
use whocan_core::wire::FEED_HEARTBEAT;

use super::identify::Era;
use super::{Accounts, Credential};
use crate::failure::{Failure, Result};
use crate::ledger::Head;

/// One credential under watch. It is looked up again only when some credential has ended, or it may have expired.
pub struct Vigil {
    credential: Credential,
    /// When it was last found good.
    vouched: Option<Era>,
    period: Duration,
    due: Instant,
    heads: watch::Receiver<Arc<Head>>,
    revocations: watch::Receiver<u64>,
}

impl Vigil {
    pub fn new(accounts: &Accounts, credential: Credential) -> Self {
        let period = FEED_HEARTBEAT.min(Duration::from_secs(accounts.session_life.unsigned_abs()));
        let (heads, revocations) = (accounts.ledger.subscribe(), accounts.revocations());
        Self { credential, vouched: None, period, due: Instant::now() + period, heads, revocations }
    }

    /// The newest state, unless the credential has ended.
    pub async fn check(&mut self, accounts: &Accounts) -> Result<Option<Arc<Head>>> {
        let (head, recognised) = (accounts.ledger.head(), &accounts.recognised);
        let era = recognised.era(&head);
        if self.vouched.take() == Some(era) && recognised.is_current() {
            self.vouched = Some(era);
            return Ok(Some(head));
        }
        let _turn = accounts.vigils.acquire().await.map_err(Failure::system)?;
        let found = accounts.identify(&self.credential).await?;
        self.vouched = found.is_some().then_some(era);
        Ok(found.map(|(_, head)| head))
    }

    /// Waits for a reason to check: a commit, a revocation or the end of a period. It says whether it was the last.
    pub async fn wait(&mut self) -> bool {
        tokio::select! {
            // The senders last as long as the server.
            _ = self.heads.changed() => false,
            _ = self.revocations.changed() => false,
            () = sleep_until(self.due) => {
                (self.vouched, self.due) = (None, Instant::now() + self.period);
                true
            }
        }
    }

    /// Returns once the credential has ended, or can no longer be checked.
    pub async fn outlast(mut self, accounts: &Accounts) {
        while let Ok(Some(_)) = self.check(accounts).await {
            self.wait().await;
        }
    }
}
