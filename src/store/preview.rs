//! Previews, and the recent ones that planning carries on from.

use whocan_core::wire::Refusal;
use whocan_core::{Action, Repository};

use super::{Comparison, Shared};

/// Actions planned on the committed state.
pub struct Preview {
    pub actions: Vec<Action>,
    pub plan: whocan_core::Preview,
    pub after: Shared<Repository>,
    pub comparison: Shared<Comparison>,
    base: Shared<Repository>,
}

impl Preview {
    pub(super) fn new(base: &Shared<Repository>, actions: Vec<Action>, plan: whocan_core::Preview) -> Shared<Self> {
        let (after, comparison) = (Shared::new(plan.after().clone()), Comparison::new(base, plan.after()));
        Shared::new(Self { actions, plan, after, comparison, base: base.clone() })
    }

    /// What it does beyond `world`, which it was tried out on top of.
    pub fn beyond(&self, world: &Shared<Repository>) -> Shared<Comparison> {
        if *world == self.base { self.comparison.clone() } else { Comparison::new(world, &self.after) }
    }
}

/// Actions that could not be planned.
pub(super) struct Rejection {
    pub base: Shared<Repository>,
    pub actions: Vec<Action>,
    /// Whether one action was refused, which no later one can mend, rather than the change as a whole.
    pub is_final: bool,
    pub problem: Box<Refusal>,
}

#[derive(Default)]
pub(super) struct Recent {
    /// A form, then staging, then the tray each ask for the same preview.
    pub latest: Option<Shared<Preview>>,
    /// The tray's preview, and the one before it: clicking round a cell replaces the last step.
    trays: [Option<Shared<Preview>>; 2],
    /// All but the last step of a tray that was planned from the start, for the same reason.
    pub stem: Option<Shared<Preview>>,
    pub refusal: Option<Rejection>,
    /// The state that the tray was last planned on.
    base: Option<Shared<Repository>>,
}

impl Recent {
    /// The preview of as many of the first actions as there is one for.
    pub fn nearest(&self, base: &Shared<Repository>, actions: &[Action]) -> Option<Shared<Preview>> {
        let known = self.trays.iter().chain([&self.stem, &self.latest]).flatten();
        let fitting = known.filter(|known| known.base == *base && actions.starts_with(&known.actions));
        fitting.max_by_key(|known| known.actions.len()).cloned()
    }

    pub fn refusal_of(&self, base: &Shared<Repository>, actions: &[Action]) -> Option<Box<Refusal>> {
        let known = self.refusal.as_ref().filter(|known| known.base == *base)?;
        let holds = if known.is_final { actions.starts_with(&known.actions) } else { actions == known.actions };
        holds.then(|| known.problem.clone())
    }

    /// Notes what the tray now holds. Once that is planned on a new state, what belongs to the old one is let go.
    pub fn note_tray(&mut self, base: &Shared<Repository>, preview: Option<Shared<Preview>>) {
        self.trays = [preview, self.trays[0].take()];
        if self.base.replace(base.clone()).as_ref() != Some(base) {
            for known in self.trays.iter_mut().chain([&mut self.stem, &mut self.latest]) {
                known.take_if(|known| known.base != *base);
            }
            self.refusal.take_if(|refusal| refusal.base != *base);
        }
    }
}

#[cfg(test)]
mod tests {
    use whocan_core::{Actor, Context, Error};

    use super::*;
    use crate::fixture;
    use crate::platform::api::problem;

    fn groups(ids: &str) -> Vec<Action> {
        ids.chars().map(|id| Action::CreateGroup { id: id.to_string(), name: String::new() }).collect()
    }

    fn planned(base: &Shared<Repository>, ids: &str) -> Option<Shared<Preview>> {
        Some(Preview::new(base, groups(ids), base.preview(Context::new(Actor::Operator, 0), &groups(ids)).unwrap()))
    }

    #[test]
    fn planning_carries_on_from_the_longest_beginning_on_the_same_state() {
        let (base, mut recent) = (Shared::new(fixture::repository()), Recent::default());
        recent.note_tray(&base, planned(&base, "a"));
        recent.note_tray(&base, planned(&base, "ab"));
        recent.latest = planned(&base, "abc");
        let reused = |base, ids| recent.nearest(base, &groups(ids)).map_or(0, |known| known.actions.len());
        assert_eq!(["abcd", "abd", "ab", "ad", "ba"].map(|ids| reused(&base, ids)), [3, 2, 2, 1, 0]);
        assert_eq!(reused(&Shared::new(fixture::repository()), "abc"), 0);
    }

    #[test]
    fn what_is_planned_ahead_outlasts_edits_on_the_old_state_and_that_is_then_let_go() {
        let ([old, new], mut recent) = ([(); 2].map(|()| Shared::new(fixture::repository())), Recent::default());
        recent.note_tray(&old, planned(&old, "ab"));
        recent.stem = planned(&new, "a");
        recent.note_tray(&old, planned(&old, "ac"));
        recent.note_tray(&new, planned(&new, "ac"));
        assert_eq!([&old, &new].map(|base| recent.nearest(base, &groups("ab")).is_some()), [false, true]);
        assert!(recent.nearest(&old, &groups("ac")).is_none());
    }

    #[test]
    fn only_the_refusal_of_one_action_outlasts_further_ones() {
        let base = Shared::new(fixture::repository());
        let holds = |is_final, ids| {
            let problem = problem(Error::conflict("no"));
            let refusal = Some(Rejection { base: base.clone(), actions: groups("ab"), is_final, problem });
            Recent { refusal, ..Recent::default() }.refusal_of(&base, &groups(ids)).is_some()
        };
        assert_eq!(["a", "ab", "abc"].map(|ids| holds(true, ids)), [false, true, true]);
        assert_eq!(["a", "ab", "abc"].map(|ids| holds(false, ids)), [false, true, false]);
    }
}
