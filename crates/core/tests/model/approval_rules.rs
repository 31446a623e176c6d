//! Approval rules: keeping them, and what they hold for a second person.

use serde_json::{Value, json};
use whocan_core::time::rfc3339;
use whocan_core::{Actor, Authority, Bundle, Code, Context, Edit, HistoryFilter, Origin, Permission, Repository};

use crate::office::{Office, actions, export, join, set, throughout};

pub fn rule(name: &str, under: &str) -> Value {
    json!({"save_approval_rule": {"name": name, "under": under}})
}

/// The office with a rule for /News, a second owner in `sam`, and a folder /Open that `mia` manages too.
pub fn ruled() -> Office {
    let mut office = Office::new();
    let open = json!([{"principal": "user:mia", "allow": ["PROTECT", "READ", "WRITE", "LIST"]}]);
    let setting_up = json!([
        {"create_user": {"id": "sam"}},
        join("owners", "user:sam"),
        {"create": {"kind": "folder", "parent": "/", "name": "Open", "acl": open}},
        rule("Newsroom", "/News"),
    ]);
    office.commit("root", setting_up);
    office
}

/// Commits as the operator, whom nothing holds.
pub fn arrange(office: &mut Office, change: Value) {
    let plan = office.state.plan(office.context(Actor::Operator), &actions(change)).unwrap();
    office.record("command line", &plan);
}

pub fn until(end: i64, mut assignment: Value) -> Value {
    let edit = assignment["assign"]["edit"].take();
    assignment["assign"]["edit"] = json!({"temporarily": {"edit": edit, "until": rfc3339(end)}});
    assignment
}

fn relocate(verb: &str, element: &str, to: &str, acls: &str) -> Value {
    json!({verb: {"element": element, "to": to, "acls": acls}})
}

fn create(kind: &str, parent: &str, acl: Value) -> Value {
    json!({"create": {"kind": kind, "parent": parent, "name": "new", "acl": acl}})
}

fn for_new_documents(mut assignment: Value) -> Value {
    json!({"assign_new_documents": {"assignment": assignment["assign"].take()}})
}

#[track_caller]
fn assert_held(office: &Office, user: &str, changes: &[Value]) {
    for change in changes {
        assert_eq!(office.refusal(user, change.clone()).code, Code::ApprovalNeeded, "{change}");
    }
}

#[track_caller]
fn assert_free(office: &Office, user: &str, changes: &[Value]) {
    for change in changes {
        assert!(!office.plan(user, change.clone()).unwrap().edits().is_empty(), "{change}");
    }
}

#[test]
fn a_gain_under_the_place_is_held_by_whatever_route() {
    let mut office = ruled();
    let left = json!({"update_user": {"id": "ada", "set": {"active": false}}});
    arrange(&mut office, json!([set("/News/today", "deny", "group:interns", "WRITE"), left]));
    let bundle = json!({"format": "whocan/1", "groups": [{"id": "interns", "add_members": ["user:eve"]}]});
    let routes = [
        set("/News/Drafts/plan", "allow", "user:eve", "READ"),
        join("editors", "group:contractors"),
        json!({"update_user": {"id": "ada", "set": {"active": true}}}),
        json!([{"remove_member": {"group": "interns", "member": "user:bob"}}, join("editors", "user:bob")]),
        json!({"undo": {"revision": 2}}),
        json!({"import": {"bundle": bundle}}),
        json!({"hand_over": {"from": "user:mia", "to": "user:eve"}}),
        for_new_documents(set("/News/Drafts", "allow", "user:eve", "PUBLISH")),
    ];
    assert_held(&office, "root", &routes);
    assert_free(&office, "root", &[set("/Finance", "allow", "user:eve", "READ"), join("contractors", "user:bob")]);
}

#[test]
fn keeping_access_for_longer_is_held_and_for_less_is_not() {
    let mut office = ruled();
    let grant = set("/News/today", "allow", "user:eve", "READ");
    arrange(&mut office, until(500, grant.clone()));
    let set_end = |end: Option<i64>| {
        let edit = json!({"set_end": {"principal": "user:eve", "permissions": ["READ"], "until": end.map(rfc3339)}});
        json!({"assign": {"to": {"elements": ["/News/today"]}, "edit": edit}})
    };
    assert_held(&office, "mia", &[set_end(Some(501)), set_end(None), until(900, grant.clone()), grant]);
    assert_free(&office, "mia", &[set_end(Some(499))]);
}

#[test]
fn appointments_and_opening_to_everyone_are_held_wherever_they_are() {
    let mut office = ruled();
    let everyone = set("/Open", "allow", "group:everyone", "READ");
    let changes = [
        join("owners", "user:eve"),
        set("content-admin:/", "allow", "user:clerk", "PROTECT"),
        json!({"add_auditor": {"principal": "group:contractors"}}),
        json!({"set_without_acl": "open"}),
        for_new_documents(everyone.clone()),
        create("folder", "/Open", json!([{"principal": "group:everyone", "allow": ["READ"]}])),
        everyone.clone(),
    ];
    assert_held(&office, "root", &changes);
    arrange(&mut office, set("/Finance", "allow", "group:contractors", "READ"));
    assert_held(&office, "root", &[join("contractors", "group:everyone")]);
    arrange(&mut office, everyone);
    assert_free(&office, "mia", &[create("document", "/Open", Value::Null)]);
    arrange(&mut office, json!({"delete_approval_rule": {"name": "newsroom"}}));
    assert_free(&office, "root", &changes[..4]);
}

#[test]
fn opening_only_what_future_documents_will_have_is_held_too() {
    let (mut office, all) = (ruled(), set("/Open", "allow", "group:everyone", "PROTECT READ WRITE LIST"));
    arrange(&mut office, json!([{"set_without_acl": "open"}, all]));
    assert_held(&office, "mia", &[json!({"assign": {"to": {"elements": ["/Open"]}, "edit": "remove_acl"}})]);
}

#[test]
fn taking_away_and_ordinary_work_are_never_held() {
    let office = ruled();
    let changes = [
        throughout(set("/News", "deny", "user:bob", "READ")),
        json!({"delete": {"element": "/News/Drafts"}}),
        json!({"rename": {"element": "/News/today", "name": "yesterday"}}),
        create("document", "/News", Value::Null),
        create("folder", "/News", json!([{"principal": "user:ada", "allow": ["READ"]}])),
        relocate("move", "/News/today", "/News/Drafts", "source"),
        relocate("copy", "/News/today", "/News/Drafts", "source"),
        relocate("copy", "/News/Drafts/plan", "/News", "target"),
        relocate("copy", "/Open", "/News", "target"),
    ];
    assert_free(&office, "mia", &changes);
    assert_free(
        &office,
        "root",
        &[relocate("move", "/News", "/Open", "source"), relocate("move", "/Open", "/News", "source")],
    );
    for origin in [Origin::Operator, Origin::Directory] {
        let context = Context::new(Authority::of(origin), 0);
        assert!(office.state.plan(context, &actions(join("editors", "user:eve"))).is_ok());
    }
}

#[test]
fn no_two_changes_get_round_it() {
    let mut office = ruled();
    let for_eve = json!([{"principal": "user:eve", "allow": ["READ"]}]);
    arrange(&mut office, create("folder", "/Open", for_eve.clone()));
    let first_or_last_steps = [
        relocate("move", "/News/today", "/Open", "source"),
        relocate("copy", "/News/today", "/Open", "source"),
        json!([
            relocate("copy", "/News/today", "/News/Drafts", "source"),
            relocate("move", "/News/Drafts/today", "/Open", "source")
        ]),
        json!({"copy": {"element": "/News", "to": "/", "name": "Copy", "acls": "source"}}),
        relocate("move", "/Open/new", "/News", "source"),
        relocate("copy", "/Open/new", "/News", "source"),
        create("folder", "/News", for_eve),
    ];
    assert_held(&office, "root", &first_or_last_steps);

    // Nobody gains by joining until the next document is created.
    arrange(&mut office, json!({"create_group": {"id": "publishers"}}));
    office.commit("root", for_new_documents(set("/News/Drafts", "allow", "group:publishers", "PUBLISH")));
    assert_held(&office, "root", &[join("publishers", "user:eve")]);
    office.commit("root", json!({"delete": {"element": "/News/Drafts/plan"}}));
    assert_held(&office, "root", &[json!({"undo": {"revision": office.log.len()}})]);
}

#[test]
fn a_rule_is_weakened_only_by_two_and_keeps_its_place() {
    let mut office = ruled();
    let delete = json!({"delete_approval_rule": {"name": "NEWSROOM"}});
    assert_held(&office, "root", &[delete.clone(), rule("Newsroom", "/News/Drafts"), rule("Newsroom", "/Open")]);
    assert_free(&office, "root", &[rule("Newsroom", "/"), json!([delete, rule("Editorial", "/News")])]);
    assert_eq!(office.refusal("clerk", rule("Mine", "/Open")).code, Code::MissingPermission);
    office.commit("root", rule("Drafts", "/News/Drafts"));
    assert_held(&office, "root", &[json!({"undo": {"revision": 2}})]);
    let refusal = office.refusal("mia", json!({"delete": {"element": "/News/Drafts"}}));
    assert_eq!(refusal.code, Code::Guarded);
    assert_eq!(refusal.message, "an approval rule names an element that would no longer exist");
}

#[test]
fn a_rule_that_no_second_person_could_satisfy_is_refused_but_an_export_of_one_loads() {
    let mut office = Office::new();
    office.commit("root", json!({"delete_principal": {"principal": "user:clerk"}}));
    assert_eq!(office.refusal("root", rule("Money", "/Finance")).code, Code::NoApprover);
    let plan = office.plan("root", rule("Newsroom", "/News")).unwrap();
    assert!(plan.warnings()[0].starts_with("no second person holds PROTECT on content-admin"));
    office.record("user:root", &plan);

    let plan = office.plan("root", json!({"delete_principal": {"principal": "user:mia"}})).unwrap();
    assert!(plan.warnings()[0].starts_with("no second person could satisfy the approval rule `Newsroom`"));
    let exported = export(plan.after());
    assert!(exported.contains("\"approval_rules\": [\n{\"name\":\"Newsroom\",\"under\":\"folder:/News\"}\n]"));
    assert_eq!(export(&Repository::from_bundle(Bundle::parse(&exported).unwrap()).unwrap()), exported);
    assert!(!export(&Office::new().state).contains("approval_rules"));
}

#[test]
fn a_held_change_is_previewed_and_only_those_who_see_rules_are_told_which() {
    let (office, grant) = (ruled(), actions(set("/News/today", "allow", "user:eve", "READ")));
    let [root, mia] = ["root", "mia"].map(|id| office.state.preview(office.context(office.user(id)), &grant).unwrap());
    assert_eq!(mia.impact().describe(), ["1 person gains READ on 1 element"]);
    assert_eq!(mia.hold().unwrap().message, "a second person must approve this change");
    assert!(root.hold().unwrap().message.ends_with("under `/News`, which the approval rule `Newsroom` covers"));
    let (sight, filter) = (office.state.sight(office.user("mia")), HistoryFilter::default());
    assert_eq!(sight.redacted().approval_rules().count(), 0);
    assert!(!format!("{:?}", sight.history(office.log.clone())).contains("Newsroom"));

    let about_news = HistoryFilter { element: Some(office.element("/News")), ..filter };
    let saved = office.history().matching(&about_news).next().unwrap().edits.clone();
    let saved = saved.iter().find(|edit| matches!(edit, Edit::ApprovalRule(..))).unwrap();
    assert_eq!(
        saved.describe(&office.state, &office.state).unwrap(),
        "Created the approval rule Newsroom: rule set to `A second person approves new access under /News`"
    );
    let flips = office.state.flips(
        office.context(office.user("root")),
        office.user("eve"),
        Permission::Read,
        office.element("/News"),
    );
    assert!(!flips.unwrap().is_empty());
}

#[test]
fn compulsory_reasons_bind_users_who_change_access() {
    let mut office = Office::new();
    let grant = set("/News", "allow", "user:eve", "READ");
    assert!(office.plan("mia", grant.clone()).unwrap().require_reason("").is_ok());
    office.commit("root", json!({"set_reasons": "required"}));
    for (user, change) in [("mia", grant.clone()), ("root", json!({"set_reasons": "optional"}))] {
        let plan = office.plan(user, change).unwrap();
        assert_eq!(plan.require_reason(" \u{200b}\n").unwrap_err().code, Code::ReasonNeeded);
        assert!(plan.require_reason("Ticket 12").is_ok());
    }
    assert!(!office.plan("ada", create("document", "/News", Value::Null)).unwrap().needs_reason());
    assert!(office.plan("ada", create("document", "/News", json!([]))).unwrap().needs_reason());
    assert!(!office.state.plan(office.context(Actor::Operator), &actions(grant.clone())).unwrap().needs_reason());
    let mia = office.user("mia");
    assert!(office.state.sight(mia).redacted().plan(office.context(mia), &actions(grant)).unwrap().needs_reason());
    assert!(export(&office.state).contains("\"reasons\":\"required\""));
}
