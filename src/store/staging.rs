//! Staged changes: collected from every screen, and previewed in the browser.

use std::time::Duration;

use leptos::prelude::*;
use whocan_core::wire::Refusal;
use whocan_core::{Action, Error};

use super::tray::Tray;
use super::{Preview, Shared, Store};
use crate::platform::api::{Outcome, problem};

/// How long discarded steps are held, which is longer than the offer to restore them is on show.
const RESTORABLE: Duration = Duration::from_secs(60);

/// How actions go into the tray, after so many that are kept.
type Put = fn(&mut Tray, usize, &[Action]) -> Result<(), Error>;

impl Store {
    /// How many actions are staged.
    pub fn staged_count(self) -> usize {
        self.steps.read().actions().len()
    }

    /// How many steps are staged. One may have many actions.
    pub fn step_count(self) -> usize {
        self.steps.read().spans().count()
    }

    pub fn with_staged<T>(self, read: impl FnOnce(&[Action]) -> T) -> T {
        read(self.steps.get().actions())
    }

    /// What the staged changes and then these actions would do. Nothing is staged.
    pub fn try_out(self, actions: &[Action]) -> Outcome<Shared<Preview>> {
        self.planner.preview(&self.committed.get(), &self.staged_and(actions.to_vec())).map_err(without_step)
    }

    /// What these actions would do without the staged changes.
    pub fn try_out_alone(self, actions: &[Action]) -> Outcome<Shared<Preview>> {
        self.planner.preview(&self.committed.get(), actions).map_err(without_step)
    }

    /// As [`Store::try_out`], for actions that may be very many. Dropping it cancels the work.
    pub async fn try_out_in_slices(self, actions: Vec<Action>) -> Outcome<Shared<Preview>> {
        let (base, actions) = untrack(|| (self.committed.get(), self.staged_and(actions)));
        self.planner.preview_in_slices(&base, &actions).await.map_err(without_step)
    }

    fn staged_and(self, mut actions: Vec<Action>) -> Vec<Action> {
        self.anchor(&mut actions);
        actions.splice(..0, self.steps.read().actions().iter().cloned());
        actions
    }

    /// Adds actions to the tray, unless they cannot be planned or would change nothing.
    pub fn stage(self, actions: Vec<Action>) -> Outcome<()> {
        self.stage_news(actions, Tray::stage)
    }

    /// As [`Store::stage`], for actions that are one step to the reader: shown in one sentence, and taken out together.
    pub fn stage_as_one(self, actions: Vec<Action>) -> Outcome<()> {
        self.stage_news(actions, Tray::stage_as_one)
    }

    fn stage_news(self, actions: Vec<Action>, put: Put) -> Outcome<()> {
        match self.stage_after(untrack(|| self.staged_count()), actions, put)? {
            true => Ok(()),
            false => Err(problem(Error::conflict("this would change nothing: it is already so"))),
        }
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
        let steps = self.steps.get_untracked();
        let kept =
            steps.actions().len() - usize::from(steps.actions().last().is_some_and(|last| overridden.contains(last)));
        self.warn_of(self.stage_after(kept, vec![action], Tray::stage).map(drop));
    }

    /// Opens the review, if anything is staged. It is of the present, so a past moment is left for it.
    pub fn review(self) {
        let is_due = untrack(|| self.staged_count()) > 0;
        if is_due && self.moment.read_untracked().is_some() {
            self.nav.set(&[("at", "")]);
        }
        self.reviewing.set(is_due);
    }

    /// Empties the tray, and offers for a moment to put it back.
    pub fn discard(self) {
        self.warn_of(self.edit_tray(Tray::discard).map(|discard| {
            self.toasts
                .offer("Staged changes discarded.", "Restore", move || self.warn_of(self.edit_tray(Tray::restore)));
            set_timeout(move || _ = self.tray.try_update_untracked(|tray| tray.forget(discard)), RESTORABLE);
        }));
    }

    pub fn reason(self) -> String {
        self.tray.read().reason.clone()
    }

    pub fn set_reason(self, reason: String) {
        self.update_tray(|tray| tray.reason = reason);
    }

    fn warn_of(self, outcome: Outcome<()>) {
        if let Err(problem) = outcome {
            self.toasts.problem(&problem);
        }
    }

    pub(super) fn require_present(self) -> Outcome<()> {
        untrack(|| self.past_obstacle()).map_or(Ok(()), |why| Err(problem(Error::conflict(why))))
    }

    /// Keeps the first `kept` steps, and adds the actions if they change anything, which it says. A refusal changes nothing.
    fn stage_after(self, kept: usize, mut actions: Vec<Action>, put: Put) -> Outcome<bool> {
        self.require_present()?;
        self.tray.read_untracked().require_editing().map_err(problem)?;
        self.anchor(&mut actions);
        let (base, steps) = (self.committed.get_untracked(), self.steps.get_untracked());
        let (stem, plan) =
            (&steps.actions()[..kept], |actions: &[Action]| untrack(|| self.planner.preview(&base, actions)));
        let earlier = match kept {
            0 => None,
            _ if kept == steps.actions().len() => self.preview.get_untracked().and_then(Result::ok),
            _ => plan(stem).ok(),
        };
        let preview = plan(&[stem, &actions].concat()).map_err(without_step)?;
        let edits = preview.plan.edits();
        let is_news = earlier.map_or(!edits.is_empty(), |earlier| earlier.plan.edits() != edits);
        if is_news && edits.is_empty() {
            self.edit_tray(|tray| tray.stage(0, &[]))?;
            self.toasts.say("That takes back what was staged, so there is nothing to review.");
        } else if is_news || kept < steps.actions().len() {
            self.edit_tray(|tray| put(tray, kept, if is_news { &actions } else { &[] }))?;
        }
        Ok(is_news)
    }

    /// Every change to what is staged goes through here, so that it is stored.
    pub(super) fn update_tray<T>(self, update: impl FnOnce(&mut Tray) -> T) -> T {
        let outcome = update(&mut self.tray.write());
        if self.tray.read_untracked().actions().is_empty() && self.reviewing.get_untracked() {
            self.reviewing.set(false);
        }
        self.persist();
        outcome
    }

    /// As [`Store::update_tray`], for what the tray may refuse.
    pub(super) fn edit_tray<T>(self, edit: impl FnOnce(&mut Tray) -> Result<T, Error>) -> Outcome<T> {
        self.update_tray(edit).map_err(problem)
    }
}

/// The reader is looking at the failing step, so its number would only confuse.
fn without_step(mut problem: Box<Refusal>) -> Box<Refusal> {
    problem.omit_step();
    problem
}
