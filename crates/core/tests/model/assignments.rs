//! Assignments with exceptions, the edits that keep the rest of an entry, and what a step says that it did.

use serde_json::{Value, json};

use crate::office::{Office, set, throughout};

fn except(mut assign: Value, excepted: &[&str]) -> Value {
    json!({"assign_except": {"assignment": assign["assign"].take(), "except": excepted}})
}

fn edit(edit: Value) -> Value {
    json!({"assign": {"to": {"elements": ["/News/today"]}, "edit": edit}})
}

/// What eve's entry on /News/today allows and denies.
fn entry(office: &Office) -> [String; 2] {
    let entry = office.state.policy(office.element("/News/today")).unwrap().entry(office.user("eve").into());
    [entry.allow.to_string(), entry.deny.to_string()]
}

fn with_mixed_entry() -> Office {
    let mut office = Office::new();
    let entry = [("allow", "READ"), ("deny", "WRITE PUBLISH")];
    office
        .commit("root", json!(entry.map(|(effect, permissions)| set("/News/today", effect, "user:eve", permissions))));
    office
}

#[test]
fn an_exception_is_a_rule_about_where_things_are_when_it_is_committed() {
    let grant = except(throughout(set("/News", "allow", "user:eve", "READ")), &["/News/Drafts"]);
    for user in ["root", "mia"] {
        let mut office = Office::new();
        office.commit("root", json!({"move": {"element": "/News/today", "to": "/News/Drafts"}}));
        office.commit("root", json!({"create": {"kind": "document", "parent": "/News", "name": "new"}}));
        office.commit(user, grant.clone());
        let held = ["/News", "/News/new", "/News/Drafts", "/News/Drafts/today"].map(|path| office.held("eve", path));
        assert_eq!(held, ["READ", "READ", "", ""]);
        assert_eq!(office.log[2].summary, "Allow READ for eve on 2 elements in /News, except /News/Drafts");
    }
}

#[test]
fn a_delegate_needs_no_right_to_what_she_excepts_and_cannot_except_what_is_hidden() {
    let mut office = Office::new();
    office.commit("root", set("/News/Drafts/plan", "unset", "user:mia", "PROTECT"));
    let grant = throughout(set("/News", "allow", "user:eve", "READ"));
    assert!(office.plan("mia", grant.clone()).is_err());
    assert!(office.plan("mia", except(grant.clone(), &["/News/Drafts"])).is_ok());
    let [hidden, missing] = ["/Finance", "/Fiction"].map(|path| office.refusal("mia", except(grant.clone(), &[path])));
    assert_eq!(hidden.message.replace("Finance", "Fiction"), missing.message);
}

#[test]
fn merging_a_master_acl_sets_only_what_it_mentions() {
    let mut office = with_mixed_entry();
    let acl = json!([{"principal": "user:eve", "allow": ["WRITE", "LIST"], "deny": ["PROTECT"]}]);
    office.commit("root", json!({"save_master_acl": {"name": "M", "acl": acl}}));
    for (keep_denials, expected) in
        [(false, ["READ WRITE", "PROTECT PUBLISH"]), (true, ["READ", "PROTECT WRITE PUBLISH"])]
    {
        let (mut office, mut merge) = (office.clone(), edit(json!({"merge_master_acl": {"name": "m"}})));
        merge["assign"]["keep_denials"] = keep_denials.into();
        office.commit("mia", merge);
        assert_eq!(entry(&office), expected);
        assert_eq!(office.held("ada", "/News/today"), "READ WRITE PUBLISH");
    }
}

#[test]
fn unsetting_allows_leaves_denials_and_the_other_way_round() {
    for (verb, expected) in [("unset_allowed", ["", "WRITE PUBLISH"]), ("unset_denied", ["READ", "PUBLISH"])] {
        let mut office = with_mixed_entry();
        office.commit("mia", edit(json!({verb: {"principal": "user:eve", "permissions": ["READ", "WRITE"]}})));
        assert_eq!(entry(&office), expected);
    }
}

#[test]
fn a_step_counts_only_what_it_changes_and_says_where() {
    let mut office = Office::new();
    office.commit("root", throughout(set("/News/Drafts", "allow", "user:eve", "READ")));
    let all = ["/News", "/News/today", "/Finance", "/Finance/salaries", "/"];
    for (places, subtree, said) in [
        (&["/News"][..], true, "2 elements in /News"),
        (&["/News/Drafts"], true, "0 elements in /News/Drafts"),
        (&["/News/Drafts", "/Finance", "/News/today"], true, "3 elements in /Finance and /News/today"),
        (&["/News/Drafts", "/News/today"], true, "/News/today"),
        (&all, true, "5 elements in /News, /News/today, /Finance and 2 other places"),
        (&["/News/Drafts", "/News", "/Finance"], false, "/News and /Finance"),
        (&all, false, "5 elements: /News, /News/today, /Finance and 2 others"),
    ] {
        let mut grant = set("", "allow", "user:eve", "READ");
        grant["assign"]["to"] = json!({"elements": places, "subtree": subtree});
        assert_eq!(office.plan("root", grant).unwrap().summary(), format!("Allow READ for eve on {said}"));
    }
}

#[test]
fn an_import_counts_what_it_changes_rather_than_what_it_names() {
    let office = Office::new();
    let mut bundle: Value = serde_json::from_str(&crate::office::export(&office.state)).unwrap();
    let summary = |bundle: &Value| office.plan("root", json!({"import": {"bundle": bundle}})).unwrap().summary();
    assert_eq!(summary(&bundle), "Import nothing");
    bundle["users"][0]["name"] = "Another name".into();
    bundle["elements"].as_array_mut().unwrap().push(json!({"kind": "document", "path": "/Board/minutes"}));
    bundle["roles"] = json!([{"name": "Reader", "permissions": {"document": ["READ"]}}]);
    assert_eq!(summary(&bundle), "Import 1 user, 2 elements and 1 role");
}

#[test]
fn a_summary_is_headed_by_the_first_step_that_changes_anything() {
    let office = with_mixed_entry();
    let update = json!({"update_user": {"id": "eve", "set": {"name": "Eve Adams", "active": false}}});
    let steps: Vec<_> =
        serde_json::from_value(json!([set("/News/today", "allow", "user:eve", "READ"), update])).unwrap();
    let plan = office.state.plan(whocan_core::Context::new(office.user("root"), 0), &steps).unwrap();
    assert_eq!(plan.summary(), "Deactivate and edit eve, and 1 more step");
}
