//! Staged changes: collected from every screen, previewed in the browser, and kept across a reload.

use leptos::prelude::*;
use serde::{Deserialize, Serialize};
use whocan_core::wire::Session;
use whocan_core::{Action, Commit, Revision};

use super::{Preview, Shared, Store};
use crate::api::{Outcome, problem};
use crate::browser;

/// A commit that was sent and may or may not have arrived.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Attempt {
    pub key: String,
    pub reason: String,
    pub base: Revision,
}

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Staged {
    pub actions: Vec<Action>,
    pub attempt: Option<Attempt>,
    /// The commits that the actions undo. An administrator's console fetches them instead.
    pub undone: Vec<Commit>,
}

fn storage_key(session: &Session) -> String {
    format!("whocan.staged.{}.{}", session.repository, session.user_number)
}

impl Staged {
    pub fn restore(session: &Session) -> Self {
        let stored = browser::tab_storage().and_then(|storage| storage.get_item(&storage_key(session)).ok()?);
        stored.and_then(|json| serde_json::from_slice(json.as_bytes()).ok()).unwrap_or_default()
    }

    /// Whether it was stored. If it was not, nothing older is left to be mistaken for it.
    fn keep(&self, session: &Session) -> bool {
        let Some(storage) = browser::tab_storage() else { return false };
        let key = storage_key(session);
        let _ = storage.remove_item(&key);
        self.actions.is_empty() || serde_json::to_string(self).is_ok_and(|json| storage.set_item(&key, &json).is_ok())
    }
}

impl Store {
    /// How many actions are staged.
    pub fn staged_count(self) -> usize {
        self.staged.read().actions.len()
    }

    pub fn is_staged(self, action: &Action) -> bool {
        self.staged.read().actions.contains(action)
    }

    /// What the staged changes and then these actions would do. Nothing is staged.
    pub fn try_out(self, actions: &[Action]) -> Outcome<Shared<Preview>> {
        let all = [&self.staged.read().actions, actions].concat();
        self.planner.preview(&all).map_err(|mut problem| {
            // The reader is looking at the failing step, so its number would only confuse.
            if let Some((_, cause)) = problem.detail.split_once(": ").filter(|(place, _)| place.starts_with("step ")) {
                problem.detail = cause.to_owned();
            }
            problem
        })
    }

    /// Adds actions to the tray, unless they cannot be planned.
    pub fn stage(self, actions: Vec<Action>) -> Outcome<()> {
        // A commit that succeeds empties the tray, and would take along anything added meanwhile.
        let busy = self.is_committing.get_value().then(|| "a commit is under way; try again in a moment".to_owned());
        if let Some(why) = untrack(|| self.past_obstacle()).or(busy) {
            return Err(problem(whocan_core::Error::conflict(why)));
        }
        let preview = untrack(|| self.try_out(&actions))?;
        // Edits that cancel out leave nothing to review.
        self.restage(if preview.plan.edits().is_empty() { Vec::new() } else { preview.actions.clone() });
        Ok(())
    }

    /// As [`Store::stage`], for a control with no room of its own to show a refusal.
    pub fn stage_or_warn(self, actions: Vec<Action>) {
        if let Err(problem) = self.stage(actions) {
            self.toasts.problem(&problem);
        }
    }

    /// Takes out the last action if a new one is about to override it, so that clicking round a cell stages one step.
    pub fn supersede(self, overridden: impl Fn(&Action) -> bool) {
        let last = self.staged.with_untracked(|staged| {
            staged.actions.last().filter(|last| overridden(last)).map(|_| staged.actions.len() - 1)
        });
        if let Some(last) = last {
            self.unstage(last);
        }
    }

    pub fn unstage(self, index: usize) {
        let mut actions = self.staged.read_untracked().actions.clone();
        if index < actions.len() {
            actions.remove(index);
            self.restage(actions);
        }
    }

    /// Takes out the steps that can no longer be planned, and keeps the rest.
    pub fn drop_failing(self) {
        let mut kept = Vec::new();
        for action in self.staged.read_untracked().actions.clone() {
            kept.push(action);
            if untrack(|| self.planner.preview(&kept)).is_err() {
                kept.pop();
            }
        }
        self.restage(kept);
    }

    /// Empties the tray, and offers for a moment to put it back.
    pub fn discard(self) {
        let actions = self.staged.read_untracked().actions.clone();
        self.restage(Vec::new());
        self.toasts.offer("Staged changes discarded.", "Restore", move || self.stage_or_warn(actions.clone()));
    }

    pub(super) fn restage(self, actions: Vec<Action>) {
        if actions.is_empty() {
            self.reviewing.set(false);
        }
        let is_administrator = self.standing.get_untracked().is_administrator;
        let undone = if is_administrator { Vec::new() } else { untrack(|| self.planner.undone_by(&actions)) };
        self.staged.set(Staged { actions, attempt: None, undone });
        self.persist();
    }

    pub(super) fn persist(self) {
        if !self.staged.read_untracked().keep(&self.session.read_value()) {
            self.toasts.warn("This browser cannot store these staged changes, so a reload would lose them.");
        }
    }
}
