//! A guardrail refuses exactly the changes that add a violation, whatever their route.

use std::cell::Cell;
use std::collections::BTreeSet;

use serde_json::{Value, json};
use whocan_core::{
    Actor, Context, Edit, ElementId, ErrorKind, Guardrail, Permission, Repository, Rule, Swap, UserId, Violation,
};

use crate::naive;
use crate::office::{Office, actions, after, export, join, set};
use crate::random::check;

pub fn guardrail(rule: &str, principal: &str, permission: &str, under: &str) -> Value {
    json!({"save_guardrail": {"name": rule, "rule": rule, "principal": principal, "permissions": [permission], "under": under}})
}

type Breaches = BTreeSet<(UserId, ElementId, Permission)>;

fn breaches(state: &Repository, guardrail: &Guardrail) -> Breaches {
    let mut breaches = Breaches::new();
    for (user, _) in
        state.directory().users().filter(|(id, user)| user.active && naive::covers(state, guardrail.principal, *id))
    {
        for element in state.subtree(guardrail.under) {
            let (asked, held) = (
                guardrail.permissions & state.kind(element).unwrap().permissions(),
                naive::permissions(state, user, element),
            );
            let wrong = if guardrail.rule == Rule::Never { asked & held } else { asked - held };
            breaches.extend(wrong.iter().map(|permission| (user, element, permission)));
        }
    }
    breaches
}

fn assert_reported(violations: &[Violation], guardrail: &Guardrail, expected: &Breaches) {
    let violation = violations.iter().find(|violation| violation.guardrail == guardrail.name);
    let people = expected.iter().map(|row| row.0).collect::<BTreeSet<_>>().len();
    let elements = expected.iter().map(|row| row.1).collect::<BTreeSet<_>>().len();
    assert_eq!(violation.map_or((0, 0), |found| (found.people, found.elements)), (people, elements));
    assert!(violation.is_none_or(|found| expected.contains(&(found.user, found.element, found.permission))));
}

#[test]
fn violations_present_and_added_equal_brute_force() {
    check(48, |dice| {
        let mut state = (0..4).fold(dice.repository(), |state, _| after(&state, &[dice.guardrail(&state)]));
        for _ in 0..30 {
            let change = [dice.action(&state), dice.action(&state)];
            let Ok(preview) = state.preview(Context::new(Actor::Operator, 0), &change[dice.below(2)..]) else {
                continue;
            };
            let next = preview.after().clone();
            // What a joiner breaks by merely existing does not count against the change.
            let mut with_joiners = state.clone();
            let is_joiner = |edit: &Edit| matches!(edit, Edit::User(_, Swap { before: None, .. }));
            with_joiners.apply(&Vec::from_iter(state.diff(&next).into_iter().filter(is_joiner)));
            for guardrail in next.guardrails() {
                let present = breaches(&next, guardrail);
                assert_reported(&next.violations(), guardrail, &present);
                if state.guardrails().any(|standing| standing == guardrail) {
                    assert_reported(preview.violations(), guardrail, &(&present - &breaches(&with_joiners, guardrail)));
                }
            }
            assert_eq!(preview.violations().is_empty(), preview.into_plan().is_ok());
            state = next;
        }
    });
}

fn guarded() -> Office {
    let mut office = Office::new();
    office.commit("root", set("/Finance", "allow", "user:eve", "READ"));
    office.commit(
        "root",
        json!([set("/Finance", "unset", "user:eve", "READ"), set("/News/today", "allow", "user:eve", "READ")]),
    );
    office.commit("root", guardrail("never", "group:contractors", "READ", "/Finance"));
    office
}

#[test]
fn every_route_to_a_violation_is_refused() {
    let office = guarded();
    let acl = json!([{"principal": "user:eve", "allow": ["READ"]}]);
    for change in [
        set("/Finance/salaries", "allow", "group:everyone", "READ"),
        set("content-admin:/", "allow", "user:eve", "READ"),
        join("contractors", "user:ada"),
        json!({"move": {"element": "/News/today", "to": "/Finance"}}),
        json!({"copy": {"element": "/News/today", "to": "/Finance", "acls": "source"}}),
        json!({"create": {"kind": "document", "parent": "/Finance", "name": "n", "acl": acl}}),
        json!({"import": {"bundle": {"format": "whocan/1", "elements": [{"kind": "folder", "path": "/Finance/n", "acl": acl}]}}}),
        json!([{"set_without_acl": "open"}, {"assign": {"to": {"elements": ["/Finance"]}, "edit": "remove_acl"}}]),
        json!([{"rename": {"element": "/Finance", "name": "Money"}}, set("/Money", "allow", "user:eve", "READ")]),
        json!({"undo": {"revision": 2}}),
    ] {
        let refusal = office.refusal("root", change);
        assert!(refusal.message.starts_with("this would break the guardrail `never`: "), "{refusal}");
    }
}

#[test]
fn a_preview_shows_the_violation_with_its_impact() {
    let office = guarded();
    let grant = actions(set("/Finance", "allow", "user:eve", "READ"));
    let preview = office.state.preview(office.context(office.user("root")), &grant).unwrap();
    assert_eq!(preview.violations()[0].example, "eve would hold READ on /Finance");
    assert_eq!(preview.impact().describe(), ["1 person gains READ on 1 element"]);
    assert_eq!(preview.into_plan().unwrap_err().kind, ErrorKind::Conflict);
}

#[test]
fn what_a_guardrail_names_can_be_deleted_only_with_it() {
    let office = guarded();
    for change in
        [json!({"delete": {"element": "/Finance"}}), json!({"delete_principal": {"principal": "group:contractors"}})]
    {
        assert_eq!(office.refusal("clerk", change.clone()).kind, ErrorKind::Conflict);
        let both = json!([change, {"delete_guardrail": {"name": "NEVER"}}]);
        assert_eq!(office.refusal("clerk", both.clone()).kind, ErrorKind::Security);
        office.plan("root", both).unwrap();
    }
}

#[test]
fn a_standing_violation_blocks_nothing_and_neither_does_deactivating() {
    let mut office = Office::new();
    office.commit("root", guardrail("always", "group:editors", "PUBLISH", "/News"));
    assert_eq!(office.state.violations()[0].example, "ada lacks PUBLISH on /News/Drafts/plan");
    office.commit("mia", set("/News/Drafts/plan", "allow", "user:eve", "READ"));
    office.commit("clerk", json!({"update_user": {"id": "ada", "set": {"active": false}}}));
}

#[test]
fn a_non_administrators_refusal_names_neither_the_guardrail_nor_anything_hidden() {
    let mut office = guarded();
    office.commit("root", set("/Finance", "allow", "user:bob", "WRITE"));
    let relocate = |element| json!({"move": {"element": element, "to": "/Finance"}});
    assert_eq!(
        office.refusal("bob", relocate("/News/today")).message,
        "this would break a guardrail: someone would hold READ on `/Finance/today`"
    );
    let hide = set("/News/Drafts/plan", "deny", "user:bob", "READ WRITE");
    office.commit("root", json!([hide, set("/News/Drafts", "deny", "user:bob", "LIST")]));
    office.commit("root", set("/News/Drafts/plan", "allow", "user:eve", "READ"));
    assert_eq!(office.refusal("bob", relocate("/News/Drafts")).message, "this would break a guardrail");
}

#[test]
fn importing_a_guardrail_needs_protect_unless_it_is_already_there() {
    let office = guarded();
    let import = json!({"import": {"bundle": serde_json::from_str::<Value>(&export(&office.state)).unwrap()}});
    assert_eq!(office.plan("clerk", import.clone()).unwrap().edits(), []);
    assert_eq!(Office::new().refusal("clerk", import).kind, ErrorKind::Security);
}

#[test]
fn a_change_that_breaks_a_guardrail_which_it_saves_is_warned_in_either_order() {
    let office = Office::new();
    let (rule, grant) =
        (guardrail("never", "group:contractors", "READ", "/Finance"), set("/Finance", "allow", "user:eve", "READ"));
    for change in [json!([rule, grant]), json!([grant, rule])] {
        assert_eq!(
            office.plan("root", change).unwrap().warnings(),
            ["this saves the guardrail `never`, which is broken for 1 person on 1 element: eve holds READ on /Finance"]
        );
    }

    let warned = office.plan("root", json!([rule, grant])).unwrap();
    let mend = actions(set("/Finance", "unset", "user:eve", "READ"));
    assert_eq!(warned.continuing(&[], &mend).finish().unwrap().warnings(), [""; 0]);
    let already_broken = guardrail("never", "user:ada", "READ", "/Finance");
    assert!(
        office.plan("root", already_broken).unwrap().warnings()[0].ends_with("2 elements: ada holds READ on /Finance")
    );
}

#[test]
fn the_warning_for_a_new_guardrail_equals_brute_force() {
    let warned = Cell::new(0);
    check(48, |dice| {
        let (state, operator) = (dice.repository(), Context::new(Actor::Operator, 0));
        for _ in 0..20 {
            let Ok(first) = state.preview(operator, &[dice.action(&state), dice.action(&state)]) else { continue };
            let Ok(both) = first.continuing(&[], &[dice.guardrail(first.after())]).finish() else { continue };
            for new in both.after().guardrails().filter(|new| !state.guardrails().any(|old| old == *new)) {
                let is_broken = !breaches(both.after(), new).is_empty();
                let start = format!("this saves the guardrail `{}`", new.name);
                assert_eq!(both.warnings().iter().any(|warning| warning.starts_with(&start)), is_broken);
                warned.update(|count| count + usize::from(is_broken));
            }
        }
    });
    assert!(warned.get() >= 10, "only {} cases were warned", warned.get());
}
