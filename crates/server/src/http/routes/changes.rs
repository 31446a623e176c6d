//! Changes of any size: previewing and committing them, and reading the log of them.

use axum::extract::State;
use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::routes;
use whocan_core::Commit;
use whocan_core::wire::{ChangeRequest, Receipt};

use super::Routes;
use super::history::READ_THE_HISTORY;
use crate::answers::Preview;
use crate::failure::{Result, blocking};
use crate::http::App;
use crate::http::caller::Caller;
use crate::http::committer::{Committed, Committer};
use crate::http::extract::{Json, Query};
use crate::http::paging::checked_limit;
use crate::ledger::Change;

pub fn routes() -> Routes {
    Routes::new().routes(routes!(commit_change)).routes(routes!(preview_change)).routes(routes!(get_log))
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct Stretch {
    /// Only commits with a lower revision. Left out, the stretch ends with the newest.
    before: Option<u64>,
    /// How many commits at most.
    #[param(minimum = 1, maximum = 1000, default = 100)]
    limit: Option<u32>,
}

/// Commits any actions, all of them or none. Each is authorised against the state before the change.
#[utoipa::path(post, path = "/changes", tag = "changes", request_body = ChangeRequest,
    responses((status = 200, body = Receipt)))]
async fn commit_change(committer: Committer, Json(request): Json<ChangeRequest>) -> Committed {
    committer.commit(request, Vec::new()).await
}

/// Plans a change and counts who would gain and lose by it. It is refused just as committing it would be.
#[utoipa::path(post, path = "/changes/preview", tag = "changes", request_body = ChangeRequest,
    responses((status = 200, body = Preview), (status = 404), (status = 409)))]
async fn preview_change(
    State(app): State<App>,
    caller: Caller,
    Json(request): Json<ChangeRequest>,
) -> Result<Json<Preview>> {
    preview(&app, caller, request).await
}

/// What a change would do, on the caller's authority.
pub async fn preview(app: &App, caller: Caller, request: ChangeRequest) -> Result<Json<Preview>> {
    let plan = app.ledger.preview(Change::new(caller.user, request), caller.head.clone()).await?;
    caller.answer(move |caller| Ok(Preview::new(&plan, caller.user.into(), caller.head.revision))).await
}

/// A stretch of the log, oldest first, in the console's binary form. For administrators.
#[utoipa::path(get, path = "/log", tag = "console", params(Stretch),
    responses((status = 200, content_type = "application/octet-stream"), (status = 403)))]
async fn get_log(State(app): State<App>, caller: Caller, Query(stretch): Query<Stretch>) -> Result<Vec<u8>> {
    caller.sight().require_administrator(READ_THE_HISTORY)?;
    let limit = checked_limit(stretch.limit)?.into();
    let through = stretch.before.unwrap_or(u64::MAX).saturating_sub(1).min(caller.head.revision);
    let commits = app.ledger.commits(through.saturating_sub(limit), through).await?;
    blocking(move || Ok(Commit::to_bytes(&commits)?)).await
}
