//! Keeping at hand what an undo is planned with, and knowing when to offer one.
//!
//! An undo depends on every commit since its own. An administrator has the log; anyone else is sent an excerpt.

use gloo_net::http::Method;
use leptos::prelude::*;
use leptos::task::spawn_local;
use serde::Deserialize;
use whocan_core::{Action, Commit, Revision};

use super::Store;
use crate::platform::api::{Outcome, is_refusal, problem};

#[derive(Deserialize)]
struct Verdict {
    undoable: bool,
}

impl Store {
    /// Whether the server would accept this user's undo of a commit that they have just made.
    pub async fn may_undo(self, revision: Revision) -> bool {
        if self.standing.get_untracked().is_administrator {
            return true;
        }
        let answer = self.call(Method::GET, &format!("/history/{revision}/undoable")).answer().await;
        answer.is_ok_and(|Verdict { undoable }| undoable)
    }

    /// Tells of a commit, and offers to undo it if the user may.
    pub(super) fn offer_undo(self, message: String, revision: Revision) {
        spawn_local(async move {
            match !self.undoing.is_disposed() && self.may_undo(revision).await {
                _ if self.undoing.is_disposed() => {}
                true => self.toasts.offer(message, "Undo", move || self.undoing.set(Some(revision))),
                false => self.toasts.say(message),
            }
        });
    }

    /// Fetches what is needed to plan an undo of the revision, on top of the staged changes.
    pub async fn prepare_undo(self, revision: Revision) -> Outcome<()> {
        if self.standing.get_untracked().is_administrator {
            return self.load_log_back_to(revision).await;
        }
        let mut revisions = untrack(|| self.with_staged(Action::revisions_needed));
        revisions.push(revision);
        self.fetch_excerpt(&revisions).await
    }

    /// Fetches the excerpt again after each commit, for as long as an undo is staged.
    pub(super) fn keep_excerpt_fresh(self) {
        Effect::new(move || {
            let revision = self.revision.get();
            self.connection.track();
            let revisions = untrack(|| self.with_staged(Action::revisions_needed));
            if self.standing.get().is_administrator {
                self.planner.restore(Vec::new(), revision);
            } else if !revisions.is_empty() {
                spawn_local(async move {
                    if let Err(problem) = self.fetch_excerpt(&revisions).await
                        && is_refusal(&problem)
                        && !self.has_ended()
                    {
                        self.planner.refuse_excerpt(problem, revision);
                    }
                });
            }
        });
    }

    async fn fetch_excerpt(self, revisions: &[Revision]) -> Outcome<()> {
        let Some(asked_at) = self.revision.try_get_untracked() else { return Ok(()) };
        let list = Vec::from_iter(revisions.iter().map(Revision::to_string)).join(",");
        let bytes = self.call(Method::GET, &format!("/log/undo?revisions={list}")).bytes().await?;
        let excerpt = Commit::from_bytes(&bytes).map_err(problem)?;
        match self.revision.try_get_untracked() {
            // An answer that was overtaken must not replace a newer one.
            Some(now) if now != asked_at && self.planner.has_excerpt_for(revisions) => {}
            Some(_) => self.planner.restore(excerpt, asked_at),
            None => {}
        }
        Ok(())
    }
}
