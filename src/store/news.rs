//! Commits that have arrived on the feed, gathered so that the staged changes are planned once for all of them.

use leptos::prelude::*;
use whocan_core::Capability::ReadHistory;
use whocan_core::wire::Byline;
use whocan_core::{Commit, Edit, ElementId, Extent, Repository, Revision};

use super::{Log, Present, Shared, Standing, Store};
use crate::platform::api::{self, Outcome, State};
use crate::platform::browser::now;

pub(super) struct News {
    revision: Revision,
    repository: Shared<Repository>,
    /// What the log is to learn of each. `None` where it has to be fetched: only an administrator's feed has it.
    commits: Vec<Option<Commit>>,
    /// What the tray is to learn of each.
    for_tray: Vec<Shared<Commit>>,
}

impl News {
    pub fn add(&mut self, revision: Revision, edits: Vec<Edit>, byline: Option<Byline>) {
        if revision <= self.revision {
            return;
        }
        let before = self.repository.clone();
        if !edits.is_empty() {
            let mut after = Repository::clone(&before);
            after.apply(&edits);
            self.repository = Shared::new(after);
        }
        let told = match &byline {
            Some(byline) => signed(revision, byline.clone(), edits.clone()),
            None => anonymous(revision, before.diff(&self.repository)),
        };
        self.commits.push(byline.map(|byline| signed(revision, byline, edits)));
        self.for_tray.push(Shared::new(told));
        self.revision = revision;
    }
}

fn signed(revision: Revision, Byline { at, actor, reason, summary }: Byline, edits: Vec<Edit>) -> Commit {
    Commit { revision, at, actor, reason, summary, edits }
}

/// A commit of which the user is told only what it changed for them.
fn anonymous(revision: Revision, edits: Vec<Edit>) -> Commit {
    Commit { revision, at: 0, actor: String::new(), reason: String::new(), summary: String::new(), edits }
}

impl Store {
    pub(super) fn no_news(self) -> News {
        let (revision, repository) = (self.revision.get_untracked(), untrack(|| self.logged()));
        News { revision, repository, commits: Vec::new(), for_tray: Vec::new() }
    }

    pub(super) async fn take_in(self, News { revision, repository, commits, for_tray, .. }: News) {
        if commits.is_empty() {
            return;
        }
        let is_visible = repository != untrack(|| self.logged());
        // The log goes first, since a staged undo is planned with it.
        match commits.into_iter().collect::<Option<Vec<_>>>() {
            Some(commits) => commits.into_iter().for_each(|commit| self.log.write().push(commit)),
            None if self.is_told_the_same(&repository, &for_tray) => self.extend_log(revision).await,
            None => self.log.set(Log::default()),
        }
        if self.has_ended() {
            return;
        }
        let present = is_visible.then(|| Present::of(repository, self.me, now()));
        let base = present.as_ref().map_or_else(|| self.committed.get_untracked(), |present| present.drawn.clone());
        self.prepare_for(revision, &base, &for_tray).await;
        self.tray.write().take_in(revision, Some(&for_tray));
        if let Some(present) = present {
            self.adopt(present);
        }
        self.revision.set(revision);
    }

    /// Whether the log at hand is still what the user would be told, which depends on their rights.
    fn is_told_the_same(self, after: &Repository, commits: &[Shared<Commit>]) -> bool {
        let (before, standing) = (untrack(|| self.logged()), self.standing.get_untracked());
        let manages_the_same = || {
            let [was, is] = [&*before, after].map(|state| state.sight(self.me));
            let is_alike =
                |&id: &ElementId| !before.contains(id) || was.may_on(ReadHistory, id) == is.may_on(ReadHistory, id);
            let mut edited = commits.iter().flat_map(|commit| &commit.edits).flat_map(Edit::elements);
            before.without_acl() == after.without_acl()
                && before.directory().groups_of(self.me).eq(after.directory().groups_of(self.me))
                && edited.all(is_alike)
        };
        !self.log.read_untracked().commits.is_empty()
            && standing == Standing::of(after, self.me)
            && (standing.extent(ReadHistory) == Extent::Everywhere || manages_the_same())
    }

    /// What has led from the committed state to a freshly loaded one. `None` if it does not follow from it.
    pub(super) async fn news_between(
        self,
        State { revision, repository }: &State,
    ) -> Outcome<Option<Vec<Shared<Commit>>>> {
        let (known, committed) = (self.revision.get_untracked(), untrack(|| self.logged()));
        let is_told = [&*committed, repository].iter().all(|state| state.is_administrator(self.me));
        let mut commits = if is_told { api::missed(known, *revision).await?.unwrap_or_default() } else { Vec::new() };
        let mut rewound = repository.clone();
        commits.iter().rev().for_each(|commit| rewound.rewind(&commit.edits));
        match committed.diff(&rewound) {
            unexplained if unexplained.is_empty() && known <= *revision => {}
            unexplained if commits.is_empty() && known < *revision => commits.push(anonymous(*revision, unexplained)),
            _ => return Ok(None),
        }
        Ok(Some(commits.into_iter().map(Shared::new).collect()))
    }
}
