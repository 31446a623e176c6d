//! Keeping the console's copy in step with the server, across lost connections and restarts.

use std::pin::pin;

use futures_util::FutureExt;
use futures_util::future::{Either, select};
use gloo_timers::future::TimeoutFuture;
use leptos::prelude::*;
use leptos::task::spawn_local_scoped_with_cancellation;
use whocan_core::wire::notices::NOTICES_CHANGED;
use whocan_core::wire::reviews::REVIEWS_CHANGED;
use whocan_core::wire::{FeedMessage, REQUESTS_CHANGED};
use whocan_core::{Action, Revision};

use super::{Log, Present, Shared, Store};
use crate::platform::api::feed::{Feed, Topics};
use crate::platform::api::{self, Outcome, Visit};
use crate::platform::browser::now;
use crate::platform::slices;
use crate::platform::until::until;

/// The wait before the server is tried again, which grows with each failure.
pub(super) struct Backoff {
    delay_ms: u32,
}

impl Default for Backoff {
    fn default() -> Self {
        Self { delay_ms: 250 }
    }
}

impl Backoff {
    pub async fn wait(&mut self) {
        const LONGEST_MS: u32 = 2500;
        TimeoutFuture::new(self.delay_ms).await;
        self.delay_ms = LONGEST_MS.min(self.delay_ms * 2);
    }
}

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
            let mut backoff = Backoff::default();
            loop {
                match self.follow(&mut backoff).await {
                    Some(FeedMessage::SignedOut) => return self.end_session(),
                    Some(_) if self.reload().await.is_ok() => {}
                    _ if self.recover(&mut backoff).await => {}
                    _ => return,
                }
            }
        });
    }

    fn topics(self) -> Topics {
        vec![
            (REQUESTS_CHANGED, self.requests.changed),
            (REVIEWS_CHANGED, self.reviews.changed),
            (NOTICES_CHANGED, self.notices.changed),
        ]
    }

    /// Applies updates until the feed ends, or says something else.
    async fn follow(self, backoff: &mut Backoff) -> Option<FeedMessage> {
        let mut feed = Feed::open(self.revision.get_untracked(), self.topics())?;
        loop {
            let (mut news, mut waiting) = (self.no_news(), Some(feed.next().await));
            let is_live = matches!(waiting, Some(Some(FeedMessage::Update { .. })));
            while let Some(Some(FeedMessage::Update { revision, edits, byline })) = waiting {
                news.add(revision, edits, byline);
                waiting = feed.next().now_or_never();
            }
            if is_live {
                self.take_in(news).await;
                *backoff = Backoff::default();
                self.report(Connection::Live);
                // The screens are drawn again after each batch, so a burst of commits must be left to gather into a few.
                slices::pause().await;
            }
            if let Some(last) = waiting {
                return last;
            }
        }
    }

    async fn reload(self) -> Outcome<()> {
        self.notice_upgrade().await;
        let state = api::snapshot(|_| ()).await?;
        let wants_news = self.tray.read_untracked().wants_news();
        let news = if wants_news { self.news_between(&state).await? } else { None };
        let present = Present::of(Shared::new(state.repository), self.me, now());
        // A staged undo has to wait for the log to be fetched again, since that may be another database's.
        if Action::revisions_needed(self.steps.read_untracked().actions()).is_empty() {
            self.prepare_for(state.revision, &present.drawn, news.as_deref().unwrap_or_default()).await;
        }
        self.cancel_rework();
        self.arrived.set_value(state.revision);
        self.update_tray(|tray| tray.take_in(state.revision, news.as_deref()));
        self.log.set(Log::default());
        self.adopt(present);
        self.revision.set(state.revision);
        Ok(())
    }

    /// Waits until the server answers, and says whether this session still stands.
    async fn recover(self, backoff: &mut Backoff) -> bool {
        let mut is_feed_refused = self.connection.get_untracked() != Connection::Live;
        if !is_feed_refused {
            self.report(Connection::Connecting);
        }
        loop {
            backoff.wait().await;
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
                Err(problem) => {
                    if !api::is_outage(&problem) {
                        self.notice_upgrade().await;
                    }
                    self.report(Connection::Offline(problem.detail.clone()));
                }
            }
            is_feed_refused = false;
        }
    }

    async fn poll(self) -> Outcome<()> {
        self.report(Connection::Delayed);
        self.topics().iter().for_each(|(_, changed)| changed.notify());
        if api::revision().await? == self.revision.get_untracked() { Ok(()) } else { self.reload().await }
    }

    /// Loads the new console if the server has one. If that would lose anything, it is left to the user.
    async fn notice_upgrade(self) {
        if self.is_outdated.get_untracked() || !api::is_upgraded().await {
            return;
        }
        self.is_outdated.set(true);
        let tray = self.tray.read_untracked();
        if !tray.has_open_form() && !self.is_unkept() && self.errands.read_value().is_empty() {
            crate::platform::browser::reload();
        }
    }

    fn report(self, connection: Connection) {
        if self.connection.get_untracked() != connection {
            self.connection.set(connection);
        }
    }

    pub(super) fn end_session(self) {
        let Some(was_asked_for) = self.is_signing_out.try_get_value() else { return };
        if was_asked_for {
            self.confine_to_this_tab();
            self.toasts.clear();
        }
        if matches!(*self.visit.read_untracked(), Visit::SignedIn(_)) {
            self.visit.set(Visit::SignedOut { expired: !was_asked_for });
        }
    }

    /// Waits a little for the feed to deliver a revision, so that a screen does not flick back after a commit.
    pub async fn catch_up(self, revision: Revision) {
        const PATIENCE_MS: u32 = 3000;
        let mut shown = pin!(until(move || self.revision.try_get().is_none_or(|current| current >= revision)));
        // Once it has arrived, it is only a matter of planning the staged changes on it.
        while let Either::Right(_) = select(shown.as_mut(), TimeoutFuture::new(PATIENCE_MS)).await
            && self.arrived.try_get_value().is_some_and(|arrived| arrived >= revision)
        {}
    }
}
