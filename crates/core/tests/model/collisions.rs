//! What is committed is what was previewed, while unrelated changes pass each other.

use serde_json::{Value, json};
use whocan_core::{ErrorKind, Rejection};

use crate::office::{Office, actions, join, set, throughout};

/// Why `mia`'s grant on all of /News/Drafts is rejected, once `meanwhile` has been committed.
fn rejection(meanwhile: &[Value]) -> Option<Rejection> {
    let mut office = Office::new();
    meanwhile.iter().for_each(|change| office.commit("root", change.clone()));
    let grant = actions(throughout(set("/News/Drafts", "allow", "group:contractors", "READ")));
    office.state.plan_previewed(office.context(office.user("mia")), &grant, &office.log).err()
}

fn create_in(parent: &str) -> Value {
    json!({"create": {"kind": "document", "parent": parent, "name": "new"}})
}

#[test]
fn unrelated_changes_do_not_collide() {
    let unrelated = [set("/News", "allow", "user:eve", "READ"), create_in("/News"), join("interns", "user:ada")];
    assert_eq!(rejection(&unrelated), None);
}

#[test]
fn a_change_to_its_targets_or_its_people_overtakes_a_preview() {
    for culprit in [
        set("/News/Drafts/plan", "deny", "user:eve", "READ"),
        create_in("/News/Drafts"),
        json!({"delete": {"element": "/News/Drafts"}}),
        json!([{"create_user": {"id": "zed"}}, join("contractors", "user:zed")]),
    ] {
        assert_eq!(rejection(&[create_in("/Finance"), culprit]), Some(Rejection::Overtaken(vec![2])));
    }
}

#[test]
fn a_right_lost_since_the_preview_refuses_the_change() {
    let rejection = rejection(&[set("/News/Drafts", "unset", "user:mia", "PROTECT")]);
    assert!(matches!(rejection, Some(Rejection::Refused(error)) if error.kind == ErrorKind::Security));
}

#[test]
fn asking_for_a_cell_again_overtakes_an_undo_that_would_take_it_and_nothing_else() {
    let grant = throughout(set("/News", "allow", "user:eve", "READ"));
    let again = json!([set("/News/today", "allow", "user:eve", "READ"), join("interns", "user:ada")]);
    for overlaps in ["refuse", "keep", "overwrite"] {
        let mut office = Office::new();
        office.commit("root", grant.clone());
        let rejection = |office: &Office, change| {
            office.state.plan_previewed(office.context(office.user("root")), &actions(change), &office.log[1..]).err()
        };
        let undo = json!({"undo": {"revision": 1, "overlaps": overlaps}});
        office.commit("root", json!([set("/Finance", "allow", "user:eve", "READ"), create_in("/News")]));
        assert_eq!(rejection(&office, undo.clone()), None);
        office.commit("root", again.clone());
        assert_eq!(rejection(&office, undo), Some(Rejection::Overtaken(vec![3])), "{overlaps}");
        assert_eq!(rejection(&office, set("/News/today", "allow", "user:eve", "READ WRITE")), None);
    }
}
