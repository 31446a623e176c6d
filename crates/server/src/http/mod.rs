//! The HTTP server: the API under `/api/v1`, AuthZEN, `/healthz`, and the console everywhere else.

mod asker;
mod authzen;
mod caller;
mod committer;
mod console;
mod download;
mod extract;
mod openapi;
mod origin;
mod paging;
mod problem;
mod routes;

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use axum::Router;
use axum::body::Bytes;
use axum::extract::{Request, State};
use axum::http::header::{
    CACHE_CONTROL, CONTENT_SECURITY_POLICY, CONTENT_TYPE, REFERRER_POLICY, X_CONTENT_TYPE_OPTIONS,
};
use axum::http::{Extensions, HeaderMap, HeaderName, HeaderValue, StatusCode, Version};
use axum::middleware::{Next, from_fn_with_state};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use tokio::sync::watch;
use tower_http::CompressionLevel;
use tower_http::catch_panic::CatchPanicLayer;
use tower_http::compression::CompressionLayer;
use tower_http::compression::predicate::{Predicate, SizeAbove};
use utoipa_axum::router::OpenApiRouter;
use whocan_core::Revision;
use whocan_core::wire::REVISION_HEADER;

use crate::failure::Failure;
use crate::ledger::Ledger;
use crate::sign_in::Accounts;

pub const API: &str = "/api/v1";

/// The header in which an exported table says what it cannot hold.
pub const OMISSIONS_HEADER: &str = "whocan-omissions";

/// The largest file that is read over HTTP. The bundle that it gives must still fit in a change.
pub const MAX_UPLOADED_FILE_BYTES: u64 = 512 << 20;

/// The header by which a client tells its requests apart. An answer repeats it.
const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");

/// What every request can reach.
pub struct Services {
    pub ledger: Arc<Ledger>,
    pub accounts: Accounts,
    /// Turns true when the server is stopping. Each open feed holds a receiver, and lets go as it closes.
    pub stopping: watch::Sender<bool>,
}

/// The router's state.
pub type App = Arc<Services>;

/// The revision that a request's answer reflects. Whatever reads or commits for the request sets it.
#[derive(Clone, Default)]
struct Reflected(Arc<AtomicU64>);

impl Reflected {
    fn set(&self, revision: Revision) {
        self.0.store(revision, Ordering::Relaxed);
    }
}

/// Marks a response that is not worth compressing.
#[derive(Clone, Copy)]
struct Verbatim;

/// Every route.
pub fn router(app: App) -> Router {
    // Signing in is a layer over whole families of routes, so that a new one cannot forget it.
    let under_api = |routes| OpenApiRouter::new().nest(API, routes);
    let private = under_api(routes::private()).route_layer(from_fn_with_state(app.clone(), caller::admit_users));
    let questions = under_api(routes::questions()).merge(authzen::questions());
    let questions = questions.route_layer(from_fn_with_state(app.clone(), caller::admit_users_and_services));
    let public = under_api(routes::public()).merge(authzen::public());
    let (api, description) = public.merge(questions).merge(private).split_for_parts();
    let description = Bytes::from(openapi::complete(description).to_string());
    let is_worthwhile =
        |_: StatusCode, _: Version, _: &HeaderMap, marks: &Extensions| marks.get::<Verbatim>().is_none();
    let compression = CompressionLayer::new().quality(CompressionLevel::Fastest);

    api.route(&format!("{API}/openapi.json"), get(async || ([(CONTENT_TYPE, "application/json")], description)))
        .route("/healthz", get(async || "ok\n"))
        .method_not_allowed_fallback(problem::wrong_method)
        .fallback(console::serve)
        .layer(CatchPanicLayer::custom(|_| Failure::system("the request stopped unexpectedly").into_response()))
        .layer(from_fn_with_state(app.clone(), stamp))
        .layer(compression.compress_when(SizeAbove::new(1024).and(is_worthwhile)))
        .with_state(app)
}

/// Gives every answer its revision, its request's id, and the strictest headers that its handler has not chosen otherwise.
async fn stamp(State(app): State<App>, mut request: Request, next: Next) -> Response {
    let reflected = Reflected::default();
    reflected.set(app.ledger.head().revision);
    request.extensions_mut().insert(reflected.clone());
    let request_id = request.headers().get(REQUEST_ID).cloned();
    let mut response = next.run(request).await;
    let headers = response.headers_mut();
    if let Some(request_id) = request_id {
        headers.insert(REQUEST_ID, request_id);
    }
    headers.insert(REVISION_HEADER, reflected.0.load(Ordering::Relaxed).into());
    for (name, value) in [
        (CACHE_CONTROL, "no-store"),
        (CONTENT_SECURITY_POLICY, "sandbox; default-src 'none'; frame-ancestors 'none'"),
        (REFERRER_POLICY, "same-origin"),
        (X_CONTENT_TYPE_OPTIONS, "nosniff"),
    ] {
        headers.entry(name).or_insert(HeaderValue::from_static(value));
    }
    response
}
