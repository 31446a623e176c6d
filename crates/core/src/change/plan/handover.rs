//! Handing what one principal has to another. It is a rule, so it covers whatever they have when it is committed.

use serde::{Deserialize, Serialize};

use super::meter::ROWS_A_STEP;
use super::operation::Operation;
use super::{Planner, Step};
use crate::Permission::{Protect, Read};
use crate::wording::{count, list};
use crate::{AclEdit, Assignment, Capability, Effect, ElementId, Entry, Error, Principal, Selection, Tenure};

/// Who takes over from whom, and what besides their entries on elements.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Handover {
    /// `user:ada` or `group:editors`.
    pub from: String,
    /// The successor, whose own entries come first.
    pub to: String,
    /// Whether entries in master ACLs pass too.
    #[serde(default)]
    pub masters: bool,
    /// Whether the successor takes their place in each group.
    #[serde(default)]
    pub memberships: bool,
    /// Whether their check-outs are cancelled.
    #[serde(default)]
    pub check_outs: bool,
}

impl Handover {
    /// Of the entries on elements alone.
    pub fn new(from: impl Into<String>, to: impl Into<String>) -> Self {
        Self { from: from.into(), to: to.into(), masters: false, memberships: false, check_outs: false }
    }
}

impl Planner<'_> {
    pub(super) fn hand_over(&mut self, handover: &Handover) -> Step {
        // Rights come first, so that the outcome tells nobody of a name, a template or a check-out that is hidden from them.
        if !self.is_manager() {
            self.sight.require(Protect, ElementId::CONTENT_ADMIN)?;
        }
        if handover.masters || handover.memberships {
            self.sight.require_to(Capability::Configure)?;
        }
        if handover.check_outs {
            self.sight.require_administrator("cancel someone else's check-outs")?;
        }
        let (from, to) = (self.principal(&handover.from)?, self.principal(&handover.to)?);
        if from == to {
            return Err(Error::invalid("nobody can take over from themselves"));
        }
        let tallies = [
            (self.hand_over_entries(from, handover)?, "element"),
            (self.hand_over_new_documents(from, to)?, "new-document list"),
            (if handover.masters { self.hand_over_masters(from, to)? } else { 0 }, "master ACL"),
            (if handover.memberships { self.hand_over_memberships(from, to, handover)? } else { 0 }, "group"),
            (if handover.check_outs { self.cancel_check_outs(from)? } else { 0 }, "check-out"),
        ];
        let [from, to] = [from, to].map(|who| self.draft.directory.id_of(who));
        let done =
            Vec::from_iter(tallies.into_iter().filter(|tally| tally.0 > 0).map(|(size, noun)| count(size, noun)));
        Ok(format!("Hand over from {from} to {to}: {}", if done.is_empty() { "nothing".into() } else { list(done) }))
    }

    /// Those that the actor may view but not change are reported as skipped. Of the rest they learn nothing.
    fn hand_over_entries(&mut self, from: Principal, handover: &Handover) -> Result<usize, Error> {
        self.meter.work(self.draft.id_bound() / ROWS_A_STEP + self.draft.policies.slots().len())?;
        let (sight, mut elements) = (self.sight, self.draft.elements_naming(from));
        if !sight.is_administrator() {
            self.meter.work(elements.len())?;
            elements.retain(|&id| self.is_new(id) || sight.holds(Protect, id) || sight.holds(Read, id));
        }
        if !elements.is_empty() {
            let edit = AclEdit::ReplacePrincipal { principal: handover.from.clone(), by: handover.to.clone() };
            let assignment =
                Assignment { to: Selection::of(&elements), edit, skip_forbidden: true, keep_denials: false };
            self.assign(&assignment, &[], &[])?;
        }
        let has_passed =
            |&&id: &&ElementId| self.draft.policy(id).is_some_and(|it| it.entry(from).mentioned().is_empty());
        Ok(elements.iter().filter(has_passed).count())
    }

    fn hand_over_new_documents(&mut self, from: Principal, to: Principal) -> Result<usize, Error> {
        let naming =
            self.draft.all_new_documents().filter(|(_, entries)| entries.names(from)).map(|(folder, _)| folder);
        let folders = Vec::from_iter(naming.filter(|&id| self.is_new(id) || self.sight.shows_acl(id)));
        let folders = self.manageable(folders, false, true)?;
        Ok(self.edit_new_documents(&folders, &Operation::Replace(from, to), false)?.len())
    }

    /// A master ACL that went on naming the leaver would bring them back with its next use.
    fn hand_over_masters(&mut self, from: Principal, to: Principal) -> Result<usize, Error> {
        let masters = Vec::from_iter(self.draft.master_acls().filter(|master| master.acl.names(from)).cloned());
        for master in &masters {
            let (own, taken) = (master.acl.entry(to), Entry { principal: to, ..master.acl.entry(from) });
            let acl = master.acl.without(from).with(taken.with(Effect::Allow, own.allow).with(Effect::Deny, own.deny));
            self.save_master(&master.name, &acl.named(&self.draft.directory))?;
        }
        Ok(masters.len())
    }

    fn hand_over_memberships(&mut self, from: Principal, to: Principal, handover: &Handover) -> Result<usize, Error> {
        let groups = self.draft.directory.memberships(from).to_vec();
        for &group in &groups {
            let id = self.draft.directory.id_of(group).to_owned();
            if to != group.into() {
                self.admit(group, to, self.draft.directory.lasts(Tenure::Membership(group, from)))?;
            }
            self.change_member(&id, &handover.from, false)?;
        }
        Ok(groups.len())
    }

    fn cancel_check_outs(&mut self, holder: Principal) -> Result<usize, Error> {
        let held = self.draft.all_details().filter(|(_, of)| of.checked_out_by.map(Principal::User) == Some(holder));
        let documents = Vec::from_iter(held.map(|(id, _)| id));
        for &document in &documents {
            self.cancel_check_out(&document.into())?;
        }
        Ok(documents.len())
    }
}
