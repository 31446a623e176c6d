//! The workloads have their stated sizes. Large differs from Medium only in its numbers, and is too slow to build here.

use std::collections::HashSet;

use whocan_core::Permission::Protect;
use whocan_core::{ElementId, Repository};

use crate::build;

fn distinct_acls(repository: &Repository) -> usize {
    repository.policies().map(|(_, policy, _)| &policy.acl).collect::<HashSet<_>>().len()
}

fn assert_medium_sized(repository: &Repository) {
    let directory = repository.directory();
    assert_eq!(repository.element_count(), 100_000);
    assert_eq!(directory.users().count(), 5_000);
    assert_eq!(directory.groups().filter(|(_, group)| group.id != "everyone").count(), 500);
    assert_eq!(directory.users_in(directory.resolve_group("all-staff").unwrap()).len(), 1_000);
    assert_eq!(repository.children(repository.resolve(&"/Archive".into()).unwrap()).len(), 10_000);
    assert_eq!(repository.who_can(Protect, ElementId::CONTENT_ADMIN), [directory.resolve_user("admin").unwrap()]);
}

#[test]
fn medium_shares_two_thousand_acls() {
    let medium = build("medium");
    assert_medium_sized(&medium);
    assert_eq!(distinct_acls(&medium), 2_000);
}

#[test]
fn hostile_shares_no_acl() {
    let hostile = build("hostile");
    assert_medium_sized(&hostile);
    assert_eq!(distinct_acls(&hostile), 100_000);
}

#[test]
fn lived_in_has_versions_metadata_categories_guardrails_and_a_long_log() {
    let chapters = whocan_sample::chapters("lived-in").unwrap();
    assert!(chapters.len() > 2_000 && chapters.is_sorted_by_key(|chapter| -chapter.seconds_ago));
    let lived_in = crate::planning(chapters).last().unwrap().after().clone();
    let all = Vec::from_iter(lived_in.elements().map(|element| lived_in.details(element)));
    let versioned = Vec::from_iter(all.iter().filter(|details| !details.versions.is_empty()));
    assert_eq!((all.len(), versioned.len(), lived_in.guardrails().count()), (100_203, 19_600, 200));
    assert!(versioned.iter().all(|details| details.values.len() == 2 && details.categories.len() == 1));
}
