//! Taking turns to send on a channel, so that of several servers one does at a time.

use std::sync::atomic::{AtomicI64, Ordering};
use std::time::Duration;

use tokio::time::sleep;

use crate::clock::now;
use crate::digest;
use crate::failure::Result;
use crate::storage::{Storage, channels};

/// For how many seconds a server that has stopped keeps the others from sending. It is renewed when half is left.
const LEASE: i64 = 16;

/// A channel, as one process sends on it.
pub struct Channel {
    pub name: String,
    /// Tells this process from every other.
    sender: String,
    leased_until: AtomicI64,
}

impl Channel {
    pub fn new(name: String) -> Result<Self> {
        Ok(Self { name, sender: digest::hex(&digest::random()?[..8]), leased_until: AtomicI64::new(0) })
    }

    /// Enters the channel again if a restore has taken it away, since nothing is stored for one that is missing.
    pub async fn keep_entered(&self, storage: &Storage) -> Result<()> {
        if !channels::contains(&mut *storage.read().await?, &self.name).await? {
            let mut db = storage.write().await?;
            channels::enter(&mut db, &self.name, now()).await?;
            db.commit().await?;
        }
        Ok(())
    }

    /// Does the work unless another server is sending, and drops it if another takes over.
    pub async fn in_turn(&self, storage: &Storage, work: impl Future<Output = Result<()>>) -> Result<()> {
        if !self.hold(storage).await? {
            return Ok(());
        }
        let renew = async {
            while self.hold(storage).await? {
                sleep(Duration::from_secs(1)).await;
            }
            Ok(())
        };
        tokio::select! {
            outcome = work => outcome,
            outcome = renew => outcome,
        }
    }

    /// Whether this process has the lease, which it takes or renews as needed.
    async fn hold(&self, storage: &Storage) -> Result<bool> {
        if self.leased_until.load(Ordering::Relaxed) > now() + LEASE / 2 {
            return Ok(true);
        }
        if !channels::is_free(&mut *storage.read().await?, &self.name, &self.sender, now()).await? {
            return Ok(false);
        }
        let mut db = storage.write().await?;
        if !channels::is_free(&mut db, &self.name, &self.sender, now()).await? {
            return Ok(db.rollback().await.map(|()| false)?);
        }
        let until = now() + LEASE;
        channels::lease(&mut db, &self.name, &self.sender, until).await?;
        db.commit().await?;
        self.leased_until.store(until, Ordering::Relaxed);
        Ok(true)
    }
}
