//! Files that come in, and the console's snapshot.

use std::sync::Arc;

use axum::extract::{Request, State};
use axum::response::IntoResponse;
use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::routes;
use whocan_core::wire::{self, ChangeRequest, Receipt};
use whocan_core::{Action, Bundle, Capability, Error, Repository};
use whocan_files::{Choices, FirstRows, Import};

use super::Routes;
use crate::answers::FileQuery;
use crate::failure::{Failure, Result};
use crate::http::caller::Caller;
use crate::http::committer::{Committed, Committer};
use crate::http::extract::{Json, Query, read_body};
use crate::http::{App, MAX_UPLOADED_FILE_BYTES};
use crate::ledger::Reader;
use crate::workshop::heavy;

/// The size of a snapshot before compression, by which the console shows its progress.
const LENGTH_HEADER: &str = "whocan-length";

pub fn routes() -> Routes {
    Routes::new()
        .routes(routes!(get_snapshot))
        .routes(routes!(read_file))
        .routes(routes!(read_first_rows))
        .routes(routes!(read_unknown_words))
        .routes(routes!(import))
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct ImportOptions {
    /// Whether a principal that is named but not defined is created, instead of being an error.
    create_principals: Option<bool>,
    /// Why, for the log.
    reason: Option<String>,
}

/// All that the caller may see, in the console's binary form.
#[utoipa::path(get, path = "/snapshot", tag = "console",
    responses((status = 200, content_type = "application/octet-stream")))]
async fn get_snapshot(caller: Caller) -> Result<impl IntoResponse> {
    let snapshot = heavy(move || Ok(Reader::new(caller.head, caller.authority).snapshot().to_bytes()?)).await?;
    Ok(([(LENGTH_HEADER, snapshot.len())], snapshot))
}

/// Reads a table, workbook, LDIF file or bundle of up to 512 MiB, and changes nothing. Needs WRITE on `content-admin`.
///
/// The answer's `bundle` is ready for an `import` action with the same `create_principals`.
#[utoipa::path(post, path = "/files/read", tag = "files", params(FileQuery),
    request_body(content_type = "application/octet-stream", description = "The file."),
    responses((status = 200, body = Import), (status = 404), (status = 409)))]
async fn read_file(
    State(app): State<App>,
    caller: Caller,
    Query(options): Query<FileQuery>,
    request: Request,
) -> Result<impl IntoResponse> {
    let (bytes, repository, choices) = receive(&app, &caller, &options, request).await?;
    // The answer can be as large as the file, so it too is written away from the threads that answer requests.
    heavy(move || {
        let import = whocan_files::read_with(&bytes, options.name.as_deref(), &repository, &choices, |_| {});
        import.map(|import| Json(import).into_response()).map_err(Failure::from)
    })
    .await
}

/// The words of a matrix that reading it would refuse, for saying what they mean; `null` if the file has no matrix.
///
/// It takes and needs what `POST /files/read` does.
#[utoipa::path(post, path = "/files/unknown-words", tag = "files", params(FileQuery),
    request_body(content_type = "application/octet-stream", description = "The file."),
    responses((status = 200, body = Option<Vec<String>>), (status = 404), (status = 409)))]
async fn read_unknown_words(
    State(app): State<App>,
    caller: Caller,
    Query(options): Query<FileQuery>,
    request: Request,
) -> Result<Json<Option<Vec<String>>>> {
    let (bytes, repository, choices) = receive(&app, &caller, &options, request).await?;
    heavy(move || Ok(Json(whocan_files::unknown_words(&bytes, &repository, &choices)))).await
}

/// The file in a request, the state that it is to be read against, and how.
async fn receive(
    app: &App,
    caller: &Caller,
    options: &FileQuery,
    request: Request,
) -> Result<(Vec<u8>, Repository, Choices)> {
    // The reader's problems name and suggest whatever is in the repository.
    caller.repository().sight(caller.user).require_to(Capability::Configure)?;
    let body = read_body(request, MAX_UPLOADED_FILE_BYTES).await?;
    let mut bytes = heavy(move || body.read_all()).await?;
    let repository = match options.actions_length.unwrap_or_default() {
        0 => caller.repository().clone(),
        length if length > bytes.len() => {
            return Err(Error::invalid("`actions_length` is more than the length of the body").at("the query").into());
        }
        length => after(app, caller, bytes.drain(..length).collect()).await.map_err(|mut failure| {
            failure.0.detail.insert_str(0, "the changes before the file: ");
            failure
        })?,
    };
    Ok((bytes, repository, options.choices().map_err(|error| error.at("the query"))?))
}

/// A table's header and first rows, for saying what its columns are. Needs WRITE on `content-admin`.
#[utoipa::path(post, path = "/files/first-rows", tag = "files",
    request_body(content_type = "application/octet-stream", description = "The file."),
    responses((status = 200, body = FirstRows)))]
async fn read_first_rows(caller: Caller, request: Request) -> Result<Json<FirstRows>> {
    caller.repository().sight(caller.user).require_to(Capability::Configure)?;
    let body = read_body(request, MAX_UPLOADED_FILE_BYTES).await?;
    heavy(move || Ok(Json(whocan_files::first_rows(&body.read_all()?)?))).await
}

/// The state that a JSON list of the caller's actions would give.
async fn after(app: &App, caller: &Caller, json: Vec<u8>) -> Result<Repository> {
    let actions = heavy(move || Ok(wire::from_json(&json)?)).await?;
    let change = caller.rehearsal(ChangeRequest { actions, ..ChangeRequest::default() });
    Ok(app.ledger.dry_run(change, caller.head.clone()).await?.after().clone())
}

/// Brings the repository into line with a bundle, leaving alone what it does not name. Needs WRITE on `content-admin`.
#[utoipa::path(post, path = "/import", tag = "files", params(ImportOptions), request_body = Bundle,
    responses((status = 200, body = Receipt)))]
async fn import(committer: Committer, Query(options): Query<ImportOptions>, Json(bundle): Json<Bundle>) -> Committed {
    let create_principals = options.create_principals.unwrap_or_default();
    let actions = vec![Action::Import { bundle: Arc::new(bundle), create_principals }];
    let request = ChangeRequest { actions, reason: options.reason.unwrap_or_default(), ..ChangeRequest::default() };
    committer.commit(request, Vec::new()).await
}
