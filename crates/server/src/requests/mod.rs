//! Requests: changes that wait for someone else. The API, the command line and the demo all go through a [`Desk`].

mod deciding;
mod making;
mod telling;

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use whocan_core::wire::{MAX_REMARK_CHARS, RequestDetail, RequestState, Terms};
use whocan_core::wording::number;
use whocan_core::{Authority, Capability, Code, Error, Pinned, Repository, Revision, Sight, Timestamp};

pub use self::making::{Wanted, most_bytes};
use crate::failure::{Result, blocking};
use crate::ledger::{Head, Ledger, no_request};
use crate::storage::requests::{self, Filter, Request, Wish};
use crate::workshop::{self, heavy};

/// How many steps, edits and people are named in telling of a request.
const MOST_NAMED: usize = 100;

/// Whose requests to list.
#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum RequestView {
    /// Those that the caller made.
    Mine,
    /// Those that wait for the caller.
    Inbox,
    /// Those that the caller may see, and that no longer wait.
    Closed,
    /// All that the caller may see.
    #[default]
    All,
}

/// Which requests to list.
#[derive(Clone, Copy, Serialize, Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct RequestQuery {
    /// Whose. Left out, all that the caller may see.
    #[param(inline)]
    pub view: Option<RequestView>,
    /// Only those in this state.
    pub state: Option<RequestState>,
}

/// The requests, as one authority finds them at one moment.
#[derive(Clone)]
pub struct Desk {
    ledger: Arc<Ledger>,
    authority: Authority,
    head: Arc<Head>,
    now: Timestamp,
}

impl Desk {
    /// On the newest state, since a request that another server has stored may name what this one has yet to hear of.
    pub async fn open(ledger: &Arc<Ledger>, authority: Authority, now: Timestamp) -> Result<Self> {
        Ok(Self { ledger: ledger.clone(), authority, head: ledger.refresh().await?, now })
    }

    fn repository(&self) -> &Repository {
        &self.head.repository
    }

    fn sight(&self) -> Sight<'_> {
        self.repository().sight(self.authority)
    }

    /// Those that wait, and then the rest, each newest first. [`Desk::tell`] puts one in the reader's words.
    pub async fn list(&self, RequestQuery { view, state }: RequestQuery) -> Result<Vec<Request>> {
        let view = view.unwrap_or_default();
        let sees_others = view != RequestView::Mine && self.sight().may(Capability::Inspect);
        let is_waiting = view == RequestView::Inbox || state == Some(RequestState::Waiting);
        let of = self.authority.user().filter(|_| !sees_others);
        let filter = Filter { of, waiting_at: is_waiting.then_some(self.now) };
        if of.is_none() && !is_waiting {
            workshop::enter().await;
        }
        let (mut all, desk) = (requests::list(&mut *self.ledger.storage().read().await?, filter).await?, self.clone());
        blocking(move || {
            all.retain(|request| match view {
                _ if state.is_some_and(|state| state != desk.state_of(request)) => false,
                RequestView::Mine => desk.has_made(request),
                RequestView::Inbox => desk.is_awaited_by(request),
                RequestView::Closed => desk.state_of(request) != RequestState::Waiting && desk.may_see(request),
                RequestView::All => desk.may_see(request),
            });
            all.sort_by_key(|request| desk.state_of(request) != RequestState::Waiting);
            Ok(all)
        })
        .await
    }

    /// One request, and for someone who decides it, what approving it on these terms would do.
    pub async fn detail(&self, id: u64, terms: Terms) -> Result<RequestDetail> {
        let (request, mut detail) = (self.find(id).await?, RequestDetail::default());
        detail.request = self.tell(&request);
        if let Wish::Change { steps, .. } = &request.particulars.wish
            && self.sees_as_much(&request)
        {
            detail.steps.clone_from(steps);
        }
        // Not to an auditor, since actions can hold descriptions and field values.
        let is_open_to_reader =
            self.has_made(&request) || self.is_decider_of(&request) || self.sight().is_administrator();
        let pinned = if is_open_to_reader { self.pinned(&request).await? } else { None };
        if detail.request.may_decide {
            detail.review = Some(self.review(&request, pinned.clone(), terms).await?);
        }
        let desk = self.clone();
        blocking(move || {
            detail.actions = pinned.map(|pinned| pinned.known_to(&desk.sight())).unwrap_or_default();
            detail.deciders = desk.named_deciders(&request);
            Ok(detail)
        })
        .await
    }

    async fn find(&self, id: u64) -> Result<Request> {
        let request = requests::find(&mut *self.ledger.storage().read().await?, id).await?;
        Ok(request.filter(|request| self.may_see(request)).ok_or_else(|| no_request(id))?)
    }

    async fn pinned(&self, request: &Request) -> Result<Option<Pinned>> {
        if matches!(request.particulars.wish, Wish::Access { .. }) {
            return Ok(None);
        }
        workshop::enter().await;
        let change = requests::change(&mut *self.ledger.storage().read().await?, request.id).await?;
        heavy(move || change.check()).await
    }

    /// The state that the caller had seen.
    async fn base(&self, revision: Option<Revision>) -> Result<Arc<Head>> {
        match revision.filter(|&revision| revision != self.head.revision) {
            Some(revision) => self.ledger.previewed_state(revision, &self.head, self.authority).await,
            None => Ok(self.head.clone()),
        }
    }
}

/// `what` is "a reason" or "a comment".
pub fn check_remark(what: &str, text: &str) -> Result<(), Error> {
    if text.chars().nth(MAX_REMARK_CHARS).is_some() {
        let message = format!("{what} is at most {} characters long here", number(MAX_REMARK_CHARS));
        return Err(Error::invalid(message).coded(Code::TooLarge));
    }
    if text.contains('\0') { Err(Error::invalid(format!("{what} holds no NUL"))) } else { Ok(()) }
}
