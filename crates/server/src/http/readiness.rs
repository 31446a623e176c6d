//! Answering only from a state that is new enough: by the operator's limit, and by the caller's demand.

use axum::Router;
use axum::extract::{Request, State};
use axum::http::{HeaderValue, StatusCode};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use whocan_core::{Error, Revision};

use super::{App, Reflected};
use crate::failure::{Failure, Result};
use crate::storage::RETRY_ADVICE;

/// The route that answers while the process runs, and the one that answers while it should be sent requests.
const ALIVE: &str = "/healthz";
const READY: &str = "/readyz";

/// The header in which a caller names the oldest revision that will do.
pub const DEMAND_HEADER: &str = "whocan-min-revision";

fn is_in_touch(app: &App) -> bool {
    app.ledger.freshness.staleness() < app.options.max_staleness
}

/// A server on a read-only database still answers questions, but is not one to send requests to.
fn require_ready(app: &App) -> Result<()> {
    if is_in_touch(app) { app.ledger.storage().require_writable() } else { Err(cut_off(app)) }
}

pub fn is_ready(app: &App) -> bool {
    require_ready(app).is_ok()
}

pub fn probes() -> Router<App> {
    Router::new().route(ALIVE, get(async || "ok\n")).route(READY, get(report))
}

async fn report(State(app): State<App>) -> Result<&'static str> {
    require_ready(&app).map(|()| "ready\n")
}

/// Runs a request only while the server is in touch with its database. The probes and the console's files, which say
/// nothing about access, are always served.
pub async fn guard(app: &App, route: Option<&str>, request: Request, next: Next) -> Response {
    if matches!(route, None | Some(ALIVE | READY)) {
        return next.run(request).await;
    }
    if !is_in_touch(app) {
        return cut_off(app).into_response();
    }
    let answer = async {
        if let Some(demand) = request.headers().get(DEMAND_HEADER) {
            let revision = meet(app, demand).await?;
            request.extensions().get::<Reflected>().inspect(|reflected| reflected.set(revision));
        }
        Ok(next.run(request).await)
    };
    let answer: Result<Response> = tokio::select! {
        // Most requests are answered before the timer is ever set.
        biased;
        answer = answer => answer,
        () = app.ledger.freshness.lapse(app.options.max_staleness) => Err(cut_off(app)),
    };
    let answer = answer.into_response();
    if answer.status() == StatusCode::INTERNAL_SERVER_ERROR {
        app.doubt.notify_one();
    }
    answer
}

/// Catches up with the database as far as the caller demands, and returns the revision reached.
async fn meet(app: &App, demand: &HeaderValue) -> Result<Revision> {
    if demand == "latest" {
        app.accounts.follow_revocations().await?;
        return Ok(app.ledger.refresh().await?.revision);
    }
    let wanted: Option<Revision> = demand.to_str().ok().and_then(|text| text.parse().ok());
    let wanted =
        wanted.ok_or_else(|| Error::invalid(format!("`{DEMAND_HEADER}` is neither a revision nor `latest`")))?;
    let held = app.ledger.head().revision;
    let held = if held < wanted { app.ledger.refresh().await?.revision } else { held };
    if held < wanted {
        let error = Error::conflict(format!("`{DEMAND_HEADER}` asks for revision {wanted}, but the latest is {held}"));
        return Err(Failure::with_status(412, error));
    }
    Ok(held)
}

fn cut_off(app: &App) -> Failure {
    if let Some(mut damage) = app.ledger.freshness.damage() {
        damage.0.status = 503;
        return damage;
    }
    if let Err(standby) = app.ledger.storage().require_primary() {
        return standby;
    }
    let seconds = app.ledger.freshness.staleness().as_secs();
    Failure::unavailable(format!("this server has been out of touch with its database for {seconds} s"), RETRY_ADVICE)
}
