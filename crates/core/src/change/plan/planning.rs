//! Working through a change's actions in order, and then judging it as a whole.

use super::meter::ACTION_WORK;
use super::{Context, LoggedContext, Planner, Preview, Step};
use crate::state::column::CHUNK;
use crate::{Action, Capability, Code, Error};

/// A change, while it is being planned. [`Repository::planning`](crate::Repository::planning) starts one.
pub struct Planning<'a> {
    planner: Planner<'a>,
    /// How many actions were planned before `actions`.
    earlier: usize,
    actions: &'a [Action],
    refusal: Option<Error>,
}

impl<'a> Planning<'a> {
    pub(super) fn new(planner: Planner<'a>, actions: &'a [Action]) -> Self {
        // An inactive user holds nothing, so each action is refused for the permission that it needs.
        let refusal = planner.sight.require_to(Capability::Change).err().filter(|error| error.code != Code::Inactive);
        let refusal = refusal.or_else(|| planner.admit_approver().err());
        Self { earlier: planner.notes.steps.len(), planner, actions, refusal }
    }

    /// Plans one more action. It gives the fraction done, or `None` once none is left or one is refused.
    pub fn advance(&mut self) -> Option<f64> {
        let action = self.actions.get(self.done() - self.earlier).filter(|_| self.refusal.is_none())?;
        match self.planner.take_step(action) {
            Ok(step) => self.planner.notes.steps.push(step),
            Err(error) if self.earlier + self.actions.len() == 1 => self.refusal = Some(error),
            Err(error) => self.refusal = Some(error.at_step(self.done() + 1)),
        }
        self.refusal.is_none().then(|| (self.done() - self.earlier) as f64 / self.actions.len() as f64)
    }

    /// How many actions have been planned. After a refusal, that is the index of the one refused.
    pub fn done(&self) -> usize {
        self.planner.notes.steps.len()
    }

    /// Plans whatever is left.
    pub fn finish(mut self) -> Result<Preview, Error> {
        while self.advance().is_some() {}
        let mut planner = self.refusal.map_or(Ok(self.planner), Err)?;
        planner.tie_loose_ends()?;
        planner.drop_what_has_ended();
        planner.guard_appointments()?;
        planner.guard_identities()?;
        planner.bound_own_acls()?;
        planner.keep_guarded_things()?;
        let rules_left_short = planner.check_approval_rules()?;
        let edits = planner.before.diff(&planner.draft);
        planner.check_approval(&edits)?;
        let hold = planner.hold(&edits);
        let (violations, excused) = planner.violations(&edits);
        let refusal = planner.refuse_violations(&violations).err().filter(|_| planner.context.heeds_guardrails);
        let warnings = [
            planner.auditor_warnings(),
            planner.guardrail_warnings(&violations, &excused),
            rules_left_short,
            planner.twin_warnings(&edits),
            planner.new_documents_warnings(&edits),
            planner.ending_warnings(&edits),
        ]
        .concat();
        planner.notes.overall_warnings = warnings.len();
        planner.notes.warnings.splice(..0, warnings);
        let LoggedContext { authority, now, heeds_guardrails, approving, .. } = planner.context;
        Ok(Preview {
            context: Context { authority, now, log: &[], heeds_guardrails, approving },
            refusal,
            hold,
            copied_unseen: planner.copied_unseen,
            meter: planner.meter,
            before: planner.before.clone(),
            after: planner.draft,
            edits,
            notes: planner.notes,
            violations,
        })
    }
}

impl Planner<'_> {
    pub(super) fn take_step(&mut self, action: &Action) -> Step {
        self.meter.work(ACTION_WORK)?;
        if self.notes.idle_steps + 1 == self.notes.steps.len() {
            self.meter.work(self.draft.id_bound() / CHUNK)?;
            self.notes.idle_steps += usize::from(self.before.diff(&self.draft).is_empty());
        }
        if !self.loose_ends.can_wait_for(action) {
            self.tie_loose_ends()?;
        }
        self.perform_noting_copies(action)
    }
}
