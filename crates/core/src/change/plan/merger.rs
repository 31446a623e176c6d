//! Merging one group into another. It is a rule, so it covers whatever the group has when it is committed.

use super::meter::ROWS_A_STEP;
use super::{Planner, Step};
use crate::Capability::ManagePeople;
use crate::wording::count;
use crate::{Acl, Entry, Error, GroupId, Principal, Tenure};

impl Planner<'_> {
    pub(super) fn merge_groups(&mut self, group: &str, into: &str) -> Step {
        // Whoever has this manages every element but `content-admin`, which is judged by the outcome.
        self.sight.require_to(ManagePeople)?;
        let (going, staying) = (self.own_group(group)?, self.own_group(into)?);
        if going == staying {
            return Err(Error::invalid("a group cannot be merged into itself"));
        }
        let [from, to] = [going, staying].map(|group| self.draft.directory.id_of(group).to_owned());
        let members = self.pass_memberships(going, staying).map_err(|cycle| {
            cycle.with_hint("one of the two holds the other through a third group; take it out of that one first")
        })?;
        let elements = self.pass_entries(going.into(), staying.into())?;
        if self.draft.catalog.auditors.contains(&going.into()) {
            self.draft.catalog_mut().set_auditor(staying.into(), true);
        }
        self.erase_principal(going.into());
        Ok(format!(
            "Merge {from} into {to}: {}, and entries on {}",
            count(members, "member"),
            count(elements, "element")
        ))
    }

    /// Gives the number of members.
    fn pass_memberships(&mut self, going: GroupId, staying: GroupId) -> Result<usize, Error> {
        let directory = &self.draft.directory;
        let lasts = |group, member| directory.lasts(Tenure::Membership(group, member));
        let members = Vec::from_iter(directory.members(going).iter().map(|&it| (staying, it, lasts(going, it))));
        let outer =
            directory.memberships(going).iter().map(|&outer| (outer, staying.into(), lasts(outer, going.into())));
        let outer = Vec::from_iter(outer);
        self.meter.work(members.len() + outer.len())?;
        self.empty_group(going);
        outer.iter().for_each(|&(outer, ..)| self.draft.directory.set_member(outer, going.into(), false));
        for &(group, member, until) in
            members.iter().chain(&outer).filter(|&&(group, member, _)| member != group.into())
        {
            self.admit(group, member, until)?;
        }
        Ok(members.iter().filter(|&&(_, member, _)| member != staying.into()).count())
    }

    /// Gives the number of elements.
    fn pass_entries(&mut self, going: Principal, staying: Principal) -> Result<usize, Error> {
        self.meter.work(self.draft.id_bound() / ROWS_A_STEP + self.draft.policies.slots().len())?;
        let merged = |acl: &Acl| {
            let (one, other) = (acl.entry(going), acl.entry(staying));
            let both = Entry::new(staying, one.allow | other.allow, one.deny | other.deny);
            acl.without(going).with(both).passing(acl, going, staying)
        };
        let elements = self.draft.elements_naming(going);
        self.draft.map_policies(&elements, |old| old.mapped(merged));
        let folders = Vec::from_iter(self.draft.all_new_documents().map(|(folder, _)| folder));
        self.draft.map_new_documents(&folders, &merged);
        for master in self.draft.catalog_mut().masters.values_mut() {
            master.acl = merged(&master.acl);
        }
        Ok(elements.len())
    }
}
