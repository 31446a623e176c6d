//! The table of capabilities, and who may be made an auditor by whom.

use serde_json::{Value, json};
use whocan_core::{Authority, Capability, Code, Context, Extent, Origin, Scope};

use crate::office::{Office, actions, join, set};

fn audited() -> Office {
    let mut office = Office::new();
    office.commit("root", json!({"add_auditor": {"principal": "group:contractors"}}));
    office
}

#[test]
fn each_kind_of_actor_has_exactly_its_capabilities() {
    let office = audited();
    let user = |id| Authority::from(office.user(id));
    let sees = "SeeEverything SeePeople Inspect Compare SeeMap SeeFindings ReadHistory SeePast SeeGovernance Export";
    let clerk = format!("{sees} Change KeepOwnCredentials Overrule ManagePeople Configure");
    let root = format!("{clerk} Appoint Govern ManageCredentials RunReviews");
    let clerk = format!("{clerk} RunReviews");
    let directory = Authority::of(Origin::Directory);
    for (authority, expected) in [
        (user("bob"), "Change KeepOwnCredentials"),
        (user("bob").scoped(Scope::ReadOnly), ""),
        (user("mia"), "SeePeople (Inspect) (Compare) (SeeMap) (SeeFindings) (ReadHistory) Change KeepOwnCredentials"),
        (user("eve"), &format!("{sees} Change KeepOwnCredentials")),
        (user("clerk"), &clerk),
        (user("root"), &root),
        (user("root").scoped(Scope::ReadOnly), sees),
        (Authority::of(Origin::Operator), &root),
        (Authority::of(Origin::Service), "SeeEverything SeePeople Inspect"),
        (directory, "SeeEverything SeePeople Change ManagePeople Appoint"),
        (directory.scoped(Scope::NoAppointments), "SeeEverything SeePeople Change ManagePeople"),
        (Authority::of(Origin::Expiry), "SeeEverything SeePeople Change ManagePeople"),
    ] {
        let sight = office.state.sight(authority);
        let held = Capability::ALL.iter().filter_map(|&capability| {
            assert_eq!(sight.require_to(capability).is_ok(), sight.may(capability));
            let name = format!("{capability:?}");
            sight
                .may(capability)
                .then(|| if sight.extent(capability) == Extent::Managed { format!("({name})") } else { name })
        });
        assert_eq!(Vec::from_iter(held).join(" "), expected, "{authority:?}");
    }
}

#[test]
fn only_protect_on_content_admin_makes_or_unmakes_an_auditor_by_any_route() {
    let mut office = audited();
    office.commit("root", json!([{"create_user": {"id": "gone"}}, join("contractors", "user:gone")]));
    office.commit("root", json!({"update_user": {"id": "gone", "set": {"active": false}}}));
    let import = |keys: Value| {
        let mut bundle = keys;
        bundle["format"] = "whocan/1".into();
        json!({"import": {"bundle": bundle}})
    };
    for change in [
        json!({"add_auditor": {"principal": "user:bob"}}),
        json!({"remove_auditor": {"principal": "group:contractors"}}),
        join("contractors", "user:bob"),
        join("contractors", "group:interns"),
        json!({"remove_member": {"group": "contractors", "member": "user:eve"}}),
        json!({"delete_principal": {"principal": "group:contractors"}}),
        json!({"update_user": {"id": "gone", "set": {"active": true}}}),
        json!({"undo": {"revision": 1}}),
        import(json!({"auditors": ["user:bob"]})),
        import(json!({"groups": [{"id": "contractors", "members": ["user:bob"]}]})),
    ] {
        let missing = office.refusal("clerk", change.clone()).missing.clone().unwrap();
        assert_eq!(missing.permission, Some(whocan_core::Permission::Protect), "{change}");
        assert!(office.plan("root", change.clone()).is_ok_and(|plan| !plan.edits().is_empty()), "{change}");
    }
}

#[test]
fn the_preview_says_who_becomes_an_auditor_and_who_stops_by_whatever_route() {
    let change = json!([join("contractors", "group:interns"), {"remove_member": {"group": "contractors", "member": "user:eve"}}]);
    assert_eq!(
        audited().plan("root", change).unwrap().warnings(),
        ["this lets bob audit every name, ACL and person, past and present", "this ends the auditing rights of eve"]
    );
}

#[test]
fn being_an_auditor_alters_no_decision_and_allows_no_change() {
    let office = audited();
    assert!(
        Office::new().state.elements().all(|element| office.state.permissions(office.user("eve"), element).is_empty())
    );
    assert_eq!(office.refusal("eve", set("/Finance", "allow", "user:eve", "READ")).code, Code::MissingPermission);
}

#[test]
fn a_directory_or_the_clock_changes_people_and_nothing_else() {
    let office = Office::new();
    for (origin, why) in [(Origin::Directory, Code::LastAdministrator), (Origin::Expiry, Code::Forbidden)] {
        let plan = |change| office.state.plan(Context::new(Authority::of(origin), 0), &actions(change));
        assert!(plan(json!({"remove_member": {"group": "editors", "member": "user:ada"}})).is_ok());
        assert!(plan(set("/Finance", "allow", "user:eve", "READ")).is_err());
        assert!(plan(json!({"delete": {"element": "/Finance"}})).is_err());
        assert_eq!(
            plan(json!({"delete_principal": {"principal": "user:root"}})).err().map(|error| error.code),
            Some(why)
        );
    }
}

#[test]
fn an_import_leaves_alone_a_document_that_someone_else_has_checked_out() {
    let mut office = Office::new();
    office.commit("ada", json!({"check_out": {"document": "/News/today"}}));
    let element = json!({"kind": "document", "path": "/News/today", "details": {"description": "new"}});
    let import = json!({"import": {"bundle": {"format": "whocan/1", "elements": [element]}}});
    assert!(office.refusal("root", import).to_string().contains("checked out"));
}
