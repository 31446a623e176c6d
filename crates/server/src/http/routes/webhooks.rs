//! The webhook events that have failed. Only the operator's flags say where events go.

use axum::extract::State;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use utoipa_axum::routes;
use whocan_core::Capability::{Configure, SeeGovernance};
use whocan_core::Error;

use super::Routes;
use super::notices::check_ids;
use crate::clock::now;
use crate::failure::Result;
use crate::http::App;
use crate::http::caller::Caller;
use crate::http::extract::Json;
use crate::http::paging::{Page, Paged, Window};
use crate::storage::deliveries::{self, FailedDelivery};

pub fn routes() -> Routes {
    Routes::new().routes(routes!(list_webhook_failures)).routes(routes!(retry_webhooks))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct Retrying {
    /// The events, of which there are at most 1,000. Left out, all that have failed.
    ids: Option<Vec<String>>,
}

#[derive(Serialize, ToSchema)]
struct Retried {
    /// How many failures are now due.
    retried: u64,
}

/// The events that a receiver has failed to take, newest first. For administrators and auditors.
#[utoipa::path(get, path = "/webhooks/failures", tag = "notices", params(Window),
    responses((status = 200, body = Page<FailedDelivery>)))]
async fn list_webhook_failures(
    State(app): State<App>,
    caller: Caller,
    Paged(window, _): Paged,
) -> Result<Json<Page<FailedDelivery>>> {
    caller.require(SeeGovernance)?;
    Ok(Json(window.page(deliveries::failures(&mut *app.ledger.storage().read().await?).await?, |failure| failure)))
}

/// Sends events again, under the same ids, to the receivers that failed to take them. Needs WRITE on `content-admin`.
#[utoipa::path(post, path = "/webhooks/failures/retry", tag = "notices", request_body = Retrying,
    responses((status = 200, body = Retried)))]
async fn retry_webhooks(
    State(app): State<App>,
    caller: Caller,
    Json(Retrying { ids }): Json<Retrying>,
) -> Result<Json<Retried>> {
    caller.require(Configure)?;
    let named = ids.as_deref().unwrap_or_default();
    check_ids(named)?;
    if named.iter().any(|id| id.contains('\0')) {
        return Err(Error::invalid("an id holds no NUL").at("ids").into());
    }
    let mut db = app.ledger.storage().write().await?;
    let retried = deliveries::hasten(&mut db, ids.as_deref(), now()).await?;
    db.commit().await?;
    Ok(Json(Retried { retried }))
}
