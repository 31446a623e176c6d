//! The users, groups and memberships that look different to a user.

use std::collections::BTreeMap;

use super::{Side, Telling};
use crate::Permission::Read;
use crate::state::order::distinct;
use crate::{Directory, Edit, GroupId, Principal, Swap};

impl Side<'_> {
    /// Whether the user's copy has the principal, if it exists.
    fn has(&self, principal: Principal) -> bool {
        let (sight, directory) = (self.eyes.sight, &self.eyes.source.directory);
        let has_a_check_out = |user| self.state.checked_out_by(user).iter().any(|&id| sight.holds(Read, id));
        self.eyes.is_manager
            || principal == GroupId::EVERYONE.into()
            || directory.covers(principal, self.eyes.me)
            || self.state.naming(Some(principal)).any(|(_, policy)| self.is_shown_acl(policy))
            || self.state.giving_to(principal).iter().any(|&folder| sight.shows_acl(folder))
            || matches!(principal, Principal::User(user) if directory.contains(principal) && has_a_check_out(user))
    }

    /// A directory with nothing but the ends that are in the user's copy.
    fn ends(&self) -> Directory {
        let mut directory = Directory::default();
        directory.ends = match self.eyes.is_manager {
            true => self.eyes.source.directory.ends.clone(),
            false => BTreeMap::from_iter(self.eyes.own_ends()).into(),
        };
        directory
    }

    /// The memberships in the user's copy, in order.
    fn memberships(&self) -> Vec<(GroupId, Principal)> {
        let directory = &self.eyes.source.directory;
        if !self.eyes.is_manager {
            return distinct(self.eyes.own_routes());
        }
        directory.groups().flat_map(|(group, _)| directory.members(group).iter().map(move |&it| (group, it))).collect()
    }
}

impl Telling<'_> {
    pub(super) fn tell_people(&mut self) -> Option<()> {
        let [was, is] = self.sides.each_ref().map(|side| side.eyes.is_manager);
        let mut stale = Vec::from_iter(self.edits.iter().filter_map(edited));
        if was != is {
            let directory = &self.sides[1].eyes.source.directory;
            self.take_room(directory.users.len() + directory.groups.len())?;
            stale.extend(directory.users().map(|(id, _)| Principal::User(id)));
            stale.extend(directory.groups().map(|(id, _)| Principal::Group(id)));
        } else if !is {
            let [old, new] = self.sides.each_ref().map(|side| distinct(side.eyes.own_principals()));
            stale.extend(only_in(&old, &new).chain(only_in(&new, &old)).chain(&self.mentioned));
        }
        self.take_room(stale.len())?;
        distinct(stale).into_iter().for_each(|principal| self.compare_principal(principal));
        if was && is {
            for edit in self.edits {
                if let Edit::Members { added, removed, .. } = edit {
                    self.take_room(added.len() + removed.len())?;
                }
                self.told.extend(matches!(edit, Edit::Members { .. } | Edit::End(..)).then(|| edit.clone()));
            }
        } else {
            self.compare_memberships();
            let [old, new] = self.sides.each_ref().map(Side::ends);
            self.told.extend(old.diff_ends(&new));
        }
        Some(())
    }

    fn compare_principal(&mut self, principal: Principal) {
        let [was, is] = self.sides.each_ref().map(|side| Some(&side.eyes).filter(|_| side.has(principal)));
        self.told.extend(match principal {
            Principal::User(id) => {
                let [was, is] = [was, is].map(|eyes| eyes?.told_of(id));
                Swap::of(was, is).map(|swap| Edit::User(id, swap))
            }
            Principal::Group(id) => {
                let [was, is] = [was, is].map(|eyes| eyes?.source.directory.group(id).cloned());
                Swap::of(was, is).map(|swap| Edit::Group(id, swap))
            }
        });
    }

    fn compare_memberships(&mut self) {
        let [old, new] = self.sides.each_ref().map(Side::memberships);
        let mut changes = BTreeMap::<GroupId, (Vec<Principal>, Vec<Principal>)>::new();
        only_in(&new, &old).for_each(|&(group, member)| changes.entry(group).or_default().0.push(member));
        only_in(&old, &new).for_each(|&(group, member)| changes.entry(group).or_default().1.push(member));
        self.told.extend(changes.into_iter().map(|(group, (added, removed))| Edit::Members { group, added, removed }));
    }
}

/// The user or group that the edit creates, changes or deletes.
fn edited(edit: &Edit) -> Option<Principal> {
    if let Edit::User(id, _) = *edit {
        return Some(id.into());
    }
    let Edit::Group(id, _) = *edit else { return None };
    Some(id.into())
}

/// Both lists are in order.
fn only_in<'a, T: Ord>(these: &'a [T], others: &'a [T]) -> impl Iterator<Item = &'a T> {
    these.iter().filter(|item| others.binary_search(item).is_err())
}
