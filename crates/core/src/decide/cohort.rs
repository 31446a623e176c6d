//! Who can: the decision for many users at once, one bit for each.

use std::cell::OnceCell;

use fixedbitset::FixedBitSet;

use crate::state::order::distinct;
use crate::{
    Acl, Effect, ElementId, GroupId, Kind, Permission, Permissions, Policy, Principal, Repository, UserId, WithoutAcl,
};

/// A group counts as small if the cohort is this many times its size.
const SPARSE: usize = 256;

/// For this few users, asking each for their groups is quicker than asking each group for its users.
const HANDFUL: usize = 32;

/// The users that a question is about.
pub(crate) struct Cohort<'a> {
    repository: &'a Repository,
    /// `None` for everyone, each of whom has the bit of their id.
    subset: Option<Subset>,
    active: FixedBitSet,
    pub administrators: FixedBitSet,
}

/// Some users, numbered densely so that a set of them is as short as it can be.
struct Subset {
    /// Bit `n` of every set stands for `users[n]`.
    users: Vec<UserId>,
    bit_of: Vec<Option<u32>>,
    groups: Vec<OnceCell<FixedBitSet>>,
}

impl<'a> Cohort<'a> {
    pub fn new(repository: &'a Repository, users: &[UserId]) -> Self {
        let directory = &repository.directory;
        let mut bit_of = vec![None; directory.users.len()];
        let mut active = FixedBitSet::with_capacity(users.len());
        for (bit, &user) in users.iter().enumerate() {
            if let Some(slot) = bit_of.get_mut(user.index()) {
                *slot = Some(bit as u32);
                active.set(bit, directory.is_active(user));
            }
        }
        let groups = vec![OnceCell::new(); directory.groups.len()];
        Self::of(repository, Some(Subset { users: users.to_vec(), bit_of, groups }), active)
    }

    /// It costs little, because the directory keeps the groups' bits.
    pub fn everyone(repository: &'a Repository) -> Self {
        Self::of(repository, None, repository.directory.closure().active.clone())
    }

    fn of(repository: &'a Repository, subset: Option<Subset>, active: FixedBitSet) -> Self {
        let mut cohort = Self { repository, subset, administrators: FixedBitSet::with_capacity(active.len()), active };
        for permission in Kind::ContentAdmin.permissions().iter() {
            let holders = cohort.holders(repository.policy(ElementId::CONTENT_ADMIN), permission);
            cohort.administrators.union_with(&holders);
        }
        cohort
    }

    /// The active users whom the principal stands for.
    pub fn members(&self, principal: Principal) -> FixedBitSet {
        let mut members = FixedBitSet::with_capacity(self.active.len());
        self.put(&mut members, principal, true);
        members.intersect_with(&self.active);
        members
    }

    pub fn list(&self, set: &FixedBitSet) -> Vec<UserId> {
        set.ones().map(|bit| self.subset.as_ref().map_or(UserId::at(bit), |subset| subset.users[bit])).collect()
    }

    /// Those who hold the permission under the policy; nobody where there is no element.
    pub fn holders(&self, policy: Option<&Policy>, permission: Permission) -> FixedBitSet {
        let mut holders = FixedBitSet::with_capacity(self.active.len());
        let Some(policy) = policy.filter(|policy| policy.kind.permissions().contains(permission)) else {
            return holders;
        };
        let is_content = policy.kind != Kind::ContentAdmin;
        match &policy.acl {
            _ if policy.restricted.contains(permission) => {}
            None if is_content && self.repository.without_acl() == WithoutAcl::Open => holders.insert_range(..),
            None => {}
            Some(acl) => self.put_allowed(&mut holders, acl, permission),
        }
        holders.intersect_with(&self.active);
        if is_content {
            holders.union_with(&self.administrators);
        }
        holders
    }

    /// Those whom the ACL alone allows the permission, whether or not they are active.
    pub fn allowed_by(&self, acl: &Acl, permission: Permission) -> FixedBitSet {
        let mut allowed = FixedBitSet::with_capacity(self.active.len());
        self.put_allowed(&mut allowed, acl, permission);
        allowed
    }

    fn put_allowed(&self, set: &mut FixedBitSet, acl: &Acl, permission: Permission) {
        // Weakest first, each overriding the last: groups' allows, groups' denials, personal entries.
        let (groups, users) = acl.entries().split_at(acl.group_count());
        for (entries, effect) in
            [(groups, Effect::Allow), (groups, Effect::Deny), (users, Effect::Allow), (users, Effect::Deny)]
        {
            for entry in entries.iter().filter(|entry| entry.effect(permission) == effect) {
                self.put(set, entry.principal, effect == Effect::Allow);
            }
        }
    }

    fn bit(&self, user: UserId) -> Option<usize> {
        match &self.subset {
            Some(subset) => subset.bit_of.get(user.index()).copied().flatten().map(|bit| bit as usize),
            None => Some(user.index()).filter(|&bit| bit < self.active.len()),
        }
    }

    /// Adds the principal's users to the set, or takes them out.
    pub fn put(&self, set: &mut FixedBitSet, principal: Principal, present: bool) {
        match principal {
            Principal::User(user) => {
                if let Some(bit) = self.bit(user) {
                    set.set(bit, present);
                }
            }
            // For a few people, their own bits are quicker than a whole mask, and take no memory.
            Principal::Group(group) if self.is_small(group) => {
                self.bits(group).for_each(|bit| set.set(bit, present));
            }
            Principal::Group(group) => match self.group(group) {
                Some(members) if present => set.union_with(members),
                Some(members) => set.difference_with(members),
                None => {}
            },
        }
    }

    /// Whether any of the principal's users is in the set.
    pub fn meets(&self, set: &FixedBitSet, principal: Principal) -> bool {
        match principal {
            Principal::User(user) => self.bit(user).is_some_and(|bit| set.contains(bit)),
            Principal::Group(group) if self.is_small(group) => self.bits(group).any(|bit| set.contains(bit)),
            Principal::Group(group) => self.group(group).is_some_and(|members| !members.is_disjoint(set)),
        }
    }

    fn is_small(&self, group: GroupId) -> bool {
        self.active.len() > SPARSE && self.repository.directory.users_in(group).len() * SPARSE < self.active.len()
    }

    fn bits(&self, group: GroupId) -> impl Iterator<Item = usize> {
        self.repository.directory.users_in(group).iter().filter_map(|&user| self.bit(user))
    }

    fn group(&self, group: GroupId) -> Option<&FixedBitSet> {
        let directory = &self.repository.directory;
        let Some(Subset { users, groups, .. }) = &self.subset else {
            return directory.closure().mask(directory, group);
        };
        Some(groups.get(group.index())?.get_or_init(|| {
            let mut members = FixedBitSet::with_capacity(users.len());
            if users.len() <= HANDFUL {
                members.extend((0..users.len()).filter(|&bit| directory.is_in(users[bit], group)));
            } else {
                members.extend(self.bits(group));
            }
            members
        }))
    }
}

impl Repository {
    /// Everyone who holds the permission on the element, in order of id.
    pub fn who_can(&self, permission: Permission, element: ElementId) -> Vec<UserId> {
        let cohort = Cohort::everyone(self);
        cohort.list(&cohort.holders(self.policy(element), permission))
    }

    /// Everyone who holds anything on the element, with what they hold, in order of id. `only` narrows it to one user.
    ///
    /// It looks only at those to whom an entry here or on `content-admin` allows something.
    pub fn holdings(&self, element: ElementId, only: Option<UserId>) -> Vec<(UserId, Permissions)> {
        let users = only.map_or_else(|| self.allowed_anything(element), |user| vec![user]);
        let held = users.into_iter().map(|user| (user, self.permissions(user, element)));
        held.filter(|(_, held)| !held.is_empty()).collect()
    }

    fn allowed_anything(&self, element: ElementId) -> Vec<UserId> {
        let (everyone, mut users) = (self.directory.users_in(GroupId::EVERYONE), Vec::new());
        if self.without_acl() == WithoutAcl::Open && self.policy(element).is_some_and(|policy| policy.acl.is_none()) {
            return everyone.to_vec();
        }
        let policies = [element, ElementId::CONTENT_ADMIN].into_iter().filter_map(|id| self.policy(id));
        for entry in policies.flat_map(Policy::entries).filter(|entry| !entry.allow.is_empty()) {
            match entry.principal {
                Principal::User(user) => users.push(user),
                Principal::Group(group) => users.extend(self.directory.users_in(group)),
            }
            if users.len() >= everyone.len() {
                return everyone.to_vec();
            }
        }
        distinct(users)
    }

    /// For each element, how many users hold the permission on it.
    pub fn audiences(&self, permission: Permission, elements: &[ElementId]) -> Vec<u32> {
        elements.iter().copied().map(self.audience_counter(permission)).collect()
    }

    /// Everyone who holds any permission on `content-admin`, in order of id.
    pub fn administrators(&self) -> Vec<UserId> {
        let cohort = Cohort::everyone(self);
        cohort.list(&cohort.administrators)
    }
}
