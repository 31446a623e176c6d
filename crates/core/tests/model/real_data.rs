//! Answers on real data equal those of independent implementations.

use std::collections::BTreeSet;

use whocan_core::{Bundle, Permission, Repository};

/// The repository, and the rows of its expected answers.
fn load(name: &str) -> (Repository, BTreeSet<String>) {
    let stem = format!("{}/../../../shared/data/{name}", env!("CARGO_MANIFEST_DIR"));
    let json = std::fs::read_to_string(format!("{stem}.json")).unwrap();
    let expected = std::fs::read_to_string(format!("{stem}.expected.csv")).unwrap();
    let rows = expected.lines().skip(1).map(str::to_owned).collect();
    (Repository::from_bundle(Bundle::parse(&json).unwrap()).unwrap(), rows)
}

#[test_with::path(../shared/data)]
#[test]
fn decisions_equal_the_jdks() {
    let (state, expected) = load("jdk-acl");
    let mut rows = BTreeSet::new();
    for (id, user) in state.directory().users() {
        for element in state.view(id).elements(whocan_core::Permissions::ALL) {
            let (kind, held) = (state.kind(element).unwrap(), state.permissions(id, element));
            rows.insert(format!("{},{kind},{},{held}", user.id, state.path(element)));
        }
    }
    assert_eq!(rows, expected);
}

#[test_with::path(../shared/data)]
#[test]
fn counts_on_kubernetes_equal_the_expected_ones() {
    let (state, expected) = load("kubernetes");
    let rows = state.directory().users().map(|(id, user)| {
        let view = state.view(id);
        format!("{},{}", user.id, Permission::ALL.map(|permission| view.count(permission).to_string()).join(","))
    });
    assert_eq!(rows.collect::<BTreeSet<_>>(), expected);
}
