//! `whocan serve`.

use std::net::SocketAddr;
use std::process::{ExitCode, Stdio};
use std::sync::Arc;
use std::time::Duration;

use anyhow::Context as _;
use axum::serve::ListenerExt;
use clap::Args;
use clap::builder::PossibleValuesParser;
use tokio::net::TcpListener;
use tokio::sync::watch;
use tokio::task::JoinSet;

use super::Outcome;
use super::seed::seed;
use crate::failure::Result;
use crate::http::{self, App, Services};
use crate::ledger::Ledger;
use crate::sign_in::Accounts;
use crate::sign_in::first_administrator::Doorman;

/// How often the database is checked for other processes' commits and revocations.
const POLL: Duration = Duration::from_millis(200);

/// How long requests under way get to finish once the server is told to stop.
const GRACE: Duration = Duration::from_secs(10);

const EXAMPLES: &str = "Examples:
  whocan serve --demo --open
  whocan serve --database /var/lib/whocan/whocan.db --listen 127.0.0.1:9000";

/// Serve the console at /, the API under /api/v1, and /healthz
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Serve {
    /// The database; created if missing
    #[arg(long, value_name = "PATH", default_value = "whocan.db")]
    database: String,
    /// The address and port to listen on; port 0 takes any that is free
    #[arg(long, value_name = "ADDRESS", default_value = "127.0.0.1:8080")]
    listen: String,
    /// Fill an empty database with a sample repository
    #[arg(long, value_name = "NAME", num_args = 0..=1, default_missing_value = "publisher")]
    #[arg(value_parser = PossibleValuesParser::new(whocan_sample::NAMES.iter().copied()))]
    demo: Option<String>,
    /// Open the console in a browser, where there is a desktop
    #[arg(long)]
    open: bool,
}

impl Serve {
    pub async fn run(self) -> Outcome {
        let listener = TcpListener::bind(&self.listen).await;
        let listener = listener.with_context(|| format!("cannot listen on `{}`", self.listen))?;
        let address = listener.local_addr()?;
        let ledger = Ledger::open(&self.database).await?;
        if let Some(name) = &self.demo {
            seed(&ledger, name).await?;
        }
        let stop = stop_signal()?;
        let accounts = Accounts::new(ledger.clone());
        let app = Arc::new(Services { ledger, accounts, stopping: watch::Sender::new(false) });

        // The link comes first, so that a script that has waited for the address has seen both.
        let mut greeter = Greeter { doorman: Doorman::default(), base: base_url(address) };
        let link = greeter.greet(&app).await?;
        eprintln!("Listening on http://{address}");
        if self.open {
            open_browser(link.as_ref().unwrap_or(&greeter.base));
        }

        let mut chores = JoinSet::new();
        // Apart, so that replaying a large commit does not leave the server unsure of its tokens.
        chores.spawn(poll("the log", app.clone(), |app| async move { app.ledger.refresh().await.map(drop) }));
        chores.spawn(poll("revocations", app.clone(), |app| async move { app.accounts.follow_revocations().await }));
        chores.spawn(tend(app.clone(), greeter));
        serve_until(stop, listener, &app).await?;
        chores.shutdown().await;
        tokio::time::timeout(GRACE, app.ledger.storage().close()).await.ok();
        Ok(ExitCode::SUCCESS)
    }
}

/// Answers requests until `stop`, then lets those under way finish and closes the feeds.
async fn serve_until(stop: impl Future<Output = ()>, listener: TcpListener, app: &App) -> std::io::Result<()> {
    let listener = listener.tap_io(|connection| drop(connection.set_nodelay(true)));
    let mut stopping = app.stopping.subscribe();
    let stopped = async move { drop(stopping.wait_for(|&stopping| stopping).await) };
    let serving = async {
        axum::serve(listener, http::router(app.clone())).with_graceful_shutdown(stopped).await?;
        app.stopping.closed().await;
        Ok(())
    };
    let deadline = async {
        stop.await;
        app.stopping.send_replace(true);
        tokio::time::sleep(GRACE).await;
    };
    tokio::select! {
        served = serving => served,
        () = deadline => Ok(()),
    }
}

/// Prints a link whenever nobody could otherwise sign in as an administrator.
struct Greeter {
    doorman: Doorman,
    base: String,
}

impl Greeter {
    async fn greet(&mut self, app: &App) -> Result<Option<String>> {
        let Some((user, link)) = self.doorman.invite(&app.accounts).await? else { return Ok(None) };
        let url = link.url(&self.base);
        eprintln!("No administrator can sign in yet. This one-time link sets a password for `{user}`:\n\n    {url}\n");
        Ok(Some(url))
    }
}

/// Keeps taking in what commands and other servers do to the database.
async fn poll<Look: Future<Output = Result<()>>>(subject: &'static str, app: App, look: impl Fn(App) -> Look) {
    let mut was_failing = false;
    loop {
        let failure = look(app.clone()).await.err();
        if let Some(failure) = failure.as_ref().filter(|_| !was_failing) {
            tracing::error!("cannot follow {subject}: {failure}");
        }
        was_failing = failure.is_some();
        tokio::time::sleep(POLL).await;
    }
}

/// Does what a commit can make necessary, without holding up its answer.
async fn tend(app: App, mut greeter: Greeter) {
    let mut heads = app.ledger.subscribe();
    heads.mark_changed();
    while heads.changed().await.is_ok() {
        if let Err(failure) = greeter.greet(&app).await {
            tracing::error!("cannot make a link for an administrator: {failure}");
        }
        app.ledger.checkpoint_if_due().await;
    }
}

/// The address at which a browser on this machine finds the server.
fn base_url(address: SocketAddr) -> String {
    if address.ip().is_unspecified() {
        format!("http://localhost:{}", address.port())
    } else {
        format!("http://{address}")
    }
}

fn open_browser(url: &str) {
    let has_display = ["DISPLAY", "WAYLAND_DISPLAY"].iter().any(|name| std::env::var_os(name).is_some());
    let opener = match std::env::consts::OS {
        "macos" => "open",
        "windows" => "explorer",
        _ if has_display => "xdg-open",
        _ => return,
    };
    let mut command = tokio::process::Command::new(opener);
    if let Err(error) = command.arg(url).stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()).spawn() {
        eprintln!("Cannot open a browser with `{opener}`: {error}");
    }
}

/// Starts listening for SIGINT and SIGTERM, and returns the wait for either.
#[cfg(unix)]
fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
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
fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    Ok(async { drop(tokio::signal::ctrl_c().await) })
}
