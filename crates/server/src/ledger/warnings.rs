//! Warning of the ends that are near, once, on whichever server gets there first.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use whocan_core::{EndWarnings, Timestamp};

use super::Ledger;
use crate::clock::now;
use crate::failure::{Result, blocking};
use crate::storage::{end_warnings, notices};

impl Ledger {
    /// Stores the warnings that are due. They are worked out with no lock held, and it gives how long that took.
    pub async fn warn_of_ends(&self) -> Result<Duration> {
        let (head, now) = (self.head(), now());
        if head.repository.next_end().is_none() {
            return Ok(Duration::ZERO);
        }
        let mut db = self.storage.snapshot().await?;
        let (granters, given) = (end_warnings::granters(&mut db, now).await?, end_warnings::given(&mut db, now).await?);
        drop(db);
        let known: usize = given.values().map(BTreeSet::len).sum();
        let began = Instant::now();
        let due = blocking(move || Ok(head.repository.end_warnings(now, &granters, &given))).await?;
        let taken = began.elapsed();
        if !due.notices.is_empty() {
            self.store_warnings(&due, known, now).await?;
        }
        Ok(taken)
    }

    /// `known` is how many had been given when they were worked out.
    async fn store_warnings(&self, due: &EndWarnings, known: usize, now: Timestamp) -> Result<()> {
        let mut db = self.storage.write().await?;
        // Another server has been quicker, and this one's next look will find whatever that left.
        if end_warnings::count(&mut db, now).await? != known as i64 {
            return Ok(db.rollback().await?);
        }
        for (end, warned) in &due.warned {
            end_warnings::add(&mut db, end, warned).await?;
        }
        for notice in &due.notices {
            notices::add(&mut db, None, now, notice).await?;
        }
        Ok(db.commit().await?)
    }
}
