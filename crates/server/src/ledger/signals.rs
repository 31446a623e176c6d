//! Following what changes outside the log, on any replica: requests, reviews and inboxes.

use std::collections::HashMap;

use tokio::sync::watch;
use whocan_core::UserId;
use whocan_core::wire::REQUESTS_CHANGED;
use whocan_core::wire::notices::NOTICES_CHANGED;
use whocan_core::wire::reviews::REVIEWS_CHANGED;

use super::Ledger;
use crate::failure::Result;
use crate::storage::counters::{self, Counters};

/// The counters as this process last read them.
#[derive(Default)]
pub(super) struct Tallies {
    counters: Counters,
    inboxes: HashMap<UserId, i64>,
}

/// Each text frame of a feed, with the number whose change calls for it.
type Marks = [(&'static str, i64); 3];

impl Tallies {
    fn marks(&self, user: UserId) -> Marks {
        let (Counters { requests, reviews, .. }, inbox) = (self.counters, self.inboxes.get(&user).copied());
        [(REQUESTS_CHANGED, requests), (REVIEWS_CHANGED, reviews), (NOTICES_CHANGED, inbox.unwrap_or_default())]
    }
}

/// What one user's console has to be told has changed. Other people's inboxes are no part of that.
pub struct Signals {
    user: UserId,
    tallies: watch::Receiver<Tallies>,
    told: Marks,
}

impl Signals {
    /// Waits for the next text frame. Giving up the wait loses none.
    pub async fn next(&mut self) -> &'static str {
        loop {
            let marks = self.tallies.borrow_and_update().marks(self.user);
            if let Some((told, mark)) = self.told.iter_mut().zip(marks).find(|(told, mark)| *told != mark) {
                *told = mark;
                return mark.0;
            }
            if self.tallies.changed().await.is_err() {
                return std::future::pending().await;
            }
        }
    }
}

impl Ledger {
    /// Takes in what any process has done to requests, reviews and inboxes.
    pub async fn follow_counters(&self) -> Result<()> {
        let known = self.tallies.borrow().counters;
        let follow = async {
            let mut db = self.storage.read().await?;
            let counters = counters::read(&mut db).await?;
            // A failover can take a counter back.
            let since = if counters.inboxes < known.inboxes { 0 } else { known.inboxes };
            let is_same = counters.inboxes == known.inboxes;
            let inboxes = if is_same { Vec::new() } else { counters::inboxes_since(&mut db, since).await? };
            self.tallies.send_if_modified(|tallies| {
                tallies.inboxes.extend(inboxes);
                std::mem::replace(&mut tallies.counters, counters) != counters
            });
            Ok(())
        };
        self.storage.unless_silent(follow).await
    }

    /// Announces what [`Ledger::follow_counters`] takes in from now on.
    pub fn signals(&self, user: UserId) -> Signals {
        let tallies = self.tallies.subscribe();
        let told = tallies.borrow().marks(user);
        Signals { user, tallies, told }
    }
}
