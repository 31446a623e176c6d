//! Users and groups that are tied to directory entries.

use serde_json::{Value, json};
use whocan_core::{Bundle, Edit, ErrorKind, Repository};

use crate::office::{Office, export};

fn import(users: Value) -> Value {
    json!({"import": {"bundle": {"format": "whocan/1", "users": users}}})
}

fn entry(id: &str, number: u8) -> Value {
    json!({"id": id, "identity": {"directory": "hq", "dn": format!("uid={id}"), "ids": [format!("entryUUID={number}")]}})
}

#[test]
fn a_bundle_renames_by_identity_and_takes_no_id_that_is_in_use() {
    let mut office = Office::new();
    office.commit("clerk", import(json!([entry("ada", 1)])));
    let refusal = office.refusal("clerk", import(json!([entry("bob", 1)])));
    assert_eq!(refusal.message, "by its identity this is `user:ada`, and its new id is another's");
    office.commit("clerk", import(json!([entry("ada.new", 1), entry("ada", 2)])));
    assert_eq!([office.held("ada.new", "/Finance"), office.held("ada", "/Finance")], ["READ LIST", ""]);
    let retied = office.plan("clerk", import(json!([entry("ada", 3)]))).unwrap();
    assert_eq!(retied.warnings(), ["`user:ada` is tied to another directory entry than before, and keeps its access"]);
}

#[test]
fn an_identity_is_described_undone_exported_and_stored() {
    let mut office = Office::new();
    let untied = export(&office.state);
    let plan = office.plan("clerk", import(json!([entry("ada", 1)]))).unwrap();
    assert_eq!(
        plan.edits()[0].describe(plan.before(), plan.after()).unwrap(),
        "Tied ada to a directory entry: directory set to `hq`; DN set to `uid=ada`; lasting ids set to `entryUUID=1`"
    );
    office.record("user:clerk", &plan);
    let tied = export(&office.state);
    assert_eq!(export(&Repository::from_bundle(Bundle::parse(&tied).unwrap()).unwrap()), tied);
    assert_eq!(export(&Repository::from_bytes(&office.state.to_bytes().unwrap()).unwrap()), tied);

    office.commit("clerk", json!({"delete_principal": {"principal": "user:ada"}}));
    assert_eq!(office.state.identities().count(), 0);
    for (revision, expected) in [(2, tied), (1, untied)] {
        office.commit("clerk", json!({"undo": {"revision": revision}}));
        assert_eq!(export(&office.state), expected);
    }
}

#[test]
fn only_those_who_see_everything_see_an_identity() {
    let mut office = Office::new();
    office.commit("root", json!({"add_auditor": {"principal": "user:eve"}}));
    office.commit("clerk", import(json!([entry("ada", 1)])));
    for (user, sees) in [("clerk", true), ("eve", true), ("mia", false), ("ada", false)] {
        let sight = office.state.sight(office.user(user));
        let mut edits = sight.history(office.log.clone()).into_iter().flat_map(|commit| commit.edits);
        assert_eq!(edits.any(|edit| matches!(edit, Edit::Identity(..))), sees, "{user}");
        assert_eq!(sight.redacted().identities().count(), usize::from(sees), "{user}");
    }
}

#[test]
fn tying_an_administrator_or_their_group_to_an_entry_is_an_appointment() {
    let mut office = Office::new();
    let group =
        json!({"import": {"bundle": {"format": "whocan/1", "groups": [{"id": "owners", "identity": {"dn": "cn=o"}}]}}});
    for change in [import(json!([entry("root", 1)])), group] {
        assert_eq!(office.refusal("clerk", change.clone()).kind, ErrorKind::Security);
        office.commit("root", change);
    }
    office.commit(
        "clerk",
        import(json!([{"id": "root", "identity": {"dn": "uid=root,ou=moved", "ids": ["entryUUID=1"]}}])),
    );
}

#[test]
fn a_deactivation_by_hand_is_not_the_directorys() {
    let mut office = Office::new();
    office.commit(
        "clerk",
        import(json!([{"id": "ada", "active": false, "identity": {"dn": "uid=ada", "deactivated": true}}])),
    );
    for active in [true, false] {
        office.commit("clerk", json!({"update_user": {"id": "ada", "set": {"active": active}}}));
    }
    assert!(!office.state.identity(office.user("ada")).unwrap().deactivated);
}

#[test]
fn a_bundle_can_take_members_out() {
    let mut office = Office::new();
    let group = json!({"id": "editors", "remove_members": ["user:ada", "user:eve"]});
    office.commit("clerk", json!({"import": {"bundle": {"format": "whocan/1", "groups": [group]}}}));
    assert_eq!([office.held("ada", "/News"), office.held("bob", "/News")], ["", "READ WRITE LIST"]);
}
