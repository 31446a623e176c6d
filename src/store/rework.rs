//! Whatever makes the staged changes be planned from the start. That can take seconds, so it is done in slices first,
//! and the screens are then switched to the finished preview.

use std::collections::BTreeSet;

use futures_util::future::{AbortHandle, abortable};
use leptos::prelude::*;
use leptos::task::spawn_local;
use whocan_core::wording::{count, list};
use whocan_core::{Action, ElementRef, Repository, Revision};

use super::provisional::targets;
use super::{Shared, Store};
use crate::platform::slices::pause;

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
        self.rework.read().is_some()
    }

    pub fn cancel_rework(self) {
        self.rework.set(None);
    }

    pub fn unstage(self, index: usize) {
        self.start_rework(async move |base, mut actions| {
            if index < actions.len() {
                actions.remove(index);
            }
            self.planner.prepare(&base, &actions).await;
            self.restage(actions);
        });
    }

    /// Takes out the elements that are gone and the steps that can no longer be planned, and keeps the rest.
    pub fn drop_failing(self) {
        self.start_rework(async move |base, mut actions| {
            let (steps, gone) = (actions.len(), drop_deleted_targets(&base, &mut actions));
            while let Some(index) = self.planner.culprit(&base, &actions).await {
                actions.remove(index);
            }
            self.planner.prepare(&base, &actions).await;
            let dropped = [(gone, "deleted element"), (steps - actions.len(), "step")];
            let dropped = dropped.into_iter().filter(|&(size, _)| size > 0).map(|(size, noun)| count(size, noun));
            self.toasts.say(format!("Dropped {}.", list(dropped)));
            self.restage(actions);
        });
    }

    fn start_rework(self, work: impl AsyncFnOnce(Shared<Repository>, Vec<Action>) + 'static) {
        self.warn_of(self.require_rest().map(|()| {
            let (base, actions) = (self.committed.get_untracked(), self.staged.read_untracked().actions.clone());
            let (work, handle) = abortable(async move {
                work(base, actions).await;
                self.rework.set(None);
            });
            self.rework.set(Some(Rework(handle)));
            spawn_local(async move { _ = work.await });
        }));
    }

    /// Plans the staged changes on a state that is about to be the committed one. They may be edited meanwhile.
    pub(super) async fn prepare_for(self, revision: Revision, base: &Shared<Repository>) {
        self.arrived.set_value(revision);
        let is_reworking = || untrack(|| self.is_reworking());
        loop {
            while is_reworking() {
                pause().await;
            }
            let actions = self.staged.read_untracked().actions.clone();
            self.planner.prepare(base, &actions).await;
            if !is_reworking() && self.staged.read_untracked().actions == actions {
                return;
            }
        }
    }
}

/// Says how many elements those were. An action that is left with none goes too.
fn drop_deleted_targets(base: &Repository, actions: &mut Vec<Action>) -> usize {
    let mut gone = BTreeSet::new();
    actions.retain_mut(|action| {
        let Some(targets) = targets(action) else { return true };
        targets.retain(|target| match *target {
            ElementRef::Id(id) if !base.contains(id) => {
                gone.insert(id);
                false
            }
            _ => true,
        });
        !targets.is_empty()
    });
    gone.len()
}
