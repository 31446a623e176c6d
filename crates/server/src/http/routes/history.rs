//! The history: who changed what, since when a decision has stood, and undoing a change.

use std::collections::{BTreeMap, BTreeSet};

use axum::extract::State;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;
use whocan_core::wire::{Byline, ChangeRequest, Receipt};
use whocan_core::wording::quote;
use whocan_core::{
    Action, Capability, Commit, Directory, ElementId, ElementRef, Error, HistoryFilter, Impact, Overlaps, Reversal,
    Revision, Since,
};

use super::Routes;
use super::changes::preview;
use super::decisions::Decision;
use crate::answers::{ImpactCounts, Preview};
use crate::failure::{Result, blocking};
use crate::http::App;
use crate::http::caller::Caller;
use crate::http::committer::{Committed, Committer};
use crate::http::extract::{Json, Path, Query};
use crate::http::paging::{Page, Paged, Window, checked_limit};
use crate::ledger::{Change, Listed};

pub fn routes() -> Routes {
    Routes::new()
        .routes(routes!(list_history))
        .routes(routes!(get_commit))
        .routes(routes!(preview_undo, undo))
        .routes(routes!(get_undoable))
        .routes(routes!(get_log_for_undoing))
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
    /// Only commits by this actor, such as `ada` or `command line`. A user's include those made under an earlier id.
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
    fn filter(&self, caller: &Caller) -> Result<HistoryFilter, Error> {
        let (repository, sight) = (caller.repository(), caller.sight());
        // How many ids have been given out is not for someone from whom elements are hidden.
        let may_exist = |id: ElementId| id.index() < repository.id_bound() || !sight.may(Capability::SeeEverything);
        let element = self.element.as_ref().map(|element| match *element {
            ElementRef::Id(id) if may_exist(id) => Ok(id),
            _ => sight.resolve(element),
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
    /// The present id of the user who made it; `null` if no user did, or if they have been deleted.
    author: Option<String>,
    /// If the author made it by approving a request, that request's id.
    #[serde(skip_serializing_if = "Option::is_none")]
    request: Option<u64>,
    /// With `request`, who made that, such as `user:bob`.
    #[serde(skip_serializing_if = "Option::is_none")]
    requested_by: Option<String>,
    /// The revisions that it undid.
    undoes: Vec<u64>,
    /// The revision that undid it; `null` if none has, or if that undo has been undone.
    undone_by: Option<u64>,
    /// Whether that undo left some of it, for the sake of later edits.
    undone_in_part: bool,
}

impl HistoryEntry {
    fn new(listed: Listed, undone: &BTreeMap<Revision, Reversal>, directory: &Directory) -> Self {
        let Listed { revision, byline, author, undoes, approval } = listed;
        let (request, requested_by) = approval.map(|it| (it.request, it.requester_in(directory))).unzip();
        let author = author.and_then(|user| Some(directory.user(user)?.id.clone()));
        let reversal = undone.get(&revision);
        let undone_in_part = reversal.is_some_and(|reversal| reversal.is_partial);
        Self {
            revision,
            byline,
            author,
            request,
            requested_by,
            undoes,
            undone_by: reversal.map(|reversal| reversal.by),
            undone_in_part,
        }
    }
}

/// Part of the history. It is paged by revision, since new commits would shift an offset.
#[derive(Serialize, ToSchema)]
struct HistoryPage {
    items: Vec<HistoryEntry>,
    /// The `before` of the next page, or `null` after the last.
    next_before: Option<u64>,
}

#[derive(Serialize, ToSchema)]
struct Undoable {
    undoable: bool,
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
    /// What to do where a later edit changed the same thing, or asked for it again. Left out, the undo is refused with a list of them.
    overlaps: Option<Overlaps>,
    /// Whether what the commit allowed or denied is also taken from the elements that have copied it since.
    with_copies: Option<bool>,
    /// Why, for the log.
    reason: Option<String>,
    /// The revision that the undo was previewed on. It is refused if it would no longer do what it did there.
    base_revision: Option<u64>,
}

impl UndoOptions {
    fn request(self, revision: u64) -> ChangeRequest {
        ChangeRequest {
            actions: vec![Action::undo(revision, self.overlaps.unwrap_or_default(), self.with_copies == Some(true))],
            reason: self.reason.unwrap_or_default(),
            base_revision: self.base_revision,
            idempotency_key: None,
        }
    }
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct Undos {
    /// The revisions to be undone, separated by commas.
    revisions: String,
}

/// The commits that pass every filter, newest first. A manager gets those that changed what they manage.
#[utoipa::path(get, path = "/history", tag = "history", params(Selector),
    responses((status = 200, body = HistoryPage), (status = 404)))]
async fn list_history(
    State(app): State<App>,
    caller: Caller,
    Query(selector): Query<Selector>,
) -> Result<Json<HistoryPage>> {
    let reader = caller.reader()?;
    let (filter, limit) = (selector.filter(&caller)?, checked_limit(selector.limit)? as usize);
    let through = selector.before.unwrap_or(u64::MAX).saturating_sub(1);
    let found = app.ledger.matching(&reader, filter, through, limit + 1).await?;
    let next_before = found.get(limit).map(|next| next.revision + 1);
    let oldest = found.last().map_or(caller.head.revision, |oldest| oldest.revision);
    let undone = app.ledger.undone_from(oldest, &caller.head).await?;
    let items =
        found.into_iter().take(limit).map(|commit| HistoryEntry::new(commit, &undone, caller.repository().directory()));
    Ok(Json(HistoryPage { items: items.collect(), next_before }))
}

/// One commit, with a page of its edits and who gained and lost by it. A manager gets the part that they manage.
#[utoipa::path(get, path = "/history/{revision}", tag = "history", params(("revision" = u64, Path), Window),
    responses((status = 200, body = CommitAccount)))]
async fn get_commit(
    State(app): State<App>,
    caller: Caller,
    Path(revision): Path<u64>,
    Paged(window, _): Paged,
) -> Result<Json<CommitAccount>> {
    let (commit, head) = app.ledger.revision(&caller.reader()?, revision).await?;
    let undone = app.ledger.undone_from(revision, &caller.head).await?;
    caller
        .answer(move |caller| {
            let (before, after) = (head.before(std::slice::from_ref(&commit)), &head.repository);
            let [from, to] = caller.sight().inspectable([&before, after]);
            Ok(CommitAccount {
                entry: HistoryEntry::new(Listed::from(&commit), &undone, caller.repository().directory()),
                edits: window.page(commit.edits.iter().filter_map(|edit| edit.describe(&before, after)), |words| words),
                impact: ImpactCounts::from(&Impact::between(&from, &to)),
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

/// Whether the caller could undo a commit now, keeping any later edits that overlap it. The undo may need approval.
#[utoipa::path(get, path = "/history/{revision}/undoable", tag = "history", params(("revision" = u64, Path)),
    responses((status = 200, body = Undoable)))]
async fn get_undoable(State(app): State<App>, caller: Caller, Path(revision): Path<u64>) -> Result<Json<Undoable>> {
    let request = ChangeRequest { actions: vec![Action::undo(revision, Overlaps::Keep, false)], ..Default::default() };
    match app.ledger.dry_run(Change::new(caller.authority, request), caller.head).await {
        Err(failure) if failure.0.status >= 500 => Err(failure),
        outcome => Ok(Json(Undoable { undoable: outcome.is_ok() })),
    }
}

/// As much of the log as the caller's console needs to preview their undos, in its binary form. It is refused unless
/// they may undo each revision.
#[utoipa::path(get, path = "/log/undo", tag = "console", params(Undos),
    responses((status = 200, content_type = "application/octet-stream"), (status = 403), (status = 404), (status = 409)))]
async fn get_log_for_undoing(State(app): State<App>, caller: Caller, Query(undos): Query<Undos>) -> Result<Vec<u8>> {
    let revisions: Result<BTreeSet<Revision>, _> = undos.revisions.split(',').map(str::parse).collect();
    let malformed =
        |_| Error::invalid(format!("{} is not a list of revisions", quote(&undos.revisions))).at("the query");
    let revisions = Vec::from_iter(revisions.map_err(malformed)?);
    let log = app.ledger.undone(caller.authority, revisions.clone(), &caller.head).await?;
    blocking(move || Ok(Commit::to_bytes(&caller.repository().log_for_undoing(caller.user, &revisions, &log)?)?)).await
}

/// Since which commit a decision has had its present answer, and what that commit did. A manager may ask about what they manage.
#[utoipa::path(get, path = "/since", tag = "history", params(Decision),
    responses((status = 200, body = Since), (status = 404)))]
async fn since(State(app): State<App>, caller: Caller, Query(decision): Query<Decision>) -> Result<Json<Since>> {
    let (reader, (user, element)) = (caller.reader()?, decision.resolve(&caller)?);
    caller.sight().require_on(Capability::ReadHistory, element)?;
    app.ledger.since(&reader, user, decision.permission, element).await.map(Json)
}
