//! Every kind of edit is told with what was there before.

use serde_json::{Value, json};

use crate::office::{Office, set};
use crate::random::check;

#[test]
fn an_edit_is_described_with_its_values_before_and_after() {
    let describe = |element: &str, set: Value| json!({"describe": {"element": element, "set": set}});
    let role = |permissions: Value| json!({"save_role": {"name": "R", "permissions": {"folder": permissions}}});
    let master =
        |effect: &str| json!({"save_master_acl": {"name": "M", "acl": [{"principal": "user:eve", effect: ["READ"]}]}});
    let guardrail = |under| json!({"save_guardrail": {"name": "G", "rule": "never", "principal": "user:eve", "permissions": ["WRITE"], "under": under}});
    let mut office = Office::new();
    let kinds = [("field", "Year"), ("field", "Author"), ("doc-type", "Memo"), ("layout-style", "Plain")];
    office.commit("root", json!(kinds.map(|(kind, name)| json!({"create": {"kind": kind, "name": name}}))));
    office.commit("root", json!({"create": {"kind": "category", "parent": "category:/", "name": "Sport"}}));
    office.commit("root", describe("doc-type:/Memo", json!({"fields": ["field:/Year"]})));
    for (change, said) in [
        (
            json!({"update_user": {"id": "bob", "set": {"id": "rob", "email": "rob@example.com"}}}),
            "Edited the user rob: id from `bob` to `rob`; email address set to `rob@example.com`",
        ),
        (
            json!({"update_group": {"id": "interns", "new_id": "trainees"}}),
            "Edited the group trainees: id from `interns` to `trainees`",
        ),
        (role(json!(["READ"])), "Created the role R: folder set to `READ`"),
        (role(json!(["READ", "LIST"])), "Edited the role R: folder from `READ` to `READ LIST`"),
        (json!({"delete_role": {"name": "R"}}), "Deleted the role R: folder no longer `READ LIST`"),
        (master("allow"), "Created the master ACL M: eve set to `allow READ`"),
        (master("deny"), "Edited the master ACL M: eve from `allow READ` to `deny READ`"),
        (guardrail("/News"), "Created the guardrail G: rule set to `eve may never WRITE under /News`"),
        (
            guardrail("/Finance"),
            "Edited the guardrail G: rule from `eve may never WRITE under /News` to `eve may never WRITE under /Finance`",
        ),
        (
            describe("doc-type:/Memo", json!({"fields": ["field:/Author"], "styles": ["layout-style:/Plain"]})),
            "doc-type:/Memo: fields from `Year` to `Author`; layout styles set to `Plain`",
        ),
        (
            describe(
                "/News/today",
                json!({"description": "Old", "doc_type": "doc-type:/Memo", "values": {"Year": "1999"}}),
            ),
            "/News/today: description set to `Old`; type set to `Memo`; Year set to `1999`",
        ),
        (
            describe("/News/today", json!({"description": "New", "values": {"Year": ""}})),
            "/News/today: description from `Old` to `New`; Year no longer `1999`",
        ),
        (
            json!({"file": {"document": "/News/today", "category": "category:/Sport"}}),
            "/News/today: categories set to `/Sport`",
        ),
        (
            set("/Finance", "deny", "user:ada", "READ WRITE"),
            "/Finance: READ denied for ada (was allowed); WRITE denied for ada",
        ),
        (
            json!({"assign": {"to": {"elements": ["/Finance/salaries"]}, "edit": "remove_acl"}}),
            "/Finance/salaries: ACL removed; READ unset for ada (was allowed)",
        ),
    ] {
        let plan = office.plan("root", change).unwrap();
        let sentences = plan
            .edits_to_log()
            .iter()
            .filter_map(|edit| edit.describe(plan.before(), plan.after()))
            .collect::<Vec<_>>();
        assert_eq!(sentences, [said]);
        office.record("user:root", &plan);
    }
}

#[test]
fn no_edit_is_without_a_before_and_after() {
    check(32, |dice| {
        let mut state = dice.repository();
        for _ in 0..24 {
            let plan = dice.plan(&state);
            for edit in plan.edits().iter().filter(|edit| edit.title(&state, plan.after()).is_some()) {
                assert!(!edit.before_and_after(&state, plan.after()).is_empty(), "{edit:?}");
            }
            state = plan.after().clone();
        }
    });
}
