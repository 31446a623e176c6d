//! Names that are composed differently, and names that only look alike.

use serde_json::{Value, json};
use whocan_core::ErrorKind;

use crate::office::{Office, export};

const COMPOSED: &str = "Caf\u{e9}";
const APART: &str = "Cafe\u{301}";

fn create(name: &str) -> Value {
    json!({"create": {"kind": "folder", "parent": "/News", "name": name}})
}

#[test]
fn either_composition_finds_the_element_and_neither_makes_a_second() {
    for (stored, other) in [(COMPOSED, APART), (APART, COMPOSED)] {
        let mut office = Office::new();
        office.commit("ada", create(stored));
        let folder = office.element(&format!("/News/{other}"));
        assert_eq!(office.refusal("ada", create(other)).kind, ErrorKind::AlreadyExists);
        let inside = json!({"kind": "document", "path": format!("/News/{other}/menu")});
        office.commit("root", json!({"import": {"bundle": {"format": "whocan/1", "elements": [inside]}}}));
        assert_eq!(office.state.children(folder).len(), 1);
        office.commit("ada", json!({"rename": {"element": folder, "name": other}}));
        assert_eq!(office.state.name(folder), other);
    }
}

#[test]
fn stored_twins_stay_apart_and_come_back_from_a_bundle() {
    let paths = [COMPOSED, APART].map(|name| format!("/{name}/menu"));
    let elements = paths.iter().flat_map(|path| {
        [json!({"kind": "folder", "path": path.replace("/menu", "")}), json!({"kind": "document", "path": path})]
    });
    let office = Office::of(json!({"format": "whocan/1", "elements": Vec::from_iter(elements)}));
    assert_eq!(paths.each_ref().map(|path| office.state.path(office.element(path))), paths);
    let exported = export(&office.state);
    assert_eq!(export(&Office::of(serde_json::from_str(&exported).unwrap()).state), exported);
}

#[test]
fn a_twin_is_warned_of_with_both_spellings_however_it_comes_about() {
    let mut office = Office::new();
    office.commit("root", json!([create("Öl Lager"), create("other")]));
    let warnings = |change| office.plan("root", change).unwrap().warnings().to_vec();
    let unseen = "is apart from `/News/Öl Lager`: spaces and invisible characters count";
    for (change, expected) in [
        (create("öl lager"), "`/News/öl lager` is apart from `/News/Öl Lager`: letter case counts".to_owned()),
        (create("Öl  Lager "), format!("`/News/Öl \\u{{20}}Lager\\u{{20}}` {unseen}")),
        (
            json!({"rename": {"element": "/News/other", "name": "Öl\u{a0}Lager"}}),
            format!("`/News/Öl\\u{{a0}}Lager` {unseen}"),
        ),
        (
            json!({"create_user": {"id": "a\u{ad}da"}}),
            "`user:a\\u{ad}da` is apart from `user:ada`: spaces and invisible characters count".into(),
        ),
    ] {
        assert_eq!(warnings(change), [expected]);
    }
    assert_eq!(warnings(json!([create("x"), create("X"), create("ÖlLager")])).len(), 1);
}

#[test]
fn a_hidden_twin_is_not_given_away() {
    let mut office = Office::new();
    office.commit("root", json!({"create": {"kind": "folder", "parent": "/News", "name": "Secret", "acl": []}}));
    let blind = json!({"assign": {"to": {"elements": ["/News"]}, "edit": {"allow": {"principal": "user:eve", "permissions": ["WRITE"]}}}});
    office.commit("root", blind);
    assert!(!office.state.sight(office.user("eve")).knows(office.element("/News/Secret")));
    assert!(office.plan("eve", create("secret")).unwrap().warnings().is_empty());
}

#[test]
fn a_dotless_i_is_another_letter_and_overwrites_no_template() {
    let mut office = Office::new();
    let master = |name: &str| json!({"save_master_acl": {"name": name, "acl": []}});
    office.commit("root", json!([{"create_user": {"id": "sır"}}, {"create_user": {"id": "sir"}}, master("sır")]));
    assert_ne!(office.user("Sır"), office.user("SIR"));
    assert_eq!(office.refusal("root", master("sir")).message, "a master ACL's name `sir` is too like `sır`");
    assert_eq!(office.refusal("root", json!({"delete_master_acl": {"name": "sir"}})).kind, ErrorKind::NotFound);
}
