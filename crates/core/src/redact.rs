//! A copy of a repository that holds only what one actor may see, for sending to their browser.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::Permission::{Protect, Read};
use crate::catalog::Catalog;
use crate::{
    Acl, Actor, Directory, Edit, ElementId, Entry, Kind, Permissions, Policy, PolicyId, Principal, Repository, Sight,
    Swap, User, UserId,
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

    /// As [`Sight::redacted`], given `copy`, which is the actor's copy of the earlier state `before`.
    ///
    /// Most commits edit ACLs without changing what the actor holds. Those cost no more than their own size.
    pub fn redacted_since(&self, before: &Repository, copy: &Repository) -> Repository {
        self.patched(before, copy.clone()).unwrap_or_else(|| self.redacted())
    }

    /// `None` where the edits could change what the actor knows of.
    fn patched(&self, before: &Repository, mut copy: Repository) -> Option<Repository> {
        let (Actor::User(me), false) = (self.actor, self.is_administrator()) else { return None };
        let is_manager = self.is_manager();
        for edit in before.diff(self.repository) {
            let Edit::Policy(elements, Swap { before: Some(old), after: Some(new) }) = edit else { return None };
            let held = self.permissions(elements[0]);
            if new.kind == Kind::ContentAdmin || held != before.permissions(me, elements[0]) {
                return None;
            }
            if !shows_acl(held) {
                continue;
            }
            if !is_manager {
                // Whether a name that leaves this ACL stays in their excerpt depends on every other ACL.
                if old.entries().iter().any(|entry| new.entry(entry.principal).mentioned().is_empty()) {
                    return None;
                }
                for entry in new.entries() {
                    introduce(&mut copy.directory, &self.repository.directory, me, entry.principal);
                }
            }
            copy.set_policy(&elements, Some(&new));
        }
        Some(copy)
    }

    fn visible_policy(&self, me: UserId, element: ElementId, is_manager: bool) -> Option<Policy> {
        let policy = self.repository.policy(element)?;
        let held = self.permissions(element);
        if shows_acl(held) {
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

fn shows_acl(held: Permissions) -> bool {
    held.contains(Read) || held.contains(Protect)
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
        introduce(&mut directory, source, me, principal);
    }
    directory
}

/// Adds a principal to an excerpt. Of another user, it tells only the name.
fn introduce(excerpt: &mut Directory, source: &Directory, me: UserId, principal: Principal) {
    match principal {
        _ if excerpt.contains(principal) => {}
        Principal::Group(id) => excerpt.set_group(id, source.group(id).cloned()),
        Principal::User(id) if id == me => excerpt.set_user(id, source.user(id).cloned()),
        Principal::User(id) => {
            let name_only = |user: &User| User { email: String::new(), active: true, ..user.clone() };
            excerpt.set_user(id, source.user(id).map(name_only));
        }
    }
}
