//! The history: who changed what, since when a decision has stood, and undoing a change.

use axum::extract::State;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;
use whocan_core::wire::{Byline, ChangeRequest, Receipt};
use whocan_core::{Action, ElementRef, Error, HistoryFilter, Impact, Overlaps, Repository, Since};

use super::Routes;
use super::changes::preview;
use super::decisions::Decision;
use crate::answers::{ImpactCounts, Preview};
use crate::failure::Result;
use crate::http::App;
use crate::http::caller::Caller;
use crate::http::committer::{Committed, Committer};
use crate::http::extract::{Json, Path, Query};
use crate::http::paging::{Page, Paged, Window, checked_limit};
use crate::ledger::byline;

/// Completes "only an administrator may …".
pub const READ_THE_HISTORY: &str = "read the history";

pub fn routes() -> Routes {
    Routes::new()
        .routes(routes!(list_history))
        .routes(routes!(get_commit))
        .routes(routes!(preview_undo, undo))
        .routes(routes!(since))
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct Selector {
    /// Only commits that changed this element. One that has been deleted is found by its id.
    #[param(value_type = Option<String>)]
    element: Option<ElementRef>,
    /// With `element`: or anything that lived in it at the time.
    subtree: Option<bool>,
    /// Only commits that changed this principal, its memberships or its entries.
    principal: Option<String>,
    /// Only commits by this actor, such as `ada` or `command line`.
    actor: Option<String>,
    /// Only commits made at or after this time, in Unix seconds.
    from: Option<i64>,
    /// Only commits made at or before this time, in Unix seconds.
    until: Option<i64>,
    /// Only commits with a lower revision.
    before: Option<u64>,
    /// How many commits at most.
    #[param(minimum = 1, maximum = 1000, default = 100)]
    limit: Option<u32>,
}

impl Selector {
    fn filter(&self, repository: &Repository) -> Result<HistoryFilter, Error> {
        let element = self.element.as_ref().map(|element| match element {
            ElementRef::Id(id) if id.index() < repository.id_bound() => Ok(*id),
            _ => repository.resolve(element),
        });
        Ok(HistoryFilter {
            subtree: element.is_some() && self.subtree == Some(true),
            element: element.transpose()?,
            principal: self.principal.as_ref().map(|name| repository.directory().resolve(name)).transpose()?,
            actor: self.actor.clone(),
            from: self.from,
            until: self.until,
        })
    }
}

#[derive(Serialize, ToSchema)]
struct HistoryEntry {
    revision: u64,
    #[serde(flatten)]
    byline: Byline,
}

/// Part of the history. It is paged by revision, since new commits would shift an offset.
#[derive(Serialize, ToSchema)]
struct HistoryPage {
    items: Vec<HistoryEntry>,
    /// The `before` of the next page, or `null` after the last.
    next_before: Option<u64>,
}

#[derive(Serialize, ToSchema)]
struct CommitAccount {
    #[serde(flatten)]
    entry: HistoryEntry,
    /// What it changed, in sentences that use the names of the time.
    edits: Page<String>,
    impact: ImpactCounts,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct UndoOptions {
    /// What to do where a later edit changed the same thing. Left out, the undo is refused with a list of them.
    overlaps: Option<Overlaps>,
    /// Why, for the log.
    reason: Option<String>,
    /// The revision that the undo was previewed on. It is refused if it would no longer do what it did there.
    base_revision: Option<u64>,
}

impl UndoOptions {
    fn request(self, revision: u64) -> ChangeRequest {
        ChangeRequest {
            actions: vec![Action::Undo { revision, overlaps: self.overlaps.unwrap_or_default() }],
            reason: self.reason.unwrap_or_default(),
            base_revision: self.base_revision,
            idempotency_key: None,
        }
    }
}

/// The commits that pass every filter, newest first. For administrators.
#[utoipa::path(get, path = "/history", tag = "history", params(Selector),
    responses((status = 200, body = HistoryPage), (status = 404)))]
async fn list_history(
    State(app): State<App>,
    caller: Caller,
    Query(selector): Query<Selector>,
) -> Result<Json<HistoryPage>> {
    caller.sight().require_administrator(READ_THE_HISTORY)?;
    let (filter, limit) = (selector.filter(caller.repository())?, checked_limit(selector.limit)? as usize);
    let through = selector.before.unwrap_or(u64::MAX).saturating_sub(1);
    let found = app.ledger.matching(caller.head, filter, through, limit + 1).await?;
    let next_before = found.get(limit).map(|(revision, _)| revision + 1);
    let items = found.into_iter().take(limit).map(|(revision, byline)| HistoryEntry { revision, byline });
    Ok(Json(HistoryPage { items: items.collect(), next_before }))
}

/// One commit, with a page of its edits and who gained and lost by it. For administrators.
#[utoipa::path(get, path = "/history/{revision}", tag = "history", params(("revision" = u64, Path), Window),
    responses((status = 200, body = CommitAccount)))]
async fn get_commit(
    State(app): State<App>,
    caller: Caller,
    Path(revision): Path<u64>,
    Paged(window, _): Paged,
) -> Result<Json<CommitAccount>> {
    caller.sight().require_administrator(READ_THE_HISTORY)?;
    let (commit, head) = app.ledger.revision(caller.head.clone(), revision).await?;
    caller
        .answer(move |_| {
            let (before, after) = (head.before(std::slice::from_ref(&commit)), &head.repository);
            Ok(CommitAccount {
                entry: HistoryEntry { revision, byline: byline(&commit) },
                edits: window.page(commit.edits.iter().filter_map(|edit| edit.describe(&before, after)), |words| words),
                impact: ImpactCounts::from(&Impact::between(&before, after)),
            })
        })
        .await
}

/// What undoing a commit would do. It is refused just as the undo would be.
#[utoipa::path(get, path = "/history/{revision}/undo", tag = "history", params(("revision" = u64, Path), UndoOptions),
    responses((status = 200, body = Preview), (status = 409)))]
async fn preview_undo(
    State(app): State<App>,
    caller: Caller,
    Path(revision): Path<u64>,
    Query(options): Query<UndoOptions>,
) -> Result<Json<Preview>> {
    preview(&app, caller, options.request(revision)).await
}

/// Reverses a commit with a new one. It needs what the same edits would, and only an administrator may undo another's.
#[utoipa::path(post, path = "/history/{revision}/undo", tag = "history", params(("revision" = u64, Path), UndoOptions),
    responses((status = 200, body = Receipt)))]
async fn undo(committer: Committer, Path(revision): Path<u64>, Query(options): Query<UndoOptions>) -> Committed {
    committer.commit(options.request(revision), Vec::new()).await
}

/// Since which commit a decision has had its present answer, and what that commit did. For administrators.
#[utoipa::path(get, path = "/since", tag = "history", params(Decision),
    responses((status = 200, body = Since), (status = 404)))]
async fn since(State(app): State<App>, caller: Caller, Query(decision): Query<Decision>) -> Result<Json<Since>> {
    caller.sight().require_administrator(READ_THE_HISTORY)?;
    let (user, element) = decision.resolve(&caller)?;
    app.ledger.since(caller.head, user, decision.permission, element).await.map(Json)
}
