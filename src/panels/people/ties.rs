//! Memberships followed in both directions, and the order in which principals are listed.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use whocan_core::{Directory, GroupId, Needle, Principal, Repository, name_order};

use crate::platform::browser::{exact_time, now};
use crate::store::words::until;
use crate::widgets::principal_name;

/// Groups before users, each by name.
pub fn order(directory: &Directory, a: Principal, b: Principal) -> Ordering {
    let is_user = |principal| matches!(principal, Principal::User(_));
    let by_name = || name_order(principal_name(directory, a), principal_name(directory, b));
    is_user(a).cmp(&is_user(b)).then_with(by_name)
}

pub fn sort_by_name(directory: &Directory, principals: &mut [Principal]) {
    principals.sort_by(|&a, &b| order(directory, a, b));
}

/// Whether the text is in the principal's id, display name or email address.
pub fn matches(directory: &Directory, needle: &Needle, principal: Principal) -> bool {
    [directory.id_of(principal), directory.name_of(principal), email(directory, principal)]
        .iter()
        .any(|text| needle.matches(text))
}

pub fn email(directory: &Directory, principal: Principal) -> &str {
    match principal {
        Principal::User(user) => directory.user(user).map_or("", |user| &user.email),
        Principal::Group(_) => "",
    }
}

pub fn is_inactive(directory: &Directory, principal: Principal) -> bool {
    matches!(principal, Principal::User(user) if !directory.is_active(user))
}

/// Such as `until 9 Jan 2027, 00:00 CET`. An account keeps the end that it has come to.
pub fn account_end(directory: &Directory, principal: Principal) -> Option<String> {
    let Principal::User(user) = principal else { return None };
    let end = directory.account_end(user)?;
    Some(if directory.is_active(user) || end > now() { until(end) } else { format!("ended {}", exact_time(end)) })
}

/// The directory whose sync keeps them up to date, if one does and the reader may know.
pub fn owner(repository: &Repository, principal: Principal) -> Option<&str> {
    repository.identity(principal).map(|identity| &*identity.directory).filter(|name| !name.is_empty())
}

/// Every group that holds the principal: those that list it directly, then the rest. `everyone` goes without saying.
pub fn groups_holding(directory: &Directory, principal: Principal) -> Vec<Principal> {
    let parents = |member: Principal| directory.memberships(member).iter().map(|&group| group.into()).collect();
    let mut all = reached(principal, &parents);
    if let Principal::User(user) = principal {
        all.extend(directory.groups_of(user).filter(|&group| group != GroupId::EVERYONE).map(Principal::Group));
    }
    direct_first(directory, all, &|group| directory.memberships(principal).iter().any(|&own| group == own.into()))
}

/// Every user and group within the group: its direct members, then the rest.
pub fn members_within(directory: &Directory, group: GroupId) -> Vec<Principal> {
    direct_first(directory, within(directory, group), &|member| directory.members(group).contains(&member))
}

/// As [`members_within`], in no useful order.
pub fn within(directory: &Directory, group: GroupId) -> BTreeSet<Principal> {
    let subgroups = |holder| match holder {
        Principal::Group(holder) => directory
            .members(holder)
            .iter()
            .copied()
            .take_while(|member| matches!(member, Principal::Group(_)))
            .collect(),
        Principal::User(_) => Vec::new(),
    };
    let mut all = reached(group.into(), &subgroups);
    all.extend(directory.users_in(group).iter().copied().map(Principal::User));
    all
}

fn reached(start: Principal, next: &dyn Fn(Principal) -> Vec<Principal>) -> BTreeSet<Principal> {
    let (mut seen, mut pending) = (BTreeSet::new(), vec![start]);
    while let Some(principal) = pending.pop() {
        pending.extend(next(principal).into_iter().filter(|&found| seen.insert(found)));
    }
    seen
}

fn direct_first(
    directory: &Directory,
    all: BTreeSet<Principal>,
    is_direct: &dyn Fn(Principal) -> bool,
) -> Vec<Principal> {
    let (mut direct, mut nested): (Vec<_>, Vec<_>) = all.into_iter().partition(|&principal| is_direct(principal));
    sort_by_name(directory, &mut direct);
    sort_by_name(directory, &mut nested);
    [direct, nested].concat()
}

/// Such as `through copy-desk › editors`, from the group nearest the member.
pub fn route_in_words(directory: &Directory, route: &[GroupId]) -> String {
    format!("through {}", route.iter().map(|&group| directory.id_of(group)).collect::<Vec<_>>().join(" › "))
}

/// How the group comes to hold the member.
pub fn membership_in_words(directory: &Directory, member: Principal, group: GroupId) -> String {
    match &directory.route(member, group)[..] {
        [] | [_] => "direct".to_owned(),
        [between @ .., _] => route_in_words(directory, between),
    }
}

#[cfg(test)]
mod tests {
    use whocan_core::Bundle;

    use super::*;

    /// `staff` reaches `desk` by two routes.
    fn diamond() -> Repository {
        let json = r#"{"format": "whocan/1", "users": [{"id": "zoe"}, {"id": "al"}], "groups": [
            {"id": "staff", "members": ["group:news", "group:night", "user:zoe"]},
            {"id": "news", "members": ["group:desk"]}, {"id": "night", "members": ["group:desk"]},
            {"id": "desk", "members": ["user:al"]}, {"id": "public", "members": ["group:everyone"]}]}"#;
        Repository::from_bundle(Bundle::parse(json).unwrap()).unwrap()
    }

    fn ids(directory: &Directory, principals: Vec<Principal>) -> Vec<&str> {
        principals.into_iter().map(|principal| directory.id_of(principal)).collect()
    }

    #[test]
    fn direct_members_come_first_and_nobody_is_listed_twice() {
        let repository = diamond();
        let directory = repository.directory();
        let staff = directory.find_group("staff").unwrap();
        assert_eq!(ids(directory, members_within(directory, staff)), ["news", "night", "zoe", "desk", "al"]);
    }

    #[test]
    fn each_group_of_a_person_comes_with_its_route() {
        let repository = diamond();
        let directory = repository.directory();
        let al = directory.resolve("user:al").unwrap();
        let how = |group| membership_in_words(directory, al, directory.find_group(group).unwrap());
        assert_eq!(ids(directory, groups_holding(directory, al)), ["desk", "news", "night", "public", "staff"]);
        assert_eq!(["desk", "staff", "public"].map(how), ["direct", "through desk › news", "through everyone"]);
    }
}
