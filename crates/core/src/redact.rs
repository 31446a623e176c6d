//! A copy of a repository that holds only what one actor may see, for sending to their browser.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::Permission::{Protect, Read};
use crate::catalog::Catalog;
use crate::{
    Acl, Actor, Directory, ElementId, Entry, Permissions, Policy, PolicyId, Principal, Repository, Sight, User, UserId,
};

impl Sight<'_> {
    /// The repository with everything hidden from the actor taken out. Ids are unchanged.
    ///
    /// The actor holds exactly the same permissions in the copy. Where they hold PROTECT, so does everyone
    /// else. An ACL that they may not view is replaced by one entry that says what they hold.
    pub fn redacted(&self) -> Repository {
        let source = self.repository;
        let (Actor::User(me), false) = (self.actor, self.is_administrator()) else { return source.clone() };
        let is_manager = self.is_manager();
        let mut catalog = Catalog::default();
        catalog.without_acl = source.without_acl();
        if is_manager {
            catalog.roles.clone_from(&source.catalog.roles);
            catalog.masters.clone_from(&source.catalog.masters);
        }

        let mut copy = Repository::vacant(Directory::new(), catalog);
        let mut named = BTreeSet::from([me.into()]);
        let mut by_policy: FxHashMap<PolicyId, Vec<ElementId>> = FxHashMap::default();
        for (id, policy) in source.rows().filter(|&(id, _)| self.knows(id)) {
            by_policy.entry(policy).or_default().push(id);
            *copy.parents.slot(id.index()) = self.parent(id).map_or(0, |parent| parent.0);
            copy.names.set(id.index(), source.name(id));
            let details = self.details(id);
            named.extend(details.checked_out_by.map(Principal::User));
            copy.set_details(id, details);
        }
        for elements in by_policy.values() {
            let policy = self.visible_policy(me, elements[0], is_manager);
            named.extend(policy.iter().flat_map(Policy::entries).map(|entry| entry.principal));
            copy.set_policy(elements, policy.as_ref());
        }
        copy.index_children();
        copy.directory = if is_manager { whole(&source.directory, me) } else { excerpt(&source.directory, me, named) };
        copy
    }

    fn visible_policy(&self, me: UserId, element: ElementId, is_manager: bool) -> Option<Policy> {
        let policy = self.repository.policy(element)?;
        let held = self.permissions(element);
        if held.contains(Read) || held.contains(Protect) {
            return Some(policy.clone());
        }
        let allow = |user: UserId, permissions| Entry::new(user.into(), permissions, Permissions::NONE);
        let acl: Acl = if element == ElementId::CONTENT_ADMIN && is_manager {
            // Administrators can reach what a manager manages, so the manager may know who they are.
            self.repository.administrators().into_iter().map(|user| allow(user, Read.into())).collect()
        } else {
            [allow(me, held)].into_iter().collect()
        };
        Some(Policy { acl: Some(acl), ..Policy::bare(policy.kind) })
    }
}

/// Every principal and membership, without other people's email addresses.
fn whole(source: &Directory, me: UserId) -> Directory {
    let mut directory = source.clone();
    for (id, user) in source.users().filter(|&(id, user)| id != me && !user.email.is_empty()) {
        directory.set_user(id, Some(User { email: String::new(), ..user.clone() }));
    }
    directory
}

/// The names of `named`, and the user's own routes to their groups.
fn excerpt(source: &Directory, me: UserId, mut named: BTreeSet<Principal>) -> Directory {
    let mut directory = Directory::new();
    for member in source.groups_of(me).map(Principal::Group).chain([me.into()]) {
        named.insert(member);
        for &group in source.memberships(member) {
            directory.set_member(group, member, true);
        }
    }
    for principal in named {
        match principal {
            Principal::Group(id) => directory.set_group(id, source.group(id).cloned()),
            Principal::User(id) if id == me => directory.set_user(id, source.user(id).cloned()),
            Principal::User(id) => {
                let name_only = |user: &User| User { email: String::new(), active: true, ..user.clone() };
                directory.set_user(id, source.user(id).map(name_only));
            }
        }
    }
    directory
}
