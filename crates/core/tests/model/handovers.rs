//! Handing over from someone who leaves.

use serde_json::{Value, json};
use whocan_core::{ErrorKind, Skip};

use crate::office::{Office, export, join, set};

fn hand_over(extras: &[&str]) -> Value {
    let mut handover = json!({"from": "user:eve", "to": "user:bob"});
    extras.iter().for_each(|&extra| handover[extra] = true.into());
    json!({"hand_over": handover})
}

/// Eve has entries in /News and /Finance and in a master ACL, a group, and a check-out.
fn office() -> Office {
    let mut office = Office::new();
    let acl =
        json!([{"principal": "user:eve", "allow": ["READ", "WRITE"]}, {"principal": "user:bob", "deny": ["WRITE"]}]);
    let change = json!([
        {"assign": {"to": {"elements": ["/Finance/salaries"]}, "edit": {"set_acl": acl}}},
        {"save_master_acl": {"name": "Pay", "acl": acl}},
        set("/News/Drafts", "allow", "user:eve", "PROTECT"),
    ]);
    office.commit("root", change);
    office.commit("eve", json!({"check_out": {"document": "/Finance/salaries"}}));
    office
}

#[test]
fn only_entries_pass_unless_more_is_asked_for() {
    let mut office = office();
    assert_eq!(office.plan("root", hand_over(&[])).unwrap().summary(), "Hand over from eve to bob: 2 elements");
    office.commit("root", hand_over(&[]));
    assert_eq!(office.state.elements_naming(office.user("eve").into()), []);
    assert_eq!(office.held("bob", "/Finance/salaries"), "READ");
    let rest = office.plan("root", hand_over(&["masters", "memberships", "check_outs"])).unwrap();
    assert_eq!(rest.summary(), "Hand over from eve to bob: 1 master ACL, 1 group and 1 check-out");
}

#[test]
fn all_of_it_passes_as_it_is_at_the_commit_and_can_be_undone() {
    let mut office = office();
    let late = json!({"create": {"kind": "document", "parent": "/News/Drafts", "name": "late"}});
    office.commit("root", json!([late, join("interns", "user:eve")]));
    let before = export(&office.state);
    office.commit("root", hand_over(&["masters", "memberships", "check_outs"]));

    let (state, salaries) = (&office.state, office.element("/Finance/salaries"));
    assert_eq!(office.held("bob", "/News/Drafts/late"), "PROTECT READ WRITE");
    assert_eq!(state.directory().memberships(office.user("eve")), []);
    assert_eq!(state.directory().memberships(office.user("bob")).len(), 2);
    assert_eq!(state.master_acls().next().unwrap().acl.entries(), state.policy(salaries).unwrap().entries());
    assert_eq!(state.details(salaries).checked_out_by, None);
    office.commit("root", json!({"undo": {"revision": office.log.len()}}));
    assert_eq!(export(&office.state), before);
}

#[test]
fn a_manager_hands_over_what_they_manage_and_learns_of_nothing_else() {
    let mut office = office();
    let plan = office.plan("mia", hand_over(&[])).unwrap();
    assert_eq!((&*plan.summary(), plan.skipped().len()), ("Hand over from eve to bob: 1 element", 0));
    office.commit("root", set("/Finance/salaries", "allow", "user:mia", "READ"));
    let plan = office.plan("mia", hand_over(&[])).unwrap();
    assert_eq!(plan.skipped()[&Skip::Forbidden], [office.element("/Finance/salaries")]);
    for extra in ["masters", "memberships", "check_outs"] {
        assert_eq!(office.refusal("mia", hand_over(&[extra])).kind, ErrorKind::Security, "{extra}");
    }
    let unknown = json!({"hand_over": {"from": "user:nobody", "to": "user:bob"}});
    assert_eq!(office.refusal("ada", unknown), office.refusal("ada", hand_over(&[])));
}
