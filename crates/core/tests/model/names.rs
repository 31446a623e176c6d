//! The names `.` and `..`, which no URL can hold: new ones are refused, and stored ones still work.

use serde_json::{Value, json};
use whocan_core::Repository;

use crate::office::{Office, export};

/// The creation of a user, a group, a role, a master ACL and a guardrail.
fn creations(name: &str) -> [Value; 5] {
    let rule =
        json!({"name": name, "rule": "never", "principal": "user:eve", "permissions": ["READ"], "under": "/News"});
    [
        json!({"create_user": {"id": name}}),
        json!({"create_group": {"id": name}}),
        json!({"save_role": {"name": name, "permissions": {"document": ["READ"]}}}),
        json!({"save_master_acl": {"name": name, "acl": []}}),
        json!({"save_guardrail": rule}),
    ]
}

#[test]
fn nothing_can_be_given_a_name_that_a_url_would_lose() {
    let office = Office::new();
    for name in [".", ".."] {
        let other_routes = [
            json!({"update_user": {"id": "ada", "set": {"id": name}}}),
            json!({"update_group": {"id": "editors", "new_id": name}}),
            json!({"import": {"bundle": {"format": "whocan/1", "users": [{"id": name}]}}}),
        ];
        for change in creations(name).into_iter().chain(other_routes) {
            let refusal = office.refusal("root", change);
            assert!(
                refusal.message.ends_with(&format!("cannot be `{name}`, which no web address can hold")),
                "{refusal}"
            );
        }
    }
    office.plan("root", json!(creations("..."))).unwrap();
}

#[test]
fn what_was_stored_under_such_a_name_can_be_exported_edited_and_renamed() {
    let mut office = Office::new();
    office.commit("root", json!(creations("~~")));
    let mut stored = office.state.to_bytes().unwrap();
    while let Some(at) = stored.windows(2).position(|pair| pair == b"~~") {
        stored[at..at + 2].copy_from_slice(b"..");
    }
    let mut office = Office::starting_from(Repository::from_bytes(&stored).unwrap());

    let exported = export(&office.state);
    assert_eq!(exported.matches(r#""..""#).count(), 5);
    let import = json!({"import": {"bundle": serde_json::from_str::<Value>(&exported).unwrap()}});
    assert_eq!(office.plan("root", import).unwrap().edits(), []);
    office.commit("root", json!({"update_user": {"id": "..", "set": {"active": false}}}));
    office.commit(
        "root",
        json!([
            {"update_user": {"id": "..", "set": {"id": "dots"}}},
            {"update_group": {"id": "..", "new_id": "dots"}},
            {"delete_role": {"name": ".."}},
            {"delete_master_acl": {"name": ".."}},
            {"delete_guardrail": {"name": ".."}},
        ]),
    );
    assert!(!export(&office.state).contains(r#""..""#));
}
