//! Merging two groups gives everyone in either what someone in both had.

use serde_json::json;
use whocan_core::{Action, Actor, Context, ErrorKind, GroupId, Principal};

use crate::naive;
use crate::office::{Office, after, export, join, set};
use crate::random::check;

#[test]
fn a_merger_equals_putting_each_groups_people_in_the_other() {
    let merged = std::cell::Cell::new(0);
    check(96, |dice| {
        let state = dice.repository();
        let directory = state.directory();
        let groups = Vec::from_iter(directory.groups().map(|(id, _)| id).filter(|&id| id != GroupId::EVERYONE));
        let pair = [dice.pick(&groups), dice.pick(&groups)];
        let [group, into] = pair.map(|id| directory.id_of(id).to_owned());
        let merger = [Action::MergeGroups { group: group.clone(), into: into.clone() }];
        let Ok(plan) = state.plan(Context::new(Actor::Operator, 0), &merger) else { return };
        let people = pair.iter().flat_map(|&id| directory.users_in(id)).map(|&user| directory.reference(user));
        let joins = people.flat_map(|member| {
            [&group, &into].map(|id| Action::AddMember { group: id.clone(), member: member.clone() })
        });
        assert_eq!(naive::grants(plan.after()), naive::grants(&after(&state, &Vec::from_iter(joins))));
        assert!(!export(plan.after()).contains(&format!("group:{group}")));
        merged.update(|merged| merged + 1);
    });
    assert!(merged.get() > 30);
}

#[test]
fn a_merger_reaches_templates_and_auditors_and_is_undone_whole() {
    let mut office = Office::new();
    let entry = json!([{"principal": "group:contractors", "allow": ["PUBLISH"]}]);
    office.commit(
        "root",
        json!([
            {"save_master_acl": {"name": "Press", "acl": entry}},
            {"assign_new_documents": {"assignment": {"to": {"elements": ["/News"]}, "edit": {"set_acl": entry}}}},
            {"add_auditor": {"principal": "group:contractors"}},
            set("/News/today", "deny", "group:contractors", "WRITE"),
        ]),
    );
    let (before, merger) =
        (export(&office.state), json!({"merge_groups": {"group": "contractors", "into": "editors"}}));
    for user in ["mia", "clerk"] {
        assert_eq!(office.refusal(user, merger.clone()).kind, ErrorKind::Security, "{user}");
    }
    office.commit("root", merger);
    assert_eq!(office.log[1].summary, "Merge contractors into editors: 1 member, and entries on 1 element");
    assert_eq!([office.held("eve", "/News/today"), office.held("ada", "/News/today")], ["READ PUBLISH"; 2]);
    let editors: Principal = office.state.directory().resolve("group:editors").unwrap();
    assert!(office.state.new_documents(office.element("/News")).names(editors));
    assert!(
        office.state.master_acls().all(|master| master.acl.names(editors))
            && office.state.is_auditor(office.user("ada"))
    );
    office.commit("root", json!({"undo": {"revision": 2}}));
    assert_eq!(export(&office.state), before);
}

#[test]
fn a_group_merges_with_one_that_it_holds_unless_a_third_lies_between() {
    let mut office = Office::new();
    for (group, into) in [("interns", "editors"), ("editors", "interns")] {
        let plan = office.plan("root", json!({"merge_groups": {"group": group, "into": into}})).unwrap();
        let directory = plan.after().directory();
        assert_eq!(directory.members(directory.find_group(into).unwrap()).len(), 2);
    }
    office.commit("root", join("interns", "group:contractors"));
    let refusal = office.refusal("root", json!({"merge_groups": {"group": "contractors", "into": "editors"}}));
    assert!(refusal.message.starts_with("groups would form a cycle"), "{refusal}");
}
