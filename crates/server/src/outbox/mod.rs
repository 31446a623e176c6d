//! Sending what commits have stored: notices by mail, and events to webhooks. Each channel goes at its own pace.

mod channel;
mod letters;
mod mail;
mod smtp;
mod webhooks;

use std::sync::Arc;

use whocan_core::Timestamp;

pub use self::mail::Mailer;
pub use self::smtp::{Relay, Security};
pub use self::webhooks::{Receiver, SigningKey};
use crate::clock::now;
use crate::failure::Result;
use crate::storage::{Storage, channels, retention};

/// How many seconds to wait after each failure. After the last, some two days on, there is no further attempt.
const BACK_OFF: [i64; 8] = [5, 60, 5 * 60, 30 * 60, 2 * 3600, 5 * 3600, 14 * 3600, 24 * 3600];

/// When to try again, after a failure that follows so many others.
fn next_attempt(earlier_failures: usize) -> Option<Timestamp> {
    BACK_OFF.get(earlier_failures).map(|wait| now() + wait)
}

/// Where the operator has told this server to send.
pub struct Outbox {
    pub mailer: Option<Arc<Mailer>>,
    pub receivers: Vec<Arc<Receiver>>,
}

impl Outbox {
    /// Has every process store events for this server's channels, which keeps them from being forgotten.
    pub async fn enter(&self, storage: &Storage) -> Result<()> {
        let mail = self.mailer.iter().map(|_| channels::MAIL);
        let names = Vec::from_iter(mail.chain(self.receivers.iter().map(|receiver| receiver.name())));
        if names.is_empty() {
            return Ok(());
        }
        let mut db = storage.write().await?;
        for name in names {
            channels::enter(&mut db, name, now()).await?;
        }
        Ok(db.commit().await?)
    }

    /// Clears away what has been kept long enough.
    pub async fn tidy(&self, storage: &Storage) -> Result<()> {
        self.enter(storage).await?;
        if retention::has_outdated(&mut *storage.read().await?, now()).await? {
            let mut db = storage.write().await?;
            retention::remove_outdated(&mut db, now()).await?;
            db.commit().await?;
        }
        Ok(())
    }
}
