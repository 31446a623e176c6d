//! How long ago the state in memory was last known to be the database's newest.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use crate::failure::Failure;

pub struct Freshness {
    origin: Instant,
    /// In milliseconds after `origin`. Every request reads it, so it takes no lock.
    confirmed: AtomicU64,
    /// What kept the last attempt from confirming, if that was damage.
    damage: Mutex<Option<String>>,
}

impl Freshness {
    pub fn new() -> Self {
        Self { origin: Instant::now(), confirmed: AtomicU64::new(0), damage: Mutex::default() }
    }

    /// Notes that memory now holds all that the database held when it was `asked`, unless that has failed.
    pub fn note(&self, asked: Instant, failure: Option<&Failure>) {
        let damage = failure.filter(|failure| failure.is_damage()).map(|failure| failure.0.detail.clone());
        *self.damage.lock().unwrap_or_else(PoisonError::into_inner) = damage;
        if failure.is_none() {
            self.confirmed.fetch_max(asked.duration_since(self.origin).as_millis() as u64, Ordering::Relaxed);
        }
    }

    /// The damage that keeps memory from catching up.
    pub fn damage(&self) -> Option<Failure> {
        self.damage.lock().unwrap_or_else(PoisonError::into_inner).as_ref().map(Failure::damaged)
    }

    /// A commit that is older than this is sure to be in memory.
    pub fn staleness(&self) -> Duration {
        self.origin.elapsed().saturating_sub(Duration::from_millis(self.confirmed.load(Ordering::Relaxed)))
    }

    /// Waits until the staleness reaches a limit.
    pub async fn lapse(&self, limit: Duration) {
        while let Some(left) = limit.checked_sub(self.staleness()) {
            tokio::time::sleep(left).await;
        }
    }
}
