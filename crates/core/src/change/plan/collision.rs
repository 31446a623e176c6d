//! Making sure that what is committed is what was previewed, while unrelated changes pass each other.

use rustc_hash::FxHashSet;

use crate::state::asked::Runs;
use crate::{Action, Commit, Edit, ElementId, Error, ErrorKind, LoggedContext, Plan, Repository, Revision};

/// Why a previewed change cannot be committed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Rejection {
    /// It cannot be planned now.
    Refused(Error),
    /// It would no longer do what its preview showed, because of these commits.
    Overtaken(Vec<Revision>),
}

impl Repository {
    /// Plans actions that were previewed before `since`, the commits that have led to this state, oldest first.
    ///
    /// The change is planned on both states. It passes if it makes the same edits with the same impact, and its
    /// undos overwrite the same later edits.
    pub fn plan_previewed(
        &self,
        context: LoggedContext,
        actions: &[Action],
        since: &[Commit],
    ) -> Result<Plan, Rejection> {
        self.unless_overtaken(context, since, |state, context| state.plan(context, actions))
    }

    /// As [`Repository::plan_previewed`], for a change whose actions depend on the state.
    pub(super) fn unless_overtaken(
        &self,
        context: LoggedContext,
        since: &[Commit],
        plan: impl Fn(&Self, LoggedContext) -> Result<Plan, Error>,
    ) -> Result<Plan, Rejection> {
        let now = plan(self, context);
        if since.is_empty() || now.as_ref().is_err_and(|error| error.kind == ErrorKind::Security) {
            return now.map_err(Rejection::Refused);
        }
        // Rewinding leaves spent ids spent, so both plans give new things the same ids.
        let mut base = self.clone();
        for commit in since.iter().rev() {
            base.rewind(&commit.edits);
        }
        // What has merely ended since is no news, unless it bears on the change.
        let base = if self.has_ended_by(context.now) { base } else { base.at(context.now) };
        let seen = context.log.partition_point(|commit| commit.revision < since[0].revision);
        match (plan(&base, LoggedContext { log: &context.log[..seen], ..context }), now) {
            (Err(_), Err(error)) => Err(Rejection::Refused(error)),
            (Ok(then), Ok(now)) if then.is_like(&now) => Ok(now),
            (then, now) => Err(Rejection::Overtaken(culprits(then.iter().chain(&now), since))),
        }
    }
}

impl Plan {
    fn is_like(&self, other: &Self) -> bool {
        self.edits() == other.edits()
            && self.notes.overwritten == other.notes.overwritten
            && self.impact().is_like(&other.impact())
    }
}

/// The commits that touched the plans' elements; failing that, the directory; failing that, all of them.
fn culprits<'a>(plans: impl Iterator<Item = &'a Plan>, since: &[Commit]) -> Vec<Revision> {
    let touched: FxHashSet<ElementId> = plans.flat_map(|plan| plan.edits()).flat_map(Edit::elements).copied().collect();
    let having = |test: &dyn Fn(&Edit) -> bool| -> Vec<Revision> {
        since.iter().filter(|commit| commit.edits.iter().any(test)).map(|commit| commit.revision).collect()
    };
    let names_touched = |elements: &Runs| elements.iter().any(|element| touched.contains(&element));
    let suspects = [
        having(&|edit| edit.elements().iter().any(|element| touched.contains(element))),
        having(&|edit| matches!(edit, Edit::Asked(asked) if asked.cells.iter().any(|(_, on)| names_touched(on)))),
        having(&|edit| edit.elements().is_empty() && !edit.is_note()),
        having(&|_| true),
    ];
    suspects.into_iter().find(|revisions| !revisions.is_empty()).unwrap_or_default()
}
