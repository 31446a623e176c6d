//! What the server counts, for Prometheus. It has a listener of its own, which needs no database to say who may ask.

use std::sync::atomic::AtomicU64;
use std::time::Duration;

use axum::Router;
use axum::extract::State;
use axum::http::StatusCode;
use axum::http::header::CONTENT_TYPE;
use axum::response::IntoResponse;
use axum::routing::get;
use prometheus_client::encoding::{EncodeLabelSet, text};
use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use prometheus_client::registry::Registry;

use super::{App, readiness};
use crate::failure::{Failure, Result};

#[derive(Clone, Debug, PartialEq, Eq, Hash, EncodeLabelSet)]
struct Answered {
    /// A pattern such as `/api/v1/users/{user}`, so that no name is given away and the series stay few.
    route: String,
    status: u16,
}

pub struct Metrics {
    durations: Family<Answered, Histogram>,
    refused_connections: Counter,
}

impl Default for Metrics {
    fn default() -> Self {
        let histogram: fn() -> Histogram = || Histogram::new(exponential_buckets(0.000_1, 4.0, 10));
        Self { durations: Family::new_with_constructor(histogram), refused_connections: Counter::default() }
    }
}

impl Metrics {
    pub(super) fn count_request(&self, route: Option<&str>, status: StatusCode, taken: Duration) {
        let answered = Answered { route: route.unwrap_or("console").to_owned(), status: status.as_u16() };
        self.durations.get_or_create(&answered).observe(taken.as_secs_f64());
    }

    pub(super) fn count_refused_connection(&self) {
        self.refused_connections.inc();
    }
}

/// The probes are here too, out of reach of the limit on connections.
pub fn router(app: App) -> Router {
    Router::new().route("/metrics", get(report)).merge(readiness::probes()).with_state(app)
}

async fn report(State(app): State<App>) -> Result<impl IntoResponse> {
    let mut registry = Registry::with_prefix("whocan");
    let Metrics { durations, refused_connections } = &app.metrics;
    registry.register("request_duration_seconds", "Time until an answer began", durations.clone());
    registry.register("refused_connections", "Connections turned away at the limit", refused_connections.clone());
    let (connections, feeds) = app.occupancy.counts();
    for (name, help, value) in [
        ("ready", "1 while the server should be sent requests", f64::from(u8::from(readiness::is_ready(&app)))),
        ("revision", "The revision in memory", app.ledger.head().revision as f64),
        (
            "staleness_seconds",
            "Time since that was known to be the newest",
            app.ledger.freshness.staleness().as_secs_f64(),
        ),
        ("connections", "Open connections, feeds included", connections as f64),
        ("feeds", "Open feeds", feeds as f64),
    ] {
        let gauge = Gauge::<f64, AtomicU64>::default();
        gauge.set(value);
        registry.register(name, help, gauge);
    }
    let mut page = String::new();
    text::encode(&mut page, &registry).map_err(Failure::system)?;
    Ok(([(CONTENT_TYPE, "application/openmetrics-text; version=1.0.0; charset=utf-8")], page))
}
