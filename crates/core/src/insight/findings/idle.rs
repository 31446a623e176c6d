//! Entries that do nothing.

use super::Examiner;
use crate::change::impact::gains::users_in;
use crate::state::order::distinct;
use crate::{Effect, Entry, GroupId, Permission, Policy, Principal, UserId};

impl Examiner<'_> {
    /// The [idle entries](Self::idle_entries), unless one of them will count once something else has ended.
    pub(super) fn lastingly_idle_entries(&self, policy: &Policy) -> Vec<Entry> {
        let idle = self.idle_entries(policy);
        if idle.is_empty() || policy.ends().is_empty() && self.leavers.is_clear() {
            return idle;
        }
        let named = distinct(idle.iter().map(|entry| entry.principal));
        let rest = policy.mapped(|acl| acl.of_only(&|principal| named.binary_search(&principal).is_err()));
        let mut users = users_in([self.state, self.state], named);
        if policy.ends().is_empty() {
            users.intersect_with(&self.leavers);
        }
        let is_alike = users.ones().map(|user| self.state.timeline(UserId::at(user))).all(|theirs| {
            [[policy, &rest], [&rest, policy]]
                .into_iter()
                .all(|[a, b]| theirs.beyond(Some(a), &theirs, Some(b)).is_empty())
        });
        if is_alike { idle } else { Vec::new() }
    }

    /// Entries that can all go at once, leaving every active user allowed, denied or unmentioned as they are now.
    ///
    /// A denial of what nobody has been allowed yet is a precaution, and so does something.
    fn idle_entries(&self, policy: &Policy) -> Vec<Entry> {
        let heard = |entry: &Entry| entry.with(Effect::Unset, policy.restricted);
        let (mut idle, mut staying) = (Vec::new(), Vec::new());
        for &entry in policy.entries().iter().filter(|entry| self.staleness(entry.principal).is_none()) {
            let repeats_groups = |user| {
                let (own, groups) = (heard(&entry), self.through_groups(policy.entries(), user));
                (own.allow - groups.allow).is_empty() && (own.deny - groups.deny).is_empty()
            };
            match entry.principal {
                Principal::User(user) if repeats_groups(user) => idle.push(entry),
                _ => staying.push(entry),
            }
        }
        let idle_users = idle.len();
        // Each group is judged against what stays, so that of two that repeat each other only one goes.
        for position in (0..staying.len()).rev() {
            let entry = staying[position];
            if let Principal::Group(group) = entry.principal
                && heard(&entry)
                    .mentioned()
                    .iter()
                    .all(|permission| self.is_covered(group, entry, permission, &staying))
            {
                idle.push(staying.remove(position));
            }
        }
        if idle.len() > idle_users {
            // A user's entry may have done nothing but outweigh one of those groups'.
            idle.extend(self.idle_entries(&Policy { acl: Some(staying.into_iter().collect()), ..*policy }));
        }
        idle
    }

    /// Whether other entries already settle the permission for every active user in the group.
    fn is_covered(&self, group: GroupId, entry: Entry, permission: Permission, entries: &[Entry]) -> bool {
        let settles = |other: &&Entry| match (other.principal, other.effect(permission)) {
            (_, Effect::Unset) => false,
            (Principal::Group(_), Effect::Allow) => {
                other.principal != entry.principal && entry.allow.contains(permission)
            }
            _ => other.principal != entry.principal,
        };
        let directory = &self.state.directory;
        // One member who depends on the entry is enough, and the first usually does.
        let depends = |&user: &_| !entries.iter().filter(settles).any(|other| directory.covers(other.principal, user));
        if directory.users_in(group).iter().find(|&&user| directory.is_active(user)).is_some_and(depends) {
            return false;
        }
        let mut unsettled = self.cohort.members(entry.principal);
        entries.iter().filter(settles).for_each(|other| self.cohort.put(&mut unsettled, other.principal, false));
        unsettled.is_clear()
    }
}
