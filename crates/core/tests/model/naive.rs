//! The access model at its most obvious, with no cache and no bit set: what the fast code must agree with.

use std::collections::BTreeSet;

use whocan_core::{
    Effect, ElementId, GroupId, Kind, Permission, Permissions, Principal, Repository, UserId, WithoutAcl,
};

/// Whether the principal is the user, or a group that holds them.
pub fn covers(state: &Repository, principal: Principal, user: UserId) -> bool {
    match principal {
        Principal::User(other) => other == user,
        Principal::Group(GroupId::EVERYONE) => true,
        Principal::Group(group) => state.directory().members(group).iter().any(|&member| covers(state, member, user)),
    }
}

pub fn is_administrator(state: &Repository, user: UserId) -> bool {
    !permissions(state, user, ElementId::CONTENT_ADMIN).is_empty()
}

/// The answer, and the code of the rule that gave it.
pub fn decide(state: &Repository, user: UserId, permission: Permission, element: ElementId) -> (bool, &'static str) {
    let Some(person) = state.directory().user(user) else { return (false, "unknown-user") };
    let Some(policy) = state.policy(element) else { return (false, "unknown-element") };
    if !person.active {
        return (false, "inactive");
    }
    if !policy.kind.permissions().contains(permission) {
        return (false, "not-supported");
    }
    if policy.kind != Kind::ContentAdmin {
        if is_administrator(state, user) {
            return (true, "administrator");
        }
        if policy.restricted.contains(permission) {
            return (false, "restricted");
        }
        if policy.acl.is_none() {
            return (state.without_acl() == WithoutAcl::Open, "no-acl");
        }
    }
    let says = |personal: bool, effect: Effect| {
        policy.entries().iter().any(|entry| {
            matches!(entry.principal, Principal::User(_)) == personal
                && entry.effect(permission) == effect
                && covers(state, entry.principal, user)
        })
    };
    match () {
        () if says(true, Effect::Allow) => (true, "own-allow"),
        () if says(true, Effect::Deny) => (false, "own-deny"),
        () if says(false, Effect::Deny) => (false, "group-deny"),
        () if says(false, Effect::Allow) => (true, "group-allow"),
        () => (false, "no-entry"),
    }
}

pub fn permissions(state: &Repository, user: UserId, element: ElementId) -> Permissions {
    Permission::ALL.into_iter().filter(|&permission| decide(state, user, permission, element).0).collect()
}

pub fn users(state: &Repository) -> Vec<UserId> {
    state.directory().users().map(|(id, _)| id).collect()
}

/// Everything that anyone holds.
pub fn grants(state: &Repository) -> BTreeSet<(UserId, ElementId, Permission)> {
    let pairs = users(state).into_iter().flat_map(|user| state.elements().map(move |element| (user, element)));
    pairs
        .flat_map(|(user, element)| permissions(state, user, element).iter().map(move |held| (user, element, held)))
        .collect()
}
