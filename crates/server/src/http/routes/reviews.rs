//! Access reviews: opening one, deciding its items, closing it, and its evidence.

use axum::extract::State;
use axum::http::StatusCode;
use axum::response::Response;
use serde::Deserialize;
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;
use whocan_core::wire::reviews::{
    Deciding, NewReview, Passing, RemovalEffect, Removals, Review, ReviewDetail, ReviewItem, ReviewLine, Workload,
};
use whocan_core::{Until, UserId};

use super::Routes;
use crate::clock::now;
use crate::failure::Result;
use crate::http::App;
use crate::http::caller::Caller;
use crate::http::committer::Committer;
use crate::http::download::{attachment, streamed};
use crate::http::extract::{Json, Path, Query};
use crate::http::paging::{Page, Paged, Window};
use crate::reviews::{Clerk, ItemQuery, LineQuery};

pub fn routes() -> Routes {
    Routes::new()
        .routes(routes!(list_reviews, open_review))
        .routes(routes!(review_workload))
        .routes(routes!(get_review))
        .routes(routes!(list_review_items))
        .routes(routes!(get_review_item))
        .routes(routes!(list_review_lines))
        .routes(routes!(decide_review_item))
        .routes(routes!(pass_review_item))
        .routes(routes!(get_removal_effect))
        .routes(routes!(get_review_removals))
        .routes(routes!(close_review))
        .routes(routes!(cancel_review))
        .routes(routes!(end_review_series))
        .routes(routes!(get_review_evidence))
}

async fn clerk(app: &App, caller: &Caller) -> Result<Clerk> {
    Clerk::new(&app.ledger, &app.dossiers, caller.authority, now()).await
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct RemovalDate {
    /// An RFC 3339 time. Left out, that of their decision, or at once.
    #[param(value_type = Option<String>)]
    until: Option<Until>,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct ProofRevision {
    /// The revision to check the removals on. Left out, the one that proved them, or else the latest.
    revision: Option<u64>,
}

/// An object with no members yet.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct Closing {}

/// The open reviews in which the caller has something to decide; for administrators and auditors, all. The open ones come
/// first, and then the newest.
#[utoipa::path(get, path = "/reviews", tag = "reviews", params(Window), responses((status = 200, body = Page<Review>)))]
async fn list_reviews(State(app): State<App>, caller: Caller, Paged(window, _): Paged) -> Result<Json<Page<Review>>> {
    Ok(Json(window.page(clerk(&app, &caller).await?.list().await?, |review| review)))
}

/// Opens a review of the latest revision, and asks its reviewers.
#[utoipa::path(post, path = "/reviews", tag = "reviews", request_body = NewReview,
    responses((status = 200, body = Review), (status = 404), (status = 409)))]
async fn open_review(committer: Committer, Json(new): Json<NewReview>) -> Result<Json<Review>> {
    committer.clerk().await?.open(new, committer.key()).await.map(Json)
}

/// How much work a review would be, and for whom. It opens nothing.
#[utoipa::path(post, path = "/reviews/workload", tag = "reviews", request_body = NewReview,
    responses((status = 200, body = Workload), (status = 404)))]
async fn review_workload(State(app): State<App>, caller: Caller, Json(new): Json<NewReview>) -> Result<Json<Workload>> {
    clerk(&app, &caller).await?.workload(new).await.map(Json)
}

/// One review. Administrators and auditors also get its progress by reviewer, or once it is closed, its proof.
#[utoipa::path(get, path = "/reviews/{review}", tag = "reviews", params(("review" = u64, Path)),
    responses((status = 200, body = ReviewDetail)))]
async fn get_review(State(app): State<App>, caller: Caller, Path(id): Path<u64>) -> Result<Json<ReviewDetail>> {
    clerk(&app, &caller).await?.detail(id).await.map(Json)
}

/// A review's items, in tree order. A reviewer gets only their own.
#[utoipa::path(get, path = "/reviews/{review}/items", tag = "reviews", params(("review" = u64, Path), ItemQuery, Window),
    responses((status = 200, body = Page<ReviewItem>)))]
async fn list_review_items(
    State(app): State<App>,
    caller: Caller,
    Path(id): Path<u64>,
    Paged(window, query): Paged<ItemQuery>,
) -> Result<Json<Page<ReviewItem>>> {
    let (items, total) = clerk(&app, &caller).await?.items(id, query, window.range()).await?;
    Ok(Json(window.holding(items, total)))
}

/// One item.
#[utoipa::path(get, path = "/reviews/{review}/items/{item}", tag = "reviews",
    params(("review" = u64, Path), ("item" = String, Path)), responses((status = 200, body = ReviewItem)))]
async fn get_review_item(
    State(app): State<App>,
    caller: Caller,
    Path((id, key)): Path<(u64, String)>,
) -> Result<Json<ReviewItem>> {
    clerk(&app, &caller).await?.one_item(id, &key).await.map(Json)
}

/// Who had access, with their routes, decisions and proofs: by item, then by id, administrators last.
#[utoipa::path(get, path = "/reviews/{review}/lines", tag = "reviews", params(("review" = u64, Path), LineQuery, Window),
    responses((status = 200, body = Page<ReviewLine>)))]
async fn list_review_lines(
    State(app): State<App>,
    caller: Caller,
    Path(id): Path<u64>,
    Paged(window, query): Paged<LineQuery>,
) -> Result<Json<Page<ReviewLine>>> {
    let (lines, total) = clerk(&app, &caller).await?.lines(id, query, window.range()).await?;
    Ok(Json(window.holding(lines, total)))
}

/// Keeps or removes some of an item's people. It changes no access. Nobody decides their own line.
#[utoipa::path(post, path = "/reviews/{review}/items/{item}/decisions", tag = "reviews",
    params(("review" = u64, Path), ("item" = String, Path)), request_body = Deciding,
    responses((status = 200, body = ReviewItem), (status = 409)))]
async fn decide_review_item(
    committer: Committer,
    Path((id, key)): Path<(u64, String)>,
    Json(deciding): Json<Deciding>,
) -> Result<Json<ReviewItem>> {
    committer.clerk().await?.decide(id, &key, deciding).await.map(Json)
}

/// Makes someone else the item's reviewer.
#[utoipa::path(post, path = "/reviews/{review}/items/{item}/pass", tag = "reviews",
    params(("review" = u64, Path), ("item" = String, Path)), request_body = Passing,
    responses((status = 204), (status = 409)))]
async fn pass_review_item(
    committer: Committer,
    Path((id, key)): Path<(u64, String)>,
    Json(passing): Json<Passing>,
) -> Result<StatusCode> {
    committer.clerk().await?.pass(id, &key, passing).await.map(|()| StatusCode::NO_CONTENT)
}

/// What removing one person from an item would do now, and what else they would lose by it.
#[utoipa::path(get, path = "/reviews/{review}/items/{item}/people/{number}/removal", tag = "reviews",
    params(("review" = u64, Path), ("item" = String, Path), ("number" = u32, Path), RemovalDate),
    responses((status = 200, body = RemovalEffect), (status = 409)))]
async fn get_removal_effect(
    State(app): State<App>,
    caller: Caller,
    Path((id, key, user)): Path<(u64, String, UserId)>,
    Query(RemovalDate { until }): Query<RemovalDate>,
) -> Result<Json<RemovalEffect>> {
    clerk(&app, &caller).await?.effect(id, &key, user, until).await.map(Json)
}

/// The change that carries out the removals that have yet to take effect. It commits nothing.
#[utoipa::path(get, path = "/reviews/{review}/removals", tag = "reviews", params(("review" = u64, Path)),
    responses((status = 200, body = Removals)))]
async fn get_review_removals(State(app): State<App>, caller: Caller, Path(id): Path<u64>) -> Result<Json<Removals>> {
    clerk(&app, &caller).await?.removals(id).await.map(Json)
}

/// Makes the decisions final, and puts their digest in the log. Its removals are a change of their own.
#[utoipa::path(post, path = "/reviews/{review}/close", tag = "reviews", params(("review" = u64, Path)),
    request_body = Closing, responses((status = 200, body = Review), (status = 409)))]
async fn close_review(
    committer: Committer,
    Path(id): Path<u64>,
    Json(Closing {}): Json<Closing>,
) -> Result<Json<Review>> {
    committer.reflecting(committer.clerk().await?.close(id, false).await).map(Json)
}

/// Gives a review up, and its series with it. It removes nothing.
#[utoipa::path(post, path = "/reviews/{review}/cancel", tag = "reviews", params(("review" = u64, Path)),
    request_body = Closing, responses((status = 200, body = Review), (status = 409)))]
async fn cancel_review(
    committer: Committer,
    Path(id): Path<u64>,
    Json(Closing {}): Json<Closing>,
) -> Result<Json<Review>> {
    committer.reflecting(committer.clerk().await?.close(id, true).await).map(Json)
}

/// Stops a recurring review from being followed by another.
#[utoipa::path(delete, path = "/reviews/{review}/series", tag = "reviews", params(("review" = u64, Path)),
    responses((status = 200, body = Review)))]
async fn end_review_series(committer: Committer, Path(id): Path<u64>) -> Result<Json<Review>> {
    committer.clerk().await?.end_series(id).await.map(Json)
}

/// A closed review as CSV: its scope and revision, everyone who had access, each decision, and the proof.
#[utoipa::path(get, path = "/reviews/{review}/evidence", tag = "reviews", params(("review" = u64, Path), ProofRevision),
    responses((status = 200, content_type = "text/csv; charset=utf-8", body = String), (status = 409)))]
async fn get_review_evidence(
    State(app): State<App>,
    caller: Caller,
    Path(id): Path<u64>,
    Query(ProofRevision { revision }): Query<ProofRevision>,
) -> Result<Response> {
    let seat = app.occupancy.admit_answer(caller.user)?;
    let lines = clerk(&app, &caller).await?.evidence(id, revision).await?;
    let body = streamed(caller.repository().clone(), move |_| Box::new(lines));
    Ok(attachment(&format!("whocan-review-{id}.csv"), seat, body))
}
