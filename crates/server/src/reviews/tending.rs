//! What happens to reviews with nobody asking: reminders, the proof, and the next of a series.
//!
//! Every server does it. Each step looks again with the write lock held, so only one of them finds it still to do.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use whocan_core::wire::reviews::ReviewState;
use whocan_core::{Actor, Revision, Timestamp};

use super::opening::next_reminder;
use super::{Clerk, Dossiers};
use crate::clock;
use crate::failure::{Result, blocking};
use crate::ledger::{Ledger, Turn};
use crate::storage::reviews::{self, Filter, Review};

/// How long the next of a series waits when it cannot open, as when there is nothing to review.
const BETWEEN_TRIES: Timestamp = 24 * 60 * 60;

/// Remembers the revision on which each closed review was last found wanting.
#[derive(Default)]
pub struct Tender(Mutex<HashMap<u64, (u64, Revision)>>);

impl Tender {
    /// Does what has fallen due. A review that fails holds up no other.
    pub async fn tend(&self, ledger: &Arc<Ledger>, dossiers: &Arc<Dossiers>) -> Result<()> {
        let list = async { reviews::list(&mut *ledger.storage().read().await?, Filter::Unfinished).await };
        let mut outcome = Ok(());
        for review in ledger.storage().unless_silent(list).await? {
            let work = async {
                self.see_to(&Clerk::new(ledger, dossiers, Actor::Operator.into(), clock::now()).await?, review).await
            };
            outcome = outcome.and(ledger.storage().unless_silent(work).await);
        }
        outcome
    }

    async fn see_to(&self, clerk: &Clerk, review: Review) -> Result<()> {
        let is_due = |moment: Option<Timestamp>| moment.is_some_and(|moment| moment <= clerk.now);
        let (tried, state) =
            (|| self.0.lock().unwrap_or_else(PoisonError::into_inner), (clerk.head.generation, clerk.head.revision));
        if review.state() == ReviewState::Closed && tried().get(&review.id) != Some(&state) {
            clerk.prove(review.id).await?;
            tried().insert(review.id, state);
        }
        match review.state() {
            ReviewState::Open if is_due(review.remind_at) => clerk.remind(review).await,
            ReviewState::Closed | ReviewState::Proved if is_due(review.next_at) => clerk.renew(review).await,
            _ => Ok(()),
        }
    }
}

impl Clerk {
    async fn remind(&self, seen: Review) -> Result<()> {
        let (now, case) = (self.now, self.case(seen.id).await?);
        let reviewers = blocking(move || Ok(case.rota.awaited())).await?;
        let remind = async move |mut turn: Turn| {
            let review = reviews::find(&mut turn.db, seen.id).await?;
            let Some(mut review) = review.filter(|review| review.remind_at == seen.remind_at) else { return Ok(()) };
            review.remind_at = Some(next_reminder(review.charter.due, now));
            review.remind(&mut turn.db, reviewers, now).await?;
            reviews::update(&mut turn.db, &review).await?;
            Ok(turn.db.commit().await?)
        };
        self.ledger.in_turn(remind).await
    }

    /// Records the latest revision as the review's proof, if every removal has taken effect on it.
    async fn prove(&self, id: u64) -> Result<()> {
        let dossier = self.dossier(id).await?;
        let ground = self.proving_ground(&dossier.review, None).await?;
        let tally = blocking(move || Ok(dossier.tally(&ground))).await?;
        if tally.scheduled + tally.remaining > 0 {
            return Ok(());
        }
        let record = async move |mut turn: Turn| {
            let review = reviews::find(&mut turn.db, id).await?;
            let Some(mut review) = review.filter(|review| review.state() == ReviewState::Closed) else { return Ok(()) };
            review.proved_on = Some(tally.revision);
            review.announce(&mut turn.db, clock::now()).await?;
            reviews::update(&mut turn.db, &review).await?;
            Ok(turn.db.commit().await?)
        };
        self.ledger.in_turn(record).await
    }

    /// Opens the next of a series, which has as long to run as the last had.
    async fn renew(&self, seen: Review) -> Result<()> {
        let (last, clerk) = (seen.charter.clone(), self.clone());
        let draft = self.draft(last.terms, last.opener, self.now + last.due - last.opened_at).await?;
        let renew = async move |mut turn: Turn| {
            let review = reviews::find(&mut turn.db, seen.id).await?;
            let Some(mut review) = review.filter(|review| review.next_at == seen.next_at) else { return Ok(()) };
            review.next_at = match clerk.store(&mut turn.db, &draft, None).await {
                Ok(_) => None,
                Err(failure) if failure.0.status >= 500 => return Err(failure),
                Err(refusal) => {
                    tracing::warn!(review = seen.id, "the next review of its series waits a day: {}", refusal.0.detail);
                    Some(clerk.now + BETWEEN_TRIES)
                }
            };
            reviews::update(&mut turn.db, &review).await?;
            Ok(turn.db.commit().await?)
        };
        self.ledger.in_turn(renew).await
    }
}
