//! Access reviews. The API, the command line and the server's own chores all go through a [`Clerk`].
//!
//! Only a review's charter and its reviewers' acts are stored. Its items are worked out from the log, and its proof from
//! the state that it is asked about, so neither can disagree with what was really allowed.

mod closing;
mod deciding;
mod dossier;
mod evidence;
mod lines;
mod news;
mod opening;
mod rota;
mod sheet;
mod telling;
mod tending;

use std::sync::Arc;

use whocan_core::wire::reviews::ReviewState;
use whocan_core::{Authority, Capability, Error, Repository, Sight, Timestamp};

use self::dossier::Dossier;
pub use self::dossier::Dossiers;
pub use self::evidence::{PROOF_REVISION, REVIEW_NUMBER};
pub use self::lines::LineQuery;
use self::rota::Rota;
pub use self::telling::ItemQuery;
pub use self::tending::Tender;
use crate::failure::{Result, blocking};
use crate::ledger::{Head, Ledger};
use crate::storage::requests::Person;
use crate::storage::reviews::{self, Review};

/// The reviews, as one authority finds them at one moment.
#[derive(Clone)]
pub struct Clerk {
    ledger: Arc<Ledger>,
    dossiers: Arc<Dossiers>,
    authority: Authority,
    head: Arc<Head>,
    now: Timestamp,
}

/// A review that the reader may see, and who reviews what in it now.
#[derive(Clone)]
struct Case {
    dossier: Arc<Dossier>,
    rota: Rota,
}

impl Clerk {
    /// On the newest state, since a review that another server has opened may be of a revision that is news here.
    pub async fn new(
        ledger: &Arc<Ledger>,
        dossiers: &Arc<Dossiers>,
        authority: Authority,
        now: Timestamp,
    ) -> Result<Self> {
        Ok(Self { ledger: ledger.clone(), dossiers: dossiers.clone(), authority, head: ledger.refresh().await?, now })
    }

    fn repository(&self) -> &Repository {
        &self.head.repository
    }

    fn sight(&self) -> Sight<'_> {
        self.repository().sight(self.authority)
    }

    fn sees_all(&self) -> bool {
        self.sight().may(Capability::SeeGovernance)
    }

    /// The user who acts, if they have the capability.
    fn actor(&self, capability: Capability) -> Result<Person, Error> {
        self.sight().require_to(capability)?;
        let user = self.authority.user().ok_or_else(|| Error::invalid("only a user acts in a review"))?;
        Ok(Person::of(self.repository(), user))
    }

    /// The review, whoever asks.
    async fn dossier(&self, id: u64) -> Result<Arc<Dossier>> {
        let review = reviews::find(&mut *self.ledger.storage().read().await?, id).await?;
        self.dossiers.of(&self.ledger, review.ok_or_else(|| no_review(id))?).await
    }

    async fn case_of(&self, dossier: Arc<Dossier>) -> Result<Case> {
        let head = self.head.clone();
        blocking(move || Ok(Case { rota: Rota::of(&dossier, &head), dossier })).await
    }

    /// The review, if the reader sees them all, reviews something in it, or has done.
    async fn case(&self, id: u64) -> Result<Case> {
        let case = self.case_of(self.dossier(id).await?).await?;
        let is_theirs = |user| case.dossier.sheet.has_heard(user) || case.rota.share(user).items > 0;
        if self.sees_all() || self.authority.user().is_some_and(is_theirs) {
            Ok(case)
        } else {
            Err(no_review(id).into())
        }
    }

    /// The position of an item that the reader may see.
    fn item(&self, case: &Case, key: &str) -> Result<usize, Error> {
        let (docket, topic) = (&case.dossier.docket, key.parse()?);
        let is_theirs = |item| self.authority.user().is_some_and(|user| case.rota.share_of(user, item).lines > 0);
        let item = docket.covering(topic).filter(|&item| docket.items()[item].topic == topic);
        item.filter(|&item| self.sees_all() || is_theirs(item)).ok_or_else(|| {
            Error::not_found(format!("review {} has no item {topic} for you", case.dossier.review.id))
                .with_hint("it may have been passed on")
        })
    }
}

impl Review {
    fn state(&self) -> ReviewState {
        match (&self.closing, self.proved_on) {
            (None, _) => ReviewState::Open,
            (Some(closing), _) if closing.is_cancelled => ReviewState::Cancelled,
            (_, Some(_)) => ReviewState::Proved,
            (_, None) => ReviewState::Closed,
        }
    }

    fn require_open(&self) -> Result<(), Error> {
        let Some(closing) = &self.closing else { return Ok(()) };
        let fate = if closing.is_cancelled { "cancelled" } else { "closed" };
        Err(Error::conflict(format!("review {} has been {fate}, so it can no longer be changed", self.id)))
    }

    /// Whether it was closed, and not cancelled.
    fn is_concluded(&self) -> bool {
        matches!(self.state(), ReviewState::Closed | ReviewState::Proved)
    }
}

/// The one answer for a review that is missing and for one that is hidden.
fn no_review(id: u64) -> Error {
    Error::not_found(format!("no review {id}"))
}
