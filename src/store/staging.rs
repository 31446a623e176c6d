//! Staged changes: collected from every screen, and previewed in the browser.

use leptos::prelude::*;
use whocan_core::wire::Problem;
use whocan_core::{Action, Error};

use super::{Preview, Shared, Staged, Store};
use crate::platform::api::{Outcome, problem};

impl Store {
    /// How many actions are staged.
    pub fn staged_count(self) -> usize {
        self.staged.read().actions.len()
    }

    pub fn with_staged<T>(self, read: impl FnOnce(&[Action]) -> T) -> T {
        read(&self.staged.read().actions)
    }

    /// What the staged changes and then these actions would do. Nothing is staged.
    pub fn try_out(self, actions: &[Action]) -> Outcome<Shared<Preview>> {
        self.planner.preview(&self.committed.get(), &self.staged_and(actions.to_vec())).map_err(without_step)
    }

    /// As [`Store::try_out`], for actions that may be very many. Dropping it cancels the work.
    pub async fn try_out_in_slices(self, actions: Vec<Action>) -> Outcome<Shared<Preview>> {
        let (base, actions) = untrack(|| (self.committed.get(), self.staged_and(actions)));
        self.planner.preview_in_slices(&base, &actions).await.map_err(without_step)
    }

    fn staged_and(self, mut actions: Vec<Action>) -> Vec<Action> {
        self.anchor(&mut actions);
        actions.splice(..0, self.staged.read().actions.iter().cloned());
        actions
    }

    /// Adds actions to the tray, unless they cannot be planned or would change nothing.
    pub fn stage(self, actions: Vec<Action>) -> Outcome<()> {
        self.require_open_tray()?;
        if !self.add(&actions)? {
            return Err(problem(Error::conflict("this would change nothing: it is already so")));
        }
        if untrack(|| self.staged_count()) == 0 {
            self.toasts.say("That takes back what was staged, so there is nothing to review.");
        }
        Ok(())
    }

    /// As [`Store::stage`], for a control with no room of its own to show a refusal.
    pub fn stage_or_warn(self, actions: Vec<Action>) {
        self.warn_of(self.stage(actions));
    }

    /// Stages an action that the reader expects to finish at once.
    pub fn stage_for_review(self, action: Action) {
        self.warn_of(self.stage(vec![action]).map(|()| self.review()));
    }

    /// Stages an action in place of the last one if that is among `overridden`, so that clicking round a cell
    /// stages one step, and going full circle stages none.
    pub fn stage_over(self, overridden: &[Action], action: Action) {
        self.warn_of(self.require_open_tray().and_then(|()| {
            if self.staged.read_untracked().actions.last().is_some_and(|last| overridden.contains(last)) {
                self.edit_tray(|actions| drop(actions.pop()));
            }
            self.add(&[action]).map(drop)
        }));
    }

    /// Opens the review, if anything is staged.
    pub fn review(self) {
        self.reviewing.set(untrack(|| self.staged_count()) > 0);
    }

    pub(super) fn warn_of(self, outcome: Outcome<()>) {
        if let Err(problem) = outcome {
            self.toasts.problem(&problem);
        }
    }

    fn require_open_tray(self) -> Outcome<()> {
        untrack(|| self.past_obstacle()).map_or_else(|| self.require_rest(), |why| Err(problem(Error::conflict(why))))
    }

    /// A commit or a rework holds what the tray held when it began, and replaces that if it succeeds.
    pub(super) fn require_rest(self) -> Outcome<()> {
        let busy = match (self.is_committing.get_value(), untrack(|| self.is_reworking())) {
            (true, _) => "a commit is under way",
            (_, true) => "the staged changes are being updated",
            _ => return Ok(()),
        };
        Err(problem(Error::conflict(format!("{busy}; try again in a moment"))))
    }

    /// Whether the actions change anything, and so were added.
    fn add(self, actions: &[Action]) -> Outcome<bool> {
        let earlier = self.preview.get_untracked().and_then(Result::ok);
        let preview = untrack(|| self.try_out(actions))?;
        let edits = preview.plan.edits();
        let is_news = earlier.map_or(!edits.is_empty(), |earlier| earlier.plan.edits() != edits);
        if is_news {
            // Edits that cancel out leave nothing to review.
            self.restage(if edits.is_empty() { Vec::new() } else { preview.actions.clone() });
        }
        Ok(is_news)
    }

    /// Changes what is staged, in a way that needs no planning from the start.
    fn edit_tray(self, edit: impl FnOnce(&mut Vec<Action>)) {
        self.warn_of(self.require_rest().map(|()| {
            let mut actions = self.staged.read_untracked().actions.clone();
            edit(&mut actions);
            self.restage(actions);
        }));
    }

    /// Empties the tray, and offers for a moment to put it back.
    pub fn discard(self) {
        self.edit_tray(|actions| {
            let actions = std::mem::take(actions);
            self.toasts.offer("Staged changes discarded.", "Restore", move || self.stage_or_warn(actions.clone()));
        });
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
}

/// The reader is looking at the failing step, so its number would only confuse.
fn without_step(mut problem: Box<Problem>) -> Box<Problem> {
    problem.omit_step();
    problem
}
