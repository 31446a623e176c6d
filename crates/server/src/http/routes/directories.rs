//! Syncing a company's directory, and what became of each one's last sync.

use axum::extract::{Request, State};
use axum::http::StatusCode;
use axum::http::header::CONTENT_TYPE;
use axum::response::IntoResponse;
use serde::Serialize;
use utoipa::ToSchema;
use utoipa_axum::routes;
use whocan_core::Capability::{Configure, SeeGovernance};
use whocan_core::wire::Receipt;
use whocan_core::wording::quote;
use whocan_core::{Action, Error};
use whocan_files::Import;

use super::Routes;
use crate::answers::SyncQuery;
use crate::clock;
use crate::failure::{Failure, Result};
use crate::http::caller::Caller;
use crate::http::committer::{Committed, Committer, Remarks};
use crate::http::extract::{Json, Path, Query, read_body};
use crate::http::paging::{Page, Paged, Window};
use crate::http::{App, MAX_UPLOADED_FILE_BYTES, Reflected};
use crate::storage::directories;
use crate::sync::{Held, Report, Syncing, directory_name, usual_reason};
use crate::workshop::{self, heavy};

pub fn routes() -> Routes {
    Routes::new()
        .routes(routes!(list_directories))
        .routes(routes!(sync))
        .routes(routes!(get_held))
        .routes(routes!(commit_held))
        .routes(routes!(hasten))
}

#[derive(Serialize, ToSchema)]
struct SyncedDirectory {
    name: String,
    /// `null` until a sync has ended.
    last: Option<Report>,
    /// When a sync last went through, in seconds since 1970.
    synced_at: Option<i64>,
    /// When the next is due. `null` unless a server has had a schedule for it.
    due_at: Option<i64>,
}

/// Each directory with its last sync, by name. For administrators and auditors.
#[utoipa::path(get, path = "/directories", tag = "directories", params(Window),
    responses((status = 200, body = Page<SyncedDirectory>)))]
async fn list_directories(
    State(app): State<App>,
    caller: Caller,
    Paged(window, _): Paged,
) -> Result<Json<Page<SyncedDirectory>>> {
    caller.require(SeeGovernance)?;
    let rows = directories::all(&mut *app.ledger.storage().read().await?).await?;
    let directory = |(name, report, synced_at, due_at): directories::Row| {
        let last = report.as_deref().map(serde_json::from_str).transpose().map_err(Failure::system)?;
        Ok(SyncedDirectory { name, last, synced_at, due_at })
    };
    Ok(Json(window.page(rows.into_iter().map(directory).collect::<Result<Vec<_>>>()?, |it| it)))
}

/// Makes a directory's users and groups match its LDIF, of up to 512 MiB. Needs WRITE on `content-admin`.
///
/// Those whom it lacks are deactivated. Sent again, it changes nothing more.
#[utoipa::path(post, path = "/directories/{directory}/sync", tag = "directories",
    params(("directory" = String, Path), SyncQuery),
    request_body(content_type = "application/octet-stream", description = "All of the directory, as LDIF."),
    responses((status = 200, body = Report), (status = 409)))]
async fn sync(
    State(app): State<App>,
    caller: Caller,
    Path(name): Path<String>,
    Query(query): Query<SyncQuery>,
    request: Request,
) -> Result<Json<Report>> {
    // A dry run changes nothing, so a read-only token may ask for one.
    let authority = if query.dry_run == Some(true) { caller.user.into() } else { caller.authority };
    caller.repository().sight(authority).require_to(Configure)?;
    let (syncing, reflected) =
        (Syncing::asked(named(&name)?, authority, query), request.extensions().get::<Reflected>().cloned());
    let body = read_body(request, MAX_UPLOADED_FILE_BYTES).await?;
    let report = syncing.run(&app.ledger, heavy(move || body.read_all()).await?).await?;
    reflected.zip(report.revision).into_iter().for_each(|(reflected, revision)| reflected.set(revision));
    Ok(Json(report))
}

/// What a sync that waits for an administrator would import. Needs WRITE on `content-admin`.
#[utoipa::path(get, path = "/directories/{directory}/held", tag = "directories", params(("directory" = String, Path)),
    responses((status = 200, body = Import)))]
async fn get_held(State(app): State<App>, caller: Caller, Path(name): Path<String>) -> Result<impl IntoResponse> {
    caller.repository().sight(caller.user).require_to(Configure)?;
    Ok(([(CONTENT_TYPE, "application/json")], Held::find(&app.ledger, named(&name)?).await?.text))
}

/// Commits the sync that waits, if it is still the one whose report had this `digest`. Needs WRITE on `content-admin`.
#[utoipa::path(post, path = "/directories/{directory}/held/{digest}", tag = "directories",
    params(("directory" = String, Path), ("digest" = String, Path), Remarks),
    responses((status = 200, body = Receipt), (status = 409)))]
async fn commit_held(
    State(app): State<App>,
    caller: Caller,
    committer: Committer,
    Path((name, digest)): Path<(String, String)>,
    Query(remarks): Query<Remarks>,
) -> Committed {
    caller.require(Configure)?;
    let name = named(&name)?;
    let held = Held::find(&app.ledger, name.clone()).await?;
    let Import { bundle, account } = held.import(&digest)?;
    let mut request = remarks.on(vec![Action::Import { bundle, create_principals: false }]);
    if request.reason.is_empty() {
        request.reason = usual_reason(&name);
    }
    workshop::spawn(async move {
        let receipt = committer.commit(request, Vec::new()).await?;
        held.conclude(&app.ledger, account, &receipt.0).await.map(|()| receipt)
    })
    .await?
}

/// Makes a scheduled sync due now. Needs WRITE on `content-admin`.
#[utoipa::path(post, path = "/directories/{directory}/due", tag = "directories", params(("directory" = String, Path)),
    responses((status = 204)))]
async fn hasten(State(app): State<App>, caller: Caller, Path(name): Path<String>) -> Result<StatusCode> {
    caller.require(Configure)?;
    let (name, mut db) = (named(&name)?, app.ledger.storage().write().await?);
    if !directories::hasten(&mut db, &name, clock::now()).await? {
        return Err(Error::not_found(format!("no server has a schedule for {}", quote(&name))).into());
    }
    db.commit().await?;
    Ok(StatusCode::NO_CONTENT)
}

fn named(text: &str) -> Result<String, Error> {
    directory_name(text).map_err(Error::invalid)
}
