//! The staged actions, each with the revision that it was staged on.

use whocan_core::{Action, Commit, Edit, Kind, Revision};

use crate::store::Shared;

/// What a step was staged on when the commits since then cannot be had. Nobody can sign in to an empty repository.
pub(super) const UNKNOWN: Revision = 0;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Steps {
    actions: Vec<Action>,
    /// For each action, the last revision that its author had seen.
    staged_on: Vec<Revision>,
}

impl Steps {
    /// An action for which no revision is given was staged on an unknown one.
    pub(super) fn new(actions: Vec<Action>, mut staged_on: Vec<Revision>) -> Self {
        staged_on.resize(actions.len(), UNKNOWN);
        Self { actions, staged_on }
    }

    pub fn actions(&self) -> &[Action] {
        &self.actions
    }

    pub(super) fn staged_on(&self) -> &[Revision] {
        &self.staged_on
    }

    pub fn is_empty(&self) -> bool {
        self.actions.is_empty()
    }

    /// The oldest known revision that any of them was staged on.
    pub(super) fn oldest(&self) -> Option<Revision> {
        self.staged_on.iter().copied().filter(|&seen| seen != UNKNOWN).min()
    }

    pub fn remove(&mut self, index: usize) {
        self.replace(index, &[]);
    }

    /// Lets `edit` change each action, and keeps those for which it says so.
    pub fn retain(&mut self, mut edit: impl FnMut(&mut Action) -> bool) {
        let steps = self.actions.drain(..).zip(self.staged_on.drain(..));
        (self.actions, self.staged_on) =
            steps.filter_map(|(mut action, seen)| edit(&mut action).then_some((action, seen))).unzip();
    }

    /// Puts `actions` in the place of one step. They have seen what it had.
    pub(super) fn replace(&mut self, index: usize, actions: &[Action]) {
        if let Some(&seen) = self.staged_on.get(index) {
            self.actions.splice(index..=index, actions.iter().cloned());
            self.staged_on.splice(index..=index, actions.iter().map(|_| seen));
        }
    }

    /// Notes that the author of the chosen steps has now seen all up to `revision`.
    pub(super) fn acknowledge(&mut self, revision: Revision, is_chosen: impl Fn(usize, Revision) -> bool) {
        for (index, seen) in self.staged_on.iter_mut().enumerate() {
            if is_chosen(index, *seen) {
                *seen = revision;
            }
        }
    }

    /// The first `kept` steps, and then `actions`. What replaces a step has seen no more than that step had.
    pub(super) fn continued(&self, kept: usize, actions: &[Action], seen: Revision) -> Self {
        let (staged_on, replaced) = self.staged_on.split_at(kept.min(self.actions.len()));
        let seen = replaced.iter().copied().fold(seen, Revision::min);
        Self {
            actions: [&self.actions[..staged_on.len()], actions].concat(),
            staged_on: staged_on.iter().copied().chain(actions.iter().map(|_| seen)).collect(),
        }
    }

    pub(super) fn followed_by(&self, later: &Self) -> Self {
        Self {
            actions: [&*self.actions, &later.actions].concat(),
            staged_on: [&*self.staged_on, &later.staged_on].concat(),
        }
    }

    /// The same steps, staged on unknown revisions.
    pub(super) fn adrift(&self) -> Self {
        Self::new(self.actions.clone(), Vec::new())
    }

    /// The steps with the names that things have after the commits. `None` if those are the names that they use.
    pub fn renamed(&self, commits: &[Shared<Commit>]) -> Option<Self> {
        // Most commits edit ACLs or documents, and a large tray is slow to copy.
        let keeps_names = |edit: &Edit| {
            edit.is_note()
                || matches!(edit, Edit::Policy(..) | Edit::Details(..) | Edit::Members { .. })
                || matches!(edit, Edit::Place(_, kind, _) if *kind != Kind::Field)
        };
        let may_rename = |commit: &&Shared<Commit>| !commit.edits.iter().all(keeps_names);
        let (mut renamed, mut has_changed) = (None, false);
        for commit in commits.iter().filter(may_rename) {
            let steps: &mut Self = renamed.get_or_insert_with(|| self.clone());
            has_changed |= Action::follow_renames(&mut steps.actions, &commit.edits);
        }
        renamed.filter(|_| has_changed)
    }
}
