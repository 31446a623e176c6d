//! Giving accounts and memberships ends, and limiting all that a change gives.

use rustc_hash::FxHashMap;

use super::meter::ENTRIES_A_STEP;
use super::operation::Operation;
use super::{Planner, Step};
use crate::Capability::ManagePeople;
use crate::model::ends::FOREVER;
use crate::state::asked::{Part, Thing};
use crate::state::order::by_level;
use crate::text::error::quote;
use crate::wording::list;
use crate::{
    Acl, ElementId, End, Error, Impact, Origin, Policy, Principal, Tenure, Timestamp, Until, UserId, UserUpdate, time,
};

impl Planner<'_> {
    /// Refuses an end that has passed.
    pub(super) fn future(&self, Until(end): Until) -> Result<Timestamp, Error> {
        if end <= self.context.now {
            return Err(
                Error::invalid(format!("the end {} has passed", time::words(end))).with_hint("choose a later one")
            );
        }
        Ok(end.min(time::LATEST))
    }

    pub(super) fn future_or_none(&self, until: Option<Until>) -> Result<Option<Timestamp>, Error> {
        until.map(|until| self.future(until)).transpose()
    }

    pub(super) fn add_member_until(&mut self, group: &str, member: &str, until: Until) -> Step {
        self.sight.require_to(ManagePeople)?;
        let (end, group, member) = (self.future(until)?, self.own_group(group)?, self.principal(member)?);
        self.admit(group, member, end)?;
        let [group, member] = [group.into(), member].map(|who| self.draft.directory.id_of(who));
        Ok(format!("Add {member} to {group}{}", time::until(Some(end))))
    }

    pub(super) fn set_membership_end(&mut self, group: &str, member: &str, until: Option<Until>) -> Step {
        self.sight.require_to(ManagePeople)?;
        let (end, group, member) = (self.future_or_none(until)?, self.own_group(group)?, self.principal(member)?);
        let [outer, inner] = [group.into(), member].map(|who| self.draft.directory.id_of(who).to_owned());
        if !self.draft.directory.members(group).contains(&member) {
            return Err(Error::conflict(format!("{} is not a direct member of {}", quote(&inner), quote(&outer)))
                .with_hint("if the membership has ended, add them again"));
        }
        self.draft.directory.set_end(Tenure::Membership(group, member), end);
        self.note_membership(group, member, true);
        Ok(format!("Keep {inner} in {outer}{}", how_long(end)))
    }

    pub(super) fn set_account_end(&mut self, id: &str, until: Option<Until>) -> Step {
        self.sight.require_to(ManagePeople)?;
        let (end, user) = (self.future_or_none(until)?, self.draft.directory.resolve_user(id)?);
        if self.has_ended(user) {
            return Err(
                Error::conflict(format!("the account of {} has ended", quote(id))).with_hint("reactivate it first")
            );
        }
        self.end_account(user, end);
        let directory = &self.draft.directory;
        let id = directory.id_of(user);
        if directory.user(user).is_some_and(|user| !user.active) {
            self.notes.warnings.push(format!("{} is inactive, and stays so until they are reactivated", quote(id)));
        }
        Ok(format!("Keep the account of {id}{}", how_long(end)))
    }

    fn has_ended(&self, user: UserId) -> bool {
        self.draft.directory.account_end(user).is_some_and(|end| end <= self.context.now)
    }

    pub(super) fn end_account(&mut self, user: UserId, end: Option<Timestamp>) {
        if self.before.directory.contains(user.into()) && self.before.directory.account_end(user) == end {
            self.notes.asked.parts.push((Thing::Principal(user.into()), Part::End));
        }
        self.draft.directory.set_end(Tenure::Account(user), end);
    }

    /// Someone who reactivates an account by name means it to outlast the end that it came to. A directory that goes on
    /// calling it active does not.
    pub(super) fn edit_user(&mut self, id: &str, set: &UserUpdate) -> Step {
        let user = self.draft.directory.find_user(id);
        let words = self.update_user(id, set)?;
        let is_meant = set.active == Some(true) && self.context.authority.origin != Origin::Directory;
        if let Some(user) = user.filter(|&user| is_meant && self.has_ended(user)) {
            self.end_account(user, None);
        }
        Ok(words)
    }

    /// Refuses to set an end where none of the ACLs allows anything for it to end. An extension that comes too late
    /// must not pass for one that was not needed.
    pub(super) fn require_something_to_end(
        &self,
        operation: &Operation,
        acls: &mut dyn Iterator<Item = Option<&Acl>>,
    ) -> Result<(), Error> {
        let &Operation::End(who, permissions, _) = operation else { return Ok(()) };
        let allows = acls.map(|acl| acl.is_some_and(|acl| !(acl.entry(who).allow & permissions).is_empty()));
        if allows.max() != Some(false) {
            return Ok(());
        }
        let who = quote(self.draft.directory.id_of(who));
        Err(Error::conflict(format!(
            "{who} has no entry that allows {} there, so there is no end to set",
            list(permissions.iter())
        ))
        .with_hint("if it has ended, give it again"))
    }

    /// It gives nobody anything, so it needs no right.
    pub(super) fn limit_grants(&mut self, until: Until) -> Step {
        let (limit, before) = (self.future(until)?, self.before);
        self.limit_entries(limit)?;
        let (old, new) = (&before.directory, self.draft.directory.clone());
        let accounts = old.users.unshared(&new.users).map(UserId::at).map(Tenure::Account);
        let memberships = old.groups_with_other_members(&new).flat_map(|group| {
            new.members(group).difference(old.members(group)).map(move |&member| Tenure::Membership(group, member))
        });
        for tenure in accounts.chain(memberships).chain(old.other_ends(&new)) {
            if new.lasts(tenure) > old.lasts(tenure) {
                self.draft.directory.set_end(tenure, Some(new.lasts(tenure).min(limit).max(old.lasts(tenure))));
            }
        }
        // On a redacted copy the impact is only as true as the copy, and on the real one it must tell no secret.
        let managed = |&id: &ElementId| self.sight.shows_acl(id);
        let left = Impact::between(&before.at(limit), &self.draft.at(limit));
        let gains =
            |&id: &ElementId| before.contains(id) && left.for_element(id).gained.iter().any(|&people| people > 0);
        if !left.gainers().is_empty() && left.elements().into_iter().filter(managed).any(|id| gains(&id)) {
            let warning =
                "some of what this gives cannot have an end, such as lifting a denial or a restriction, and stays";
            self.notes.warnings.push(warning.to_owned());
        }
        Ok(format!("End what this gives at {}", time::words(limit)))
    }

    /// Top down, since a new element is held to what it would copy from its container.
    fn limit_entries(&mut self, limit: Timestamp) -> Result<(), Error> {
        let before = self.before;
        for folder in before.other_new_documents(&self.draft) {
            let first_old = std::iter::once(folder).chain(self.draft.ancestors(folder)).find(|&id| before.contains(id));
            let old = before.new_documents(first_old.unwrap_or(folder));
            self.draft.set_new_documents(folder, &limited(old, self.draft.new_documents(folder), limit));
        }
        let mut new = Vec::new();
        for ((old, _), elements) in before.changed_policies(&self.draft) {
            match before.policies.get(old) {
                Some(old) => self.limit_policy(&elements, old, limit)?,
                None => new.extend(elements),
            }
        }
        for level in by_level(new, |&id| self.draft.ancestors(id).count()) {
            let mut alike = FxHashMap::<_, Vec<ElementId>>::default();
            level
                .into_iter()
                .for_each(|id| alike.entry((self.draft.parent(id), self.draft.policy_id(id))).or_default().push(id));
            for ((container, _), elements) in alike {
                let Some(kind) = self.draft.kind(elements[0]) else { continue };
                self.limit_policy(&elements, &self.inherited(kind, container), limit)?;
            }
        }
        Ok(())
    }

    /// The elements share a policy.
    fn limit_policy(&mut self, elements: &[ElementId], old: &Policy, limit: Timestamp) -> Result<(), Error> {
        let Some(own) = self.draft.policy(elements[0]) else { return Ok(()) };
        self.meter.work(elements.len() + own.entries().len() / ENTRIES_A_STEP)?;
        let policy = own.mapped(|acl| limited(&old.acl.clone().unwrap_or_default(), acl, limit));
        self.draft.set_policy(elements, Some(&policy));
        Ok(())
    }

    /// A denial that a grant for a time replaces is not remembered, so what it held back is free from then on.
    pub(super) fn lost_denial_warnings(&self, swaps: &[(&[ElementId], &Acl, &Acl)]) -> Vec<String> {
        let seen = swaps.iter().filter(|(elements, ..)| elements.iter().any(|&id| self.sight.shows_acl(id)));
        let denied = seen.flat_map(|&(_, old, new)| {
            new.ends()
                .iter()
                .filter(|end| old.entry(end.principal).deny.contains(end.permission))
                .map(|end| end.principal)
        });
        let warning = |who: Principal| {
            let who = quote(self.draft.directory.id_of(who));
            format!("this takes the place of a denial for {who}, which does not come back when the grant ends")
        };
        crate::state::order::distinct(denied).into_iter().take(5).map(warning).collect()
    }
}

/// `new`, in which nothing lasts beyond the limit unless it did in `old`.
fn limited(old: &Acl, new: &Acl, limit: Timestamp) -> Acl {
    let cut = |grant: End| End { at: grant.at.min(limit.max(old.lasts(grant.principal, grant.permission))), ..grant };
    new.clone().with_ends(new.grants().map(cut))
}

/// What follows "keep" in a sentence.
pub(super) fn how_long(end: Option<Timestamp>) -> String {
    end.filter(|&end| end != FOREVER).map_or_else(|| " with no end".to_owned(), |end| time::until(Some(end)))
}
