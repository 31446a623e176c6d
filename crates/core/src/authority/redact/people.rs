//! The directory of a redacted copy: all of it for a manager, and for anyone else the names that their copy mentions.

use rustc_hash::FxHashSet;

use super::Redactor;
use crate::{Directory, GroupId, Principal, Repository, Tenure, Timestamp, User, UserId};

impl Redactor<'_> {
    /// Every principal and membership, without other people's email addresses.
    pub(super) fn whole_directory(&self) -> Directory {
        let source = &self.source.directory;
        let mut directory = source.clone();
        for (id, _) in source.users().filter(|&(id, user)| id != self.me && !user.email.is_empty()) {
            directory.set_user(id, self.told_of(id));
        }
        directory
    }

    /// The user, their own routes to their groups, and those whom the copy mentions.
    pub(super) fn excerpt_of_directory(&self, copy: &Repository) -> Directory {
        let mut named: FxHashSet<Principal> = self.own_principals().collect();
        named.extend(copy.policies().flat_map(|(_, policy, _)| policy.entries()).map(|entry| entry.principal));
        named.extend(copy.all_new_documents().flat_map(|(_, entries)| entries.entries()).map(|entry| entry.principal));
        named.extend(copy.all_details().filter_map(|(_, details)| details.checked_out_by.map(Principal::User)));
        let mut excerpt = Directory::new();
        for principal in named {
            match principal {
                Principal::Group(id) => excerpt.set_group(id, self.source.directory.group(id).cloned()),
                Principal::User(id) => excerpt.set_user(id, self.told_of(id)),
            }
        }
        self.own_routes().for_each(|(group, member)| excerpt.set_member(group, member, true));
        self.own_ends().for_each(|(tenure, end)| excerpt.set_end(tenure, Some(end)));
        excerpt
    }

    /// The user, and every group that holds them.
    pub(super) fn own_principals(&self) -> impl Iterator<Item = Principal> {
        self.source.directory.groups_of(self.me).map(Principal::Group).chain([self.me.into()])
    }

    /// The memberships by which the user is in their groups.
    pub(super) fn own_routes(&self) -> impl Iterator<Item = (GroupId, Principal)> {
        let groups = |member| self.source.directory.memberships(member).iter().map(move |&group| (group, member));
        self.own_principals().flat_map(groups)
    }

    /// The ends of the user's account and of those memberships.
    pub(super) fn own_ends(&self) -> impl Iterator<Item = (Tenure, Timestamp)> {
        let routes = self.own_routes().map(|(group, member)| Tenure::Membership(group, member));
        routes.chain([Tenure::Account(self.me)]).filter_map(|tenure| Some((tenure, self.source.directory.end(tenure)?)))
    }

    /// A user as the copy has them, if it does. Someone who manages nothing is told only the name of another.
    pub(super) fn told_of(&self, id: UserId) -> Option<User> {
        let user = self.source.directory.user(id)?.clone();
        let is_whole = id == self.me || self.sight.sees_everything;
        Some(if is_whole {
            user
        } else {
            User { email: String::new(), active: user.active || !self.is_manager, ..user }
        })
    }
}
