//! The staged actions, each with the revision that it was staged on, and which of them are shown as one step.

use std::ops::Range;

use whocan_core::{Action, Commit, Edit, Kind, Revision};

use crate::store::Shared;

/// What a step was staged on when the commits since then cannot be had. Nobody can sign in to an empty repository.
pub(super) const UNKNOWN: Revision = 0;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Steps {
    actions: Vec<Action>,
    /// For each action, the last revision that its author had seen.
    staged_on: Vec<Revision>,
    /// For each action, whether it is part of the same step as the one before it.
    joined: Vec<bool>,
}

impl Steps {
    /// An action for which no revision is given was staged on an unknown one.
    pub(super) fn new(actions: Vec<Action>, mut staged_on: Vec<Revision>) -> Self {
        staged_on.resize(actions.len(), UNKNOWN);
        Self { joined: vec![false; actions.len()], actions, staged_on }
    }

    /// Makes one step of the actions in `span`.
    pub(super) fn join(&mut self, span: Range<usize>) {
        self.joined.iter_mut().take(span.end).skip(span.start + 1).for_each(|is_joined| *is_joined = true);
    }

    /// The actions of each step, as the user counts steps.
    pub fn spans(&self) -> impl Iterator<Item = Range<usize>> {
        let sizes = self.joined.chunk_by(|_, &is_joined| is_joined).map(<[bool]>::len);
        sizes.scan(0, |end, size| Some(std::mem::replace(end, *end + size)..*end))
    }

    /// Whether the action shares its step with others.
    pub fn is_part(&self, index: usize) -> bool {
        self.joined.iter().skip(index).take(2).any(|&is_joined| is_joined)
    }

    /// The action, with those beside it in its step that are done to the same person. They stand or fall together:
    /// half of a move is a removal, and half of a hand-over strands what the leaver had.
    pub fn together_with(&self, index: usize) -> Range<usize> {
        let whom = |index: usize| match &self.actions[index] {
            Action::AddMember { member, .. }
            | Action::AddMemberUntil { member, .. }
            | Action::RemoveMember { member, .. } => Some(member.clone()),
            Action::HandOver(handover) => Some(handover.from.clone()),
            Action::UpdateUser { id, .. } => Some(format!("user:{id}")),
            _ => None,
        };
        let is_tied = |&later: &usize| self.joined[later] && whom(later).is_some() && whom(later) == whom(later - 1);
        let (before, after) =
            ((1..=index).rev().take_while(is_tied), (index + 1..self.actions.len()).take_while(is_tied));
        index - before.count()..index + 1 + after.count()
    }

    /// The position of the step that the action belongs to.
    pub fn step_of(&self, index: usize) -> usize {
        self.spans().take_while(|span| span.end <= index).count()
    }

    /// Takes out a whole step, by its position.
    pub fn remove_step(&mut self, step: usize) {
        let Some(span) = self.spans().nth(step) else { return };
        self.actions.drain(span.clone());
        self.staged_on.drain(span.clone());
        self.joined.drain(span);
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
        let Self { actions, staged_on, joined } = std::mem::take(self);
        let mut has_begun = false;
        for ((mut action, seen), is_joined) in actions.into_iter().zip(staged_on).zip(joined) {
            has_begun &= is_joined;
            if edit(&mut action) {
                self.actions.push(action);
                self.staged_on.push(seen);
                self.joined.push(std::mem::replace(&mut has_begun, true));
            }
        }
    }

    /// Puts `actions` in the place of one action. They have seen what it had, and stay in any step that it shared.
    pub(super) fn replace(&mut self, index: usize, actions: &[Action]) {
        if let Some(&seen) = self.staged_on.get(index) {
            self.actions.splice(index..=index, actions.iter().cloned());
            self.staged_on.splice(index..=index, actions.iter().map(|_| seen));
            let (is_part, begins_step) = (self.is_part(index), !self.joined[index]);
            self.joined.splice(index..=index, actions.iter().map(|_| is_part));
            if let Some(is_joined) = self.joined.get_mut(index).filter(|_| begins_step) {
                *is_joined = false;
            }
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
            joined: self.joined[..staged_on.len()].iter().copied().chain(actions.iter().map(|_| false)).collect(),
        }
    }

    pub(super) fn followed_by(&self, later: &Self) -> Self {
        Self {
            actions: [&*self.actions, &later.actions].concat(),
            staged_on: [&*self.staged_on, &later.staged_on].concat(),
            joined: [&*self.joined, &later.joined].concat(),
        }
    }

    /// The same steps, staged on unknown revisions.
    pub(super) fn adrift(&self) -> Self {
        Self { staged_on: vec![UNKNOWN; self.actions.len()], ..self.clone() }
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

#[cfg(test)]
mod tests {
    use super::super::{Kept, Tray};
    use super::*;

    fn groups(ids: &str) -> Vec<Action> {
        ids.chars().map(|id| Action::CreateGroup { id: id.to_string(), name: String::new() }).collect()
    }

    /// A step for each word, and an action for each letter.
    fn tray(words: &str) -> Tray {
        let mut tray = Tray::default();
        words.split(' ').for_each(|word| tray.stage_as_one(tray.actions().len(), &groups(word)).unwrap());
        tray
    }

    fn words(steps: &Steps) -> String {
        let id = |action: &Action| if let Action::CreateGroup { id, .. } = action { id.clone() } else { "?".into() };
        Vec::from_iter(steps.spans().map(|span| String::from_iter(steps.actions[span].iter().map(id)))).join(" ")
    }

    #[test]
    fn what_is_left_of_a_step_never_joins_its_neighbour() {
        let edited = |edit: fn(&mut Steps)| {
            let mut steps = Steps::clone(tray("ab cde f").steps());
            edit(&mut steps);
            words(&steps)
        };
        assert_eq!(edited(|steps| steps.remove(2)), "ab de f");
        assert_eq!(edited(|steps| steps.remove(4)), "ab cd f");
        assert_eq!(edited(|steps| steps.remove_step(1)), "ab f");
        assert_eq!(edited(|steps| steps.replace(2, &groups("xy"))), "ab xyde f");
        assert_eq!(edited(|steps| steps.replace(5, &groups("xy"))), "ab cde x y");
        assert_eq!(edited(|steps| steps.retain(|action| !groups("bc").contains(action))), "a de f");
    }

    #[test]
    fn what_one_step_does_to_one_person_stands_or_falls_together() {
        let moved = |member: &str| {
            let [group, member] = ["g", member].map(str::to_owned);
            [Action::AddMember { group: group.clone(), member: member.clone() }, Action::RemoveMember { group, member }]
        };
        let mut tray = Tray::default();
        tray.stage_as_one(0, &["user:ada", "user:bob"].map(moved).concat()).unwrap();
        tray.stage_as_one(4, &[&moved("user:bob")[..], &groups("ab")].concat()).unwrap();
        let parts = Vec::from_iter((0..8).map(|index| tray.steps().together_with(index)));
        assert_eq!(parts, [0..2, 0..2, 2..4, 2..4, 4..6, 4..6, 6..7, 7..8]);
    }

    #[test]
    fn steps_are_still_whole_after_a_reload() {
        let stored = serde_json::to_string(&tray("ab c def").kept()).unwrap();
        assert_eq!(words(Tray::resume(Kept::parse(&stored).unwrap(), 1, None).steps()), "ab c def");
    }
}
