//! Ending what was given for a time: at once for every reader, and in the log as soon as the write lock can be had.

use std::sync::{Arc, Mutex, PoisonError};

use whocan_core::wire::ChangeRequest;
use whocan_core::{Authority, Origin, Timestamp};

use super::{Change, Head, Job, Ledger, Turn, commit};
use crate::clock;
use crate::failure::Result;

/// The last head that was made by applying endings which the log lacked. All requests share it until the log has them.
#[derive(Default)]
pub(super) struct Foreseen(Mutex<Option<Arc<Head>>>);

impl Head {
    fn has_ended_by(&self, moment: Timestamp) -> bool {
        self.next_end.is_some_and(|end| end <= moment)
    }

    /// The state that the log gives for this revision, which may still have something that has ended.
    pub fn as_logged(self: &Arc<Self>) -> &Arc<Self> {
        self.logged.as_ref().unwrap_or(self)
    }
}

impl Turn {
    /// The time of a change that is made in this turn. An ending that falls due meanwhile comes after it.
    pub fn now(&self) -> Timestamp {
        self.head.next_end.map_or_else(clock::now, |end| clock::now().min(end - 1))
    }
}

impl Ledger {
    /// `logged`, without what has ended by now.
    pub(super) fn present(&self, logged: Arc<Head>) -> Arc<Head> {
        let Some(now) = logged.next_end.map(|_| clock::now()).filter(|&now| logged.has_ended_by(now)) else {
            return logged;
        };
        let mut foreseen = self.foreseen.0.lock().unwrap_or_else(PoisonError::into_inner);
        foreseen.take_if(|head| !Arc::ptr_eq(head.as_logged(), &logged) || head.has_ended_by(now));
        let make = || {
            let repository = logged.repository.at(now);
            let lapses = logged.lapses + commit::lapses(&logged.repository.diff(&repository)).count() as u64;
            let next_end = repository.next_end();
            Arc::new(Head { repository, lapses, next_end, logged: Some(logged.clone()), ..Head::clone(&logged) })
        };
        foreseen.get_or_insert_with(make).clone()
    }

    /// Commits the endings that are due, unless another process has.
    pub async fn expire(&self) -> Result<()> {
        if self.logged_head().has_ended_by(clock::now()) {
            self.storage.unless_silent(async { Ok(self.urgent_turn().await?.db.rollback().await?) }).await?;
        }
        self.foreseen.0.lock().unwrap_or_else(PoisonError::into_inner).take();
        Ok(())
    }

    /// Gives the turn back if nothing is due. Otherwise it spends it on the endings, which so come before any other
    /// commit, and are made once, since the head was read with the lock held.
    pub(super) async fn unless_spent_on_endings(&self, turn: Turn) -> Result<Option<Turn>> {
        let change = Change::new(Authority::of(Origin::Expiry), ChangeRequest::default()).doing(Job::Expire);
        if !turn.head.has_ended_by(change.at) {
            return Ok(Some(turn));
        }
        let prepared = self.prepare(&turn.head, &Arc::new(Change { source: "expiry", ..change })).await?;
        let warnings = prepared.plan().warnings().to_vec();
        let revision = self.conclude(turn, prepared).await?.revision;
        warnings.iter().for_each(|warning| tracing::warn!(revision, "an ending was committed, and {warning}"));
        Ok(None)
    }
}
