//! Keeping the console's copy in step with the server, across lost connections and restarts.

use futures_util::FutureExt;
use gloo_timers::future::TimeoutFuture;
use leptos::prelude::*;
use leptos::task::spawn_local_scoped_with_cancellation;
use whocan_core::wire::FeedMessage;
use whocan_core::{Action, Revision};

use super::{Log, Shared, Store, kept};
use crate::platform::api::feed::Feed;
use crate::platform::api::{self, Outcome, Visit};

const FIRST_RETRY_MS: u32 = 250;
const LONGEST_RETRY_MS: u32 = 2500;

#[derive(Clone, PartialEq, Eq)]
pub enum Connection {
    Connecting,
    Live,
    /// The server answers but gives no feed, so the console asks for news each time that it tries for one.
    Delayed,
    /// With the cause.
    Offline(String),
}

impl Store {
    pub(super) fn keep_in_step(self) {
        spawn_local_scoped_with_cancellation(async move {
            let mut delay = FIRST_RETRY_MS;
            loop {
                match self.follow(&mut delay).await {
                    Some(FeedMessage::SignedOut) => return self.end_session(),
                    Some(_) if self.reload().await.is_ok() => {}
                    _ if self.recover(&mut delay).await => {}
                    _ => return,
                }
            }
        });
    }

    /// Applies updates until the feed ends, or says something else.
    async fn follow(self, delay: &mut u32) -> Option<FeedMessage> {
        let mut feed = Feed::open(self.revision.get_untracked())?;
        loop {
            let (mut news, mut waiting) = (self.no_news(), Some(feed.next().await));
            let is_live = matches!(waiting, Some(Some(FeedMessage::Update { .. })));
            while let Some(Some(FeedMessage::Update { revision, edits, byline })) = waiting {
                news.add(revision, edits, byline);
                waiting = feed.next().now_or_never();
            }
            if is_live {
                self.take_in(news).await;
                *delay = FIRST_RETRY_MS;
                self.report(Connection::Live);
            }
            if let Some(last) = waiting {
                return last;
            }
        }
    }

    async fn reload(self) -> Outcome<()> {
        let state = api::snapshot(|_| ()).await?;
        let repository = Shared::new(state.repository);
        // A staged undo has to wait for the log to be fetched again, since that may be another database's.
        if Action::revisions_needed(&self.staged.read_untracked().actions).is_empty() {
            self.prepare_for(state.revision, &repository).await;
        } else if untrack(|| self.is_reworking()) {
            self.cancel_rework();
        }
        self.arrived.set_value(state.revision);
        self.planner.restore(self.staged.read_untracked().undone.clone());
        self.log.set(Log::default());
        self.committed.set(repository);
        self.revision.set(state.revision);
        Ok(())
    }

    /// Waits until the server answers, and says whether this session still stands.
    async fn recover(self, delay: &mut u32) -> bool {
        let mut is_feed_refused = self.connection.get_untracked() != Connection::Live;
        if !is_feed_refused {
            self.report(Connection::Connecting);
        }
        loop {
            TimeoutFuture::new(*delay).await;
            *delay = LONGEST_RETRY_MS.min(*delay * 2);
            let outcome = match api::session().await {
                Ok(Some(session)) if session != *self.session.read_value() => {
                    self.visit.set(Visit::SignedIn(session));
                    return false;
                }
                Ok(None) => {
                    self.end_session();
                    return false;
                }
                Ok(Some(_)) if is_feed_refused => self.poll().await,
                // A database that was restored or failed over meanwhile may have other commits under the same numbers.
                Ok(Some(_)) => self.reload().await,
                Err(problem) => Err(problem),
            };
            match outcome {
                Ok(()) => return true,
                Err(problem) => self.report(Connection::Offline(problem.detail)),
            }
            is_feed_refused = false;
        }
    }

    async fn poll(self) -> Outcome<()> {
        self.report(Connection::Delayed);
        if api::revision().await? == self.revision.get_untracked() { Ok(()) } else { self.reload().await }
    }

    fn report(self, connection: Connection) {
        if self.connection.get_untracked() != connection {
            self.connection.set(connection);
        }
    }

    pub(super) fn end_session(self) {
        let Some(was_asked_for) = self.is_signing_out.try_get_value() else { return };
        if was_asked_for {
            kept::confine_to_this_tab();
            self.toasts.clear();
        }
        if matches!(*self.visit.read_untracked(), Visit::SignedIn(_)) {
            self.visit.set(Visit::SignedOut { expired: !was_asked_for });
        }
    }

    /// Waits a little for the feed to deliver a revision, so that a screen does not flick back after a commit.
    pub async fn catch_up(self, revision: Revision) {
        let mut turns_left = 200;
        while turns_left > 0 && self.revision.try_get_untracked().is_some_and(|current| current < revision) {
            // Once it has arrived, it is only a matter of planning the staged changes on it.
            if self.arrived.get_value() < revision {
                turns_left -= 1;
            }
            TimeoutFuture::new(15).await;
        }
    }
}
