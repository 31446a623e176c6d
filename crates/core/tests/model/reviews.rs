//! An access review's items, proof and removals equal brute force.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::json;
use whocan_core::review::{Cutting, Docket, Fate, Prover, Removal, Topic};
use whocan_core::wire::reviews::ProofOutcome::{self, Gone, Remains, Scheduled};
use whocan_core::{
    Action, Actor, Context, Edit, ElementId, GroupId, Permission, Repository, Swap, Tenure, Timestamp, User, UserId,
};

use crate::naive;
use crate::office::{Office, actions, after, join, set, throughout};
use crate::random::{Dice, check};

const AT_ONCE: Timestamp = Timestamp::MIN;

/// Of some places and groups, on a repository that has been lived in.
fn docket(dice: &mut Dice) -> (Docket, Vec<ElementId>) {
    let state = (0..4).fold(dice.repository(), |state, _| dice.plan(&state).after().clone());
    let mut places = Vec::from_iter((0..dice.below(4)).map(|_| dice.element(&state)));
    places.extend(dice.one_in(2).then_some(ElementId::ROOT_FOLDER));
    let groups = Vec::from_iter(state.directory().groups().skip(1).map(|it| it.0).filter(|_| dice.one_in(2)));
    (Docket::new(&state, &places, &groups), places)
}

fn lines(docket: &Docket) -> Vec<(usize, UserId)> {
    (0..docket.items().len()).flat_map(|item| docket.people(item).into_iter().map(move |user| (item, user))).collect()
}

/// The item's elements that are left, and those that have come into them since.
fn elements(docket: &Docket, present: &Repository, item: usize) -> Vec<ElementId> {
    fn owner(docket: &Docket, present: &Repository, element: ElementId) -> Option<usize> {
        docket.covering(Topic::Place(element)).or_else(|| owner(docket, present, present.parent(element)?))
    }
    present.elements().filter(|&element| owner(docket, present, element) == Some(item)).collect()
}

fn is_member(state: &Repository, group: GroupId, user: UserId, moment: Timestamp) -> bool {
    let directory = state.directory();
    directory.user(user).is_some_and(|it| it.active && directory.account_end(user).is_none_or(|end| moment < end))
        && directory.contains(group.into())
        && naive::covers_at(state, group.into(), user, moment)
}

/// The state with the user's account active for good.
fn reactivated(state: &Repository, id: UserId) -> Repository {
    let (mut state, before) = (state.clone(), state.directory().user(id).cloned());
    let account = Edit::User(id, Swap { after: before.clone().map(|user| User { active: true, ..user }), before });
    let end = Edit::End(Tenure::Account(id), Swap { before: state.directory().account_end(id), after: None });
    state.apply(&[account, end]);
    state
}

fn outcome(docket: &Docket, present: &Repository, Removal { item, user, until, .. }: Removal) -> ProofOutcome {
    let present = &reactivated(present, user);
    let has_it = |moment| match docket.items()[item].topic {
        Topic::Group(group) => is_member(present, group, user, moment),
        Topic::Place(_) => elements(docket, present, item).into_iter().any(|element| {
            Permission::ALL.into_iter().any(|it| naive::decide_at(present, user, it, element, moment).0)
        }),
    };
    match (has_it(AT_ONCE), until.is_none_or(has_it)) {
        (false, _) => Gone,
        (true, false) => Scheduled,
        (true, true) => Remains,
    }
}

#[test]
fn the_items_cover_exactly_the_effective_access_in_scope() {
    check(96, |dice| {
        let (docket, places) = docket(dice);
        let state = docket.state();
        let is_in_scope = |element| places.iter().any(|&place| state.is_within(element, place));
        let mut told = BTreeSet::new();
        for (position, item) in docket.items().iter().enumerate() {
            let (people, covered) = (docket.people(position), elements(&docket, state, position));
            assert_eq!((item.lines, item.elements), (people.len(), covered.len()));
            for user in naive::users(state) {
                assert_eq!(docket.has_line(position, user), people.contains(&user));
                if let Topic::Group(group) = item.topic {
                    assert_eq!(people.contains(&user), is_member(state, group, user, AT_ONCE));
                }
            }
            assert!(people.iter().all(|&user| !docket.routes(position, user).is_empty()));
            for element in covered {
                let supported = state.kind(element).unwrap().permissions();
                let held = people.iter().map(|&user| (user, docket.held(position, user) & supported));
                for (user, held) in held.chain(docket.administrators(position).into_iter().map(|it| (it, supported))) {
                    assert!(held.iter().all(|permission| told.insert((user, element, permission))), "told twice");
                }
            }
        }
        assert_eq!(told, naive::grants(state).into_iter().filter(|grant| is_in_scope(grant.1)).collect());
        assert!(state.elements().all(|it| docket.covering(Topic::Place(it)).is_some() == is_in_scope(it)));

        // Only what differs from its container gets an item of its own.
        for item in docket.items() {
            let Topic::Place(first) = item.topic else { continue };
            let Some(parent) = state.parent(first).filter(|&parent| is_in_scope(parent)) else { continue };
            let (supported, above) =
                (state.kind(first).unwrap().permissions(), docket.covering(Topic::Place(parent)).unwrap());
            let differs = |user| {
                !naive::is_administrator(state, user)
                    && naive::permissions(state, user, first) != docket.held(above, user) & supported
            };
            let has_ends = elements(&docket, state, above)
                .into_iter()
                .chain([first])
                .any(|it| !state.policy(it).unwrap().ends().is_empty());
            assert!(has_ends || naive::users(state).into_iter().any(differs));
        }
    });
}

#[test]
fn the_proof_equals_brute_force_and_every_fix_ends_the_access() {
    check(48, |dice| {
        let (docket, _) = docket(dice);
        let present = (0..dice.below(8)).fold(docket.state().clone(), |state, _| dice.plan(&state).after().clone());
        let prover = Prover::new(&docket, &present);
        let cutting = Cutting::new(&prover, &|_, _| Fate::Undecided, 0);
        for (item, user) in lines(&docket) {
            let removal = Removal::new(item, user, dice.one_in(3).then(|| dice.end().0));
            let proof = prover.proof(removal);
            assert_eq!(proof.outcome, outcome(&docket, &present, removal));
            assert_eq!(proof.routes.is_empty(), proof.outcome != Remains);
            for fix in cutting.effect(removal, &present.sight(Actor::Operator)).fixes {
                let Some(fixed) = committed(&present, &fix.actions) else { continue };
                assert_ne!(outcome(&docket, &fixed, removal), Remains, "{fix:?}");
                let (had, has) = (naive::grants(&present), naive::grants(&fixed));
                assert!((&had ^ &has).iter().all(|grant| grant.0 == user), "{fix:?}");
                if removal.until.is_none() && present.directory().is_active(user) && !present.is_administrator(user) {
                    let (own, lost) = (elements(&docket, &present, item), &had - &has);
                    let elsewhere = BTreeSet::from_iter(lost.iter().map(|it| it.1).filter(|it| !own.contains(it)));
                    assert_eq!(fix.other_elements, elsewhere.len(), "{fix:?}");
                }
            }
        }
    });
}

/// `None` if a safeguard stands in the way, as one may of any change.
fn committed(state: &Repository, actions: &[Action]) -> Option<Repository> {
    let is_safeguard = |message: &str| message.contains("content-admin") || message.contains("guardrail");
    match state.plan(Context::new(Actor::Operator, 0), actions) {
        Ok(plan) => Some(plan.after().clone()),
        Err(error) if is_safeguard(&error.message) => None,
        Err(error) => panic!("{error}: {actions:?}"),
    }
}

#[test]
fn the_change_of_a_review_removes_what_it_stages_and_spares_what_was_confirmed() {
    check(96, |dice| {
        let (docket, _) = docket(dice);
        let state = docket.state();
        let mut fate = |_| match dice.below(5) {
            0 | 1 => Fate::Confirmed,
            2 => Fate::Removed(Some(dice.end().0)),
            _ => Fate::Removed(None),
        };
        let fates = BTreeMap::from_iter(lines(&docket).into_iter().map(|line| (line, fate(line))));
        let (prover, fate) = (Prover::new(&docket, state), |item, user| fates[&(item, user)]);
        let (mut cutting, mut change, mut staged) = (Cutting::new(&prover, &fate, 0), Vec::new(), Vec::new());
        for (&(item, user), &fate) in &fates {
            let Fate::Removed(until) = fate else { continue };
            let removal = Removal::new(item, user, until);
            if let Some(steps) = cutting.next(removal) {
                change.extend(steps);
                staged.push(removal);
            }
        }
        let Some(done) = committed(state, &change) else { return };
        for removal in staged {
            assert_ne!(outcome(&docket, &done, removal), Remains, "{removal:?} by {change:?}");
        }
        for (&(item, user), _) in fates.iter().filter(|line| *line.1 == Fate::Confirmed) {
            let keeps = |it| (naive::permissions(state, user, it) - naive::permissions(&done, user, it)).is_empty();
            assert!(elements(&docket, state, item).into_iter().all(keeps), "{user} in {item} by {change:?}");
            assert_eq!(outcome(&docket, &done, Removal::new(item, user, None)), Remains);
        }
    });
}

/// The removal of someone from /News, with all else in that folder undecided, and what it is planned as.
fn removal_from_news(office: &Office, present: &Repository, user: &str) -> (Option<String>, String, Vec<String>) {
    let docket = Docket::new(&office.state, &[office.element("/News")], &[]);
    let (prover, removal) = (Prover::new(&docket, present), Removal::new(0, office.user(user), None));
    let effect = Cutting::new(&prover, &|_, _| Fate::Undecided, 0).effect(removal, &present.sight(Actor::Operator));
    (effect.planned.map(|cut| cut.sentence), effect.note, prover.proof(removal).routes)
}

/// Entra ID leaves a denied user their access through a nested group.
#[test]
fn a_removal_cuts_nested_routes_and_the_proof_finds_one_that_was_added_since() {
    let mut office = Office::new();
    office.commit("root", json!({"delete": {"element": "/News/Drafts"}}));
    let (planned, _, routes) = removal_from_news(&office, &office.state, "bob");
    assert_eq!((planned.as_deref(), routes), (Some("Take bob out of interns"), vec!["interns › editors".to_owned()]));

    let leave = json!({"remove_member": {"group": "editors", "member": "user:ada"}});
    let present = after(&office.state, &actions(json!([leave, join("interns", "user:ada")])));
    let (planned, note, routes) = removal_from_news(&office, &present, "ada");
    assert_eq!((planned, routes), (None, vec!["interns › editors".to_owned()]));
    assert!(note.contains("a route that they lacked"), "{note}");
}

#[test]
fn a_removal_denies_where_leaving_would_cost_what_is_kept_or_give_what_is_denied() {
    let mut office = Office::new();
    let why = |office: &Office| {
        let (planned, note, _) = removal_from_news(office, &office.state, "ada");
        assert_eq!(planned.as_deref(), Some("Deny ada here"));
        note
    };
    office.commit("root", set("/News/Drafts", "allow", "user:eve", "READ"));
    assert!(why(&office).starts_with("Leaving `editors` would also take away something that this review keeps"));
    office.commit(
        "root",
        json!([{"delete": {"element": "/News/Drafts"}}, set("/Finance", "allow", "group:editors", "WRITE")]),
    );
    assert!(why(&office).starts_with("Leaving `editors` would also take away access to 1 element outside this review"));
    let denial = set("/Finance", "deny", "group:editors", "WRITE");
    office.commit("root", json!([denial, set("/Finance", "allow", "group:everyone", "WRITE")]));
    assert!(why(&office).starts_with("Leaving `editors` would give them something"));
    office.commit("root", throughout(set("/News", "allow", "group:everyone", "READ")));
    assert!(why(&office).starts_with("Everyone has this"));
}

#[test]
fn no_fix_is_offered_that_would_leave_the_access_by_making_or_unmaking_an_administrator() {
    let mut office = Office::new();
    let fixes = |office: &Office, user| {
        let docket = Docket::new(&Office::new().state, &[office.element("/News/Drafts")], &[]);
        let (prover, operator) = (Prover::new(&docket, &office.state), office.state.sight(Actor::Operator));
        let effect = Cutting::new(&prover, &|_, _| Fate::Undecided, 0)
            .effect(Removal::new(0, office.user(user), None), &operator);
        Vec::from_iter(effect.fixes.into_iter().map(|fix| fix.sentence))
    };
    office.commit("root", join("owners", "user:bob"));
    assert_eq!(fixes(&office, "bob"), ["Take bob out of owners and interns"]);
    office.commit("root", set("content-admin:/", "deny", "group:interns", "PROTECT READ WRITE"));
    assert_eq!(fixes(&office, "bob"), ["Deny bob here"]);
    let bare = json!({"assign": {"to": {"elements": ["/News/Drafts/plan"]}, "edit": "remove_acl"}});
    office.commit("root", json!([join("owners", "user:ada"), bare, {"set_without_acl": "open"}]));
    assert_eq!(fixes(&office, "ada"), [""; 0]);
}

#[test]
fn a_folder_and_the_documents_that_differ_only_by_its_usual_publishers_are_one_item() {
    let mut office = Office::new();
    let copy = |name| json!({"copy": {"element": "/News/today", "to": "/News/Drafts", "name": name, "acls": "source"}});
    office.commit("root", json!([set("/News/today", "allow", "user:eve", "PUBLISH"), copy("more")]));
    let docket = Docket::new(&office.state, &[office.element("/News")], &[]);
    let first = |path| Topic::Place(office.element(path));
    let items = Vec::from_iter(docket.items().iter().map(|item| (item.topic, item.elements, item.lines)));
    assert_eq!(items, [(first("/News"), 4, 4), (first("/News/Drafts/plan"), 1, 3)]);
    assert_eq!(docket.held(0, office.user("eve")), Permission::Publish.into());
}

#[test]
fn a_removal_outlasts_a_reactivation_and_reaches_what_is_moved_in_or_created_later() {
    let mut office = Office::new();
    let later = set("/Finance", "allow", "group:editors", "PUBLISH")["assign"].take();
    let shared = throughout(set("/Finance", "allow", "group:editors", "READ"));
    office.commit("root", json!([shared, {"assign_new_documents": {"assignment": later}}]));
    let docket = Docket::new(&office.state, &[office.element("/Finance")], &[]);
    let account = |active| json!({"update_user": {"id": "ada", "set": {"active": active}}});
    office.commit(
        "root",
        json!([account(false), {"move": {"element": "/News/today", "to": "/Finance", "acls": "target"}}]),
    );
    let prover = Prover::new(&docket, &office.state);
    let steps = Cutting::new(&prover, &|_, _| Fate::Undecided, 0).next(Removal::new(0, office.user("ada"), None));
    office.state = after(&office.state, &steps.unwrap());
    office
        .commit("root", json!([account(true), {"create": {"kind": "document", "parent": "/Finance", "name": "new"}}]));
    assert_eq!(["", "/salaries", "/today", "/new"].map(|name| office.held("ada", &format!("/Finance{name}"))), [""; 4]);
    assert_eq!(office.held("ada", "/News"), "READ WRITE LIST");
}
