//! Changes of any size: previewing and committing them, and reading the log of them.

use axum::extract::State;
use serde::Deserialize;
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;
use whocan_core::wire::{ChangeRequest, Receipt, Settlement};
use whocan_core::{Capability, Code, Commit, Error};

use super::Routes;
use crate::answers::Preview;
use crate::failure::{Result, blocking};
use crate::http::App;
use crate::http::caller::Caller;
use crate::http::committer::{Committed, Committer};
use crate::http::extract::{Json, Query};
use crate::http::paging::checked_limit;
use crate::workshop::heavy;

/// Telling what a user could see works out the directory's groups again after each commit that may have changed them.
/// This bounds those commits, times the users.
const MOST_REGROUPED: usize = 5_000_000;

pub fn routes() -> Routes {
    Routes::new()
        .routes(routes!(commit_change))
        .routes(routes!(preview_change))
        .routes(routes!(settle_change))
        .routes(routes!(get_log))
        .routes(routes!(get_missed))
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct Stretch {
    /// Only commits with a lower revision. Left out, the stretch ends with the newest.
    before: Option<u64>,
    /// How many commits at most. There are fewer where they come to over 16 MiB.
    #[param(minimum = 1, maximum = 1000, default = 100)]
    limit: Option<u32>,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct Absence {
    /// The last revision that the console saw.
    after: u64,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct Unanswered {
    /// The key that the change was sent with.
    idempotency_key: String,
}

/// Commits any actions, all of them or none. Each is authorised against the state before the change.
#[utoipa::path(post, path = "/changes", tag = "changes", request_body = ChangeRequest,
    responses((status = 200, body = Receipt)))]
async fn commit_change(committer: Committer, Json(request): Json<ChangeRequest>) -> Committed {
    committer.commit(request, Vec::new()).await
}

/// Plans a change and counts who would gain and lose by it. It is refused just as committing it would be,
/// except that one which needs approval is shown.
#[utoipa::path(post, path = "/changes/preview", tag = "changes", request_body = ChangeRequest,
    responses((status = 200, body = Preview), (status = 404), (status = 409)))]
async fn preview_change(
    State(app): State<App>,
    caller: Caller,
    Json(request): Json<ChangeRequest>,
) -> Result<Json<Preview>> {
    preview(&app, caller, request).await
}

/// Says what became of a change, an upload or a request of the caller's whose answer was lost, and commits nothing.
/// If it has not been committed, it is refused from now on.
#[utoipa::path(post, path = "/changes/settle", tag = "changes", request_body = Unanswered,
    responses((status = 200, body = Settlement)))]
async fn settle_change(committer: Committer, Json(unanswered): Json<Unanswered>) -> Result<Json<Settlement>> {
    committer.settle(&unanswered.idempotency_key).await
}

/// What a change would do, on the caller's authority.
pub async fn preview(app: &App, caller: Caller, request: ChangeRequest) -> Result<Json<Preview>> {
    let plan = app.ledger.dry_run(caller.rehearsal(request), caller.head.clone()).await?;
    caller.answer(move |caller| Ok(Preview::new(&plan, caller.user.into(), caller.head.revision))).await
}

/// A stretch of the log, oldest first, in the console's binary form, as far as the caller may read it.
#[utoipa::path(get, path = "/log", tag = "console", params(Stretch),
    responses((status = 200, content_type = "application/octet-stream"), (status = 403)))]
async fn get_log(State(app): State<App>, caller: Caller, Query(stretch): Query<Stretch>) -> Result<Vec<u8>> {
    let reader = caller.reader()?;
    let limit = checked_limit(stretch.limit)?.into();
    let through = stretch.before.unwrap_or(u64::MAX).saturating_sub(1).min(caller.head.revision);
    let commits = reader.told(app.ledger.page(through, limit).await?).await?;
    blocking(move || Ok(Commit::to_bytes(&commits)?)).await
}

/// The commits after a revision, as far as the caller may see them, in the console's binary form.
#[utoipa::path(get, path = "/missed", tag = "console", params(Absence),
    responses((status = 200, content_type = "application/octet-stream"), (status = 409)))]
async fn get_missed(
    State(app): State<App>,
    caller: Caller,
    Query(Absence { after }): Query<Absence>,
) -> Result<Vec<u8>> {
    let out_of_reach = move || {
        Error::conflict(format!("revision {after} does not exist, or is too old to compare with the present"))
            .coded(Code::OutOfReach)
    };
    let commits = app.ledger.recent(after, &caller.head, caller.authority).await?.ok_or_else(out_of_reach)?;
    heavy(move || {
        let (sight, users) = (caller.sight(), caller.repository().directory().users().count());
        let regroupings = commits.iter().filter(|commit| commit.edits.iter().any(|edit| edit.elements().is_empty()));
        if !sight.may(Capability::SeeEverything) && regroupings.count() * users > MOST_REGROUPED {
            return Err(out_of_reach().into());
        }
        Ok(Commit::to_bytes(&sight.missed(commits))?)
    })
    .await
}
