//! A review in memory. Its items are worked out once, and then only its newest acts are read.

use std::sync::{Arc, Mutex, PoisonError};

use whocan_core::review::{Docket, Fate, Removal, Topic};
use whocan_core::wire::reviews::Verdict;
use whocan_core::{ElementId, Repository, UserId};

use super::rota::Managers;
use super::sheet::Sheet;
use crate::digest;
use crate::failure::{Failure, Result, blocking};
use crate::ledger::{Ledger, Moment};
use crate::storage::reviews::{self, Filter, Review, Terms};
use crate::storage::{Connection, log};
use crate::workshop;

/// How many are kept in memory. It is more than may be open at once.
const KEPT: usize = 48;

/// A review, with its items and all that has been said of them.
#[derive(Clone)]
pub struct Dossier {
    pub review: Review,
    pub docket: Arc<Docket>,
    pub sheet: Sheet,
    /// The reviews that had been closed when it opened, newest first.
    earlier: Arc<[(u64, Terms)]>,
    pub managers: Arc<Managers>,
}

/// The reviews that were last used, the latest at the end.
#[derive(Default)]
pub struct Dossiers {
    kept: Mutex<Vec<Arc<Dossier>>>,
    /// Held while one is worked out, so that the consoles which all ask for a new review share the work.
    building: tokio::sync::Mutex<()>,
}

impl Terms {
    /// The items that they give in a state.
    pub fn docket(&self, state: &Repository) -> Docket {
        let tops = || state.elements().filter(|&element| state.parent(element).is_none()).collect();
        Docket::new(state, &if self.everything { tops() } else { self.places.clone() }, &self.groups)
    }

    fn takes_in(&self, state: &Repository, topic: Topic) -> bool {
        match topic {
            Topic::Place(element) => self.everything || self.places.iter().any(|&top| state.is_within(element, top)),
            Topic::Group(group) => self.groups.contains(&group),
        }
    }
}

impl Dossiers {
    /// The dossier of a review as it was read.
    pub(super) async fn of(&self, ledger: &Ledger, review: Review) -> Result<Arc<Dossier>> {
        let known = match self.find(&review) {
            Some(known) => known,
            None => self.build(ledger, &review).await?,
        };
        let dossier = Arc::new(known.caught_up(&mut *ledger.storage().read().await?, review).await?);
        self.keep(dossier.clone());
        Ok(dossier)
    }

    /// By its charter, since after a restore a number can be that of another review.
    fn find(&self, review: &Review) -> Option<Arc<Dossier>> {
        let kept = self.kept.lock().unwrap_or_else(PoisonError::into_inner);
        kept.iter().find(|known| known.review.start == review.start).cloned()
    }

    pub(super) fn keep(&self, dossier: Arc<Dossier>) {
        let mut kept = self.kept.lock().unwrap_or_else(PoisonError::into_inner);
        kept.retain(|known| known.review.id != dossier.review.id);
        kept.push(dossier);
        let surplus = kept.len().saturating_sub(KEPT);
        kept.drain(..surplus);
    }

    async fn build(&self, ledger: &Ledger, review: &Review) -> Result<Arc<Dossier>> {
        workshop::enter().await;
        let _building = self.building.lock().await;
        if let Some(known) = self.find(review) {
            return Ok(known);
        }
        let (revision, terms) = (review.charter.revision, review.charter.terms.clone());
        if digest::hex(&log::hash_at(&mut *ledger.storage().read().await?, revision).await?) != review.charter.log_hash
        {
            return Err(Failure::damaged(format!(
                "review {} is of a revision {revision} that the log lacks",
                review.id
            )));
        }
        let head = ledger.refresh().await?.as_logged().clone();
        let then = ledger.as_of(head, Moment::Revision(revision)).await?;
        let docket = blocking(move || Ok(Arc::new(terms.docket(&then.repository)))).await?;
        let dossier = Arc::new(Dossier::new(&mut *ledger.storage().read().await?, review.clone(), docket).await?);
        self.keep(dossier.clone());
        Ok(dossier)
    }
}

impl Dossier {
    /// As it was when the review opened.
    pub async fn new(db: &mut Connection, review: Review, docket: Arc<Docket>) -> Result<Self> {
        let is_earlier = |other: &Review| {
            other.is_concluded() && other.closing.as_ref().is_some_and(|it| it.revision <= review.charter.revision)
        };
        let all = reviews::list(db, Filter::All).await?.into_iter();
        let earlier = all.filter(is_earlier).map(|other| (other.id, other.charter.terms)).collect();
        Ok(Self { earlier, ..Self::unstored(Review { seal: review.start.clone(), ..review }, docket) })
    }

    /// Of a review that has no acts and follows no other.
    pub fn unstored(review: Review, docket: Arc<Docket>) -> Self {
        Self { review, docket, sheet: Sheet::default(), earlier: Arc::new([]), managers: Arc::default() }
    }

    /// The same review as it has been read since, with the acts that it has gained.
    pub async fn caught_up(&self, db: &mut Connection, review: Review) -> Result<Self> {
        let mut sheet = self.sheet.clone();
        if review.seal != self.review.seal {
            let acts = match reviews::acts(db, &review, &self.review.seal).await? {
                Some(later) => later,
                // A restore takes acts away, and a slow reader may come with an older row.
                None => {
                    sheet = Sheet::default();
                    let all = reviews::acts(db, &review, &review.start).await?;
                    all.ok_or_else(|| Failure::damaged(format!("review {} has been altered", review.id)))?
                }
            };
            sheet.extend(&self.docket, acts);
        }
        let Self { docket, earlier, managers, .. } = self;
        Ok(Self { review, sheet, docket: docket.clone(), earlier: earlier.clone(), managers: managers.clone() })
    }

    pub fn terms(&self) -> &Terms {
        &self.review.charter.terms
    }

    /// The positions of its items.
    pub fn items(&self) -> std::ops::Range<usize> {
        0..self.docket.items().len()
    }

    pub fn topic(&self, item: usize) -> Topic {
        self.docket.items()[item].topic
    }

    /// The last review that took the item in.
    pub fn previous(&self, item: usize) -> Option<u64> {
        self.earlier.iter().find(|(_, terms)| terms.takes_in(self.docket.state(), self.topic(item))).map(|it| it.0)
    }

    /// Silence never removes an administrator, so that a review which nobody answers cannot lock everyone out.
    fn removes_undecided(&self, item: usize) -> bool {
        self.terms().undecided == Verdict::Remove && self.topic(item) != Topic::Place(ElementId::CONTENT_ADMIN)
    }

    /// What becomes of a line if the review is closed as it stands.
    pub fn fate(&self, item: usize, user: UserId) -> Fate {
        match self.sheet.page(item).decisions.get(&user) {
            Some(decision) if decision.verdict == Verdict::Remove => Fate::Removed(decision.until),
            Some(_) => Fate::Confirmed,
            None if self.removes_undecided(item) => Fate::Removed(None),
            None => Fate::Undecided,
        }
    }

    /// The removal that a line comes to, if any.
    pub fn removal(&self, item: usize, user: UserId) -> Option<Removal> {
        let Fate::Removed(until) = self.fate(item, user) else { return None };
        self.docket.has_line(item, user).then(|| Removal::new(item, user, until))
    }

    /// Those of one item, in order of id.
    pub fn removals_in(&self, item: usize) -> impl Iterator<Item = Removal> {
        let has_any = self.removes_undecided(item) || self.sheet.page(item).removed > 0;
        let people = if has_any { self.docket.people(item) } else { Vec::new() };
        people.into_iter().filter_map(move |user| self.removal(item, user))
    }

    pub fn removals(&self) -> impl Iterator<Item = Removal> {
        self.items().flat_map(|item| self.removals_in(item))
    }
}
