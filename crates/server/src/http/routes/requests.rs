//! Requests: asking for access, sending a change for approval, and deciding either.

use axum::extract::{FromRequest, Request as HttpRequest, State};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;
use whocan_core::wire::{AccessRequest, ChangeRequest, Receipt, Request, RequestDetail, Terms};
use whocan_core::{Ask, Bundle, Until};

use super::Routes;
use super::plans::ApplyOptions;
use crate::clock::now;
use crate::failure::{Failure, Result, blocking};
use crate::http::App;
use crate::http::caller::{Caller, not_signed_in};
use crate::http::committer::{Committed, Committer};
use crate::http::extract::{Json, Path, Query};
use crate::http::paging::{Page, Paged, Window};
use crate::requests::{self, Desk, RequestQuery, Wanted};

pub fn routes() -> Routes {
    Routes::new()
        .routes(routes!(list_requests, request_change))
        .routes(routes!(request_access))
        .routes(routes!(request_apply))
        .routes(routes!(get_request))
        .routes(routes!(approve_request))
        .routes(routes!(decline_request))
        .routes(routes!(withdraw_request))
}

/// A JSON body of no more than a request may hold.
struct Bounded<T>(T);

impl<T: DeserializeOwned + Send + 'static, S: Sync> FromRequest<S> for Bounded<T> {
    type Rejection = Failure;

    async fn from_request(request: HttpRequest, _: &S) -> Result<Self> {
        let caller = request.extensions().get::<Caller>().ok_or_else(not_signed_in)?;
        let limit = requests::most_bytes(&caller.sight());
        Json::read(request, limit).await.map(|Json(body)| Self(body))
    }
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct TermsToReview {
    /// The `key` of one of the ways. Left out, the first.
    way: Option<String>,
    /// What it gives lasts no longer than this.
    seconds: Option<u64>,
    /// What it gives ends no later than this RFC 3339 time.
    #[param(value_type = Option<String>)]
    until: Option<Until>,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct Declining {
    /// For the requester.
    #[serde(default)]
    comment: String,
}

/// The requests that the caller made, decides or has decided; for administrators and auditors, all. Those that wait come
/// first, and then the newest.
#[utoipa::path(get, path = "/requests", tag = "requests", params(RequestQuery, Window),
    responses((status = 200, body = Page<Request>)))]
async fn list_requests(
    State(app): State<App>,
    caller: Caller,
    Paged(window, query): Paged<RequestQuery>,
) -> Result<Json<Page<Request>>> {
    let desk = Desk::open(&app.ledger, caller.authority, now()).await?;
    let all = desk.list(query).await?;
    blocking(move || Ok(Json(window.page(&all, |request| desk.tell(request))))).await
}

/// Sends a change for approval. The caller need not have the right to make it.
#[utoipa::path(post, path = "/requests", tag = "requests", request_body = ChangeRequest,
    responses((status = 200, body = Request), (status = 404), (status = 409)))]
async fn request_change(committer: Committer, Bounded(mut change): Bounded<ChangeRequest>) -> Result<Json<Request>> {
    committer.request(Wanted::Change(std::mem::take(&mut change.actions)), change).await
}

/// Asks for permissions on an element. The answer is the same whether the element is hidden or absent.
#[utoipa::path(post, path = "/requests/access", tag = "requests", request_body = AccessRequest,
    responses((status = 200, body = Request), (status = 409)))]
async fn request_access(committer: Committer, Bounded(asked): Bounded<AccessRequest>) -> Result<Json<Request>> {
    let AccessRequest { element, permissions, seconds, reason, .. } = asked;
    let remarks = ChangeRequest { reason, ..ChangeRequest::default() };
    committer.request(Wanted::Access(Ask::new(element, permissions, seconds)), remarks).await
}

/// Sends what `POST /apply` would commit for approval.
#[utoipa::path(post, path = "/requests/apply", tag = "requests", params(ApplyOptions), request_body = Bundle,
    responses((status = 200, body = Request), (status = 404), (status = 409)))]
async fn request_apply(
    committer: Committer,
    Query(options): Query<ApplyOptions>,
    Bounded(bundle): Bounded<Bundle>,
) -> Result<Json<Request>> {
    let (desired, remarks) = options.on(bundle);
    committer.request(Wanted::Apply(desired), remarks).await
}

/// One request. Someone who may decide it also gets what approving it on the given terms would do now.
#[utoipa::path(get, path = "/requests/{request}", tag = "requests", params(("request" = u64, Path), TermsToReview),
    responses((status = 200, body = RequestDetail)))]
async fn get_request(
    State(app): State<App>,
    caller: Caller,
    Path(id): Path<u64>,
    Query(TermsToReview { way, seconds, until }): Query<TermsToReview>,
) -> Result<Json<RequestDetail>> {
    let mut terms = Terms::default();
    (terms.way, terms.seconds, terms.until) = (way, seconds, until);
    Desk::open(&app.ledger, caller.authority, now()).await?.detail(id, terms).await.map(Json)
}

/// Commits a request on the caller's own authority. Nobody approves their own, or one by which they gain access.
#[utoipa::path(post, path = "/requests/{request}/approve", tag = "requests", params(("request" = u64, Path)),
    request_body = Terms, responses((status = 200, body = Receipt)))]
async fn approve_request(committer: Committer, Path(id): Path<u64>, Bounded(terms): Bounded<Terms>) -> Committed {
    let change = committer.desk().await?.approval(id, terms).await?;
    committer.see_through(change).await
}

/// Turns a request down.
#[utoipa::path(post, path = "/requests/{request}/decline", tag = "requests", params(("request" = u64, Path)),
    request_body = Declining, responses((status = 200, body = Request), (status = 409)))]
async fn decline_request(
    committer: Committer,
    Path(id): Path<u64>,
    Bounded(Declining { comment }): Bounded<Declining>,
) -> Result<Json<Request>> {
    committer.desk().await?.decline(id, comment).await.map(Json)
}

/// Takes back a request of the caller's that still waits.
#[utoipa::path(post, path = "/requests/{request}/withdraw", tag = "requests", params(("request" = u64, Path)),
    responses((status = 200, body = Request), (status = 409)))]
async fn withdraw_request(committer: Committer, Path(id): Path<u64>) -> Result<Json<Request>> {
    committer.desk().await?.withdraw(id).await.map(Json)
}
