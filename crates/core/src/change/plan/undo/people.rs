//! Undoing edits to users, groups, their identities and memberships.

use rustc_hash::FxHashSet;

use super::{Subject, Undoing, blocked};
use crate::change::plan::nesting::Acyclic;
use crate::state::asked::{Part, Thing};
use crate::text::error::quote;
use crate::{Edit, Error, Group, GroupId, Principal, Swap, Tenure, User, fold};

impl Undoing<'_, '_> {
    pub(super) fn revert_principals(&mut self) {
        for edit in self.edits {
            let (directory, merge) = (&mut self.planner.draft.directory, &mut self.merge);
            match edit {
                Edit::User(id, Swap { before: Some(old), after }) => {
                    match (after, self.found.directory.user(*id)) {
                        (None, None) => directory.set_user(*id, Some(old.clone())),
                        (Some(new), Some(now)) => {
                            merge.asked = self.later.parts_of(&Thing::Principal((*id).into()));
                            let user = User {
                                id: merge.value(Part::Id, "its id", [&old.id, &new.id, &now.id]),
                                name: merge.value(Part::Name, "its name", [&old.name, &new.name, &now.name]),
                                email: merge.value(
                                    Part::Email,
                                    "its email address",
                                    [&old.email, &new.email, &now.email],
                                ),
                                active: merge.value(
                                    Part::Active,
                                    "being active or not",
                                    [&old.active, &new.active, &now.active],
                                ),
                            };
                            directory.set_user(*id, Some(user));
                        }
                        (_, now) => merge.left_out |= now.is_none(),
                    }
                    self.note(Subject::Principal((*id).into()));
                }
                Edit::Group(id, Swap { before: Some(old), after }) => {
                    match (after, self.found.directory.group(*id)) {
                        (None, None) => directory.set_group(*id, Some(old.clone())),
                        (Some(new), Some(now)) => {
                            merge.asked = self.later.parts_of(&Thing::Principal((*id).into()));
                            let group = Group {
                                id: merge.value(Part::Id, "its id", [&old.id, &new.id, &now.id]),
                                name: merge.value(Part::Name, "its name", [&old.name, &new.name, &now.name]),
                            };
                            directory.set_group(*id, Some(group));
                        }
                        (_, now) => merge.left_out |= now.is_none(),
                    }
                    self.note(Subject::Principal((*id).into()));
                }
                Edit::User(..)
                | Edit::Group(..)
                | Edit::Members { .. }
                | Edit::Place(..)
                | Edit::Policy(..)
                | Edit::Details(..)
                | Edit::WithoutAcl(_)
                | Edit::Role(..)
                | Edit::MasterAcl(..)
                | Edit::Guardrail(..)
                | Edit::ApprovalRule(..)
                | Edit::Accepted(..)
                | Edit::Asked(_)
                | Edit::Approved(_)
                | Edit::By(_)
                | Edit::Reasons(_)
                | Edit::OwnAcl(_)
                | Edit::Auditor(..)
                | Edit::Identity(..)
                | Edit::NewDocuments(..)
                | Edit::End(..) => {}
            }
        }
    }

    /// One whom the commit created keeps their identity for as long as they stay.
    pub(super) fn revert_identities(&mut self) {
        let created = FxHashSet::from_iter(self.edits.iter().filter_map(|edit| {
            if let Edit::User(id, Swap { before: None, .. }) = *edit {
                return Some(Principal::User(id));
            }
            if let Edit::Group(id, Swap { before: None, .. }) = *edit { Some(id.into()) } else { None }
        }));
        for edit in self.edits {
            let Edit::Identity(who, swap) = edit else { continue };
            let draft = &mut self.planner.draft;
            if created.contains(who) || !draft.directory.contains(*who) {
                continue;
            }
            self.merge.asked = self.later.parts_of(&Thing::Identity(*who));
            let now = draft.identity(*who).cloned();
            let identity = self.merge.value(Part::Whole, "its directory entry", [&swap.before, &swap.after, &now]);
            draft.catalog_mut().identities.set(*who, identity);
            self.note(Subject::Principal(*who));
        }
    }

    /// All who joined leave before any who left return, so that reversing a nesting passes through no cycle.
    pub(super) fn revert_members(&mut self) -> Result<(), Error> {
        let mut returning = Vec::new();
        for edit in self.edits {
            let Edit::Members { group, added, removed } = edit else { continue };
            self.merge.asked = self.later.parts_of(&Thing::Principal((*group).into()));
            for &member in added {
                if self.reverts_membership(*group, member, true) {
                    self.planner.draft.directory.set_member(*group, member, false);
                }
            }
            let removed = removed.iter().filter(|&&member| self.reverts_membership(*group, member, false));
            returning.extend(removed.map(|&member| (*group, member)));
            self.note(Subject::Principal((*group).into()));
        }
        let mut nesting = returning.iter().filter_map(|&(group, member)| Some((group, member.group()?)));
        let acyclic = Acyclic::of(&self.planner.draft.directory, &mut nesting);
        for (group, member) in returning {
            let directory = &self.planner.draft.directory;
            if directory.contains(group.into()) && directory.contains(member) {
                let cycle = |error: Error| blocked(error.message.clone(), "undo the later change of membership");
                self.planner.join(group, member, &acyclic).map_err(cycle)?;
            } else {
                self.merge.left_out = true;
            }
        }
        Ok(())
    }

    /// An end comes and goes with its account or membership. Where that has stood throughout, it is merged.
    pub(super) fn revert_ends(&mut self) {
        let mut begun = FxHashSet::default();
        for edit in self.edits {
            if let Edit::Members { group, added, .. } = edit {
                begun.extend(added.iter().map(|&member| Tenure::Membership(*group, member)));
            } else if let Edit::User(id, Swap { before: None, .. }) = *edit {
                begun.insert(Tenure::Account(id));
            }
        }
        for edit in self.edits {
            let &Edit::End(tenure, Swap { before, after }) = edit else { continue };
            let (directory, merge) = (&mut self.planner.draft.directory, &mut self.merge);
            let now = directory.end(tenure);
            if begun.contains(&tenure) {
                continue;
            }
            if !directory.has(tenure) || now.is_some_and(|end| end <= self.planner.context.now) {
                merge.has_ended |= after.is_some() || directory.has(tenure);
                continue;
            }
            if !self.found.directory.has(tenure) {
                directory.set_end(tenure, before);
                continue;
            }
            let (owner, part, words) = match tenure {
                Tenure::Account(user) => (user.into(), Part::End, "the end of the account".to_owned()),
                Tenure::Membership(group, member) => {
                    (group.into(), Part::Member(member), format!("how long {} is in it", directory.id_of(member)))
                }
            };
            merge.asked = self.later.parts_of(&Thing::Principal(owner));
            directory.set_end(tenure, merge.value(part, &words, [&before, &after, &now]));
            self.note(Subject::Principal(owner));
        }
    }

    /// Whether to take back a membership, which the commit left `present` or not.
    fn reverts_membership(&mut self, group: GroupId, member: Principal, present: bool) -> bool {
        let directory = &self.planner.draft.directory;
        let both_exist = directory.contains(group.into()) && directory.contains(member);
        let is_as_left = both_exist && directory.members(group).contains(&member) == present;
        let part =
            if self.merge.asked.contains_key(&Part::AllMembers) { Part::AllMembers } else { Part::Member(member) };
        let words = || format!("{} being {}", directory.id_of(member), if present { "in it" } else { "out of it" });
        !is_as_left || self.merge.takes_back(part, &words)
    }

    /// By now the commit's own mentions of them are gone, so any that remains is a later edit.
    pub(super) fn remove_created_principals(&mut self) {
        let draft = self.planner.draft.clone();
        let directory = &draft.directory;
        let created = self.edits.iter().filter_map(|edit| {
            if let Edit::User(id, Swap { before: None, after: Some(new) }) = edit {
                return Some(((*id).into(), directory.user(*id)? != new));
            }
            let Edit::Group(id, Swap { before: None, after: Some(new) }) = edit else { return None };
            Some(((*id).into(), directory.group(*id)? != new))
        });
        let created: Vec<(Principal, bool)> = created.collect();
        if created.is_empty() {
            return;
        }
        let entries = draft.policies().flat_map(|(_, policy, _)| policy.entries());
        let entries = entries.chain(draft.master_acls().flat_map(|master| master.acl.entries()));
        let entries = entries.chain(draft.all_new_documents().flat_map(|(_, entries)| entries.entries()));
        let mut named: FxHashSet<Principal> = entries.map(|entry| entry.principal).chain(draft.auditors()).collect();
        named.extend(draft.all_details().filter_map(|(_, details)| details.checked_out_by.map(Principal::User)));
        for (group, _) in directory.groups().filter(|&(group, _)| !directory.members(group).is_empty()) {
            named.extend(directory.members(group).iter().copied().chain([group.into()]));
        }

        for (principal, is_edited) in created {
            let is_named = named.contains(&principal);
            let goes =
                !(is_edited || is_named) || self.merge.overlap(if is_named { "where it is named" } else { "it" });
            self.note(Subject::Principal(principal));
            if goes {
                self.planner.erase_principal(principal);
            }
        }
    }

    pub(super) fn check_principal_names(&self) -> Result<(), Error> {
        let (found, draft) = (&self.found.directory, &self.planner.draft.directory);
        for edit in self.edits {
            let (principal, holder): (Principal, Option<Principal>) = match *edit {
                Edit::User(id, _) => (id.into(), found.find_user(draft.id_of(id)).map(Into::into)),
                Edit::Group(id, _) => (id.into(), found.find_group(draft.id_of(id)).map(Into::into)),
                Edit::Members { .. }
                | Edit::Place(..)
                | Edit::Policy(..)
                | Edit::Details(..)
                | Edit::WithoutAcl(_)
                | Edit::Role(..)
                | Edit::MasterAcl(..)
                | Edit::Guardrail(..)
                | Edit::ApprovalRule(..)
                | Edit::Accepted(..)
                | Edit::Asked(_)
                | Edit::Approved(_)
                | Edit::By(_)
                | Edit::Reasons(_)
                | Edit::OwnAcl(_)
                | Edit::Auditor(..)
                | Edit::Identity(..)
                | Edit::NewDocuments(..)
                | Edit::End(..) => continue,
            };
            let id = draft.id_of(principal);
            let still_holds =
                |holder| holder != principal && draft.contains(holder) && fold(draft.id_of(holder)) == fold(id);
            if draft.contains(principal) && holder.is_some_and(still_holds) {
                return Err(blocked(format!("the id {} has been given to another", quote(id)), "rename that one"));
            }
        }
        Ok(())
    }
}
