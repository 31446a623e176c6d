//! Nested membership flattened on demand: each user's groups, and each group's users.

use std::sync::OnceLock;

use fixedbitset::FixedBitSet;

use crate::{Directory, GroupId, Principal, UserId};

/// Derived from one state of a directory, and dropped when that changes.
#[derive(Debug)]
pub(crate) struct Closure {
    active: FixedBitSet,
    user_parents: Vec<Vec<GroupId>>,
    group_parents: Vec<Vec<GroupId>>,
    groups_of: Vec<OnceLock<FixedBitSet>>,
    users_in: Vec<OnceLock<Box<[UserId]>>>,
}

impl Closure {
    pub fn new(directory: &Directory) -> Self {
        let (users, groups) = (directory.users.len(), directory.groups.len());
        let mut closure = Self {
            active: directory.users().filter(|(_, user)| user.active).map(|(id, _)| id.index()).collect(),
            user_parents: vec![Vec::new(); users],
            group_parents: vec![Vec::new(); groups],
            groups_of: vec![OnceLock::new(); users],
            users_in: vec![OnceLock::new(); groups],
        };
        for (group, _) in directory.groups() {
            for &member in directory.members(group) {
                let parents = match member {
                    Principal::User(user) => closure.user_parents.get_mut(user.index()),
                    Principal::Group(inner) => closure.group_parents.get_mut(inner.index()),
                };
                if let Some(parents) = parents {
                    parents.push(group);
                }
            }
        }
        closure
    }

    pub fn is_active(&self, user: UserId) -> bool {
        self.active.contains(user.index())
    }

    pub fn parents(&self, member: Principal) -> &[GroupId] {
        let parents = match member {
            Principal::User(user) => self.user_parents.get(user.index()),
            Principal::Group(group) => self.group_parents.get(group.index()),
        };
        parents.map_or(&[], Vec::as_slice)
    }

    /// Bits by group id.
    pub fn groups_of(&self, user: UserId) -> Option<&FixedBitSet> {
        Some(self.groups_of.get(user.index())?.get_or_init(|| {
            let mut groups = FixedBitSet::with_capacity(self.group_parents.len());
            let mut pending = [&[GroupId::EVERYONE], self.parents(user.into())].concat();
            while let Some(group) = pending.pop() {
                if !groups.put(group.index()) {
                    pending.extend(self.parents(group.into()));
                }
            }
            groups
        }))
    }

    pub fn users_in(&self, directory: &Directory, group: GroupId) -> &[UserId] {
        let Some(cell) = self.users_in.get(group.index()) else { return &[] };
        cell.get_or_init(|| {
            let mut users = FixedBitSet::with_capacity(self.user_parents.len());
            let mut seen = FixedBitSet::with_capacity(self.group_parents.len());
            let mut pending = vec![group];
            while let Some(group) = pending.pop() {
                if group == GroupId::EVERYONE {
                    return directory.users().map(|(id, _)| id).collect();
                }
                for &member in directory.members(group) {
                    match member {
                        Principal::User(user) => users.grow_and_insert(user.index()),
                        Principal::Group(inner) if !seen.contains(inner.index()) => {
                            seen.grow_and_insert(inner.index());
                            pending.push(inner);
                        }
                        Principal::Group(_) => {}
                    }
                }
            }
            users.ones().map(UserId::at).collect()
        })
    }
}
