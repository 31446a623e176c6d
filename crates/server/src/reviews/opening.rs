//! Opening a review, and saying beforehand how much work it would be.

use std::collections::BTreeSet;
use std::sync::Arc;

use jiff::ToSpan;
use jiff::tz::TimeZone;
use whocan_core::wire::reviews::{self as wire, NewReview, Verdict, Workload};
use whocan_core::wording::{number, quote};
use whocan_core::{Capability, Code, Error, GroupId, Timestamp, UserId};

use super::{Case, Clerk, Dossier};
use crate::digest;
use crate::failure::{Failure, Result};
use crate::ledger::{Turn, checked_key, key_reused};
use crate::storage::requests::Person;
use crate::storage::reviews::{self, Charter, Filter, Review, Terms};
use crate::storage::{Connection, log};
use crate::workshop::heavy;

const MAX_NAME_CHARS: usize = 200;

/// How many places, how many groups and how many reviewers one review may name.
const MOST_NAMED: usize = 1000;

const MOST_OPEN: usize = 25;

/// The most lines of a review that removes what is undecided. Each may become a removal, and each of those is proved.
const MOST_REMOVABLE: usize = 1_000_000;

const DAY: Timestamp = 24 * 60 * 60;

/// A review that is ready to be stored.
pub(super) struct Draft {
    case: Case,
    reviewers: Vec<UserId>,
}

impl Charter {
    /// When the next of its series opens.
    fn next_at(&self) -> Option<Timestamp> {
        let opened = jiff::Timestamp::from_second(self.opened_at).ok()?.to_zoned_datetime(TimeZone::UTC);
        Some(opened.checked_add(i64::from(self.terms.every_months?).months()).ok()?.timestamp().as_second())
    }
}

/// Reviewers are reminded three days before a review is due, when it is, and then every week.
pub(super) fn next_reminder(due: Timestamp, now: Timestamp) -> Timestamp {
    let weeks_late = (now - due).div_euclid(7 * DAY).max(-1) + 1;
    Some(due - 3 * DAY).filter(|&early| early > now + DAY).unwrap_or(due + weeks_late * 7 * DAY)
}

impl Clerk {
    /// How much work the review would be, and for whom.
    pub async fn workload(&self, new: NewReview) -> Result<Workload> {
        let opener = self.actor(Capability::RunReviews)?;
        let (Draft { case, .. }, clerk) = (self.draft(self.terms(&new)?, opener, new.due.0).await?, self.clone());
        heavy(move || Ok(clerk.workload_of(&case))).await
    }

    /// Opens a review of the latest revision, unless an earlier attempt under the key has.
    pub async fn open(&self, new: NewReview, key: Option<String>) -> Result<wire::Review> {
        let opener = self.actor(Capability::RunReviews)?;
        let key = key.map(|key| checked_key(self.authority, &key)).transpose()?;
        let (terms, due) = (self.terms(&new)?, new.due.0);
        let first = earlier_attempt(&mut *self.ledger.storage().read().await?, key.as_deref(), &terms, due).await?;
        if let Some(id) = first {
            return self.told(id).await;
        }
        check_name(&new.name)?;
        if due <= self.now {
            return Err(Error::invalid("that moment has passed").at("due").into());
        }
        let (draft, clerk) = (self.draft(terms.clone(), opener, due).await?, self.clone());
        let store = async move |mut turn: Turn| {
            turn.head.repository.sight(clerk.authority).require_to(Capability::RunReviews)?;
            if let Some(id) = earlier_attempt(&mut turn.db, key.as_deref(), &terms, due).await? {
                return Ok(id);
            }
            let id = clerk.store(&mut turn.db, &draft, key.as_deref()).await?;
            Ok(turn.db.commit().await.map(|()| id)?)
        };
        self.told(self.ledger.in_turn(store).await?).await
    }

    fn terms(&self, new: &NewReview) -> Result<Terms, Error> {
        let (sight, directory) = (self.sight(), self.repository().directory());
        if new.every_months.is_some_and(|months| !(1..=36).contains(&months)) {
            return Err(Error::invalid("a review recurs every 1 to 36 months").at("every_months"));
        }
        if !new.everything && new.places.is_empty() && new.groups.is_empty() {
            return Err(Error::invalid("a review needs a place or a group").with_hint("or set `everything`"));
        }
        let group = |id: &String| match directory.resolve_group(id)? {
            GroupId::EVERYONE => {
                Err(Error::invalid("nobody can leave `everyone`, so there is nothing to review in it"))
            }
            group => Ok(group),
        };
        let reviewer = |id: &String| match directory.resolve_user(id)? {
            user if directory.is_active(user) => Ok(user),
            _ => Err(Error::invalid(format!("{} is inactive, and cannot review", quote(id)))),
        };
        Ok(Terms {
            name: new.name.trim().to_owned(),
            everything: new.everything,
            places: resolved("places", if new.everything { &[] } else { &new.places }, |place| sight.resolve(place))?,
            groups: resolved("groups", &new.groups, group)?,
            scope: Vec::new(),
            reviewers: resolved("reviewers", &new.reviewers, reviewer)?,
            undecided: new.undecided,
            every_months: new.every_months,
        })
    }

    /// A review of the latest revision, before it has a number. It leaves out what the terms name that is gone.
    pub(super) async fn draft(&self, mut terms: Terms, opener: Person, due: Timestamp) -> Result<Draft> {
        let head = self.head.as_logged().clone();
        let (state, revision) = (&head.repository, head.revision);
        terms.places.retain(|&place| state.contains(place));
        terms.groups.retain(|&group| state.directory().contains(group.into()));
        let places = terms.places.iter().map(|&place| state.address(place));
        let groups = terms.groups.iter().map(|&group| state.directory().reference(group));
        terms.scope =
            terms.everything.then(|| "everything".to_owned()).into_iter().chain(places).chain(groups).collect();
        let log_hash = digest::hex(&log::hash_at(&mut *self.ledger.storage().read().await?, revision).await?);
        let charter = Charter { terms, opener, opened_at: self.now, due, revision, log_hash };
        let dossier = heavy(move || {
            let docket = Arc::new(charter.terms.docket(&head.repository));
            Ok(Arc::new(Dossier::unstored(Review::unstored(charter), docket)))
        });
        let case = self.case_of(dossier.await?).await?;
        heavy(move || Ok(Draft { reviewers: case.rota.awaited(), case })).await
    }

    /// Stores a draft under the next number, and asks its reviewers. The caller holds the write lock.
    pub(super) async fn store(&self, db: &mut Connection, draft: &Draft, key: Option<&str>) -> Result<u64> {
        let Dossier { review: Review { charter, .. }, docket, .. } = &*draft.case.dossier;
        match draft.case.rota.total().lines {
            0 => {
                let error = Error::conflict("there is nothing to review: nobody but administrators has this access");
                return Err(error.with_hint("to confirm the administrators, review content-admin").into());
            }
            lines if lines > MOST_REMOVABLE && charter.terms.undecided == Verdict::Remove => {
                let (lines, most) = (number(lines), number(MOST_REMOVABLE));
                let message =
                    format!("it has {lines} lines, and one that removes what is undecided has at most {most}");
                return Err(Error::invalid(message)
                    .coded(Code::TooLarge)
                    .with_hint("review fewer places at once")
                    .into());
            }
            _ => {}
        }
        if reviews::list(db, Filter::Open).await?.len() >= MOST_OPEN {
            let error = Error::invalid(format!("{MOST_OPEN} reviews are open, which is the limit"));
            return Err(Failure::with_status(429, error.with_hint("close or cancel one first")));
        }
        let mut review = reviews::add(db, charter.clone(), key).await?;
        (review.next_at, review.remind_at) = (charter.next_at(), Some(next_reminder(charter.due, self.now)));
        reviews::update(db, &review).await?;
        review.ask(db, draft.reviewers.clone()).await?;
        let dossier = Arc::new(Dossier::new(db, review, docket.clone()).await?);
        self.dossiers.keep(dossier.clone());
        Ok(dossier.review.id)
    }
}

fn check_name(name: &str) -> Result<(), Error> {
    if !(1..=MAX_NAME_CHARS).contains(&name.trim().chars().count()) || name.contains(char::is_control) {
        let message = format!("a review's name is 1 to {MAX_NAME_CHARS} characters long, on one line");
        return Err(Error::invalid(message).at("name"));
    }
    Ok(())
}

/// What the names of one list stand for, each once and in order.
fn resolved<Name, T: Ord>(
    key: &str,
    names: &[Name],
    find: impl Fn(&Name) -> Result<T, Error>,
) -> Result<Vec<T>, Error> {
    if names.len() > MOST_NAMED {
        return Err(
            Error::invalid(format!("a review names at most {} {key}", number(MOST_NAMED))).coded(Code::TooLarge)
        );
    }
    let found =
        names.iter().enumerate().map(|(index, name)| find(name).map_err(|error| error.at(format!("{key}[{index}]"))));
    found.collect::<Result<BTreeSet<T>, Error>>().map(Vec::from_iter)
}

/// The review that the key has opened already.
async fn earlier_attempt(db: &mut Connection, key: Option<&str>, terms: &Terms, due: Timestamp) -> Result<Option<u64>> {
    let Some(key) = key else { return Ok(None) };
    let Some(Review { id, charter, .. }) = reviews::opened_under(db, key).await? else { return Ok(None) };
    if charter.due == due && (Terms { scope: Vec::new(), ..charter.terms }) == *terms {
        Ok(Some(id))
    } else {
        key_reused()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reminders_come_three_days_ahead_when_it_is_due_and_then_weekly() {
        let days = |due: i64| {
            let moments = std::iter::successors(Some(0), |&now| Some(next_reminder(due * DAY, now)));
            Vec::from_iter(moments.skip(1).take(4).map(|moment| moment / DAY))
        };
        assert_eq!([days(14), days(2)], [[11, 14, 21, 28], [2, 9, 16, 23]]);
    }
}
