//! Who can: the decision for many users at once, one bit for each.

use std::cell::OnceCell;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use crate::{Effect, ElementId, GroupId, Kind, Permission, Policy, Principal, Repository, UserId, WithoutAcl};

/// A group counts as small if the cohort is this many times its size.
const SPARSE: usize = 256;

/// Some users, numbered densely so that a set of them is as short as it can be.
pub(crate) struct Cohort<'a> {
    repository: &'a Repository,
    /// Bit `n` of every set stands for `users[n]`.
    users: Vec<UserId>,
    bit_of: Vec<Option<u32>>,
    active: FixedBitSet,
    pub administrators: FixedBitSet,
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
        let administrators = FixedBitSet::with_capacity(users.len());
        let groups = vec![OnceCell::new(); directory.groups.len()];
        let mut cohort = Self { repository, users: users.to_vec(), bit_of, active, administrators, groups };
        for permission in Kind::ContentAdmin.permissions().iter() {
            let holders = cohort.holders(repository.policy(ElementId::CONTENT_ADMIN), permission);
            cohort.administrators.union_with(&holders);
        }
        cohort
    }

    pub fn everyone(repository: &'a Repository) -> Self {
        Self::new(repository, repository.directory.users_in(GroupId::EVERYONE))
    }

    /// The active users whom the principal stands for.
    pub fn members(&self, principal: Principal) -> FixedBitSet {
        let mut members = FixedBitSet::with_capacity(self.users.len());
        self.put(&mut members, principal, true);
        members.intersect_with(&self.active);
        members
    }

    pub fn list(&self, set: &FixedBitSet) -> Vec<UserId> {
        set.ones().map(|bit| self.users[bit]).collect()
    }

    /// Those who hold the permission under the policy; nobody where there is no element.
    pub fn holders(&self, policy: Option<&Policy>, permission: Permission) -> FixedBitSet {
        let mut holders = FixedBitSet::with_capacity(self.users.len());
        let Some(policy) = policy.filter(|policy| policy.kind.permissions().contains(permission)) else {
            return holders;
        };
        let is_content = policy.kind != Kind::ContentAdmin;
        match &policy.acl {
            _ if policy.restricted.contains(permission) => {}
            None if is_content && self.repository.without_acl() == WithoutAcl::Open => holders.insert_range(..),
            None => {}
            Some(acl) => {
                // Weakest first, each overriding the last: groups' allows, groups' denials, personal entries.
                let (groups, users) = acl.entries().split_at(acl.group_count());
                for (entries, effect) in
                    [(groups, Effect::Allow), (groups, Effect::Deny), (users, Effect::Allow), (users, Effect::Deny)]
                {
                    for entry in entries.iter().filter(|entry| entry.effect(permission) == effect) {
                        self.put(&mut holders, entry.principal, effect == Effect::Allow);
                    }
                }
            }
        }
        holders.intersect_with(&self.active);
        if is_content {
            holders.union_with(&self.administrators);
        }
        holders
    }

    fn bit(&self, user: UserId) -> Option<usize> {
        self.bit_of.get(user.index()).copied().flatten().map(|bit| bit as usize)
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
                self.repository.directory.users_in(group).iter().for_each(|&user| self.put(set, user.into(), present));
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
            Principal::Group(group) => self.group(group).is_some_and(|members| !members.is_disjoint(set)),
        }
    }

    fn is_small(&self, group: GroupId) -> bool {
        self.repository.directory.users_in(group).len() * SPARSE < self.users.len()
    }

    fn group(&self, group: GroupId) -> Option<&FixedBitSet> {
        Some(self.groups.get(group.index())?.get_or_init(|| {
            let mut members = FixedBitSet::with_capacity(self.users.len());
            members.extend(self.repository.directory.users_in(group).iter().filter_map(|&user| self.bit(user)));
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

    /// For each element, how many users hold the permission on it.
    pub fn audiences(&self, permission: Permission, elements: &[ElementId]) -> Vec<u32> {
        let cohort = Cohort::everyone(self);
        let mut known = FxHashMap::default();
        let count = |id| cohort.holders(self.policy(id), permission).count_ones(..) as u32;
        elements.iter().map(|&id| *known.entry(self.policy_id(id)).or_insert_with(|| count(id))).collect()
    }

    /// Everyone who holds any permission on `content-admin`, in order of id.
    pub fn administrators(&self) -> Vec<UserId> {
        let cohort = Cohort::everyone(self);
        cohort.list(&cohort.administrators)
    }
}
