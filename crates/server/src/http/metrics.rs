//! What the server counts, for Prometheus. It has a listener of its own, which needs no database to say who may ask.

use std::sync::atomic::AtomicU64;
use std::time::{Duration, Instant};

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
use whocan_core::{Cause, Severity};

use super::{App, readiness};
use crate::failure::{Failure, Result, blocking};
use crate::storage::{deliveries, mailings};

#[derive(Clone, Debug, PartialEq, Eq, Hash, EncodeLabelSet)]
struct Answered {
    /// A pattern such as `/api/v1/users/{user}`, so that no name is given away and the series stay few.
    route: String,
    status: u16,
}

/// Gauges that differ by one label.
type Gauges = Family<[(&'static str, &'static str); 1], Gauge>;

pub struct Metrics {
    durations: Family<Answered, Histogram>,
    refused_connections: Counter,
    /// These are worked out between scrapes, so that a scrape costs nothing.
    standing: Standing,
}

#[derive(Default)]
struct Standing {
    open_findings: Gauges,
    broken_guardrails: Gauge,
    surveyed_revision: Gauge,
    backlog: Gauges,
    failures: Gauges,
}

impl Default for Metrics {
    fn default() -> Self {
        let histogram: fn() -> Histogram = || Histogram::new(exponential_buckets(0.000_1, 4.0, 10));
        Self {
            durations: Family::new_with_constructor(histogram),
            refused_connections: Counter::default(),
            standing: Standing::default(),
        }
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

/// Counts the findings and the broken guardrails, and gives how long that took.
pub async fn survey(app: &App) -> Result<Duration> {
    let (app, head, began) = (app.clone(), app.ledger.head(), Instant::now());
    blocking(move || {
        let (standing, mut open) = (&app.metrics.standing, Vec::new());
        // A cause at a time, since all the findings together can take much memory.
        for cause in Cause::ALL {
            open.extend(head.repository.findings(&[cause]).iter().filter(|it| !it.accepted).map(|it| it.severity));
        }
        for severity in Severity::ALL {
            let count = open.iter().filter(|&&it| it == severity).count();
            standing.open_findings.get_or_create(&[("severity", severity.name())]).set(count as i64);
        }
        standing.broken_guardrails.set(head.repository.violations().len() as i64);
        standing.surveyed_revision.set(head.revision.cast_signed());
        Ok(began.elapsed())
    })
    .await
}

/// Counts what waits to be sent, and what has failed.
pub async fn count_outbox(app: &App) -> Result<()> {
    let (Standing { backlog, failures, .. }, mut db) = (&app.metrics.standing, app.ledger.storage().read().await?);
    let mail = if app.outbox.mailer.is_some() { mailings::backlog(&mut db).await? } else { (0, 0) };
    for (channel, (waiting, failed)) in [("mail", mail), ("webhook", deliveries::backlog(&mut db).await?)] {
        backlog.get_or_create(&[("channel", channel)]).set(waiting);
        failures.get_or_create(&[("channel", channel)]).set(failed);
    }
    Ok(())
}

/// The probes are here too, out of reach of the limit on connections.
pub fn router(app: App) -> Router {
    Router::new().route("/metrics", get(report)).merge(readiness::probes()).with_state(app)
}

async fn report(State(app): State<App>) -> Result<impl IntoResponse> {
    let mut registry = Registry::with_prefix("whocan");
    let Metrics { durations, refused_connections, standing } = &app.metrics;
    registry.register("request_duration_seconds", "Time until an answer began", durations.clone());
    registry.register("refused_connections", "Connections turned away at the limit", refused_connections.clone());
    registry.register("open_findings", "Findings that nobody has accepted", standing.open_findings.clone());
    registry.register("broken_guardrails", "Guardrails that do not hold", standing.broken_guardrails.clone());
    registry.register("surveyed_revision", "The revision that those two are of", standing.surveyed_revision.clone());
    registry.register("outbox_backlog", "Mails and webhooks that are still to be sent", standing.backlog.clone());
    registry.register("outbox_failures", "Mails and webhooks whose last attempt failed", standing.failures.clone());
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
