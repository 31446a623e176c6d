//! What a repository holds that its ACL and membership tables do not.

use std::collections::BTreeSet;

use whocan_core::wording::count;
use whocan_core::{Details, GroupId, OwnAcl, Policy, Principal, Reasons, Repository, WithoutAcl};

/// What the two tables together cannot hold of this repository, as phrases such as `restrictions on 3 elements`.
///
/// What changes access comes first. A bundle holds all of it.
pub fn table_omissions(repository: &Repository) -> Vec<String> {
    let directory = repository.directory();
    let elements = |test: fn(&Policy) -> bool| -> usize {
        repository.policies().filter(|(_, policy, _)| test(policy)).map(|(.., uses)| uses).sum()
    };
    let bare = repository.elements_where(|policy| policy.acl.is_none());
    let described = repository.elements().filter(|&id| *repository.details(id) != Details::default());
    let people = directory.users().filter(|(_, user)| !user.name.is_empty() || !user.email.is_empty());
    let named_groups = directory.groups().filter(|(_, group)| !group.name.is_empty());

    let counted = [
        ("restrictions on ", elements(|policy| !policy.restricted.is_empty()), "element", ""),
        ("entries for new documents in ", repository.all_new_documents().count(), "folder", ""),
        ("the inactive state of ", directory.users().filter(|(_, user)| !user.active).count(), "user", ""),
        (
            "the end of ",
            directory.users().filter(|&(id, _)| directory.account_end(id).is_some()).count(),
            "account",
            "",
        ),
        ("", elements(|policy| policy.acl.is_some() && policy.entries().is_empty()), "element", " with an empty ACL"),
        ("", bare.iter().filter(|id| !id.is_built_in()).count(), "element", " with no ACL"),
        ("", unmentioned(repository), "principal", " with no entry, membership or member"),
        ("", repository.roles().iter().filter(|role| !role.is_built_in()).count(), "custom role", ""),
        ("", repository.auditors().count(), "auditor", ""),
        ("", repository.guardrails().count(), "guardrail", ""),
        ("", repository.approval_rules().count(), "approval rule", ""),
        ("", repository.master_acls().count(), "master ACL", ""),
        ("display names and email addresses of ", people.count() + named_groups.count(), "principal", ""),
        ("metadata and links of ", described.count(), "element", ""),
    ];
    let setting = (repository.without_acl() == WithoutAcl::Open).then(|| "the setting `without_acl: open`".to_owned());
    let bound = (repository.own_acl() == OwnAcl::Bounded).then(|| "the setting `own_acl: bounded`".to_owned());
    let reasons = (repository.reasons() == Reasons::Required).then(|| "the setting `reasons: required`".to_owned());
    let present = counted.into_iter().filter(|&(_, number, ..)| number > 0);
    let phrases = present.map(|(before, number, noun, after)| format!("{before}{}{after}", count(number, noun)));
    setting.into_iter().chain(bound).chain(reasons).chain(phrases).collect()
}

/// How many users and groups no row of either table names.
fn unmentioned(repository: &Repository) -> usize {
    let directory = repository.directory();
    let entries = repository.policies().flat_map(|(_, policy, _)| policy.entries());
    let in_acls: BTreeSet<Principal> = entries.map(|entry| entry.principal).collect();
    let groups = directory.groups().map(|(id, _)| id);
    let empty_groups = groups.filter(|&id| id != GroupId::EVERYONE && directory.members(id).is_empty());
    let principals = directory.users().map(|(id, _)| Principal::from(id)).chain(empty_groups.map(Principal::from));
    principals.filter(|&principal| !in_acls.contains(&principal) && directory.memberships(principal).is_empty()).count()
}
