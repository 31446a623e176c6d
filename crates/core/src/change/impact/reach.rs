//! How far a change can reach: the users and permissions worth evaluating. It may overestimate, never under.

use fixedbitset::FixedBitSet;

use crate::{ElementId, GroupId, Permissions, Policy, Principal, Repository, UserId};

pub(crate) struct Reach<'a> {
    states: [&'a Repository; 2],
    users: FixedBitSet,
    /// Groups whose users are all within reach.
    groups: FixedBitSet,
    /// Groups that may hold other users afterwards.
    reshaped: FixedBitSet,
    /// Someone's activity or administrator status changed, which bears on every policy.
    sweeping: bool,
    setting_changed: bool,
}

impl<'a> Reach<'a> {
    /// The reach of whatever changed besides elements' policies.
    pub fn new(before: &'a Repository, after: &'a Repository) -> Self {
        let mut reach = Self {
            states: [before, after],
            users: FixedBitSet::new(),
            groups: FixedBitSet::new(),
            reshaped: FixedBitSet::new(),
            sweeping: false,
            setting_changed: before.without_acl() != after.without_acl(),
        };
        if reach.setting_changed {
            reach.include(GroupId::EVERYONE.into());
        }
        let (old, new) = (&before.directory, &after.directory);
        for user in old.users.unshared(&new.users).map(UserId::at) {
            if old.is_active(user) != new.is_active(user) {
                reach.include_everywhere(user);
            }
        }
        for group in old.groups_with_other_members(new) {
            for &member in old.members(group).symmetric_difference(new.members(group)) {
                reach.include(member);
            }
            reach.reshape(group);
        }
        let admin = ElementId::CONTENT_ADMIN;
        if !old.is_shared_with(new) || before.policy(admin) != after.policy(admin) {
            let [was, is] = reach.states.map(|state| bits(&state.administrators()));
            for user in was.symmetric_difference(&is) {
                reach.include_everywhere(UserId::at(user));
            }
        }
        reach
    }

    /// Whether access can differ even where the policy is the same.
    pub fn goes_beyond_policies(&self) -> bool {
        self.sweeping || self.setting_changed || !self.reshaped.is_clear()
    }

    /// Extends the reach to a pair of policies, and gives the permissions that can differ between them.
    pub fn across(&mut self, before: Option<&Policy>, after: Option<&Policy>) -> Permissions {
        let (old, new) = match (before, after) {
            (Some(old), Some(new)) if old.kind == new.kind && old.acl.is_some() == new.acl.is_some() => (old, new),
            (None, None) => return Permissions::NONE,
            _ => {
                self.include(GroupId::EVERYONE.into());
                return Permissions::ALL;
            }
        };
        let mut differing = old.restricted.differing_from(new.restricted);
        if !differing.is_empty() {
            self.include(GroupId::EVERYONE.into());
        }
        if let Some((old, new)) = old.acl.as_ref().zip(new.acl.as_ref()).filter(|(old, new)| old != new) {
            for (was, is) in old.differences(new) {
                self.include(was.principal);
                differing |= was.allow.differing_from(is.allow) | was.deny.differing_from(is.deny);
            }
        }
        if self.sweeping || (self.setting_changed && old.acl.is_none()) {
            return old.kind.permissions();
        }
        for entry in old.entries() {
            if matches!(entry.principal, Principal::Group(group) if self.reshaped.contains(group.index())) {
                differing |= entry.mentioned();
            }
        }
        differing
    }

    /// In order of id.
    pub fn into_users(self) -> Vec<UserId> {
        self.users.ones().map(UserId::at).collect()
    }

    fn include(&mut self, principal: Principal) {
        match principal {
            Principal::User(user) => self.users.grow_and_insert(user.index()),
            Principal::Group(group) if !self.groups.contains(group.index()) => {
                self.groups.grow_and_insert(group.index());
                for state in self.states {
                    self.users.extend(state.directory.users_in(group).iter().map(|user| user.index()));
                }
            }
            Principal::Group(_) => {}
        }
    }

    fn include_everywhere(&mut self, user: UserId) {
        self.include(user.into());
        self.sweeping = true;
    }

    fn reshape(&mut self, group: GroupId) {
        let mut pending = vec![group];
        while let Some(group) = pending.pop() {
            if !self.reshaped.contains(group.index()) {
                self.reshaped.grow_and_insert(group.index());
                pending.extend(self.states.iter().flat_map(|state| state.directory.memberships(group)));
            }
        }
    }
}

fn bits(users: &[UserId]) -> FixedBitSet {
    users.iter().map(|user| user.index()).collect()
}
