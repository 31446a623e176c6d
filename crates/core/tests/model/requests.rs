//! Asking for access, and approving what someone else has asked for.

use serde_json::{Value, json};
use whocan_core::Permission::{List, Publish, Read, Write};
use whocan_core::{Action, Ask, Code, Context, Edit, Error, LoggedContext, Permissions, Plan, Until, Way};

use crate::approval_rules::{arrange, ruled, until};
use crate::office::{Office, actions, join, set, throughout};

fn approving<'a>(office: &'a Office, approver: &str, requester: &str) -> LoggedContext<'a> {
    office.context(office.user(approver)).approving(7, office.user(requester))
}

fn approve(office: &Office, approver: &str, requester: &str, change: Value) -> Result<Plan, Error> {
    office.state.plan(approving(office, approver, requester), &actions(change))
}

fn ways(
    office: &Office,
    approver: &str,
    path: &str,
    asked: impl Into<Permissions>,
    end: Option<i64>,
) -> Result<Vec<Way>, Error> {
    office.state.ways(approving(office, approver, "eve"), office.element(path), asked.into(), end.map(Until))
}

fn keys(ways: &[Way]) -> Vec<&str> {
    ways.iter().map(|way| &*way.key).collect()
}

#[test]
fn an_approval_lifts_the_hold_and_the_log_names_both_people() {
    let mut office = ruled();
    let plan = approve(&office, "root", "mia", set("/News/today", "allow", "user:eve", "READ")).unwrap();
    office.record("user:root", &plan);
    assert_eq!(office.held("eve", "/News/today"), "READ");
    let commit = office.log[1].clone();
    assert!(commit.is_by(office.user("root"), office.state.directory()));
    assert!(Edit::gist(&commit.edits).iter().any(|note| matches!(note, Edit::Approved(it) if it.request == 7)));
    assert_eq!(Edit::from_bytes(&plan.bytes_to_log().unwrap()).unwrap(), commit.edits);
    let told = |id| office.state.sight(office.user(id)).history(vec![commit.clone()])[0].approval().is_some();
    assert_eq!([told("mia"), told("ada")], [true, false]);

    let requester = |office: &Office| commit.approval().unwrap().requester_in(office.state.directory());
    arrange(&mut office, json!({"update_user": {"id": "mia", "set": {"id": "maria"}}}));
    assert_eq!(requester(&office), "user:maria");
    arrange(&mut office, json!([{"delete_principal": {"principal": "user:maria"}}, {"create_user": {"id": "maria"}}]));
    assert_eq!(requester(&office), "user:mia");
}

#[test]
fn nobody_approves_their_own_request_or_their_own_gain() {
    let office = ruled();
    let code = |approver, requester, change| approve(&office, approver, requester, change).unwrap_err().code;
    assert_eq!(code("mia", "mia", set("/News", "allow", "user:eve", "READ")), Code::OwnRequest);
    let later = json!({"assign_new_documents": {"assignment": set("/News", "allow", "user:mia", "PUBLISH")["assign"]}});
    for gain in [set("/News/Drafts/plan", "allow", "group:everyone", "PUBLISH"), later] {
        assert_eq!(code("mia", "ada", gain), Code::OwnGain);
    }
    assert_eq!(code("root", "sam", json!({"add_auditor": {"principal": "group:owners"}})), Code::OwnGain);
    assert_eq!(code("mia", "root", join("editors", "user:eve")), Code::MissingPermission);
    let create = json!({"create": {"kind": "document", "parent": "/News", "name": "new"}});
    assert_eq!(code("ada", "bob", create.clone()), Code::Forbidden);
    assert!(approve(&office, "mia", "bob", create).is_ok());
}

#[test]
fn approving_says_when_a_request_has_become_empty_or_impossible() {
    let (mut office, grant) = (ruled(), set("/Finance", "allow", "user:eve", "READ"));
    let refusals = |office: &Office, change: &Value| {
        ["root", "mia"].map(|approver| approve(office, approver, "bob", change.clone()).err().map(|error| error.code))
    };
    assert_eq!(refusals(&office, &grant), [None, Some(Code::NotFound)]);
    let mut skipping = set("/", "allow", "user:eve", "READ");
    skipping["assign"]["skip_forbidden"] = true.into();
    assert!(matches!(refusals(&office, &skipping), [None, Some(_)]));
    assert_eq!(refusals(&office, &set("/News", "allow", "user:mia", "READ")), [Some(Code::EmptyRequest); 2]);
    assert_eq!(refusals(&office, &set("/News", "allow", "user:gone", "READ")), [Some(Code::NotFound); 2]);
    arrange(&mut office, json!({"delete": {"element": "/Finance"}}));
    assert_eq!(refusals(&office, &grant), [Some(Code::NotFound); 2]);
    arrange(&mut office, json!({"update_user": {"id": "bob", "set": {"active": false}}}));
    assert!(refusals(&office, &set("/News", "allow", "user:eve", "READ")).iter().all(Option::is_some));
}

#[test]
fn a_length_counts_from_approval_and_the_approver_can_only_shorten_it() {
    let (office, asked) = (ruled(), actions(until(1000, set("/News/today", "allow", "user:eve", "READ"))));
    let end = |limit: Option<i64>| {
        let context = Context::new(office.user("root"), 5000).approving(1, office.user("mia"));
        let plan = office.state.plan(context, &Action::as_approved(&asked, 5000, limit.map(Until))).unwrap();
        plan.after().held_until(office.user("eve"), Read, office.element("/News/today"))
    };
    assert_eq!([end(None), end(Some(5500)), end(Some(9000))], [Some(6000), Some(5500), Some(6000)]);

    // The ACL editor allows in one step, and sets the end in another. By itself, an end is a date.
    let mut dating = set("/News/today", "set_end", "user:eve", "READ");
    dating["assign"]["edit"]["set_end"]["until"] = json!(Until(1000));
    let in_two = actions(json!([set("/News/today", "allow", "user:eve", "READ"), dating]));
    assert_eq!(
        json!(Action::as_approved(&in_two, 5000, None))[1]["assign"]["edit"]["set_end"]["until"],
        json!(Until(6000))
    );
    assert_eq!(Action::as_approved(&in_two[1..], 5000, None), in_two[1..]);
}

#[test]
fn asking_answers_alike_for_what_is_hidden_and_what_is_absent() {
    let office = ruled();
    let admit = |user, path, asked: Permissions, seconds| {
        office.state.sight(office.user(user)).admit_ask(&Ask::new(path, asked, seconds)).map_err(|error| error.code)
    };
    assert_eq!(admit("eve", "/Finance/salaries", List.into(), None), Ok(Some(office.element("/Finance/salaries"))));
    assert_eq!(admit("eve", "/Finance/wages", List.into(), None), Ok(None));
    assert_eq!(admit("ada", "/Finance/salaries", List.into(), None), Err(Code::Invalid));
    assert_eq!(admit("ada", "/Finance", Read | List, Some(60)), Err(Code::EmptyRequest));
    assert_eq!(admit("ada", "/Finance", Write.into(), Some(0)), Err(Code::Invalid));
    assert_eq!(admit("ada", "/Finance", Permissions::NONE, None), Err(Code::Invalid));

    let eve = office.state.sight(office.user("eve"));
    assert!(eve.admit_change(&actions(set("/Finance/wages", "allow", "user:nobody", "READ"))).is_ok());
    for change in [json!([]), json!({"check_out": {"document": "/News/today"}})] {
        assert_eq!(eve.admit_change(&actions(change)).unwrap_err().code, Code::Invalid);
    }
}

#[test]
fn an_ask_waits_for_the_managers_and_for_administrators_when_there_is_nobody_else() {
    let office = ruled();
    let deciders = |requester, path: Option<&str>| {
        let users = office.state.deciders(office.user(requester), path.map(|path| office.element(path)));
        Vec::from_iter(users.into_iter().map(|user| office.state.directory().id_of(user))).join(" ")
    };
    assert_eq!(deciders("eve", Some("/News")), "mia");
    assert_eq!(
        [deciders("mia", Some("/News")), deciders("eve", Some("/Finance")), deciders("eve", None)],
        ["root clerk sam"; 3]
    );
    assert_eq!(deciders("root", Some("content-admin:/")), "sam");
    let may =
        |user| office.state.sight(office.user(user)).may_decide(office.user("sam"), Some(office.element("/News")));
    assert_eq!(["mia", "root", "ada", "sam"].map(may), [true, true, false, false]);
}

#[test]
fn a_folder_is_granted_with_its_contents_and_what_is_created_meanwhile() {
    let mut office = ruled();
    let found = ways(&office, "mia", "/News/Drafts", Read | Publish, Some(900)).unwrap();
    assert_eq!(keys(&found), ["entry-contents", "entry"]);
    let plan = office.state.plan(approving(&office, "mia", "eve"), &found[0].actions).unwrap();
    assert_eq!(plan.impact().describe(), found[0].impact);
    office.record("user:mia", &plan);
    office.commit("ada", json!({"create": {"kind": "document", "parent": "/News/Drafts", "name": "later"}}));
    let held = |office: &Office| ["", "/plan", "/later"].map(|name| office.held("eve", &format!("/News/Drafts{name}")));
    assert_eq!(held(&office), ["READ", "READ PUBLISH", "READ PUBLISH"]);

    assert_eq!(ways(&office, "mia", "/News/Drafts", Read, Some(800)).unwrap_err().code, Code::EmptyRequest);
    assert!(ways(&office, "mia", "/News/Drafts", Read, Some(901)).is_ok());
    office.state = office.state.at(900);
    assert_eq!(held(&office), [""; 3]);
}

#[test]
fn the_ways_are_those_that_the_approver_may_take_the_least_far_reaching_first() {
    let mut office = ruled();
    let found = ways(&office, "root", "/News/today", Read, Some(900)).unwrap();
    assert_eq!(keys(&found), ["entry", "join:editors"]);
    assert!(found[0].other_answers == 0 && found[1].other_answers > 0);
    assert_eq!(keys(&ways(&office, "mia", "/News/today", Read | List, None).unwrap()), ["entry"]);
    assert_eq!(ways(&office, "mia", "/Finance", Read, None).unwrap_err().code, Code::NotFound);

    arrange(
        &mut office,
        json!([join("editors", "user:eve"), throughout(set("/News", "deny", "group:contractors", "READ"))]),
    );
    assert_eq!(keys(&ways(&office, "root", "/News/today", Read, None).unwrap()), ["entry", "leave"]);
    assert_eq!(keys(&ways(&office, "root", "/News/today", Read, Some(900)).unwrap()), ["entry"], "leaving has no end");
    arrange(&mut office, set("/News/today", "deny", "user:eve", "WRITE"));
    assert_eq!(keys(&ways(&office, "mia", "/News/today", Write, None).unwrap()), ["entry", "lift-denial"]);
    let refusal = ways(&office, "mia", "/News/today", Write, Some(900)).unwrap_err();
    assert_eq!(refusal.message, "`eve` is denied this by name, and the denial would not come back at the end");
    arrange(&mut office, json!({"assign": {"to": {"elements": ["/News/today"]}, "edit": {"restrict": ["WRITE"]}}}));
    for approver in ["root", "mia"] {
        let refusal = ways(&office, approver, "/News/today", Write, None).unwrap_err();
        assert_eq!(refusal.message, "WRITE is restricted to administrators here");
    }
}

#[test]
fn the_first_way_to_grant_a_folder_leaves_out_what_has_been_closed_off_in_it() {
    let mut office = ruled();
    arrange(&mut office, set("/News/Drafts", "unset", "group:editors", "READ"));
    let found = ways(&office, "mia", "/News", Read, None).unwrap();
    assert_eq!(keys(&found), ["entry-contents", "entry", "entry-all"]);
    assert_eq!(found[0].sentence, "Allow READ for eve on 2 elements in /News, except /News/Drafts");
    assert_eq!((found[2].other_answers, &*found[2].impact[0]), (2, "1 person gains READ on 4 elements"));
}
