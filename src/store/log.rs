//! The newest part of the log: what the feed has brought, and older pages as the reader asks for them.

use gloo_net::http::Method;
use leptos::prelude::*;
use leptos::task::spawn_local;
use whocan_core::{Action, Capability, Commit, History, Revision, Timestamp, time};

use super::{Connection, Moment, Shared, Store, Task};
use crate::platform::api::{Outcome, problem};
use crate::platform::browser::now;

const PAGE: usize = 25;

/// Commits kept beyond those that were fetched on purpose, so that a console left open does not grow.
const RECENT: usize = 50;

#[derive(Default)]
pub struct Log {
    /// Oldest first, without gaps, ending at the current revision.
    pub commits: Vec<Commit>,
    fetched: usize,
    /// Why the commits that the address or the tray refers to could not be had.
    pub failure: Option<String>,
}

impl Log {
    pub(super) fn push(&mut self, commit: Commit) {
        if self.commits.last().is_some_and(|last| last.revision + 1 != commit.revision) {
            *self = Self::default();
        }
        self.commits.push(commit);
        self.commits.drain(..self.commits.len().saturating_sub(self.fetched + RECENT));
    }

    /// Takes those of `page` that lead straight up to `first`, the oldest revision at hand.
    fn prepend(&mut self, mut page: Vec<Commit>, first: Revision) {
        page.retain(|commit| commit.revision < first);
        if page.last().is_some_and(|last| last.revision + 1 == first) {
            self.commits.splice(..0, page);
            self.fetched = self.commits.len();
        }
    }

    pub fn get(&self, revision: Revision) -> Option<&Commit> {
        self.commits.get(revision.checked_sub(self.commits.first()?.revision)? as usize)
    }
}

impl Store {
    /// Reads the history at hand. It is as much as the user is told.
    pub fn with_history<T>(self, read: impl FnOnce(History) -> T) -> T {
        read(History::new(&self.logged(), self.revision.get(), &self.log.read().commits))
    }

    /// The oldest revision whose commit is at hand, or the one after the current if none is.
    pub fn first_at_hand(self) -> Revision {
        self.log.read().commits.first().map_or_else(|| self.revision.get() + 1, |first| first.revision)
    }

    pub fn has_older(self) -> bool {
        self.first_at_hand() > 1
    }

    async fn fetch_log(self, before: Revision, limit: usize) -> Outcome<Vec<Commit>> {
        let bytes = self.call(Method::GET, &format!("/log?before={before}&limit={limit}")).bytes().await?;
        Commit::from_bytes(&bytes).map_err(problem)
    }

    /// Brings the log of a reader whose feed has no bylines up to `revision`. Failing that, it is dropped.
    pub(super) async fn extend_log(self, revision: Revision) {
        let last = self.log.read_untracked().commits.last().map(|last| last.revision);
        let Some(last) = last.filter(|&last| last < revision) else { return };
        let page = self.fetch_log(revision + 1, PAGE.min((revision - last) as usize)).await.unwrap_or_default();
        let is_complete = page.last().is_some_and(|newest| newest.revision == revision);
        self.log.try_update(|log| match is_complete {
            true => page.into_iter().for_each(|commit| log.push(commit)),
            false => *log = Log::default(),
        });
    }

    /// Fetches older pages until there are none, or `is_enough` says to stop.
    pub async fn load_log(self, is_enough: impl Fn() -> bool) -> Outcome<()> {
        while !self.log.is_disposed() && untrack(|| self.has_older() && !is_enough()) {
            let page = self.fetch_log(untrack(|| self.first_at_hand()), PAGE).await?;
            if self.log.is_disposed() || page.is_empty() {
                break;
            }
            let first = untrack(|| self.first_at_hand());
            self.log.write().prepend(page, first);
        }
        Ok(())
    }

    /// Fetches older pages for as long as a screen wants more, and again if the log is dropped. Says when it is short.
    pub fn keep_log(self, task: Task, wants_more: impl Fn() -> bool + Send + Sync + 'static) -> Memo<bool> {
        let is_short = Memo::new(move |_| self.has_older() && wants_more());
        Effect::new(move || {
            if is_short.get() && !task.busy.get() && task.problem.read().is_none() {
                task.run(self.load_log(move || is_short.try_get() != Some(true)));
            }
        });
        // A fetch that failed is tried again once the connection is back.
        Effect::new(move || {
            if self.connection.get() == Connection::Live && task.problem.read_untracked().is_some() {
                task.problem.set(None);
            }
        });
        is_short
    }

    pub async fn load_log_back_to(self, revision: Revision) -> Outcome<()> {
        self.load_log(|| self.first_at_hand() <= revision).await
    }

    /// The address names a past moment by its revision, and a future one by its time.
    pub fn named_time(self) -> Option<Timestamp> {
        time::parse(&self.nav.param("at")?).ok()
    }

    fn future(self, at: Timestamp) -> Option<Moment> {
        let repository = || Shared::new(self.committed.read().at(at));
        (at > now()).then(|| Moment {
            revision: self.revision.get(),
            at: Some(at),
            is_future: true,
            repository: repository(),
        })
    }

    /// Whether the moment on show is yet to come.
    pub fn is_in_the_future(self) -> bool {
        self.moment.read().as_ref().is_some_and(|moment| moment.is_future)
    }

    /// Keeps at hand the commits that the address and the tray refer to, and shows the moment that the address names.
    pub(super) fn follow_the_moment(self) {
        let named = self.nav.watch::<Revision>("at");
        let at = Memo::new(move |_| named.get().filter(|_| self.may(Capability::SeePast)));
        let missing = Memo::new(move |_| {
            let mut undone = Action::revisions_needed(self.steps.read().actions());
            undone.retain(|_| self.standing.read().is_administrator);
            let oldest = undone.into_iter().chain(at.get()).min()?.max(1);
            (oldest < self.first_at_hand()).then_some(oldest)
        });
        Effect::new(move || {
            let Some(oldest) = missing.get() else { return };
            spawn_local(async move {
                let problem = self.load_log_back_to(oldest).await.err();
                problem.iter().for_each(|problem| self.toasts.problem(problem));
                self.log.try_update(|log| log.failure = problem.map(|problem| problem.detail.clone()));
            });
        });
        let time = Memo::new(move |_| self.named_time().filter(|_| self.may(Capability::SeePast)));
        let ready = Memo::new(move |_| at.get().filter(|_| missing.read().is_none()));
        Effect::new(move || {
            let moment = ready.get().and_then(|revision| {
                let repository = untrack(|| self.with_history(|history| history.as_of(revision)));
                let repository = repository
                    .inspect_err(|error| self.toasts.warn(crate::store::words::sentence(&error.message)))
                    .ok()?;
                let at = self.log.read_untracked().get(revision).map(|commit| commit.at);
                Some(Moment { revision, at, is_future: false, repository: Shared::new(repository) })
            });
            let moment = moment.or_else(|| self.future(time.get()?));
            if moment.is_some() || self.moment.read_untracked().is_some() {
                self.moment.set(moment);
            }
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn commit(revision: Revision) -> Commit {
        Commit {
            revision,
            at: 0,
            actor: String::new(),
            reason: String::new(),
            summary: String::new(),
            edits: Vec::new(),
        }
    }

    fn revisions(log: &Log) -> Vec<Revision> {
        log.commits.iter().map(|commit| commit.revision).collect()
    }

    #[test]
    fn a_long_session_keeps_only_recent_commits() {
        let mut log = Log::default();
        (1..=1000).for_each(|revision| log.push(commit(revision)));
        assert_eq!(revisions(&log), (951..=1000).collect::<Vec<_>>());
    }

    #[test]
    fn the_log_never_has_a_gap() {
        let mut log = Log::default();
        log.push(commit(3));
        log.push(commit(7));
        log.prepend(vec![commit(2), commit(3)], 7);
        assert_eq!(revisions(&log), [7]);
        log.prepend(vec![commit(6), commit(7)], 7);
        assert_eq!(revisions(&log), [6, 7]);
    }
}
