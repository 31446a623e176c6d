//! The whole repository, in and out: bundles, and the console's snapshot.

use std::convert::Infallible;
use std::sync::Arc;

use axum::body::Body;
use axum::http::header::{CONTENT_DISPOSITION, CONTENT_TYPE};
use axum::response::IntoResponse;
use serde::Deserialize;
use tokio::sync::mpsc;
use utoipa::IntoParams;
use utoipa_axum::routes;
use whocan_core::Permission::Read;
use whocan_core::wire::{ChangeRequest, Receipt};
use whocan_core::{Action, Bundle, ElementId};

use super::Routes;
use crate::failure::{Result, blocking};
use crate::http::caller::Caller;
use crate::http::committer::{Committed, Committer};
use crate::http::extract::{Json, Query};

/// The size of a snapshot before compression, by which the console shows its progress.
const LENGTH_HEADER: &str = "whocan-length";

/// About how much of an export is sent at a time.
const CHUNK_BYTES: usize = 64 << 10;

pub fn routes() -> Routes {
    Routes::new().routes(routes!(get_snapshot)).routes(routes!(export)).routes(routes!(import))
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
    let snapshot = blocking(move || Ok(caller.sight().redacted().to_bytes()?)).await?;
    Ok(([(LENGTH_HEADER, snapshot.len())], snapshot))
}

/// The access model as a bundle. Needs READ on `content-admin`.
#[utoipa::path(get, path = "/export", tag = "bundles", responses((status = 200, body = Bundle), (status = 403)))]
async fn export(caller: Caller) -> Result<impl IntoResponse> {
    caller.sight().require(Read, ElementId::CONTENT_ADMIN)?;
    let (sender, mut receiver) = mpsc::channel::<Result<String, Infallible>>(4);
    tokio::task::spawn_blocking(move || {
        let mut chunk = String::new();
        for piece in caller.repository().export() {
            chunk.push_str(&piece);
            if chunk.len() >= CHUNK_BYTES {
                sender.blocking_send(Ok(std::mem::take(&mut chunk)))?;
            }
        }
        sender.blocking_send(Ok(chunk))
    });
    let headers = [(CONTENT_TYPE, "application/json"), (CONTENT_DISPOSITION, "attachment; filename=\"whocan.json\"")];
    Ok((headers, Body::from_stream(futures_util::stream::poll_fn(move |context| receiver.poll_recv(context)))))
}

/// Brings the repository into line with a bundle, leaving alone what it does not name. Needs WRITE on `content-admin`.
#[utoipa::path(post, path = "/import", tag = "bundles", params(ImportOptions), request_body = Bundle,
    responses((status = 200, body = Receipt)))]
async fn import(committer: Committer, Query(options): Query<ImportOptions>, Json(bundle): Json<Bundle>) -> Committed {
    let create_principals = options.create_principals.unwrap_or_default();
    let actions = vec![Action::Import { bundle: Arc::new(bundle), create_principals }];
    let request = ChangeRequest { actions, reason: options.reason.unwrap_or_default(), ..ChangeRequest::default() };
    committer.commit(request, Vec::new()).await
}
