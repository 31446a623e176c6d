//! Commits that have arrived on the feed, gathered so that the staged changes are planned once for all of them.

use leptos::prelude::*;
use whocan_core::wire::Byline;
use whocan_core::{Commit, Edit, Repository, Revision, UserId};

use super::{Log, Shared, Store};

pub(super) struct News {
    me: UserId,
    revision: Revision,
    repository: Shared<Repository>,
    /// What the log is to learn of each. `None` is a gap in it.
    commits: Vec<Option<Commit>>,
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
        self.commits.push(match byline {
            Some(Byline { at, actor, reason, summary }) => Some(Commit { revision, at, actor, reason, summary, edits }),
            // Others are not told whose commit it was. They are only ever offered the undo of their own, and
            // previewing that takes its edits, as far as they could see them.
            None if revision == self.revision + 1 && !before.sight(self.me).is_administrator() => {
                let (actor, edits) = (before.directory().reference(self.me), before.diff(&self.repository));
                Some(Commit { revision, at: 0, actor, reason: String::new(), summary: String::new(), edits })
            }
            None => None,
        });
        self.revision = revision;
    }
}

impl Store {
    pub(super) fn no_news(self) -> News {
        let (revision, repository) = (self.revision.get_untracked(), self.committed.get_untracked());
        News { me: self.me, revision, repository, commits: Vec::new() }
    }

    pub(super) async fn take_in(self, News { revision, repository, commits, .. }: News) {
        if commits.is_empty() {
            return;
        }
        let is_visible = repository != self.committed.get_untracked();
        // The log goes first, since a staged undo is planned with it.
        for commit in commits {
            match commit {
                Some(commit) => self.log.write().push(commit),
                None => self.log.set(Log::default()),
            }
        }
        if is_visible {
            self.prepare_for(revision, &repository).await;
            self.committed.set(repository);
        }
        self.revision.set(revision);
    }
}
