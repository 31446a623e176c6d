//! Nested membership flattened on demand: each user's groups, and each group's users.

use std::sync::OnceLock;

use fixedbitset::FixedBitSet;

use crate::{Directory, GroupId, Principal, UserId};

/// Derived from one state of a directory, and dropped when that changes.
#[derive(Debug)]
pub(crate) struct Closure {
    /// Bits by user id, as long as the column of users.
    pub active: FixedBitSet,
    /// The groups that list each principal, end to end: every group's, then every user's.
    parents: Vec<GroupId>,
    /// Where each principal's start in `parents`, and where the last one's end.
    starts: Vec<u32>,
    groups_of: Vec<OnceLock<FixedBitSet>>,
    users_in: Vec<OnceLock<Box<[UserId]>>>,
    masks: Vec<OnceLock<FixedBitSet>>,
}

impl Closure {
    pub fn new(directory: &Directory) -> Self {
        let (users, groups) = (directory.users.len(), directory.groups.len());
        let mut closure = Self {
            active: FixedBitSet::with_capacity(users),
            parents: Vec::new(),
            starts: vec![0; groups + users + 1],
            groups_of: vec![OnceLock::new(); users],
            users_in: vec![OnceLock::new(); groups],
            masks: vec![OnceLock::new(); groups],
        };
        closure.active.extend(directory.users().filter(|(_, user)| user.active).map(|(id, _)| id.index()));
        let mut links = Vec::new();
        for (group, _) in directory.groups() {
            let rows = directory.members(group).iter().filter_map(|&member| closure.row(member));
            links.extend(rows.map(|row| (row as u32, group)));
        }
        // A counting sort: find where each row ends, then fill it backwards.
        for &(row, _) in &links {
            closure.starts[row as usize] += 1;
        }
        for row in 1..closure.starts.len() {
            closure.starts[row] += closure.starts[row - 1];
        }
        closure.parents = vec![GroupId::EVERYONE; links.len()];
        for &(row, group) in links.iter().rev() {
            let start = &mut closure.starts[row as usize];
            *start -= 1;
            closure.parents[*start as usize] = group;
        }
        closure
    }

    fn row(&self, principal: Principal) -> Option<usize> {
        let (groups, users) = (self.users_in.len(), self.groups_of.len());
        match principal {
            Principal::Group(group) => (group.index() < groups).then_some(group.index()),
            Principal::User(user) => (user.index() < users).then(|| groups + user.index()),
        }
    }

    pub fn is_active(&self, user: UserId) -> bool {
        self.active.contains(user.index())
    }

    pub fn parents(&self, member: Principal) -> &[GroupId] {
        self.row(member).map_or(&[], |row| &self.parents[self.starts[row] as usize..self.starts[row + 1] as usize])
    }

    /// Bits by group id.
    pub fn groups_of(&self, user: UserId) -> Option<&FixedBitSet> {
        Some(self.groups_of.get(user.index())?.get_or_init(|| self.groups_by(self.parents(user.into()))))
    }

    /// The groups of someone whom exactly these list, at any depth and with `everyone`, as bits by group id.
    pub fn groups_by(&self, direct: &[GroupId]) -> FixedBitSet {
        let mut groups = FixedBitSet::with_capacity(self.users_in.len());
        let mut pending = [&[GroupId::EVERYONE], direct].concat();
        while let Some(group) = pending.pop() {
            if !groups.put(group.index()) {
                pending.extend(self.parents(group.into()));
            }
        }
        groups
    }

    pub fn users_in(&self, directory: &Directory, group: GroupId) -> &[UserId] {
        let Some(cell) = self.users_in.get(group.index()) else { return &[] };
        cell.get_or_init(|| {
            let mut users = FixedBitSet::with_capacity(self.active.len());
            let mut seen = FixedBitSet::with_capacity(self.users_in.len());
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

    /// [`Closure::users_in`] as bits, like `active`.
    pub fn mask(&self, directory: &Directory, group: GroupId) -> Option<&FixedBitSet> {
        Some(self.masks.get(group.index())?.get_or_init(|| {
            let mut mask = FixedBitSet::with_capacity(self.active.len());
            mask.extend(self.users_in(directory, group).iter().map(|user| user.index()));
            mask
        }))
    }
}
