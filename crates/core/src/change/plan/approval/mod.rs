//! Holding a change for a second person, and who that may be. The outcome is judged, so that no route is missed.

mod baseline;
mod rules;

use super::{Planner, Skip};
use crate::Capability::SeeGovernance;
use crate::Permission::Protect;
use crate::text::error::quote;
use crate::{ApprovalRule, Code, Edit, ElementId, Error, ErrorKind, Gains, Swap, UserId};

impl Planner<'_> {
    /// The refusal of a change that one user may not make alone.
    pub(super) fn hold(&self, edits: &[Edit]) -> Option<Error> {
        let is_alone = self.context.authority.user().is_some() && self.context.approving.is_none();
        let may_matter = edits.iter().any(|edit| !matches!(edit, Edit::Details(..)));
        if !is_alone || !may_matter || self.before.approval_rules().next().is_none() {
            return None;
        }
        let cause = self.cause_to_hold(edits)?;
        let cause = if self.sight.may(SeeGovernance) { format!(": it {cause}") } else { String::new() };
        let error = Error::new(ErrorKind::Security, format!("a second person must approve this change{cause}"));
        Some(error.coded(Code::ApprovalNeeded).with_hint("send it as a request"))
    }

    /// What the change does that a rule forbids, to follow "it".
    fn cause_to_hold(&self, edits: &[Edit]) -> Option<String> {
        if let Some(rule) = self.weakened_rule() {
            return Some(format!("weakens or deletes {}", self.rule_label(rule)));
        }
        let comparison = self.comparison(edits);
        let gains = comparison.gains();
        if gains.iter().any(Gains::appoints) {
            return Some("gives someone rights as an administrator or an auditor".to_owned());
        }
        if comparison.opens_to_everyone() {
            return Some("opens something to everyone".to_owned());
        }
        self.before.approval_rules().find_map(|rule| {
            let deed = self.breach_of(rule, edits, &gains)?;
            let place = quote(crate::wording::bare(&self.before.address(rule.under)));
            Some(format!("{deed} {place}, which {} covers", self.rule_label(rule)))
        })
    }

    fn breach_of(&self, rule: &ApprovalRule, edits: &[Edit], gains: &[Gains]) -> Option<&'static str> {
        let (before, after, place) = (self.before, &self.draft, rule.under);
        let placed = edits.iter().filter(|edit| matches!(edit, Edit::Place(_, _, Swap { after: Some(_), .. })));
        let mut arrivals = Vec::new();
        for &id in placed.flat_map(Edit::elements) {
            let content = if before.contains(id) { Some(id) } else { self.original_of(id) };
            match (content.is_some_and(|content| before.is_within(content, place)), after.is_within(id, place)) {
                // Once outside, it could be given to anyone by a second change.
                (true, false) => return Some("moves or copies something out of"),
                (false, true) if before.contains(id) => arrivals.push(id),
                _ => {}
            }
        }
        let is_under = |gains: &[Gains]| gains.iter().any(|gains| gains.under(place));
        let arrives_open =
            || !arrivals.is_empty() && is_under(&self.comparison_on_arrival(edits, &arrivals, place).gains());
        (is_under(gains) || arrives_open()).then_some("gives someone access under")
    }

    /// Refuses an approval for who makes it, before any of the request is looked at.
    pub(super) fn admit_approver(&self) -> Result<(), Error> {
        let Some((_, requester)) = self.context.approving else { return Ok(()) };
        if self.context.authority.user() == Some(requester) {
            let error = Error::new(ErrorKind::Security, "nobody may approve their own request");
            return Err(error.coded(Code::OwnRequest).with_hint("someone else can approve it, or you can withdraw it"));
        }
        if !self.is_manager() {
            return Err(Error::new(ErrorKind::Security, "you need PROTECT on some element to approve a request"));
        }
        if !self.before.directory.is_active(requester) {
            return Err(Error::conflict("the requester's account is no longer active"));
        }
        Ok(())
    }

    /// Refuses an approval for what it would do.
    pub(super) fn check_approval(&self, edits: &[Edit]) -> Result<(), Error> {
        if self.context.approving.is_none() {
            return Ok(());
        }
        if edits.is_empty() {
            // It may be empty only because all that it asks for is somebody else's to give.
            let forbidden: &[ElementId] = self.notes.skipped.get(&Skip::Forbidden).map_or(&[], Vec::as_slice);
            forbidden.iter().try_for_each(|&element| self.require(Protect, element))?;
            return Err(nothing_to_approve());
        }
        if self.context.authority.user().is_some_and(|approver| self.benefits(approver, edits)) {
            let error = Error::new(ErrorKind::Security, "nobody may approve a request that gives them access");
            return Err(error.coded(Code::OwnGain).with_hint("someone who gains nothing by it can approve it"));
        }
        Ok(())
    }

    fn benefits(&self, user: UserId, edits: &[Edit]) -> bool {
        self.comparison(edits).gains().iter().any(|gains| gains.by(user))
    }
}

pub(crate) fn nothing_to_approve() -> Error {
    Error::conflict("the request would change nothing: everything is already as it asks")
        .coded(Code::EmptyRequest)
        .with_hint("it can be declined or withdrawn")
}
