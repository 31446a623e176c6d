//! Keeping the console's copy in step with the server, across lost connections and restarts.

use gloo_timers::future::TimeoutFuture;
use leptos::prelude::*;
use leptos::task::spawn_local_scoped_with_cancellation;
use whocan_core::wire::{Byline, FeedMessage};
use whocan_core::{Commit, Edit, Repository, Revision};

use super::{Log, Shared, Store};
use crate::api;
use crate::api::feed::Feed;
use crate::app::Visit;

const FIRST_RETRY_MS: u32 = 250;
const LONGEST_RETRY_MS: u32 = 4000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Connection {
    Connecting,
    Live,
    Offline,
}

impl Store {
    pub(super) fn keep_in_step(self) {
        spawn_local_scoped_with_cancellation(async move {
            let mut delay = FIRST_RETRY_MS;
            loop {
                match self.follow(&mut delay).await {
                    Some(FeedMessage::SignedOut) => return self.end_session(),
                    Some(_) if self.reload().await => {}
                    _ => {
                        self.connection.set(Connection::Offline);
                        if !self.await_server(&mut delay).await {
                            return;
                        }
                    }
                }
            }
        });
    }

    /// Applies updates until the feed ends, or says something else.
    async fn follow(self, delay: &mut u32) -> Option<FeedMessage> {
        let mut feed = Feed::open(self.revision.get_untracked())?;
        loop {
            match feed.next().await? {
                FeedMessage::Update { revision, edits, byline } => self.advance(revision, edits, byline),
                other => return Some(other),
            }
            *delay = FIRST_RETRY_MS;
            if self.connection.get_untracked() != Connection::Live {
                self.connection.set(Connection::Live);
            }
        }
    }

    fn advance(self, revision: Revision, edits: Vec<Edit>, byline: Option<Byline>) {
        let (previous, before) = (self.revision.get_untracked(), self.committed.get_untracked());
        if revision <= previous {
            return;
        }
        let mut after = Repository::clone(&before);
        after.apply(&edits);
        let is_visible = !edits.is_empty();
        match byline {
            Some(Byline { at, actor, reason, summary }) => {
                self.log.write().push(Commit { revision, at, actor, reason, summary, edits });
            }
            // Others are not told whose commit it was. They are only ever offered the undo of their own, and
            // previewing that takes its edits, as far as they could see them.
            None if revision == previous + 1 && !self.standing.get_untracked().is_administrator => {
                let (actor, edits) = (before.directory().reference(self.me), before.diff(&after));
                self.log.write().push(Commit {
                    revision,
                    at: 0,
                    actor,
                    reason: String::new(),
                    summary: String::new(),
                    edits,
                });
            }
            None => self.log.set(Log::default()),
        }
        if is_visible {
            self.committed.set(Shared::new(after));
        }
        self.revision.set(revision);
    }

    async fn reload(self) -> bool {
        let Ok(state) = api::snapshot(|_| ()).await else { return false };
        self.log.set(Log::default());
        self.committed.set(Shared::new(state.repository));
        self.revision.set(state.revision);
        true
    }

    /// Waits until the server answers, and says whether this session still stands.
    async fn await_server(self, delay: &mut u32) -> bool {
        loop {
            TimeoutFuture::new(*delay).await;
            *delay = LONGEST_RETRY_MS.min(*delay * 2);
            match api::session().await {
                Err(_) => continue,
                Ok(Some(session)) if session == *self.session.read_value() => return true,
                Ok(Some(session)) => self.visit.set(Visit::SignedIn(session)),
                Ok(None) => self.end_session(),
            }
            return false;
        }
    }

    fn end_session(self) {
        if matches!(*self.visit.read_untracked(), Visit::SignedIn(_)) {
            self.visit.set(Visit::SignedOut { expired: true });
        }
    }

    /// Waits a little for the feed to deliver a revision, so that a screen does not flick back after a commit.
    pub async fn catch_up(self, revision: Revision) {
        for _ in 0..200 {
            if self.revision.try_get_untracked().is_none_or(|current| current >= revision) {
                return;
            }
            TimeoutFuture::new(15).await;
        }
    }
}
