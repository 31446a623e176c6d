//! Closing a review, the change that carries it out, and its proof.

use std::sync::Arc;

use whocan_core::review::{Cutting, Prover, Removal};
use whocan_core::wire::ChangeRequest;
use whocan_core::wire::reviews::{self as wire, ProofOutcome, ProofTally, RemovalEffect, Removals};
use whocan_core::{Capability, Error, Revision, Until, UserId};

use super::{Clerk, Dossier, no_review};
use crate::digest;
use crate::failure::Result;
use crate::ledger::{Change, Head, Moment, Turn};
use crate::storage::reviews::{self, Closing, Review};
use crate::workshop::heavy;

/// About how many steps the removals' change has at most, and how many elements they name, so that a console can show it.
const MOST_STEPS: usize = 2000;
const MOST_NAMED: usize = 100_000;

/// How many removals it is for at most. Many need no step of their own, and each takes time to work out.
const MOST_STAGED: usize = 20_000;

impl Review {
    /// The reason of the commit that closes it. The log's own hashes then vouch for every decision.
    pub(super) fn attestation(&self) -> String {
        format!("Its decisions have the SHA-256 {}", digest::hex(&self.seal.digest))
    }
}

impl Clerk {
    /// Makes the decisions final, or with `is_cancelled` void. Doing the same again changes nothing.
    pub async fn close(&self, id: u64, is_cancelled: bool) -> Result<wire::Review> {
        let by = self.actor(Capability::RunReviews)?;
        let (seen, clerk) = (self.case(id).await?, self.clone());
        let close = async move |mut turn: Turn| {
            turn.head.repository.sight(clerk.authority).require_to(Capability::RunReviews)?;
            let mut review = reviews::find(&mut turn.db, id).await?.ok_or_else(|| no_review(id))?;
            if review.closing.as_ref().is_some_and(|closing| closing.is_cancelled == is_cancelled) {
                return Ok(());
            }
            review.require_open()?;
            let progress = seen.rota.on(&Arc::new(seen.dossier.caught_up(&mut turn.db, review.clone()).await?)).total();
            let title = format!("{} access review {id}", if is_cancelled { "Cancel" } else { "Close" });
            let change =
                Change::new(clerk.authority, ChangeRequest { reason: review.attestation(), ..Default::default() });
            let change = Change { at: turn.now(), is_always_logged: true, title: Some(title), ..change };
            review.closing =
                Some(Closing { by, at: change.at, revision: turn.head.revision + 1, is_cancelled, progress });
            (review.next_at, review.remind_at) = (review.next_at.filter(|_| !is_cancelled), None);
            let prepared = clerk.ledger.prepare(&turn.head, &Arc::new(change)).await?;
            reviews::update(&mut turn.db, &review).await?;
            review.announce(&mut turn.db, clerk.now).await?;
            clerk.ledger.conclude(turn, prepared).await.map(drop)
        };
        self.ledger.in_turn(close).await?;
        self.told(id).await
    }

    /// Sees to it that no further review follows this one.
    pub async fn end_series(&self, id: u64) -> Result<wire::Review> {
        self.actor(Capability::RunReviews)?;
        let end = async move |mut turn: Turn| {
            let review = reviews::find(&mut turn.db, id).await?.ok_or_else(|| no_review(id))?;
            reviews::update(&mut turn.db, &Review { next_at: None, ..review }).await?;
            Ok(turn.db.commit().await?)
        };
        self.ledger.in_turn(end).await?;
        self.told(id).await
    }

    /// The change that would carry out the removals that have yet to take effect.
    pub async fn removals(&self, id: u64) -> Result<Removals> {
        self.sight().require_administrator("stage a review's removals")?;
        let (dossier, head, now) = (self.dossier(id).await?, self.head.clone(), self.now);
        let mut all = Removals::default();
        (all.revision, all.reason) = (head.revision, format!("Access review {id}: {}", dossier.terms().name));
        // Access that is given again after the proof is no business of this review's.
        if dossier.review.proved_on.is_some() || dossier.review.closing.as_ref().is_some_and(|it| it.is_cancelled) {
            return Ok(all);
        }
        heavy(move || {
            let (prover, fate) =
                (Prover::new(&dossier.docket, &head.repository), |item, user| dossier.fate(item, user));
            let (mut cutting, mut named) = (Cutting::new(&prover, &fate, now), 0);
            for removal in dossier.removals().filter(|&removal| prover.outcome(removal) == ProofOutcome::Remains) {
                if all.actions.len() >= MOST_STEPS || named >= MOST_NAMED || all.staged >= MOST_STAGED {
                    all.has_more = true;
                    break;
                }
                let steps = cutting.next(removal);
                *if steps.is_some() { &mut all.staged } else { &mut all.left } += 1;
                named += steps.iter().flatten().map(|step| step.elements().len()).sum::<usize>();
                all.actions.extend(steps.into_iter().flatten());
            }
            Ok(all)
        })
        .await
    }

    /// What removing one person from one item would come to. With no date given, it takes that of their decision.
    pub async fn effect(&self, id: u64, key: &str, user: UserId, until: Option<Until>) -> Result<RemovalEffect> {
        let (case, clerk) = (self.case(id).await?, self.clone());
        let (item, dossier) = (self.item(&case, key)?, case.dossier);
        if !self.sees_all() {
            // It tells of the present, which was a reviewer's business only while they had something to decide.
            dossier.review.require_open()?;
        }
        if !dossier.docket.has_line(item, user) {
            return Err(Error::not_found(format!("the item has no line to decide for user {user}")).into());
        }
        let decided = dossier.removal(item, user).and_then(|removal| removal.until);
        let removal = Removal::new(item, user, until.map(|until| until.0).or(decided));
        heavy(move || {
            let prover = Prover::new(&dossier.docket, clerk.repository());
            let fate = |item, user| dossier.fate(item, user);
            Ok(Cutting::new(&prover, &fate, clerk.now).effect(removal, &clerk.sight()))
        })
        .await
    }

    /// The state that a closed review's removals are checked on: by default that of its proof, or else the latest.
    pub(super) async fn proving_ground(&self, review: &Review, revision: Option<Revision>) -> Result<Arc<Head>> {
        let head = self.ledger.refresh().await?.as_logged().clone();
        let revision = revision.or(review.proved_on).unwrap_or(head.revision);
        self.ledger.as_of(head, Moment::Revision(revision)).await
    }
}

impl Dossier {
    /// It blocks.
    pub fn tally(&self, ground: &Head) -> ProofTally {
        let (prover, mut tally) = (Prover::new(&self.docket, &ground.repository), ProofTally::default());
        tally.revision = ground.revision;
        for removal in self.removals() {
            *match prover.outcome(removal) {
                ProofOutcome::Gone => &mut tally.gone,
                ProofOutcome::Scheduled => &mut tally.scheduled,
                _ => &mut tally.remaining,
            } += 1;
        }
        tally
    }
}
