//! Mistakes that other products have shipped.

use serde_json::{Value, json};
use whocan_core::{ErrorKind, Needle, Permission, Skip};

use crate::office::{Office, join, set, throughout};

#[test]
fn a_recursive_grant_keeps_unnamed_entries_and_local_exceptions() {
    let mut office = Office::new();
    office.commit("mia", set("/News/today", "deny", "group:interns", "WRITE"));
    office.commit("mia", throughout(set("/News", "allow", "group:contractors", "READ LIST")));
    let held = ["eve", "ada", "bob"].map(|user| office.held(user, "/News/today"));
    assert_eq!(held, ["READ", "READ WRITE PUBLISH", "READ PUBLISH"]);
}

#[test]
fn a_bulk_change_authorises_every_target() {
    let mut office = Office::new();
    office.commit("root", set("/News/Drafts/plan", "unset", "user:mia", "PROTECT"));
    let mut grant = throughout(set("/News", "allow", "user:eve", "READ"));
    assert_eq!(office.refusal("mia", grant.clone()).message, "you need PROTECT on `document:/News/Drafts/plan`");
    grant["assign"]["skip_forbidden"] = true.into();
    let plan = office.plan("mia", grant).unwrap();
    assert_eq!(plan.skipped()[&Skip::Forbidden], [office.element("/News/Drafts/plan")]);
    assert_eq!(plan.impact().describe(), ["1 person gains READ on 3 elements"]);
}

#[test]
fn search_finds_nothing_hidden() {
    let office = Office::new();
    let found = |user| office.state.sight(office.user(user)).redacted().search(&Needle::new("SAL")).len();
    assert_eq!((found("ada"), found("bob")), (1, 0));
}

#[test]
fn a_denial_names_its_entry_and_the_route_to_it() {
    let mut office = Office::new();
    office.commit("mia", set("/News", "deny", "group:editors", "WRITE"));
    let decision = office.state.decide(office.user("bob"), Permission::Write, office.element("/News"));
    assert_eq!(
        decision.explain(office.state.directory()),
        "Denied: editors is denied WRITE here, and bob is in editors through interns."
    );
}

#[test]
fn copying_or_deleting_a_folder_checks_every_descendant_without_naming_a_hidden_one() {
    let mut office = Office::new();
    office.commit("root", set("/News/Drafts", "deny", "user:bob", "LIST"));
    office.commit("root", set("/News/Drafts/plan", "deny", "user:bob", "READ WRITE"));
    for change in [
        json!({"delete": {"element": "/News/Drafts"}}),
        json!({"copy": {"element": "/News/Drafts", "to": "/News", "name": "Mine", "acls": "target"}}),
    ] {
        let refusal = office.refusal("bob", change);
        assert_eq!(refusal.kind, ErrorKind::Security);
        assert!(!format!("{refusal:?}").contains("plan"), "{refusal}");
    }
}

#[test]
fn a_copy_keeps_its_acls_or_takes_the_targets() {
    for (acls, held) in [("source", "READ WRITE"), ("target", "")] {
        let mut office = Office::new();
        office.commit("root", json!({"copy": {"element": "/News/Drafts", "to": "/Finance", "acls": acls}}));
        assert_eq!(office.held("bob", "/Finance/Drafts/plan"), held);
    }
}

#[test]
fn two_routes_to_a_group_are_not_a_cycle() {
    let mut office = Office::new();
    office.commit("root", json!([join("contractors", "group:interns"), join("editors", "group:contractors")]));
    assert_eq!(
        office.refusal("root", join("interns", "group:editors")).message,
        "groups would form a cycle: `interns` holds `editors` holds `interns`"
    );
}

#[test]
fn a_principal_is_the_same_however_it_is_typed() {
    let mut office = Office::new();
    office.commit("root", json!({"create_user": {"id": "Zo\u{eb}"}}));
    assert_eq!(office.user("ZOE\u{308}"), office.user("zo\u{eb}"));
    assert_eq!(office.refusal("root", json!({"create_user": {"id": "ADA"}})).kind, ErrorKind::AlreadyExists);
}

#[test]
fn a_recreated_name_has_nothing_and_its_old_acl_stays_closed() {
    let mut office = Office::new();
    office.commit("root", json!({"set_without_acl": "open"}));
    office.commit("root", json!([{"delete_principal": {"principal": "user:ada"}}, {"create_user": {"id": "ada"}}]));
    assert_eq!([office.held("ada", "/Finance"), office.held("ada", "/News")], ["", ""]);
}

/// /News/today has a type and a value that only administrators can see. `ada` can see the type `Memo`.
fn classified() -> Office {
    let mut office = Office::new();
    let create = |kind, name| json!({"create": {"kind": kind, "name": name}});
    office.commit("root", json!([create("doc-type", "Scoop"), create("doc-type", "Memo"), create("field", "Source")]));
    office.commit("root", set("doc-type:/Memo", "allow", "user:ada", "READ"));
    office.commit("root", describe(json!({"doc_type": "doc-type:/Scoop", "values": {"Source": "A clerk"}})));
    office
}

fn describe(set: Value) -> Value {
    json!({"describe": {"element": "/News/today", "set": set}})
}

#[test]
fn a_copy_says_when_it_leaves_out_what_is_hidden_from_its_maker() {
    let office = classified();
    let copy = json!({"copy": {"element": "/News/today", "to": "/News/Drafts", "acls": "source"}});
    let [whole, partial] = ["root", "ada"].map(|user| office.plan(user, copy.clone()).unwrap());
    let values = [&whole, &partial].map(|plan| plan.after().details(plan.created()[0]).values.len());
    assert_eq!((values, whole.warnings().len()), ([1, 0], 0));
    assert_eq!(
        partial.warnings(),
        ["`/News/Drafts/today` is copied without the types, values or links hidden from you"]
    );
}

#[test]
fn a_hidden_type_is_neither_cleared_nor_replaced() {
    let office = classified();
    assert_eq!(office.plan("ada", describe(json!({"doc_type": null}))).unwrap().edits(), []);
    let memo = describe(json!({"doc_type": "doc-type:/Memo"}));
    assert_eq!(
        office.refusal("ada", memo.clone()).message,
        "`document:/News/today` already has a type, which is hidden from you"
    );
    assert_eq!(office.plan("root", memo).unwrap().edits().len(), 1);
}

#[test]
fn a_folder_takes_the_targets_acl_only_when_nobody_else_has_something_in_it_checked_out() {
    let mut office = Office::new();
    office.commit("bob", json!({"check_out": {"document": "/News/Drafts/plan"}}));
    let relocate = |acls| json!({"move": {"element": "/News/Drafts", "to": "/Finance", "acls": acls}});
    assert_eq!(
        office.refusal("root", relocate("target")).message,
        "`document:/News/Drafts/plan` is checked out by bob"
    );
    office.plan("root", json!([{"cancel_check_out": {"document": "/News/Drafts/plan"}}, relocate("target")])).unwrap();
    office.commit("root", relocate("source"));
    assert_eq!(office.held("bob", "/Finance/Drafts/plan"), "READ WRITE");
}
