//! Who is an administrator or an auditor. The outcome is judged, so that no route is missed: a group, an import, an
//! undo or a reactivation.

use std::cell::LazyCell;
use std::collections::BTreeSet;

use super::{Planner, Step};
use crate::Capability::Appoint;
use crate::Permission::Protect;
use crate::state::asked::{Part, Thing};
use crate::text::error::quote;
use crate::wording::{count, list};
use crate::{Code, ElementId, Error, ErrorKind, Kind, Origin, Policy, Principal, Repository, User, UserId};

const ADMIN: ElementId = ElementId::CONTENT_ADMIN;

impl Repository {
    /// The users who are administrators or auditors, or would be if they were active.
    pub fn appointees(&self) -> BTreeSet<UserId> {
        let candidates = self.candidates();
        let state = self.with_active(candidates.iter().copied());
        candidates.into_iter().filter(|&user| state.is_administrator(user) || state.is_auditor(user)).collect()
    }

    /// The [appointees](Repository::appointees), and the groups whose members are administrators or auditors by that.
    pub fn appointed(&self) -> BTreeSet<Principal> {
        let mut appointed = BTreeSet::from_iter(self.appointees().into_iter().map(Principal::User));
        let mut groups = Vec::from_iter(self.nominated().filter_map(Principal::group));
        while let Some(group) = groups.pop() {
            if appointed.insert(group.into()) {
                groups.extend(self.directory.subgroups(group));
            }
        }
        appointed
    }

    /// The auditors as they are listed, and whoever an entry on `content-admin` allows anything.
    fn nominated(&self) -> impl Iterator<Item = Principal> {
        let entries = self.policy(ADMIN).into_iter().flat_map(Policy::entries);
        let allowed = entries.filter(|entry| !entry.allow.is_empty()).map(|entry| entry.principal);
        allowed.chain(self.auditors())
    }

    /// The users, active or not, whom those speak for.
    pub(crate) fn candidates(&self) -> BTreeSet<UserId> {
        self.nominated().flat_map(|principal| self.users_of(principal)).collect()
    }

    /// Everyone who is an auditor, in order of id.
    pub fn active_auditors(&self) -> Vec<UserId> {
        let users = self.auditors().flat_map(|principal| self.users_of(principal));
        crate::state::order::distinct(users.filter(|&user| self.directory.is_active(user)))
    }

    fn users_of(&self, principal: Principal) -> Vec<UserId> {
        match principal {
            Principal::User(user) => vec![user],
            Principal::Group(group) => self.directory.users_in(group).to_vec(),
        }
    }

    /// The repository as it would be if these users were all active.
    pub(super) fn with_active(&self, users: impl Iterator<Item = UserId>) -> Self {
        let mut state = self.clone();
        for id in users {
            if let Some(user) = self.directory.user(id).filter(|user| !user.active) {
                state.directory.set_user(id, Some(User { active: true, ..user.clone() }));
            }
        }
        state
    }
}

impl Planner<'_> {
    pub(super) fn list_auditor(&mut self, reference: &str, is_listed: bool) -> Step {
        self.sight.require_to(Appoint)?;
        let principal = self.principal(reference)?;
        self.draft.catalog_mut().set_auditor(principal, is_listed);
        self.notes.asked.parts.push((Thing::Auditor(principal), Part::Whole));
        let id = self.draft.directory.id_of(principal);
        Ok(if is_listed { format!("Add {id} to the auditors") } else { format!("Remove {id} from the auditors") })
    }

    /// Who becomes an auditor and who stops being one. No decision changes by that, so the impact cannot show it.
    pub(super) fn auditor_warnings(&self) -> Vec<String> {
        const NAMED: usize = 5;
        let (before, after) = (self.before, &self.draft);
        if before.catalog.auditors == after.catalog.auditors && before.directory.is_shared_with(&after.directory) {
            return Vec::new();
        }
        let only_in = |state: &Repository, other: &Repository| {
            let users = Vec::from_iter(state.active_auditors().into_iter().filter(|&user| !other.is_auditor(user)));
            let names = || list(users.iter().map(|&user| state.directory.name_of(user)));
            (!users.is_empty()).then(|| if users.len() > NAMED { count(users.len(), "person") } else { names() })
        };
        let made = only_in(after, before)
            .map(|who| format!("this lets {who} audit every name, ACL and person, past and present"));
        made.into_iter()
            .chain(only_in(before, after).map(|who| format!("this ends the auditing rights of {who}")))
            .collect()
    }

    pub(super) fn guard_appointments(&self) -> Result<(), Error> {
        let (before, after) = (self.before, &self.draft);
        let same_acl = before.policy(ADMIN) == after.policy(ADMIN);
        let same_list = before.catalog.auditors == after.catalog.auditors;
        if same_acl && same_list && before.directory.is_shared_with(&after.directory) {
            return Ok(());
        }
        let [was, is] = [before, after].map(|state| {
            Kind::ContentAdmin.permissions().iter().map(|held| state.who_can(held, ADMIN)).collect::<Vec<_>>()
        });
        let is_timed = [before, after].iter().any(|state| state.next_end().is_some());
        if self.context.authority.origin == Origin::Directory {
            // A leaver has to be able to leave, so a directory is kept only from adding to them.
            self.refuse_new_appointees()?;
            if is_timed && !self.sight.may(Appoint) && before.gains(after).appoints() {
                let message = "this would make someone an administrator or an auditor for longer";
                return Err(Error::new(ErrorKind::Security, message).coded(Code::Appointment));
            }
        } else {
            // A sign-in from outside finds its user by id, so a new id hands that user's rights to someone else.
            let is_renamed = |&user: &UserId| {
                self.context.authority.user() != Some(user)
                    && !before.directory.id_of(user).eq_ignore_ascii_case(after.directory.id_of(user))
            };
            let require = |cause: &str| self.sight.require_to(Appoint).map_err(|error| error.with_hint(cause));
            if !same_acl || was != is || was.iter().flatten().any(is_renamed) {
                require("this change alters who holds what on content-admin")?;
            }
            let auditors = before.active_auditors();
            if !same_list || auditors != after.active_auditors() || auditors.iter().any(is_renamed) {
                require("this change alters who is an auditor")?;
            }
            if is_timed && (before.gains(after).appoints() || after.gains(before).appoints()) {
                require("this change alters how long someone is an administrator or an auditor")?;
            }
        }
        if is[Protect.index()].is_empty() && !was[Protect.index()].is_empty() {
            let error = Error::conflict("this would take PROTECT on content-admin from its last active holder");
            return Err(error.coded(Code::LastAdministrator).with_hint("give it to someone else first"));
        }
        let all_end = |state: &Repository, holders: &[UserId]| {
            !holders.is_empty() && holders.iter().all(|&user| state.held_until(user, Protect, ADMIN).is_some())
        };
        if all_end(after, &is[Protect.index()]) && !all_end(before, &was[Protect.index()]) {
            let error = Error::conflict("PROTECT on content-admin would end for everyone who holds it");
            return Err(error.coded(Code::LastAdministrator).with_hint("give it to someone with no end first"));
        }
        Ok(())
    }

    /// Tying someone to a directory entry lets the directory rename, deactivate or fill them.
    pub(super) fn guard_identities(&self) -> Result<(), Error> {
        let (old, new) = (&self.before.catalog.identities, &self.draft.catalog.identities);
        let is_retied =
            |&who: &Principal| new.get(who).is_some_and(|is| old.get(who).is_none_or(|was| !is.is_same_entry(was)));
        let appointed = LazyCell::new(|| self.before.appointed());
        let Some(who) = old.differing(new).filter(is_retied).find(|who| appointed.contains(who)) else { return Ok(()) };
        let who = quote(&self.before.directory.reference(who));
        let hint = format!("this ties {who}, who administers or audits, to a directory entry");
        self.sight.require_to(Appoint).map_err(|error| error.with_hint(hint))
    }

    /// Refuses to give anyone more on `content-admin` or to make them an auditor, now or once they are reactivated.
    fn refuse_new_appointees(&self) -> Result<(), Error> {
        if self.sight.may(Appoint) {
            return Ok(());
        }
        let (now, candidates) = ([self.before, &self.draft], self.draft.candidates());
        let reactivated = now.map(|state| state.with_active(candidates.iter().copied()));
        for (user, [before, after]) in candidates.iter().flat_map(|&user| [(user, now), (user, reactivated.each_ref())])
        {
            let office = if !(after.permissions(user, ADMIN) - before.permissions(user, ADMIN)).is_empty() {
                "an administrator"
            } else if after.is_auditor(user) && !before.is_auditor(user) {
                "an auditor"
            } else {
                continue;
            };
            let message = format!("this would give {} rights as {office}", quote(after.directory.id_of(user)));
            return Err(Error::new(ErrorKind::Security, message).coded(Code::Appointment));
        }
        Ok(())
    }
}
