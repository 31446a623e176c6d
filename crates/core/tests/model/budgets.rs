//! A change is held to its budget, and bulk work costs what it touches. Steps of work stand in for time.

use serde_json::{Value, json};
use whocan_core::{Authority, Code, Context, Error, Plan};

use crate::office::{Office, actions, export, set, throughout};
use crate::random::check;

fn doublings(times: usize) -> Vec<Value> {
    let copy =
        |number| json!({"copy": {"element": "/News", "to": "/News", "name": format!("{number}"), "acls": "target"}});
    (0..times).map(copy).collect()
}

#[track_caller]
fn assert_too_large(outcome: Result<Plan, Error>, words: &str) {
    let error = outcome.map(|plan| plan.summary()).unwrap_err();
    assert!(error.code == Code::TooLarge && error.to_string().contains(words), "{error}");
}

/// Plans a change with a budget of so many steps.
fn within(office: &Office, user: &str, steps: u64, change: Vec<Value>) -> Result<Plan, Error> {
    let mut authority = Authority::from(office.user(user));
    (authority.limits.budget.work, authority.limits.administrators_budget.work) = (steps, steps);
    office.state.plan(Context::new(authority, 0), &actions(change.into()))
}

/// The office with so many more documents in /News, each with a description.
fn crowded(documents: usize) -> Office {
    let mut office = Office::new();
    let document =
        |number| json!({"kind": "document", "path": format!("/News/{number}"), "details": {"description": "x"}});
    let bundle = json!({"format": "whocan/1", "elements": Vec::from_iter((0..documents).map(document))});
    office.commit("root", json!({"import": {"bundle": bundle}}));
    office
}

#[test]
fn a_folder_cannot_be_doubled_without_end() {
    let office = Office::new();
    assert_eq!(office.plan("ada", doublings(10).into()).unwrap().created().len(), 10);
    assert_too_large(office.plan("ada", doublings(20).into()), "adds more than the 32 MiB");
}

#[test]
fn copied_text_counts_and_an_administrator_may_copy_more() {
    let mut office = Office::new();
    office.commit("ada", json!({"describe": {"element": "/News/today", "set": {"description": "x".repeat(16_000)}}}));
    assert_too_large(office.plan("ada", doublings(12).into()), "adds more than the 32 MiB");
    office.plan("root", doublings(12).into()).unwrap();
}

#[test]
fn looking_at_what_one_may_not_change_is_work_too() {
    let mut assignment = throughout(set("/News", "allow", "user:eve", "READ"));
    assignment["assign"]["skip_forbidden"] = true.into();
    let office = crowded(2_000);
    within(&office, "ada", 20_000, vec![assignment.clone()]).unwrap();
    assert_too_large(within(&office, "ada", 20_000, vec![assignment; 150]), "more than the 20,000 steps of work");
}

#[test]
fn deletions_in_a_row_share_one_pass() {
    let deletions = (0..100).map(|number| json!({"delete": {"element": format!("/News/{number}")}}));
    let office = crowded(10_000);
    let plan = within(&office, "root", 20_000, deletions.collect()).unwrap();
    assert_eq!(office.state.element_count() - plan.after().element_count(), 100);
}

#[test]
fn the_order_of_a_file_makes_no_difference() {
    let group = |number: usize| json!({"id": format!("g{number}"), "members": [format!("group:g{}", number + 1)]});
    let document = |number: &usize| json!({"kind": "document", "path": format!("/Flat/{number}")});
    let import = |order: &[usize], last: Value| {
        let groups = Vec::from_iter(order.iter().copied().map(group).chain([last]));
        let bundle =
            json!({"format": "whocan/1", "groups": groups, "elements": Vec::from_iter(order.iter().map(document))});
        Office::new().plan("root", json!({"import": {"bundle": bundle}}))
    };
    let orders = [Vec::from_iter(0..300), (0..300).rev().collect(), (0..300).map(|number| number * 7 % 300).collect()];
    let exports = orders.each_ref().map(|order| export(import(order, json!({"id": "g300"})).unwrap().after()));
    assert!(exports[0] == exports[1] && exports[0] == exports[2]);
    for order in &orders {
        let error = import(order, json!({"id": "g300", "members": ["group:g0"]})).map(drop).unwrap_err();
        assert!(error.to_string().contains("groups would form a cycle"), "{error}");
    }
}

#[test]
fn in_a_large_directory_only_the_first_unknown_names_get_a_suggestion() {
    let users = Vec::from_iter((0..20_000).map(|number| json!({"id": format!("person{number}")})));
    let office = Office::of(json!({"format": "whocan/1", "users": users}));
    let suggests =
        |&misses: &usize| office.state.directory().resolve_after("user:preson7", misses).unwrap_err().hint.is_some();
    assert_eq!((0..600).filter(suggests).count(), 10);
    office.state.directory().resolve_after("user:person7", 600).unwrap();
}

#[test]
fn holdings_are_what_asking_about_everyone_would_find() {
    check(64, |dice| {
        let state = dice.repository();
        for element in state.elements() {
            let held = state.directory().users().map(|(user, _)| (user, state.permissions(user, element)));
            assert_eq!(state.holdings(element, None), Vec::from_iter(held.filter(|(_, held)| !held.is_empty())));
        }
    });
}
