//! Planning actions on the committed state, in the browser.

use leptos::prelude::*;
use whocan_core::{Action, Commit, Context, Repository, UserId};

use super::{Comparison, Log, Shared};
use crate::api::{Outcome, problem};
use crate::browser;

/// Actions planned on the committed state.
pub struct Preview {
    pub actions: Vec<Action>,
    pub plan: whocan_core::Preview,
    pub after: Shared<Repository>,
    pub comparison: Shared<Comparison>,
    base: Shared<Repository>,
}

impl Preview {
    /// What it does beyond `world`, which it was tried out on top of.
    pub fn beyond(&self, world: &Shared<Repository>) -> Shared<Comparison> {
        if *world == self.base { self.comparison.clone() } else { Comparison::new(world, &self.after) }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Planner {
    me: UserId,
    committed: RwSignal<Shared<Repository>>,
    log: RwSignal<Log>,
    /// The commits that undos staged before a reload refer to, for a user who cannot fetch them again.
    restored: StoredValue<Vec<Commit>>,
    /// A form, then staging, then the tray each ask for the same preview.
    latest: StoredValue<Option<Shared<Preview>>>,
}

impl Planner {
    pub fn new(me: UserId, committed: RwSignal<Shared<Repository>>, log: RwSignal<Log>, restored: Vec<Commit>) -> Self {
        Self { me, committed, log, restored: StoredValue::new(restored), latest: StoredValue::new(None) }
    }

    /// The commits at hand that the actions undo.
    pub fn undone_by(self, actions: &[Action]) -> Vec<Commit> {
        let (log, restored) = (self.log.read(), self.restored.read_value());
        let find = |revision| log.get(revision).or_else(|| restored.iter().find(|commit| commit.revision == revision));
        Action::revisions_needed(actions).into_iter().filter_map(|revision| find(revision).cloned()).collect()
    }

    pub fn preview(self, actions: &[Action]) -> Outcome<Shared<Preview>> {
        let base = self.committed.get();
        if let Some(same) = self.latest.get_value().filter(|latest| latest.base == base && latest.actions == actions) {
            return Ok(same);
        }
        let context = Context::new(self.me, browser::now());
        let plan = if Action::revisions_needed(actions).is_empty() {
            base.preview(context, actions)
        } else if !self.restored.read_value().is_empty() {
            base.preview(context.with_log(&self.undone_by(actions)), actions)
        } else {
            base.preview(context.with_log(&self.log.read().commits), actions)
        };
        let plan = plan.map_err(problem)?;
        let (after, comparison) = (Shared::new(plan.after().clone()), Comparison::new(&base, plan.after()));
        let preview = Shared::new(Preview { actions: actions.to_vec(), plan, after, comparison, base });
        self.latest.set_value(Some(preview.clone()));
        Ok(preview)
    }
}
