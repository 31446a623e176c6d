//! Making and closing requests, each once, under the write lock. An approval is closed by its own commit.

use std::sync::Arc;

use whocan_core::wire::{Party, RequestState, Terms};
use whocan_core::{Capability, Code, Error, Repository, Timestamp, UserId};

use super::request_news::{self, Deciders};
use super::{Ledger, Turn, keys};
use crate::clock::now;
use crate::failure::{Failure, Result};
use crate::storage::requests::{self, Filter, Outcome, Person, Request, Sending};
use crate::storage::{Connection, withdrawn_keys};
use crate::workshop;

/// How many requests one person may have waiting, and may make in a day.
const MOST_WAITING: i64 = 50;
const MOST_IN_A_DAY: i64 = 200;

/// What makes a change the approval of a request.
#[derive(Clone)]
pub struct Approving {
    pub request: u64,
    pub requester: UserId,
    /// They tell a retry from another change, since the actions depend on the moment.
    pub terms: Terms,
    /// It lacks only the revision.
    pub outcome: Outcome,
}

impl Person {
    /// The user as they are called in this state.
    pub fn of(repository: &Repository, number: UserId) -> Self {
        let user = repository.directory().user(number);
        let (id, name) = user.map(|user| (user.id.clone(), user.name.clone())).unwrap_or_default();
        Self { number, id, name }
    }

    /// As they are called in this state, or as they were called then if they have been deleted.
    pub fn as_party(&self, repository: &Repository) -> Party {
        let (now, mut party) = (repository.directory().user(self.number), Party::default());
        let (id, name) = now.map_or((&self.id, &self.name), |user| (&user.id, &user.name));
        (party.id, party.name, party.number) = (id.clone(), name.clone(), now.map(|_| self.number));
        party
    }
}

impl Request {
    pub fn requester(&self) -> UserId {
        self.particulars.requester.number
    }

    pub fn state_at(&self, now: Timestamp) -> RequestState {
        let open = if now < self.lapses_at { RequestState::Waiting } else { RequestState::Lapsed };
        self.outcome.as_ref().map_or(open, |outcome| outcome.state)
    }

    /// The refusal to decide it again, unless it waits.
    pub fn require_waiting(&self, now: Timestamp) -> Result<(), Error> {
        let fate = match self.state_at(now) {
            RequestState::Waiting => return Ok(()),
            RequestState::Approved => "has already been approved",
            RequestState::Declined => "has already been declined",
            RequestState::Withdrawn => "has been withdrawn",
            RequestState::Lapsed => "has lapsed",
            _ => "ended with its requester's account",
        };
        Err(Error::conflict(format!("request {} {fate}", self.id)).coded(Code::RequestClosed))
    }
}

/// The one answer for a request that is missing and for one that is hidden.
pub fn no_request(id: u64) -> Error {
    Error::not_found(format!("no request {id}"))
}

pub(super) async fn stored(db: &mut Connection, id: u64) -> Result<Request> {
    Ok(requests::find(db, id).await?.ok_or_else(|| no_request(id))?)
}

/// What an earlier attempt made. Failing that, it refuses a key that is spent and a requester who has made too many.
async fn admit(db: &mut Connection, user: UserId, sending: &Sending, now: Timestamp) -> Result<Option<Request>> {
    if let Some(key) = &sending.key {
        if let Some((id, fingerprint)) = requests::made_under(db, key).await? {
            return if fingerprint == sending.fingerprint { stored(db, id).await.map(Some) } else { keys::reused() };
        }
        if withdrawn_keys::contains(db, key).await? {
            return keys::withdrawn();
        }
    }
    let (cause, hint) = match requests::tally(db, user, now, now - 24 * 60 * 60).await? {
        (MOST_WAITING.., _) => (format!("you have {MOST_WAITING} requests waiting"), "withdraw one first"),
        (_, MOST_IN_A_DAY..) => (format!("you have made {MOST_IN_A_DAY} requests in 24 hours"), "try again tomorrow"),
        _ => return Ok(None),
    };
    Err(Failure::with_status(429, Error::invalid(format!("{cause}, which is the limit")).with_hint(hint)))
}

impl Ledger {
    /// What [`Ledger::make_request`] would answer without storing anything, if that can be told ahead of the work.
    pub async fn admit_request(&self, user: UserId, sending: &Sending, now: Timestamp) -> Result<Option<Request>> {
        self.storage
            .unless_silent(async { admit(&mut *self.storage.snapshot().await?, user, sending, now).await })
            .await
    }

    /// Stores a request under the next id, unless an earlier attempt has.
    pub async fn make_request(
        self: &Arc<Self>,
        request: Request,
        change: String,
        sending: Sending,
        deciders: Deciders,
    ) -> Result<Request> {
        self.in_turn(async move |mut turn: Turn| {
            if let Some(first) = admit(&mut turn.db, request.requester(), &sending, request.made_at).await? {
                return Ok(first);
            }
            // An account that ended a moment ago could not end this request with it.
            turn.head.repository.sight(request.requester()).require_to(Capability::Change)?;
            let id = requests::add(&mut turn.db, &request, &change, &sending).await?;
            let request = Request { id, ..request };
            request_news::announce(&mut turn.db, &request, deciders).await?;
            turn.db.commit().await?;
            Ok(request)
        })
        .await
    }

    /// Declines or withdraws a request. The same person doing so again changes nothing.
    pub async fn close_request(self: &Arc<Self>, id: u64, outcome: Outcome) -> Result<Request> {
        self.in_turn(async move |mut turn: Turn| {
            let request = stored(&mut turn.db, id).await?;
            let gist = |it: &Outcome| (it.state, it.decider.as_ref().map(|decider| decider.number));
            if request.outcome.as_ref().map(gist) == Some(gist(&outcome)) {
                return Ok(request);
            }
            request.require_waiting(outcome.at)?;
            request_news::close(&mut turn.db, &turn.head.repository, &request, &outcome).await?;
            turn.db.commit().await?;
            Ok(Request { outcome: Some(outcome), ..request })
        })
        .await
    }

    /// Does work with the write lock held. Once begun, it runs to its end even if the caller stops waiting.
    pub async fn in_turn<T: Send + 'static, Work: Future<Output = Result<T>> + Send>(
        self: &Arc<Self>,
        work: impl FnOnce(Turn) -> Work + Send + 'static,
    ) -> Result<T> {
        let ledger = self.clone();
        workshop::step_aside();
        workshop::spawn(async move { ledger.storage.unless_silent(async { work(ledger.turn().await?).await }).await })
            .await?
    }

    /// Closes the requests that nobody decided in time, so that they are told of.
    pub async fn close_lapsed_requests(&self) -> Result<()> {
        if requests::lapsed(&mut *self.storage.read().await?, now()).await?.is_empty() {
            return Ok(());
        }
        let Turn { mut db, head } = self.turn().await?;
        for request in requests::lapsed(&mut db, now()).await? {
            let outcome = Outcome::of(RequestState::Lapsed, request.lapses_at);
            request_news::close(&mut db, &head.repository, &request, &outcome).await?;
        }
        Ok(db.commit().await?)
    }
}

/// Closes all that a user has waiting, as their account ends.
pub(super) async fn end_all(db: &mut Connection, state: &Repository, user: UserId, now: Timestamp) -> Result<()> {
    for request in requests::list(db, Filter { of: Some(user), waiting_at: Some(now) }).await? {
        request_news::close(db, state, &request, &Outcome::of(RequestState::Ended, now)).await?;
    }
    Ok(())
}
