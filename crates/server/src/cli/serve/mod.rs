//! `whocan serve`.

mod chores;
mod destinations;
mod flags;
mod greeter;
mod schedule;
mod sso;

use std::process::ExitCode;
use std::sync::Arc;
use std::time::Duration;

use anyhow::Context as _;
use tokio::net::TcpListener;
use tokio::sync::{Semaphore, watch};

pub use self::flags::{Serve, duration};
use self::greeter::Greeter;
use super::Outcome;
use super::seed::seed;
use crate::http::{Options, Services, connections, metrics};
use crate::ledger::Ledger;
use crate::sign_in::Accounts;
use crate::workshop;

/// How long requests under way get to finish once the server is told to stop.
const GRACE: Duration = Duration::from_secs(10);

impl Serve {
    pub async fn run(self) -> Outcome {
        let sso = self.sso.provider(self.public_url.as_ref())?;
        let schedule = self.sync.schedule()?;
        let outbox = self.destinations.outbox(self.public_url.as_ref())?;
        let listener = listen(&self.listen).await?;
        let ledger = Ledger::open(&self.database, self.lock_timeout).await?;
        if let Some(name) = &self.demo {
            seed(&ledger, name).await?;
        }
        if let Some(schedule) = &schedule {
            schedule.enter(&ledger).await?;
        }
        outbox.enter(ledger.storage()).await?;
        for receiver in &outbox.receivers {
            tracing::info!(receiver = receiver.name(), origin = receiver.origin(), "sending webhooks");
        }
        ledger.start_auditing();
        let stop = stop_signal()?;
        let mut accounts = Accounts::new(ledger.clone());
        accounts.session_life = self.session_life.as_secs().cast_signed();
        let app = Arc::new(Services {
            ledger,
            accounts,
            options: Options {
                public_url: self.public_url,
                trusted_proxies: self.trusted_proxy,
                max_staleness: self.max_staleness,
                max_connections: self.max_connections.get(),
                stall_timeout: self.stall_timeout,
                request_life: self.request_life.as_secs().cast_signed(),
                sso,
            },
            outbox,
            stopping: watch::Sender::new(false),
            doubt: Default::default(),
            dossiers: Default::default(),
            occupancy: Default::default(),
            workshop: Default::default(),
            feed_work: Semaphore::new(workshop::cores()),
            latest_findings: Default::default(),
            metrics: Default::default(),
        });
        if let Some(address) = &self.metrics_listen {
            let listener = listen(address).await?;
            tracing::info!("metrics are at http://{}/metrics", listener.local_addr()?);
            tokio::spawn(axum::serve(listener, metrics::router(app.clone())).into_future());
        }
        // Loading may have taken longer than the server is allowed to be stale.
        app.ledger.refresh().await?;
        app.ledger.follow_counters().await?;
        let greeter = Greeter::welcome(&app, listener.local_addr()?, self.logging.is_collected(), self.open).await?;
        let mut chores = chores::start(&app, greeter, schedule, self.metrics_listen.is_some());

        let deadline = async {
            stop.await;
            tracing::info!("stopping once the requests under way are answered");
            app.stopping.send_replace(true);
            tokio::time::sleep(GRACE).await;
        };
        tokio::select! {
            () = connections::serve(listener, app.clone()) => {}
            () = deadline => {}
        }
        chores.shutdown().await;
        tokio::time::timeout(GRACE, app.ledger.storage().close()).await.ok();
        Ok(ExitCode::SUCCESS)
    }
}

async fn listen(address: &str) -> anyhow::Result<TcpListener> {
    TcpListener::bind(address).await.with_context(|| format!("cannot listen on `{address}`"))
}

/// Starts listening for SIGINT and SIGTERM, and returns the wait for either.
#[cfg(unix)]
pub(super) fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let (mut interrupt, mut terminate) = (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?);
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    })
}

#[cfg(not(unix))]
pub(super) fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    Ok(async { drop(tokio::signal::ctrl_c().await) })
}
