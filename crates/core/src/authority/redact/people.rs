//! The directory of a redacted copy: all of it for a manager, and for anyone else the names that their copy mentions.

use rustc_hash::FxHashSet;

use super::Redactor;
use crate::{Directory, GroupId, Principal, Repository, User};

impl Redactor<'_> {
    /// Every principal and membership, without other people's email addresses.
    pub(super) fn whole_directory(&self) -> Directory {
        let source = &self.source.directory;
        let mut directory = source.clone();
        for (id, user) in source.users().filter(|&(id, user)| id != self.me && !user.email.is_empty()) {
            directory.set_user(id, Some(User { email: String::new(), ..user.clone() }));
        }
        directory
    }

    /// The user, and every group that holds them.
    fn own_principals(&self) -> impl Iterator<Item = Principal> {
        self.source.directory.groups_of(self.me).map(Principal::Group).chain([self.me.into()])
    }

    /// Adds the user's own routes to their groups.
    pub(super) fn link_own_groups(&self, excerpt: &mut Directory) {
        for member in self.own_principals() {
            for &group in self.source.directory.memberships(member) {
                excerpt.set_member(group, member, true);
            }
        }
    }

    /// Leaves in the copy's directory exactly the user, their groups and those whom the copy mentions.
    pub(super) fn name_people(&self, copy: &mut Repository) {
        let mut named: FxHashSet<Principal> = self.own_principals().collect();
        named.extend(copy.policies().flat_map(|(_, policy, _)| policy.entries()).map(|entry| entry.principal));
        named.extend(copy.all_details().filter_map(|(_, details)| details.checked_out_by.map(Principal::User)));
        let earlier = copy.directory.clone();
        for (id, _) in earlier.users().filter(|&(id, _)| !named.contains(&id.into())) {
            copy.directory.set_user(id, None);
        }
        for (id, _) in earlier.groups().filter(|&(id, _)| id != GroupId::EVERYONE && !named.contains(&id.into())) {
            copy.directory.set_group(id, None);
        }
        for principal in named {
            self.introduce(&mut copy.directory, principal);
        }
    }

    /// Adds a principal to an excerpt. Of another user, it tells only the name.
    pub(super) fn introduce(&self, excerpt: &mut Directory, principal: Principal) {
        let source = &self.source.directory;
        match principal {
            _ if excerpt.contains(principal) => {}
            Principal::Group(id) => excerpt.set_group(id, source.group(id).cloned()),
            Principal::User(id) if id == self.me => excerpt.set_user(id, source.user(id).cloned()),
            Principal::User(id) => {
                let name_only = |user: &User| User { email: String::new(), active: true, ..user.clone() };
                excerpt.set_user(id, source.user(id).map(name_only));
            }
        }
    }
}
