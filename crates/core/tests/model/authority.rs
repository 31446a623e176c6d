//! Each operation needs exactly what the model says, and no route leads round `content-admin`.

use serde_json::{Value, json};
use whocan_core::{Action, Body, Context, ErrorKind, Permission};

use crate::office::{Office, join, set};

/// `ada` can see everything, by an entry of `everyone` that gives only what no row here needs.
fn bare_office() -> Office {
    let mut office = Office::of(json!({
        "format": "whocan/1",
        "users": [{"id": "root"}, {"id": "ada"}, {"id": "bob"}],
        "elements": [
            {"kind": "content-admin", "path": "/", "acl": [{"principal": "user:root", "allow": ["PROTECT", "WRITE"]}]},
            {"kind": "folder", "path": "/", "acl": [{"principal": "group:everyone", "allow": ["LIST"]}]},
            {"kind": "category", "path": "/", "acl": [{"principal": "group:everyone", "allow": ["LIST"]}]},
            {"kind": "document", "path": "/a/b/doc"},
            {"kind": "folder", "path": "/c"},
        ],
    }));
    let check_in = Action::CheckIn { document: "/a/b/doc".into(), body: Body::default(), comment: String::new() };
    let plan = office.state.plan(Context::new(office.user("root"), 0), &[check_in]).unwrap();
    office.record("user:root", &plan);
    office
}

#[test]
fn each_operation_passes_with_exactly_its_rights_and_fails_without_any_one() {
    let doc = "/a/b/doc";
    let table: Vec<(Value, &str)> = vec![
        (json!({"create": {"kind": "document", "parent": "/a", "name": "n", "acl": []}}), "WRITE /a"),
        (json!({"create": {"kind": "field", "name": "n"}}), "WRITE content-admin:/"),
        (json!({"rename": {"element": doc, "name": "n"}}), "WRITE /a/b/doc"),
        (json!({"describe": {"element": doc, "set": {"description": "d"}}}), "WRITE /a/b/doc"),
        (json!({"check_out": {"document": doc}}), "READ /a/b/doc,WRITE /a/b/doc"),
        (json!({"publish": {"document": doc, "version": 1}}), "PUBLISH /a/b/doc"),
        (json!({"withdraw": {"document": doc}}), "PUBLISH /a/b/doc"),
        (json!({"file": {"document": doc, "category": "category:/"}}), "WRITE category:/,READ /a/b/doc"),
        (json!({"move": {"element": "/a/b", "to": "/c"}}), "WRITE /a/b,WRITE /a,WRITE /c"),
        (
            json!({"move": {"element": "/a/b", "to": "/c", "acls": "target"}}),
            "WRITE /a/b,WRITE /a,WRITE /c,PROTECT /a/b,PROTECT /a/b/doc",
        ),
        (json!({"copy": {"element": "/a/b", "to": "/c", "acls": "source"}}), "READ /a/b,READ /a/b/doc,WRITE /c"),
        (json!({"delete": {"element": "/a/b"}}), "WRITE /a,WRITE /a/b,WRITE /a/b/doc"),
        (set(doc, "allow", "user:bob", "READ"), "PROTECT /a/b/doc"),
        (json!({"assign": {"to": {"elements": [doc]}, "edit": {"restrict": ["READ"]}}}), "READ content-admin:/"),
        (json!({"create_user": {"id": "n"}}), "WRITE content-admin:/"),
        (json!({"save_master_acl": {"name": "n", "acl": []}}), "WRITE content-admin:/"),
        (json!({"import": {"bundle": {"format": "whocan/1"}}}), "WRITE content-admin:/"),
        (json!({"accept_finding": {"cause": "open-to-everyone", "elements": ["/c"]}}), "WRITE content-admin:/"),
        (crate::guardrails::guardrail("never", "user:bob", "READ", "/c"), "PROTECT content-admin:/"),
        (json!({"set_without_acl": "open"}), "PROTECT content-admin:/"),
    ];
    for (change, needs) in table {
        let needs: Vec<_> = needs.split(',').map(|need| need.split_once(' ').unwrap()).collect();
        for missing in 0..=needs.len() {
            let mut office = bare_office();
            for (_, (permission, path)) in needs.iter().enumerate().filter(|(index, _)| *index != missing) {
                office.commit("root", set(path, "allow", "user:ada", permission));
            }
            let outcome = office.plan("ada", change.clone()).err().map(|error| error.kind);
            assert_eq!(outcome, needs.get(missing).map(|_| ErrorKind::Security), "{change} without {missing}");
        }
    }
}

#[test]
fn a_change_cannot_use_a_right_that_it_grants() {
    let mut office = Office::new();
    office.commit("root", set("/Finance", "allow", "user:eve", "PROTECT"));
    let change =
        json!([set("/Finance", "allow", "user:eve", "WRITE"), {"rename": {"element": "/Finance", "name": "x"}}]);
    assert_eq!(office.refusal("eve", change).to_string(), "step 2: you need WRITE on `folder:/Finance`");
}

#[test]
fn an_administrator_without_protect_cannot_alter_who_administers() {
    let office = Office::new();
    for change in [
        join("owners", "user:clerk"),
        join("owners", "group:everyone"),
        set("content-admin:/", "allow", "user:clerk", "PROTECT"),
        json!({"update_user": {"id": "root", "set": {"active": false}}}),
        json!({"update_user": {"id": "root", "set": {"id": "clerks-other-account"}}}),
        json!({"delete_principal": {"principal": "group:owners"}}),
        json!({"import": {"bundle": {"format": "whocan/1", "groups": [{"id": "owners", "add_members": ["user:eve"]}]}}}),
        json!({"import": {"bundle": {"format": "whocan/1", "settings": {"without_acl": "open"}}}}),
    ] {
        assert_eq!(office.refusal("clerk", change).missing.as_ref().unwrap().permission, Some(Permission::Protect));
    }
}

#[test]
fn a_copy_of_an_acl_is_no_way_to_view_the_original() {
    let mut office = Office::new();
    office.commit("root", set("/Finance", "allow", "user:mia", "WRITE"));
    for copying in [
        json!({"create": {"kind": "document", "parent": "/Finance", "name": "today"}}),
        json!({"copy": {"element": "/News/today", "to": "/Finance", "acls": "target"}}),
        json!({"move": {"element": "/News/today", "to": "/Finance", "acls": "target"}}),
    ] {
        office.plan("mia", json!([copying, set("/News", "allow", "user:eve", "READ")])).unwrap();
        let refusal = office.refusal("mia", json!([copying, set("/Finance/today", "allow", "user:mia", "READ")]));
        assert_eq!(refusal.message, "you need READ on `folder:/Finance`");
    }
}

#[test]
fn the_last_holder_of_protect_keeps_it() {
    let office = Office::new();
    for change in [
        json!({"remove_member": {"group": "owners", "member": "user:root"}}),
        json!({"update_user": {"id": "root", "set": {"active": false}}}),
        set("content-admin:/", "deny", "group:everyone", "PROTECT"),
    ] {
        assert_eq!(office.refusal("root", change).kind, ErrorKind::Conflict);
    }
}

#[test]
fn a_hidden_element_is_refused_in_the_same_words_as_a_missing_one() {
    let mut office = Office::new();
    let change = json!({"delete": {"element": "/Finance/salaries"}});
    let hidden = office.refusal("eve", change.clone());
    office.commit("root", change.clone());
    assert_eq!((hidden.kind, &hidden), (ErrorKind::NotFound, &office.refusal("eve", change)));
}

#[test]
fn only_the_holder_edits_a_checked_out_document() {
    let mut office = Office::new();
    office.commit("ada", json!({"check_out": {"document": "/News/today"}}));
    let (rename, cancel) = (
        json!({"rename": {"element": "/News/today", "name": "x"}}),
        json!({"cancel_check_out": {"document": "/News/today"}}),
    );
    assert_eq!(office.refusal("bob", rename.clone()).message, "`document:/News/today` is checked out by ada");
    assert_eq!(office.refusal("bob", cancel.clone()).kind, ErrorKind::Security);
    office.commit("clerk", cancel);
    office.commit("bob", rename);
}

#[test]
fn a_copy_cannot_be_published_by_someone_who_may_only_add_it() {
    let mut office = bare_office();
    office
        .commit("root", json!([set("/a/b/doc", "allow", "user:ada", "READ"), set("/c", "allow", "user:ada", "WRITE")]));
    let copy = json!({"copy": {"element": "/a/b/doc", "to": "/c", "acls": "target"}});
    let refusal = office.refusal("ada", json!([copy, {"publish": {"document": "/c/doc", "version": 1}}]));
    assert_eq!(refusal.missing.as_ref().unwrap().permission, Some(Permission::Publish));
    assert!(office.plan("ada", copy).unwrap().copies_unseen_acl());
}

#[test]
fn a_refused_assignment_does_not_say_which_names_exist() {
    let office = bare_office();
    let [real, invented] =
        ["user:bob", "user:nobody"].map(|name| office.refusal("ada", set("/", "allow", name, "READ")));
    assert_eq!((real.kind, &real), (ErrorKind::Security, &invented));
}
