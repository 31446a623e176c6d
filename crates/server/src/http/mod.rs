//! The HTTP server: the API under `/api/v1`, AuthZEN, SCIM, single sign-on, the probes, and the console everywhere else.

mod asker;
mod authzen;
mod caller;
mod committer;
pub mod connections;
mod console;
mod delivery;
mod download;
mod envelope;
mod extract;
mod form;
mod latest_findings;
pub mod metrics;
pub mod occupancy;
mod openapi;
mod origin;
mod paging;
mod problem;
mod readiness;
mod routes;
mod scim;
mod socket;
pub mod sso;

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use axum::Router;
use axum::body::Bytes;
use axum::http::header::CONTENT_TYPE;
use axum::http::{Extensions, HeaderMap, StatusCode, Version};
use axum::middleware::from_fn_with_state;
use axum::response::IntoResponse;
use axum::routing::get;
use ipnet::IpNet;
use tokio::sync::{Notify, Semaphore, watch};
use tower_http::CompressionLevel;
use tower_http::catch_panic::CatchPanicLayer;
use tower_http::compression::CompressionLayer;
use tower_http::compression::predicate::{Predicate, SizeAbove};
use url::Url;
use utoipa_axum::router::OpenApiRouter;
use whocan_core::Revision;

use self::latest_findings::LatestFindings;
use self::metrics::Metrics;
use self::occupancy::Occupancy;
pub use self::readiness::DEMAND_HEADER;
use crate::failure::Failure;
use crate::ledger::Ledger;
use crate::outbox::Outbox;
use crate::reviews::Dossiers;
use crate::sign_in::Accounts;
use crate::sign_in::sso::Provider;
use crate::workshop::Workshop;

pub const API: &str = "/api/v1";

/// The header in which an exported table says what it cannot hold.
pub const OMISSIONS_HEADER: &str = "whocan-omissions";

/// The largest file that is read over HTTP. The bundle that it gives must still fit in a change.
pub const MAX_UPLOADED_FILE_BYTES: u64 = 512 << 20;

/// How the operator has set the server up.
pub struct Options {
    /// Where browsers reach it, if not where each request says.
    pub public_url: Option<Url>,
    /// The proxies whose `X-Forwarded-For` is believed.
    pub trusted_proxies: Vec<IpNet>,
    /// How long it goes on answering without word from the database.
    pub max_staleness: Duration,
    pub max_connections: usize,
    /// How long a client may leave what is sent to it unread.
    pub stall_timeout: Duration,
    /// How many seconds a request waits before it lapses.
    pub request_life: i64,
    pub sso: Option<Provider>,
}

/// What every request can reach.
pub struct Services {
    pub ledger: Arc<Ledger>,
    pub accounts: Accounts,
    pub dossiers: Arc<Dossiers>,
    pub options: Options,
    pub outbox: Outbox,
    /// Turns true when the server is stopping. Each connection and feed holds a receiver, and lets go as it closes.
    pub stopping: watch::Sender<bool>,
    /// Told when a request fails, which may mean that the database is damaged.
    pub doubt: Notify,
    pub occupancy: Occupancy,
    pub workshop: Workshop,
    /// Only so many feeds work out an update at once. They do not wait for the workshop.
    pub feed_work: Semaphore,
    pub latest_findings: LatestFindings,
    pub metrics: Metrics,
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
fn router(app: App) -> Router {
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
        .merge(readiness::probes())
        .merge(sso::routes())
        .method_not_allowed_fallback(problem::wrong_method)
        .nest(scim::ROOT, scim::router(app.clone()))
        .fallback(console::serve)
        .layer(CatchPanicLayer::custom(|_| Failure::system("the request stopped unexpectedly").into_response()))
        .layer(from_fn_with_state(app.clone(), envelope::wrap))
        .layer(compression.compress_when(SizeAbove::new(1024).and(is_worthwhile)))
        .with_state(app)
}
