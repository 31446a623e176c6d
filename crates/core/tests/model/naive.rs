//! The access model at its most obvious, with no cache and no bit set: what the fast code must agree with.

use std::collections::BTreeSet;

use whocan_core::{
    Effect, ElementId, GroupId, Kind, Permission, Permissions, Principal, Repository, Timestamp, UserId, WithoutAcl,
};

/// A moment before any end.
const AT_ONCE: Timestamp = Timestamp::MIN;

/// Whether the principal is the user, or a group that holds them.
pub fn covers(state: &Repository, principal: Principal, user: UserId) -> bool {
    covers_at(state, principal, user, AT_ONCE)
}

pub fn covers_at(state: &Repository, principal: Principal, user: UserId, moment: Timestamp) -> bool {
    match principal {
        Principal::User(other) => other == user,
        Principal::Group(GroupId::EVERYONE) => true,
        Principal::Group(group) => state.directory().members(group).iter().any(|&member| {
            state.directory().membership_end(group, member).is_none_or(|end| moment < end)
                && covers_at(state, member, user, moment)
        }),
    }
}

pub fn is_administrator(state: &Repository, user: UserId) -> bool {
    !permissions(state, user, ElementId::CONTENT_ADMIN).is_empty()
}

/// The answer, and the code of the rule that gave it.
pub fn decide(state: &Repository, user: UserId, permission: Permission, element: ElementId) -> (bool, &'static str) {
    decide_at(state, user, permission, element, AT_ONCE)
}

/// It reads each end where it meets it, and takes nothing out of the state.
pub fn decide_at(
    state: &Repository,
    user: UserId,
    permission: Permission,
    element: ElementId,
    moment: Timestamp,
) -> (bool, &'static str) {
    let Some(person) = state.directory().user(user) else { return (false, "unknown-user") };
    let Some(policy) = state.policy(element) else { return (false, "unknown-element") };
    if !person.active || state.directory().account_end(user).is_some_and(|end| end <= moment) {
        return (false, "inactive");
    }
    if !policy.kind.permissions().contains(permission) {
        return (false, "not-supported");
    }
    if policy.kind != Kind::ContentAdmin {
        if Permission::ALL.into_iter().any(|it| decide_at(state, user, it, ElementId::CONTENT_ADMIN, moment).0) {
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
                && policy.end(entry.principal, permission).is_none_or(|end| moment < end)
                && covers_at(state, entry.principal, user, moment)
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
    grants_at(state, AT_ONCE)
}

pub fn grants_at(state: &Repository, moment: Timestamp) -> BTreeSet<(UserId, ElementId, Permission)> {
    let pairs = users(state).into_iter().flat_map(|user| state.elements().map(move |element| (user, element)));
    let all = pairs.flat_map(|(user, element)| Permission::ALL.map(|permission| (user, element, permission)));
    all.filter(|&(user, element, permission)| decide_at(state, user, permission, element, moment).0).collect()
}
