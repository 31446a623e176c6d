//! What a server does between requests: keeping up with the database, sending notices, and tidying after commits.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::Notify;
use tokio::task::JoinSet;
use tokio::time::{sleep, timeout};

use super::greeter::Greeter;
use super::schedule::Schedule;
use crate::failure::Result;
use crate::http::{App, metrics};
use crate::reviews::Tender;
use crate::storage::soundness::Scope;

/// How often to look for what the database does not announce.
const POLL: Duration = Duration::from_millis(200);

/// The least time between two checks of the database's structure.
const BETWEEN_CHECKS: Duration = Duration::from_secs(60);

/// How often to look for what only the passing of time brings about, and to clear away what is old.
const MINUTE: Duration = Duration::from_secs(60);
const HOUR: Duration = Duration::from_secs(60 * 60);

/// A chore that looks the whole repository over rests this many times as long as it has worked.
const REST: u32 = 20;

/// Each chore is a task of its own, so that replaying a large commit does not leave the server unsure of its tokens.
pub fn start(app: &App, greeter: Greeter, schedule: Option<Schedule>, has_metrics: bool) -> JoinSet<()> {
    let (limit, announced) = (app.options.max_staleness, Arc::new(Notify::new()));
    let is_announced = app.ledger.storage().location().is_postgres();
    // Where commits are announced, looking only makes up for a lost announcement and proves that the line is open.
    let pause = if is_announced { limit / 10 } else { POLL.min(limit / 10) };
    let every = |pause| Rhythm { app: app.clone(), pause, early: Arc::default() };

    let mut chores = JoinSet::new();
    let following = Rhythm { early: announced.clone(), ..every(pause) };
    chores.spawn(following.repeat("follow the log", |app| async move { app.ledger.refresh().await.map(drop) }));
    chores
        .spawn(every(POLL).repeat("follow revocations", |app| async move { app.accounts.follow_revocations().await }));
    chores.spawn(
        every(POLL)
            .repeat("follow requests, reviews and inboxes", |app| async move { app.ledger.follow_counters().await }),
    );
    chores.spawn(every(POLL).repeat("commit what has ended", |app| async move { app.ledger.expire().await }));
    let tender = Arc::new(Tender::default());
    chores.spawn(every(Duration::from_secs(1)).repeat("tend the access reviews", move |app| {
        let tender = tender.clone();
        async move { tender.tend(&app.ledger, &app.dossiers).await }
    }));
    if is_announced {
        chores.spawn(every(pause).repeat("reach the database", move |app| async move {
            app.ledger.storage().reconnect_if_silent(limit).await
        }));
        chores.spawn(every(Duration::from_secs(1)).repeat("listen for commits", move |app| {
            let (storage, announced) = (app.ledger.storage().clone(), announced.clone());
            async move { storage.unless_silent(storage.listen(|| announced.notify_one())).await }
        }));
    }
    if let Some(schedule) = schedule.map(Arc::new) {
        chores.spawn(every(Duration::from_secs(1)).repeat("keep the directory's schedule", move |app| {
            let schedule = schedule.clone();
            async move { schedule.keep(&app.ledger).await }
        }));
    }
    start_notices(app, &mut chores);
    if has_metrics {
        chores.spawn(survey(app.clone(), "count findings", HOUR, |app| async move { metrics::survey(&app).await }));
        chores.spawn(every(Duration::from_secs(2)).repeat("count the outbox", |app| async move {
            app.ledger.storage().unless_silent(metrics::count_outbox(&app)).await
        }));
    }
    chores.spawn(tend(app.clone(), greeter));
    chores.spawn(settle_doubts(app.clone()));
    chores.spawn(probe_provider(app.clone()));
    chores
}

/// Mail and each receiver have a task of their own, so that none waits for another.
fn start_notices(app: &App, chores: &mut JoinSet<()>) {
    let every = |pause| Rhythm { app: app.clone(), pause, early: Arc::default() };
    chores.spawn(every(Duration::from_secs(1)).repeat("close lapsed requests", |app| async move {
        app.ledger.storage().unless_silent(app.ledger.close_lapsed_requests()).await
    }));
    chores.spawn(survey(app.clone(), "warn of ends", MINUTE, |app| async move {
        app.ledger.storage().unless_silent(app.ledger.warn_of_ends()).await
    }));
    chores.spawn(every(HOUR).repeat("clear away old notices", |app| async move {
        app.ledger.storage().unless_silent(app.outbox.tidy(app.ledger.storage())).await
    }));
    if let Some(mailer) = app.outbox.mailer.clone() {
        chores.spawn(every(POLL).repeat("send mail", move |app| {
            let mailer = mailer.clone();
            async move { app.ledger.storage().unless_silent(mailer.send_due(&app.ledger)).await }
        }));
    }
    for receiver in app.outbox.receivers.clone() {
        chores.spawn(every(POLL).repeat("send webhooks", move |app| {
            let (receiver, storage) = (receiver.clone(), app.ledger.storage().clone());
            async move { storage.unless_silent(receiver.send_due(&storage)).await }
        }));
    }
}

/// Does a costly chore after commits, and after `at_least` without any, in a small share of one processor's time.
/// The chore gives how long it worked, which leaves out any wait for the database.
async fn survey<Work: Future<Output = Result<Duration>>>(
    app: App,
    purpose: &'static str,
    at_least: Duration,
    chore: impl Fn(App) -> Work,
) {
    let mut heads = app.ledger.subscribe();
    loop {
        let worked = chore(app.clone()).await;
        let worked = worked.inspect_err(|failure| tracing::error!(cause = failure.0.detail, "cannot {purpose}"));
        sleep((worked.unwrap_or_default() * REST).max(POLL)).await;
        timeout(at_least, heads.changed()).await.ok();
    }
}

/// Looks the database over after a request has failed. One that a server would not start on takes no more commits.
async fn settle_doubts(app: App) {
    loop {
        app.doubt.notified().await;
        // Following the log logs the damage that this finds.
        app.ledger.storage().require_sound_structure(Scope::AllButContent).await.ok();
        sleep(BETWEEN_CHECKS).await;
    }
}

async fn probe_provider(app: App) {
    if let Some(provider) = &app.options.sso {
        provider.probe().await;
    }
}

/// How often a chore is done.
struct Rhythm {
    app: App,
    pause: Duration,
    /// Cuts a pause short.
    early: Arc<Notify>,
}

impl Rhythm {
    /// Logs when the chore starts to fail and when it works again, not each time.
    async fn repeat<Work: Future<Output = Result<()>>>(self, purpose: &'static str, chore: impl Fn(App) -> Work) {
        let mut was_failing = false;
        loop {
            let outcome = chore(self.app.clone()).await;
            match (&outcome, was_failing) {
                (Err(failure), false) => tracing::error!(cause = failure.0.detail, "cannot {purpose}"),
                (Ok(()), true) => tracing::info!("can {purpose} again"),
                _ => {}
            }
            was_failing = outcome.is_err();
            timeout(self.pause, self.early.notified()).await.ok();
        }
    }
}

/// Does what a commit can make necessary, without holding up its answer.
async fn tend(app: App, mut greeter: Greeter) {
    if let Err(failure) = app.ledger.storage().unless_silent(app.ledger.storage().sweep_pieces()).await {
        tracing::warn!("cannot clear away unfinished uploads: {failure}");
    }
    let mut heads = app.ledger.subscribe();
    heads.mark_changed();
    while heads.changed().await.is_ok() {
        if let Err(failure) = app.ledger.storage().unless_silent(greeter.greet(&app)).await {
            tracing::error!(cause = failure.0.detail, "cannot make a link for an administrator");
        }
        app.ledger.checkpoint_if_due().await;
    }
}
