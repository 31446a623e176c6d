//! Whatever makes the staged changes be planned from the start. That can take seconds, so it is done in slices first,
//! and the screens are then switched to the finished preview.

use futures_util::future::{AbortHandle, abortable};
use leptos::prelude::*;
use leptos::task::spawn_local;
use whocan_core::{Commit, Repository, Revision};

use super::tray::{Phase, Steps};
use super::{Shared, Store};
use crate::platform::api::problem;
use crate::platform::until::until;

/// An edit to the tray that is being planned. Dropping it cancels the edit.
pub(super) struct Rework(AbortHandle);

impl Drop for Rework {
    fn drop(&mut self) {
        self.0.abort();
    }
}

impl Store {
    /// Whether an edit to the tray is being planned. Meanwhile the tray and the committed state hold still.
    pub fn is_reworking(self) -> bool {
        self.phase.try_get() == Some(Phase::Reworking)
    }

    pub fn cancel_rework(self) {
        self.rework.set_value(None);
        self.tray.write().end_rework(None);
    }

    /// Takes out a step, with all of its actions.
    pub fn unstage(self, index: usize) {
        self.start_rework(async move |_, mut steps| {
            steps.remove_step(index);
            (steps, None)
        });
    }

    /// `edit` gives the steps to switch to, and what to warn of then.
    pub(super) fn start_rework(
        self,
        edit: impl AsyncFnOnce(Shared<Repository>, Steps) -> (Steps, Option<String>) + 'static,
    ) {
        let steps = match self.tray.write().begin_rework() {
            Ok(steps) => steps,
            Err(refusal) => return self.toasts.problem(&problem(refusal)),
        };
        let base = self.committed.get_untracked();
        let (work, handle) = abortable(async move {
            let (steps, warning) = edit(base.clone(), steps).await;
            self.planner.prepare(&base, steps.actions()).await;
            let is_empty = steps.is_empty();
            if self.update_tray(|tray| tray.end_rework(Some(steps))) {
                match warning.filter(|warning| !warning.is_empty()) {
                    Some(warning) => self.toasts.warn(warning),
                    None if is_empty => self.toasts.say("Nothing is left staged."),
                    None => {}
                }
            }
        });
        self.rework.set_value(Some(Rework(handle)));
        spawn_local(async move { _ = work.await });
    }

    /// Plans the staged changes on the state that `commits` are about to lead to. They may be edited meanwhile.
    pub(super) async fn prepare_for(self, revision: Revision, base: &Shared<Repository>, commits: &[Shared<Commit>]) {
        self.arrived.set_value(revision);
        loop {
            if untrack(|| self.is_reworking()) {
                until(move || !self.is_reworking()).await;
            }
            let steps = self.steps.get_untracked();
            let renamed = steps.renamed(commits);
            let actions = renamed.as_ref().unwrap_or(&steps).actions();
            match self.phase.get_untracked() {
                // This is most likely their own commit, so nothing is prepared for a further edit.
                Phase::Committing(_) => _ = self.planner.preview_in_slices(base, actions).await,
                _ => self.planner.prepare(base, actions).await,
            }
            if !untrack(|| self.is_reworking()) && self.steps.get_untracked() == steps {
                return;
            }
        }
    }
}
