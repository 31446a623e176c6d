//! End dates, case by case.

use serde_json::{Value, json};
use whocan_core::Permission::{Read, Write};
use whocan_core::{Actor, Bundle, Cause, Code, Context, LaterKind, Repository, Timestamp, time};

use crate::office::{Office, actions, after, export, join, set, throughout};

const FRIDAY: Timestamp = 1_799_452_800;
const MARCH: Timestamp = 1_803_859_200;

fn until(end: Timestamp, mut assignment: Value) -> Value {
    let edit = assignment["assign"]["edit"].take();
    assignment["assign"]["edit"] = json!({"temporarily": {"edit": edit, "until": time::rfc3339(end)}});
    assignment
}

fn end(element: &str, principal: &str, permissions: &str, at: Option<Timestamp>) -> Value {
    let mut assignment = set(element, "set_end", principal, permissions);
    assignment["assign"]["edit"]["set_end"]["until"] = json!(at.map(time::rfc3339));
    assignment
}

fn join_until(group: &str, member: &str, end: Timestamp) -> Value {
    json!({"add_member_until": {"group": group, "member": member, "until": time::rfc3339(end)}})
}

fn stay(group: &str, member: &str, end: Timestamp) -> Value {
    json!({"set_membership_end": {"group": group, "member": member, "until": time::rfc3339(end)}})
}

fn account(user: &str, end: Option<Timestamp>) -> Value {
    json!({"set_account_end": {"user": user, "until": end.map(time::rfc3339)}})
}

fn undo(revision: u64) -> Value {
    json!({"undo": {"revision": revision, "overlaps": "overwrite"}})
}

fn import(mut bundle: Value) -> Value {
    bundle["format"] = "whocan/1".into();
    json!({"import": {"bundle": bundle}})
}

/// Eve reads /News and all in it until Friday, by revision 1.
fn lent() -> Office {
    let mut office = Office::new();
    office.commit("mia", until(FRIDAY, throughout(set("/News", "allow", "user:eve", "READ LIST"))));
    office
}

fn reads_until(office: &Office, user: &str, path: &str) -> Option<Timestamp> {
    office.state.held_until(office.user(user), Read, office.element(path))
}

fn outlook(office: &Office, user: &str, change: Value) -> Vec<String> {
    office.plan(user, change).unwrap().impact().outlook().iter().map(|later| later.describe()).collect()
}

#[test]
fn times_are_rfc_3339_in_any_zone() {
    assert_eq!(time::parse("2027-01-09T01:00:00.9+01:00").unwrap(), FRIDAY);
    assert_eq!([time::rfc3339(FRIDAY), time::words(FRIDAY + 61)], ["2027-01-09T00:00:00Z", "2027-01-09 00:01:01 UTC"]);
    for wrong in ["2027-01-09", "2027-02-30T00:00:00Z", "2027-01-09T00:00:00", "soon", ""] {
        assert!(time::parse(wrong).unwrap_err().message.contains("is not a time such as"), "{wrong}");
    }
}

#[test]
fn a_grant_ends_at_its_second_in_every_copy_and_is_explained() {
    let mut office = lent();
    assert_eq!(office.log[0].summary, "Allow READ and LIST for eve until 2027-01-09 00:00 UTC on 4 elements in /News");
    office.commit("ada", json!({"create": {"kind": "document", "parent": "/News", "name": "copy"}}));
    let spelled_out = json!([{"principal": "user:eve", "allow": ["READ"]}]);
    office.commit("ada", json!({"create": {"kind": "document", "parent": "/News", "name": "own", "acl": spelled_out}}));
    let (eve, copy) = (office.user("eve"), office.element("/News/copy"));
    let explanation = office.state.explain(&office.state.decide(eve, Read, copy), copy);
    assert!(explanation.ends_with("allows READ. This lasts until 2027-01-09 00:00 UTC."), "{explanation}");

    office.wait_until(FRIDAY - 1);
    assert_eq!((office.log.len(), &*office.held("eve", "/News/own")), (3, "READ"));
    office.wait_until(FRIDAY);
    assert_eq!(["/News", "/News/copy", "/News/own"].map(|path| office.held("eve", path)), ["", "", ""]);
    assert_eq!(office.log[3].summary, "End READ and LIST for eve on /News and 5 other elements");
    assert_eq!(office.state.next_end(), None);
}

#[test]
fn a_grant_for_a_time_shortens_nothing_and_a_plain_one_is_for_good() {
    let mut office = lent();
    assert_eq!(office.plan("mia", until(FRIDAY - 9, set("/News", "allow", "user:eve", "READ"))).unwrap().edits(), []);
    assert_eq!(office.plan("mia", until(FRIDAY, set("/News", "allow", "group:editors", "READ"))).unwrap().edits(), []);
    assert_eq!(office.plan("root", join_until("editors", "user:ada", FRIDAY)).unwrap().edits(), []);
    office.commit("mia", set("/News", "deny", "user:eve", "WRITE"));
    assert_eq!(reads_until(&office, "eve", "/News"), Some(FRIDAY));
    let for_good = office.plan("mia", set("/News", "allow", "user:eve", "READ")).unwrap();
    assert_eq!(for_good.warnings(), ["this makes permanent something that was to end at 2027-01-09 00:00 UTC"]);
    office.record("user:mia", &for_good);
    assert_eq!(
        (reads_until(&office, "eve", "/News"), reads_until(&office, "eve", "/News/today")),
        (None, Some(FRIDAY))
    );
}

#[test]
fn a_denial_has_no_end_and_an_end_must_be_to_come() {
    let mut office = Office::new();
    assert_eq!(
        office.refusal("mia", until(FRIDAY, set("/News", "deny", "user:eve", "READ"))).message,
        "a denial cannot have an end"
    );
    let entry = json!({"principal": "user:eve", "deny": ["READ"], "until": {"READ": time::rfc3339(FRIDAY)}});
    let refusal =
        office.refusal("root", import(json!({"elements": [{"kind": "folder", "path": "/News", "entries": [entry]}]})));
    assert_eq!(
        refusal.to_string(),
        "elements[0] `/News`, until: READ for `user:eve` is denied, and a denial cannot have an end"
    );
    office.commit("mia", set("/News", "deny", "user:bob", "WRITE"));
    let over_denial = office.plan("mia", until(FRIDAY, set("/News", "allow", "user:bob", "WRITE"))).unwrap();
    assert!(over_denial.warnings()[0].contains("denial for `bob`, which does not come back"));
    office.now = FRIDAY;
    for late in [
        until(FRIDAY, set("/News", "allow", "user:eve", "READ")),
        join_until("editors", "user:eve", FRIDAY),
        account("eve", Some(FRIDAY)),
    ] {
        assert_eq!(office.refusal("root", late).message, "the end 2027-01-09 00:00 UTC has passed");
    }
}

#[test]
fn moving_an_end_needs_what_the_grant_needs() {
    let mut office = lent();
    assert_eq!(office.refusal("eve", end("/News", "user:eve", "READ", None)).code, Code::MissingPermission);
    assert_eq!(office.refusal("mia", stay("editors", "user:ada", FRIDAY)).code, Code::MissingPermission);
    office.commit("root", join_until("owners", "user:ada", FRIDAY));
    for appointment in [stay("owners", "user:ada", MARCH), join("owners", "user:ada"), account("ada", Some(FRIDAY - 9))]
    {
        let refusal = office.refusal("clerk", appointment.clone());
        assert_eq!(refusal.message, "you need PROTECT on `content-admin:/`", "{appointment}");
        assert!(office.plan("root", appointment).is_ok());
    }
    assert!(office.plan("clerk", account("eve", Some(FRIDAY))).is_ok());
}

#[test]
fn the_last_holder_of_protect_gets_no_end_by_any_route() {
    let mut office = Office::new();
    let at = time::rfc3339(FRIDAY);
    for route in [
        account("root", Some(FRIDAY)),
        stay("owners", "user:root", FRIDAY),
        end("content-admin:/", "group:owners", "PROTECT", Some(FRIDAY)),
        import(json!({"users": [{"id": "root", "until": at}]})),
        import(json!({"groups": [{"id": "owners", "until": {"user:root": at}}]})),
        json!([join_until("owners", "user:ada", FRIDAY), {"remove_member": {"group": "owners", "member": "user:root"}}]),
    ] {
        assert_eq!(office.refusal("root", route.clone()).code, Code::LastAdministrator, "{route}");
    }
    office.commit("root", join("owners", "user:ada"));
    office.commit("root", account("root", Some(FRIDAY)));
    assert_eq!(office.refusal("root", undo(1)).code, Code::LastAdministrator);
}

#[test]
fn an_undo_revives_nothing_that_has_ended() {
    let mut office = lent();
    office.commit("root", end("/Finance", "user:ada", "READ", Some(FRIDAY)));
    office.commit("root", stay("interns", "user:bob", FRIDAY));
    office.commit("root", json!({"delete": {"element": "/News/today"}}));
    office.commit("root", account("mia", Some(FRIDAY)));
    office.commit("root", json!({"update_user": {"id": "mia", "set": {"active": false}}}));
    let in_time = office.plan("root", json!([undo(6), undo(5), undo(3), undo(2)])).unwrap();
    assert_eq!(
        in_time.after().at(FRIDAY).permissions(office.user("ada"), office.element("/Finance")).to_string(),
        "READ LIST"
    );

    office.wait_until(FRIDAY);
    assert_eq!(office.refusal("root", undo(7)).message, "revision 7 is an ending, which cannot be undone");
    for revision in [6, 5, 4, 3, 2] {
        let plan = office.plan("root", undo(revision)).unwrap();
        assert!(plan.warnings().iter().any(|warning| warning.contains("ended")), "{revision}: {:?}", plan.warnings());
        office.record("user:root", &plan);
    }
    let asked = [("eve", "/News/today"), ("ada", "/Finance"), ("bob", "/News"), ("mia", "/News")];
    assert_eq!(asked.map(|(user, path)| office.held(user, path)), ["", "LIST", "", ""]);
}

#[test]
fn an_ended_account_comes_back_only_when_someone_means_it() {
    let mut office = Office::new();
    office.commit("root", account("ada", Some(FRIDAY)));
    let old = Bundle::parse(&export(&office.state)).unwrap();
    office.wait_until(FRIDAY);
    for stale in [json!({"import": {"bundle": old}}), import(json!({"users": [{"id": "ada", "active": true}]}))] {
        let plan = office.plan("root", stale).unwrap();
        assert_eq!(
            (plan.edits(), plan.warnings()),
            (&[][..], &["what has already ended is not given: the account of ada".to_owned()][..])
        );
    }
    assert_eq!(office.refusal("root", account("ada", Some(MARCH))).message, "the account of `ada` has ended");
    let reactivation = json!({"update_user": {"id": "ada", "set": {"active": true}}});
    assert_eq!(outlook(&office, "root", reactivation.clone()), [""; 0]);
    office.commit("root", reactivation);
    assert_eq!((&*office.held("ada", "/Finance"), office.state.next_end()), ("READ LIST", None));
}

#[test]
fn the_review_says_who_loses_gains_or_keeps_access_later() {
    let mut office = lent();
    let lend = until(FRIDAY, set("/Finance", "allow", "user:eve", "READ"));
    assert_eq!(outlook(&office, "root", lend), ["At 2027-01-09 00:00 UTC: 1 person loses READ on 1 element"]);
    let extension = office.plan("mia", end("/News", "user:eve", "READ", Some(MARCH))).unwrap().impact();
    assert!(extension.is_empty());
    let later = Vec::from_iter(extension.outlook().iter().map(|it| (it.at, it.kind, it.impact.describe().concat())));
    assert_eq!(
        later,
        [
            (FRIDAY, LaterKind::Prolongs, "1 person gains READ on 1 element".to_owned()),
            (MARCH, LaterKind::Ends, "1 person loses READ on 1 element".to_owned()),
        ]
    );
    office.commit("mia", set("/News/today", "deny", "group:contractors", "WRITE"));
    office.commit("root", join("contractors", "user:ada"));
    let leaving = outlook(&office, "root", stay("contractors", "user:ada", MARCH));
    assert_eq!(leaving, ["At 2027-03-01 00:00 UTC: 1 person gains WRITE on 1 element"]);
}

#[test]
fn a_guardrail_that_an_ending_will_break_is_shown_and_then_reported_but_blocks_nothing() {
    let mut office = Office::new();
    let rule =
        json!({"name": "Pay", "rule": "always", "principal": "user:ada", "permissions": ["READ"], "under": "/Finance"});
    office.commit("root", json!({"save_guardrail": rule}));
    let plan = office.plan("root", end("/Finance/salaries", "user:ada", "READ", Some(FRIDAY))).unwrap();
    assert_eq!(plan.warnings(), ["at 2027-01-09 00:00 UTC, what ends will break the guardrail `Pay`"]);
    office.record("user:root", &plan);
    office.wait_until(FRIDAY);
    assert_eq!(office.log[2].summary, "End READ for ada on /Finance/salaries; this breaks the guardrail `Pay`");
    assert_eq!(office.held("ada", "/Finance/salaries"), "");
}

/// discord/access 190 warned people of losing access that they kept.
#[test]
fn an_ending_whose_access_stays_by_another_route_takes_nothing() {
    let mut office = lent();
    office.commit("root", join("editors", "user:eve"));
    let [ending] = &office.state.endings(FRIDAY)[..] else { panic!() };
    assert!(office.state.effect_of(ending).is_empty());
    assert_eq!(reads_until(&office, "eve", "/News"), None);
    office.commit("root", stay("editors", "user:eve", FRIDAY));
    let effects = Vec::from_iter(office.state.endings(FRIDAY).iter().map(|ending| office.state.effect_of(ending)));
    assert_eq!(Vec::from_iter(effects.iter().map(|it| (it.losers.len(), it.elements))), [(1, 4), (1, 4)]);
}

/// In discord/access 281, one owner renewed what another had chosen to let lapse.
#[test]
fn an_extension_is_overtaken_by_a_colleagues_word_on_the_same_grant_and_renews_nothing_that_has_gone() {
    let mut office = lent();
    let extension = office.state.endings(FRIDAY)[0].moved_to(&office.state, Some(MARCH));
    office.commit("root", throughout(end("/News", "user:eve", "READ LIST", Some(FRIDAY - 3600))));
    let context = office.context(office.user("mia"));
    assert!(office.state.plan_previewed(context, &extension, &office.log[1..]).is_err());
    office.wait_until(FRIDAY - 3600);
    let late = office.state.plan(office.context(office.user("mia")), &extension).unwrap_err();
    assert_eq!(late.message, "`eve` has no entry that allows READ and LIST there, so there is no end to set");
}

#[test]
fn a_bounded_author_cannot_give_for_good_what_the_copy_gives_for_a_time() {
    let mut office = Office::new();
    office.commit("root", json!([{"set_own_acl": "bounded"}, stay("interns", "user:bob", FRIDAY)]));
    office.commit("mia", until(FRIDAY, set("/News", "allow", "group:contractors", "READ")));
    for who in ["user:eve", "user:bob"] {
        let acl = json!([{"principal": who, "allow": ["READ"]}]);
        let create = json!({"create": {"kind": "document", "parent": "/News", "name": "x", "acl": acl}});
        assert_eq!(office.refusal("ada", create).code, Code::AclTooWide, "{who}");
    }
}

#[test]
fn handing_over_merging_fixing_and_giving_the_same_access_carry_ends() {
    let mut office = lent();
    office.commit("root", json!([{"create_user": {"id": "new"}}, join_until("interns", "user:eve", MARCH)]));
    let new = office.user("new");
    let handover = json!({"hand_over": {"from": "user:eve", "to": "user:new", "memberships": true}});
    for change in [actions(handover), office.state.give_same_access(new, office.user("eve"))] {
        assert_eq!(after(&office.state, &change).held_until(new, Write, office.element("/News")), Some(MARCH));
    }
    office.commit("root", json!({"merge_groups": {"group": "interns", "into": "editors"}}));
    assert_eq!(reads_until(&office, "eve", "/News"), Some(MARCH));

    let mut office = lent();
    office.commit("root", json!({"create_user": {"id": "new"}}));
    let same = after(&office.state, &office.state.give_same_access(office.user("new"), office.user("eve")));
    assert_eq!(same.held_until(office.user("new"), Read, office.element("/News")), Some(FRIDAY));
    office.commit("mia", set("/News/Drafts/plan", "unset", "user:eve", "READ"));
    let plan = office.element("/News/Drafts/plan");
    let mended = after(&office.state, &office.state.fix(Cause::DiffersFromContainer, &[plan]));
    assert_eq!(mended.held_until(office.user("eve"), Read, plan), Some(FRIDAY));
}

#[test]
fn an_entry_that_will_count_later_is_not_found_to_do_nothing() {
    let mut office = Office::new();
    office.commit("mia", set("/News/today", "allow", "user:ada", "READ"));
    assert_eq!(office.state.findings(&[Cause::EntryDoesNothing]).len(), 1);
    office.commit("root", stay("editors", "user:ada", FRIDAY));
    assert_eq!(office.state.findings(&[Cause::EntryDoesNothing]).len(), 0);
}

#[test]
fn a_bundle_has_ends_where_the_contract_puts_them_and_only_if_there_are_any() {
    assert!(!export(&Office::new().state).contains("until"));
    let mut office = lent();
    office.commit("root", json!([account("bob", Some(MARCH)), stay("interns", "user:bob", FRIDAY)]));
    let text = export(&office.state);
    for part in [
        r#"{"id":"bob","active":true,"until":"2027-03-01T00:00:00Z"}"#,
        r#"{"id":"interns","members":["user:bob"],"until":{"user:bob":"2027-01-09T00:00:00Z"}}"#,
        r#"{"principal":"user:eve","allow":["READ"],"until":{"READ":"2027-01-09T00:00:00Z"}}"#,
    ] {
        assert!(text.contains(part), "{part}");
    }
    assert_eq!(export(&Repository::from_bundle(Bundle::parse(&text).unwrap()).unwrap()), text);
    // A list of members that is silent on ends, as a feed from elsewhere is, leaves them.
    let members = actions(import(json!({"groups": [{"id": "interns", "members": ["user:bob"]}]})));
    assert_eq!(office.state.plan(Context::new(Actor::Operator, 0), &members).unwrap().edits(), []);
}
