//! Documents: uploading and downloading versions, checking out, publishing and filing.

use std::sync::Arc;

use axum::Extension;
use axum::body::Body;
use axum::extract::{Request, State};
use axum::http::HeaderMap;
use axum::http::header::{CONTENT_DISPOSITION, CONTENT_LENGTH, CONTENT_TYPE};
use axum::response::IntoResponse;
use serde::Deserialize;
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;
use whocan_core::Permission::Read;
use whocan_core::wire::{self, ChangeRequest, MAX_BODY_BYTES, Receipt};
use whocan_core::wording::{bare, quote};
use whocan_core::{Action, ElementRef, Error, Kind};

use super::Routes;
use crate::failure::Result;
use crate::http::caller::Caller;
use crate::http::committer::{Committed, Committer, Remarks};
use crate::http::extract::{Json, Path, Query, read_body};
use crate::http::{App, Verbatim};
use crate::ledger::Upload;
use crate::spool::{PIECE_BYTES, Spool};
use crate::workshop::heavy;

const UNKNOWN_TYPE: &str = "application/octet-stream";
const MAX_TYPE_BYTES: usize = 255;

pub fn routes() -> Routes {
    Routes::new()
        .routes(routes!(add_document))
        .routes(routes!(check_in))
        .routes(routes!(get_content))
        .routes(routes!(check_out, cancel_check_out))
        .routes(routes!(publish, withdraw))
        .routes(routes!(file_document, unfile_document))
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct NewDocument {
    /// The document's name.
    name: String,
    /// What to say about its first version.
    comment: Option<String>,
    /// Its own ACL, as a JSON list of entries. Left out, it gets a copy of the folder's.
    acl: Option<String>,
    /// Why, for the log.
    reason: Option<String>,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct NewVersion {
    /// What to say about the version.
    comment: Option<String>,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct Publication {
    /// The number of the version to publish.
    version: u32,
}

/// Creates a document in a folder, with the body as version 1. Needs WRITE on the folder.
#[utoipa::path(post, path = "/elements/{element}/documents", tag = "documents",
    params(("element" = String, Path), NewDocument),
    request_body(content_type = "*/*", description = "The content, of any media type, up to 64 MiB."),
    responses((status = 200, body = Receipt)))]
async fn add_document(
    committer: Committer,
    Path(folder): Path<ElementRef>,
    Query(NewDocument { name, comment, acl, reason }): Query<NewDocument>,
    request: Request,
) -> Committed {
    let acl =
        acl.map(|json| wire::from_json(json.as_bytes())).transpose().map_err(|error| error.at("`acl` in the query"))?;
    let create = Action::Create { kind: Kind::Document, parent: Some(folder), name, acl };
    let change =
        ChangeRequest { actions: vec![create], reason: reason.unwrap_or_default(), ..ChangeRequest::default() };
    upload(committer, change, None, comment, request).await
}

/// Checks in the body as the next version, and ends the caller's check-out. Needs READ and WRITE.
#[utoipa::path(post, path = "/elements/{element}/versions", tag = "documents",
    params(("element" = String, Path), NewVersion),
    request_body(content_type = "*/*", description = "The content, of any media type, up to 64 MiB."),
    responses((status = 200, body = Receipt)))]
async fn check_in(
    committer: Committer,
    Path(document): Path<ElementRef>,
    Query(NewVersion { comment }): Query<NewVersion>,
    request: Request,
) -> Committed {
    upload(committer, ChangeRequest::default(), Some(document), comment, request).await
}

async fn upload(
    committer: Committer,
    change: ChangeRequest,
    document: Option<ElementRef>,
    comment: Option<String>,
    request: Request,
) -> Committed {
    let (media_type, comment) = (media_type(request.headers())?, comment.unwrap_or_default());
    let version = move |content| Upload::new(document, media_type, comment, content);

    // A rehearsal with no content, so that nobody can make the server read a body that they may not store.
    committer.rehearse(change.clone(), vec![version.clone()(Spool::default())?]).await?;
    let content = read_body(request, MAX_BODY_BYTES).await?;
    committer.commit(change, vec![heavy(move || version(content)).await?]).await
}

pub fn media_type(headers: &HeaderMap) -> Result<String, Error> {
    let Some(given) = headers.get(CONTENT_TYPE).filter(|given| !given.is_empty()) else {
        return Ok(UNKNOWN_TYPE.into());
    };
    let parsed =
        given.to_str().ok().filter(|text| text.len() <= MAX_TYPE_BYTES && text.parse::<mime_guess::Mime>().is_ok());
    parsed.map(str::to_owned).ok_or_else(|| Error::invalid("the `Content-Type` header is not a media type"))
}

/// The content of a version, as an attachment. Needs READ.
#[utoipa::path(get, path = "/elements/{element}/versions/{version}/content", tag = "documents",
    params(("element" = String, Path), ("version" = u32, Path, description = "The version's number.")),
    responses((status = 200, content_type = "*/*"), (status = 403)))]
async fn get_content(
    State(app): State<App>,
    caller: Caller,
    Path((document, number)): Path<(ElementRef, u32)>,
) -> Result<impl IntoResponse> {
    let sight = caller.sight();
    let id = sight.resolve(&document)?;
    sight.require(Read, id)?;
    let missing = || Error::not_found(format!("`{}` has no version {number}", sight.address(id)));
    let body = &caller.repository().details(id).version(number).ok_or_else(missing)?.body;
    let seat = (body.size > PIECE_BYTES as u64).then(|| app.occupancy.admit_document(caller.user)).transpose()?;
    let content = app.ledger.content(body, format!("version {number} of {}", quote(bare(&sight.address(id))))).await?;
    // Being an attachment under a sandbox policy stops a page from running. Only its type stops a script or a
    // style sheet from being loaded into the console as one of the console's own.
    let is_loadable = ["script", "css"].iter().any(|word| body.media_type.to_ascii_lowercase().contains(word));
    let media_type = if is_loadable { UNKNOWN_TYPE } else { &body.media_type };
    let headers =
        [(CONTENT_TYPE, media_type.to_owned()), (CONTENT_DISPOSITION, attachment(caller.repository().name(id)))];
    let (length, seat) = ([(CONTENT_LENGTH, body.size)], seat.map(|seat| Extension(Arc::new(seat))));
    Ok((headers, length, Extension(Verbatim), seat, Body::from_stream(content)))
}

/// A `Content-Disposition` in the form of RFC 8187, in which no name can be taken for syntax.
fn attachment(name: &str) -> String {
    let escape = |byte: u8| match byte {
        b'.' | b'-' | b'_' | b'0'..=b'9' | b'a'..=b'z' | b'A'..=b'Z' => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    format!("attachment; filename*=UTF-8''{}", name.bytes().map(escape).collect::<String>())
}

/// Checks a document out, so that only the caller edits it. Needs READ and WRITE.
#[utoipa::path(put, path = "/elements/{element}/check-out", tag = "documents",
    params(("element" = String, Path), Remarks), responses((status = 200, body = Receipt)))]
async fn check_out(
    committer: Committer,
    Path(document): Path<ElementRef>,
    Query(remarks): Query<Remarks>,
) -> Committed {
    committer.act(remarks, Action::CheckOut { document }).await
}

/// Ends a check-out without a new version. For its holder, or an administrator.
#[utoipa::path(delete, path = "/elements/{element}/check-out", tag = "documents",
    params(("element" = String, Path), Remarks), responses((status = 200, body = Receipt)))]
async fn cancel_check_out(
    committer: Committer,
    Path(document): Path<ElementRef>,
    Query(remarks): Query<Remarks>,
) -> Committed {
    committer.act(remarks, Action::CancelCheckOut { document }).await
}

/// Publishes one version, in place of any other. Needs PUBLISH.
#[utoipa::path(put, path = "/elements/{element}/published", tag = "documents",
    params(("element" = String, Path), Remarks), request_body = Publication, responses((status = 200, body = Receipt)))]
async fn publish(
    committer: Committer,
    Path(document): Path<ElementRef>,
    Query(remarks): Query<Remarks>,
    Json(Publication { version }): Json<Publication>,
) -> Committed {
    committer.act(remarks, Action::Publish { document, version }).await
}

/// Withdraws the published version. Needs PUBLISH.
#[utoipa::path(delete, path = "/elements/{element}/published", tag = "documents",
    params(("element" = String, Path), Remarks), responses((status = 200, body = Receipt)))]
async fn withdraw(committer: Committer, Path(document): Path<ElementRef>, Query(remarks): Query<Remarks>) -> Committed {
    committer.act(remarks, Action::Withdraw { document }).await
}

/// Files a document in a category. Needs WRITE on the category and READ on the document.
#[utoipa::path(put, path = "/elements/{element}/categories/{category}", tag = "documents",
    params(("element" = String, Path), ("category" = String, Path), Remarks), responses((status = 200, body = Receipt)))]
async fn file_document(
    committer: Committer,
    Path((document, category)): Path<(ElementRef, ElementRef)>,
    Query(remarks): Query<Remarks>,
) -> Committed {
    committer.act(remarks, Action::File { document, category }).await
}

/// Takes a document out of a category. Needs WRITE on the category and READ on the document.
#[utoipa::path(delete, path = "/elements/{element}/categories/{category}", tag = "documents",
    params(("element" = String, Path), ("category" = String, Path), Remarks), responses((status = 200, body = Receipt)))]
async fn unfile_document(
    committer: Committer,
    Path((document, category)): Path<(ElementRef, ElementRef)>,
    Query(remarks): Query<Remarks>,
) -> Committed {
    committer.act(remarks, Action::Unfile { document, category }).await
}
