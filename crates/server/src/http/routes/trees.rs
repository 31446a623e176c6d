//! Uploading a folder tree as one change.

use axum::extract::{Request, State};
use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::routes;
use whocan_core::ElementRef;
use whocan_core::wire::{ChangeRequest, Receipt};

use super::Routes;
use crate::answers::Preview;
use crate::failure::Result;
use crate::http::App;
use crate::http::caller::Caller;
use crate::http::committer::{Committed, Committer};
use crate::http::extract::{Json, Path, Query};
use crate::http::form::read_tree;
use crate::ledger::{Job, Parcel};

pub fn routes() -> Routes {
    Routes::new().routes(routes!(upload_tree)).routes(routes!(preview_tree))
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct TreeOptions {
    /// Why, for the log.
    reason: Option<String>,
}

/// Puts files and folders in a folder, all of them or none. Needs WRITE on the folder.
///
/// What is missing is created, a file that differs from its document's latest version is checked in, and nothing is deleted.
#[utoipa::path(post, path = "/elements/{element}/tree", tag = "documents",
    params(("element" = String, Path), TreeOptions),
    request_body(content_type = "multipart/form-data",
        description = "A part named `file` for each file, and an empty one named `folder` for each empty folder. \
                       Its `filename` is its path within the folder, percent-encoded."),
    responses((status = 200, body = Receipt), (status = 415)))]
async fn upload_tree(
    State(app): State<App>,
    caller: Caller,
    committer: Committer,
    Path(folder): Path<ElementRef>,
    Query(TreeOptions { reason }): Query<TreeOptions>,
    request: Request,
) -> Committed {
    let _seat = app.occupancy.admit_tree(caller.user)?;
    let change = ChangeRequest { reason: reason.unwrap_or_default(), ..ChangeRequest::default() };
    let job = receive(&app, &caller, change.clone(), folder, request).await?;
    committer.carry_out(change, job).await
}

/// Plans the upload of a tree, and stores nothing. It is refused just as the upload would be.
#[utoipa::path(post, path = "/elements/{element}/tree/preview", tag = "documents", params(("element" = String, Path)),
    request_body(content_type = "multipart/form-data", description = "As for the upload."),
    responses((status = 200, body = Preview), (status = 409), (status = 415)))]
async fn preview_tree(
    State(app): State<App>,
    caller: Caller,
    Path(folder): Path<ElementRef>,
    request: Request,
) -> Result<Json<Preview>> {
    let _seat = app.occupancy.admit_tree(caller.user)?;
    let job = receive(&app, &caller, ChangeRequest::default(), folder, request).await?;
    let change = caller.rehearsal(ChangeRequest::default()).doing(job);
    let plan = app.ledger.preview(change, caller.head.clone()).await?;
    caller.answer(move |caller| Ok(Preview::new(&plan, caller.user.into(), caller.head.revision))).await
}

/// Reads the body after a rehearsal with no files, so that nobody can make the server read what they may not store.
async fn receive(
    app: &App,
    caller: &Caller,
    change: ChangeRequest,
    folder: ElementRef,
    request: Request,
) -> Result<Job> {
    let rehearsal = caller.rehearsal(change).doing(Job::Upload(folder.clone(), Parcel::default()));
    app.ledger.preview(rehearsal, caller.head.clone()).await?;
    Ok(Job::Upload(folder, read_tree(request).await?))
}
