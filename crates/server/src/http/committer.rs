//! How a route hands its actions to the one commit path, on the caller's authority.

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use serde::Deserialize;
use utoipa::IntoParams;
use whocan_core::wire::{ChangeRequest, IDEMPOTENCY_HEADER, Receipt, Request, Settlement};
use whocan_core::{Action, Capability, Code, Error};

use super::caller::{Caller, not_signed_in};
use super::extract::Json;
use super::{API, App, Reflected};
use crate::failure::{Failure, Result};
use crate::ledger::{Change, Job, Upload};
use crate::requests::{Desk, Wanted};
use crate::reviews::Clerk;

/// What every route that commits answers.
pub type Committed = Result<Json<Receipt>>;

/// What a route that makes one action takes in its query.
#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct Remarks {
    /// Why, for the log.
    pub reason: Option<String>,
    /// The revision that the change was decided on. It is refused if it would no longer do what it did there.
    pub base_revision: Option<u64>,
}

impl Remarks {
    /// The change that these are the remarks on.
    pub fn on(self, actions: Vec<Action>) -> ChangeRequest {
        let Self { reason, base_revision } = self;
        ChangeRequest { actions, reason: reason.unwrap_or_default(), base_revision, idempotency_key: None }
    }
}

/// The means to commit as the caller.
pub struct Committer {
    caller: Caller,
    app: App,
    idempotency_key: Option<String>,
    reflected: Reflected,
}

impl Committer {
    /// Refuses a change that committing would refuse, and commits nothing.
    pub async fn rehearse(&self, request: ChangeRequest, uploads: Vec<Upload>) -> Result<()> {
        let change = Change { uploads, ..Change::new(self.caller.authority, request) };
        match self.app.ledger.preview(change, self.caller.head.clone()).await {
            // A retry can be in the way of its own first attempt, which only the commit can tell.
            Err(failure) if failure.0.status == 409 && self.idempotency_key.is_some() => Ok(()),
            outcome => outcome.map(drop).map_err(|failure| with_way_to_request(failure, "/requests")),
        }
    }

    /// Commits one action.
    pub async fn act(self, remarks: Remarks, action: Action) -> Committed {
        self.commit(remarks.on(vec![action]), Vec::new()).await
    }

    /// Commits a change, then its uploads, as one.
    pub async fn commit(self, request: ChangeRequest, uploads: Vec<Upload>) -> Committed {
        let change = Change { uploads, ..Change::new(self.caller.authority, request) };
        self.see_through(change).await
    }

    /// Commits a job. The request has no actions.
    pub async fn carry_out(self, request: ChangeRequest, job: Job) -> Committed {
        let change = Change::new(self.caller.authority, request).doing(job);
        self.see_through(change).await
    }

    /// Sends something for approval instead of committing it.
    pub async fn request(self, wanted: Wanted, mut remarks: ChangeRequest) -> Result<Json<Request>> {
        remarks.idempotency_key = remarks.idempotency_key.or(self.key());
        self.desk().await?.make(wanted, remarks, self.app.options.request_life).await.map(Json)
    }

    /// The requests, for the caller to act on.
    pub async fn desk(&self) -> Result<Desk> {
        self.require_credential().await?;
        Desk::open(&self.app.ledger, self.caller.authority, crate::clock::now()).await
    }

    /// The reviews, for the caller to act on.
    pub async fn clerk(&self) -> Result<Clerk> {
        self.require_credential().await?;
        Clerk::new(&self.app.ledger, &self.app.dossiers, self.caller.authority, crate::clock::now()).await
    }

    /// The idempotency key in the request's header.
    pub fn key(&self) -> Option<String> {
        self.idempotency_key.clone()
    }

    /// Passes on the outcome of work that may have committed, and has the response name the revision that it reflects.
    pub fn reflecting<T>(&self, outcome: T) -> T {
        self.reflected.set(self.app.ledger.head().revision);
        outcome
    }

    /// A body can take so long to arrive that the token or session is ended meanwhile.
    async fn require_credential(&self) -> Result<()> {
        self.app.accounts.identify(&self.caller.credential).await?.map(drop).ok_or_else(not_signed_in)
    }

    /// Commits a change that was made on the caller's authority.
    pub async fn see_through(self, mut change: Change) -> Committed {
        self.require_credential().await?;
        change.request.idempotency_key = change.request.idempotency_key.or(self.key());
        let route = if change.job.is_some() { "/requests/apply" } else { "/requests" };
        let outcome = self.reflecting(self.app.ledger.commit(change).await);
        outcome.map(Json).map_err(|failure| with_way_to_request(failure, route))
    }

    /// Says for good whether the caller has committed or requested anything under a key.
    pub async fn settle(self, key: &str) -> Result<Json<Settlement>> {
        self.reflecting(self.app.ledger.settle(self.caller.user, key).await).map(Json)
    }
}

fn with_way_to_request(failure: Failure, route: &str) -> Failure {
    match failure.0.code {
        Code::ApprovalNeeded => failure.with_hint(&format!("send it for approval with `POST {API}{route}`")),
        _ => failure,
    }
}

impl FromRequestParts<App> for Committer {
    type Rejection = Failure;

    async fn from_request_parts(parts: &mut Parts, app: &App) -> Result<Self> {
        let key = parts.headers.get(IDEMPOTENCY_HEADER).map(|key| key.to_str().map(str::to_owned)).transpose();
        let caller = Caller::from_request_parts(parts, app).await?;
        caller.require(Capability::Change)?;
        Ok(Self {
            idempotency_key: key.map_err(|_| Error::invalid("the `Idempotency-Key` header is not ASCII text"))?,
            caller,
            app: app.clone(),
            reflected: parts.extensions.get().cloned().unwrap_or_default(),
        })
    }
}
