//! Answers on real data equal those of independent implementations.

use std::collections::{BTreeMap, BTreeSet};

use whocan_core::bundle::{BundleElement, BundleUser};
use whocan_core::{Actor, Bundle, Context, Kind, NamedEntry, Permission, Repository};

fn data(name: &str) -> String {
    format!("{}/../../../shared/data/{name}", env!("CARGO_MANIFEST_DIR"))
}

/// The repository, and the rows of its expected answers.
fn load(name: &str) -> (Repository, BTreeSet<String>) {
    let stem = data(name);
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

/// Each row of the file allows one user READ on one document.
fn hp_labs() -> Repository {
    let csv = std::fs::read_to_string(data("hp-americas-small.csv")).unwrap();
    let (mut users, mut documents) = (BTreeSet::new(), BTreeMap::<_, Vec<_>>::new());
    for row in csv.lines().skip(1) {
        let [path, _, user, ..] = Vec::from_iter(row.split(','))[..] else { panic!("{row}") };
        users.insert(&user["user:".len()..]);
        documents.entry(path).or_default().push(NamedEntry::allow(user, Permission::Read));
    }
    let mut bundle = Bundle::default();
    bundle.users = users.into_iter().map(BundleUser::new).collect();
    for (path, entries) in documents {
        let mut document = BundleElement::new(Kind::Document, path);
        document.entries = entries;
        bundle.elements.push(document);
    }
    Repository::from_bundle(bundle).unwrap()
}

#[test_with::path(../shared/data)]
#[test]
fn suggested_groups_shrink_the_hp_labs_data_to_6400_and_change_no_access() {
    let state = hp_labs();
    let found = state.suggest_groups();
    let plan = |action| state.plan(Context::new(Actor::Operator, 0), &[action]).unwrap();
    let (all, first) = (plan(found.take_all().unwrap()), plan(found.list()[0].take("first").unwrap()));
    assert!(all.impact().is_empty() && first.impact().is_empty());
    assert_eq!((state.size().total(), all.after().size()), (105_205, found.size_after()));
    assert!(found.size_after().total() <= 6_400, "{:?}", found.size_after());
    assert_eq!(first.after().size().total(), 105_205 - found.list()[0].saving());
}
