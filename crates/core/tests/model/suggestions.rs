//! Suggested groups change nobody's access, and save what they say.

use std::cell::Cell;

use serde_json::{Value, json};
use whocan_core::{
    AclEdit, Action, Actor, Bundle, Context, Effect, ElementId, GroupId, Kind, Policy, Principal, Repository,
    Selection, Suggestion,
};

use crate::naive::grants;
use crate::office::{Office, actions, after, export, join, set};
use crate::random::{Dice, check};

fn attempt(state: &mut Repository, action: Action) {
    if let Ok(plan) = state.plan(Context::new(Actor::Operator, 0), &[action]) {
        *state = plan.after().clone();
    }
}

/// A random repository in which a few crowds have been allowed or denied the same things, one person at a time.
fn rich(dice: &mut Dice) -> Repository {
    let mut state = dice.repository();
    for number in 6..10 {
        let id = format!("u{number}");
        attempt(&mut state, Action::CreateUser { id, name: String::new(), email: String::new() });
    }
    for _ in 0..1 + dice.below(5) {
        let directory = state.directory();
        let core = directory.find_group(&format!("g{}", dice.below(6))).map_or(&[][..], |it| directory.users_in(it));
        let is_only_core = dice.one_in(2) && !core.is_empty();
        let crowd = directory.users().filter(|(id, _)| core.contains(id) || !is_only_core && dice.one_in(2));
        let crowd = Vec::from_iter(crowd.map(|(id, _)| directory.reference(id)));
        for _ in 0..1 + dice.below(4) {
            let top = dice.element(&state);
            let effect = if dice.one_in(3) { Effect::Deny } else { Effect::Allow };
            let permissions = dice.some_of(state.kind(top).unwrap().permissions());
            for person in &crowd {
                let edit = AclEdit::set(person.clone(), effect, permissions);
                attempt(&mut state, Action::assign(Selection::subtree(top), edit));
            }
        }
    }
    for _ in 0..dice.below(6) {
        let action = if dice.one_in(4) { dice.guardrail(&state) } else { dice.action(&state) };
        attempt(&mut state, action);
    }
    state
}

/// The state with nothing to mask a difference: everyone is active, nobody administers and nothing is restricted.
/// Each folder also has a new document, which shows what is inherited there.
fn laid_bare(state: &Repository) -> Repository {
    let mut bundle = Bundle::parse(&export(state)).unwrap();
    (bundle.guardrails, bundle.accepted_findings) = Default::default();
    bundle.users.iter_mut().for_each(|user| user.active = Some(true));
    bundle.elements.retain(|element| element.kind != Kind::ContentAdmin);
    bundle.elements.iter_mut().for_each(|element| element.restricted = None);
    let state = Repository::from_bundle(bundle).unwrap();
    let create = |id: ElementId| Action::Create {
        kind: Kind::Document,
        parent: Some(id.into()),
        name: "a later document".into(),
        acl: None,
    };
    after(&state, &Vec::from_iter(state.elements_where(|policy| policy.kind == Kind::Folder).into_iter().map(create)))
}

fn is_like_container(state: &Repository, element: ElementId) -> bool {
    let (Some(model), Some(own)) = (state.baseline(element), state.policy(element)) else { return false };
    let shared = model.kind.permissions() & own.kind.permissions();
    let said = |policy: &Policy| {
        let said = policy.entries().iter().map(|it| (it.principal, it.allow & shared, it.deny & shared));
        Vec::from_iter(said.filter(|&(_, allow, deny)| !(allow | deny).is_empty()))
    };
    said(&model) == said(own)
}

/// Takes the action, holds it to every promise but its saving, and gives the state after it.
#[track_caller]
fn taken(state: &Repository, action: Action) -> Repository {
    let plan = state.plan(Context::new(Actor::Operator, 0), &[action]).unwrap();
    let next = plan.after();
    assert!(plan.impact().is_empty(), "{:?}", plan.impact().describe());
    assert_eq!(grants(&laid_bare(state)), grants(&laid_bare(next)));
    assert_eq!(state.policy(ElementId::CONTENT_ADMIN), next.policy(ElementId::CONTENT_ADMIN));
    assert_eq!((state.appointed(), state.element_count()), (next.appointed(), next.element_count()));
    for (group, _) in state.directory().groups() {
        assert_eq!(state.directory().members(group), next.directory().members(group));
    }
    assert!(state.elements().all(|id| !is_like_container(state, id) || is_like_container(next, id)));
    next.clone()
}

/// Groups, memberships and entries, counted in the export.
fn measured(state: &Repository) -> usize {
    let bundle = Bundle::parse(&export(state)).unwrap();
    let members = bundle.groups.iter().flat_map(|group| group.members.iter().flatten());
    let entries = bundle.elements.iter().flat_map(|element| element.acl.iter().flatten().flatten());
    bundle.groups.len() + members.count() + entries.count()
}

fn holds_groups(suggestion: &Suggestion) -> bool {
    matches!(suggestion.members().first(), Some(Principal::Group(_)))
}

#[test]
fn each_suggestion_and_all_together_change_no_access_and_save_what_they_say() {
    let seen: [Cell<usize>; 5] = Default::default();
    check(48, |dice| {
        let state = if dice.one_in(8) { dice.repository() } else { rich(dice) };
        let (found, size) = (state.suggest_groups(), measured(&state));
        assert_eq!(found.size_now().total(), size);
        assert!(found.list().is_sorted_by(|a, b| a.saving() >= b.saving()));
        for suggestion in found.list() {
            let next = taken(&state, suggestion.take("a name of my own").unwrap());
            assert_eq!(size - measured(&next), suggestion.saving());
            let group = suggestion.existing().or(next.directory().find_group("a name of my own")).unwrap();
            assert_eq!(next.directory().users_in(group), suggestion.people());
            for (element, allow, deny) in suggestion.entries() {
                let (was, is) = (state.policy(element).unwrap(), next.policy(element).unwrap());
                for &person in suggestion.people() {
                    assert_eq!((was.entry(person.into()).allow, was.entry(person.into()).deny), (allow, deny));
                    assert!(is.entry(person.into()).mentioned().is_empty());
                }
            }
        }
        let Some(all) = found.take_all() else { return assert!(found.list().is_empty()) };
        let next = taken(&state, all);
        assert_eq!((next.size(), measured(&next)), (found.size_after(), found.size_after().total()));
        assert!(measured(&next) < size && !found.list().is_empty());
        let (list, is_new) = (found.list(), |group: GroupId| state.directory().group(group).is_none());
        let is_nested = |group| is_new(group) && !next.directory().memberships(group).is_empty();
        let traits = [
            list.iter().any(|it| it.existing().is_none()),
            list.iter().any(|it| it.existing().is_some()),
            list.iter().any(|it| !it.permissions().1.is_empty()),
            list.iter().any(holds_groups),
            next.directory().groups().any(|(group, _)| is_nested(group)),
        ];
        seen.iter().zip(traits).for_each(|(count, is_seen)| count.update(|count| count + usize::from(is_seen)));
    });
    assert!(seen.iter().all(|count| count.get() > 0), "new, existing, denying, holding groups, nested: {seen:?}");
}

#[test]
fn suggestions_can_be_taken_one_after_another_in_any_order() {
    check(16, |dice| {
        let mut state = rich(dice);
        while let list @ [_, ..] = state.suggest_groups().list() {
            let suggestion = dice.pick(list);
            let next = taken(&state, suggestion.take(suggestion.id()).unwrap());
            assert_eq!(state.size().total() - next.size().total(), suggestion.saving());
            state = next;
        }
    });
}

#[test]
fn equal_access_models_get_equal_suggestions_whatever_their_numbering() {
    check(24, |dice| {
        let state = rich(dice);
        let mut bundle = Bundle::parse(&export(&state)).unwrap();
        bundle.users.reverse();
        bundle.groups.reverse();
        bundle.elements.reverse();
        let regrouped = |state: &Repository| export(&after(state, &Vec::from_iter(state.suggest_groups().take_all())));
        assert_eq!(regrouped(&state), regrouped(&Repository::from_bundle(bundle).unwrap()));
    });
}

/// `ada`, `bob`, `cy` and `di` each have their own READ on `/Pay roll/1` to `/Pay roll/3`, and then `more` is done.
fn payroll(more: Value) -> Repository {
    let acl = ["ada", "bob", "cy", "di"].map(|id| json!({"principal": format!("user:{id}"), "allow": ["READ"]}));
    let documents = [1, 2, 3].map(|n| json!({"kind": "document", "path": format!("/Pay roll/{n}"), "acl": acl}));
    let users = ["ada", "bob", "cy", "di", "eve"].map(|id| json!({"id": id}));
    let groups = json!([{"id": "team", "members": ["user:ada", "user:bob", "user:cy", "user:di"]}, {"id": "interns"}]);
    let office = Office::of(json!({"format": "whocan/1", "users": users, "groups": groups, "elements": documents}));
    after(&office.state, &actions(more))
}

/// Each suggestion's id, people and number of elements.
fn outline(state: &Repository) -> Vec<String> {
    let line = |it: &Suggestion| {
        let people = Vec::from_iter(it.people().iter().map(|&user| state.directory().id_of(user)));
        format!("{}: {} on {}", it.id(), people.join(" "), it.element_count())
    };
    state.suggest_groups().list().iter().map(line).collect()
}

#[test]
fn an_existing_group_is_used_unless_it_holds_others_or_stands_for_something_else() {
    assert_eq!(outline(&payroll(json!([]))), ["team: ada bob cy di on 3"]);
    let rule =
        json!({"name": "No", "rule": "never", "principal": "group:team", "permissions": ["WRITE"], "under": "/"});
    for more in [
        join("team", "user:eve"),
        set("content-admin:/", "allow", "group:team", "READ"),
        json!({"add_auditor": {"principal": "group:team"}}),
        json!([join("team", "group:interns"), {"add_auditor": {"principal": "group:interns"}}]),
        json!({"save_guardrail": rule}),
        json!([{"delete_principal": {"principal": "user:eve"}}, {"delete_principal": {"principal": "group:team"}}]),
    ] {
        assert_eq!(outline(&payroll(more.clone())), ["pay-roll-readers: ada bob cy di on 3"], "{more}");
    }
}

#[test]
fn an_allow_that_overrides_a_groups_denial_stays_personal() {
    let denial = |number| set(&format!("/Pay roll/{number}"), "deny", "group:interns", "READ");
    let state = payroll(json!([join("interns", "user:di"), denial(1), denial(2), denial(3)]));
    assert_eq!(outline(&state), ["pay-roll-readers: ada bob cy on 3"]);
}

#[test]
fn so_does_one_that_overrides_a_denial_which_only_new_documents_get() {
    let mut more = vec![join("interns", "user:di")];
    more.extend(["ada", "bob", "cy", "di"].map(|id| set("/Pay roll", "allow", &format!("user:{id}"), "READ")));
    assert_eq!(outline(&payroll(json!(more))), ["team: ada bob cy di on 4"]);
    let denial = set("/Pay roll", "deny", "group:interns", "READ");
    more.push(json!({"assign_new_documents": {"assignment": denial["assign"]}}));
    assert_eq!(outline(&payroll(json!(more))), ["pay-roll-readers: ada bob cy on 4"]);
}

#[test]
fn a_new_group_never_takes_the_id_of_another() {
    let state = payroll(json!([join("team", "user:eve"), {"create_group": {"id": "Pay-Roll-Readers"}}]));
    let found = state.suggest_groups();
    let suggestion = &found.list()[0];
    assert_eq!(suggestion.id(), "pay-roll-readers-2");
    assert_eq!(suggestion.take(" TEAM ").unwrap_err().message, "the group `team` already exists");
    assert!(suggestion.take("everyone").is_err() && suggestion.take(" ").is_err());
}

#[test]
fn a_suggestion_is_refused_once_a_colleague_has_made_it_change_access() {
    let leaver = json!({"update_user": {"id": "di", "set": {"active": false}}});
    let start = payroll(json!([set("/Pay roll/1", "deny", "group:interns", "READ"), leaver]));
    let step = [start.suggest_groups().take_all().unwrap()];
    let outcome = |meanwhile| {
        let plan = after(&start, &actions(meanwhile)).plan(Context::new(Actor::Operator, 0), &step);
        plan.map_or_else(|error| error.message.clone(), |plan| plan.summary())
    };
    assert_eq!(outcome(join("interns", "user:eve")), "Replace 12 personal entries by the group team");
    for (meanwhile, cause) in [
        (set("/Pay roll/2", "unset", "user:ada", "READ"), "`ada` has READ on `document:/Pay roll/2`"),
        (set("/Pay roll/2", "unset", "user:di", "READ"), "`di` has READ"),
        (set("/Pay roll/2", "deny", "group:everyone", "READ"), "`ada` has READ"),
        (join("team", "user:eve"), "`eve` has READ"),
        (join("interns", "user:bob"), "`bob` has READ"),
        (json!({"remove_member": {"group": "team", "member": "user:cy"}}), "`cy` has READ"),
        (json!({"delete": {"element": "/Pay roll/3"}}), "there is no `document:/Pay roll/3`"),
    ] {
        let refusal = outcome(meanwhile);
        assert!(refusal.starts_with("these groups no longer fit") && refusal.contains(cause), "{refusal}");
    }
}

#[test]
fn after_any_other_change_the_suggestions_are_refused_or_still_change_no_access() {
    let (passed, refused) = (Cell::new(0), Cell::new(0));
    check(48, |dice| {
        let state = rich(dice);
        let (step, theirs) = (Vec::from_iter(state.suggest_groups().take_all()), dice.plan(&state));
        match theirs.after().plan(Context::new(Actor::Operator, 0), &step) {
            Ok(plan) => {
                assert_eq!(grants(&laid_bare(plan.before())), grants(&laid_bare(plan.after())));
                passed.update(|count| count + step.len());
            }
            Err(_) => refused.update(|count| count + 1),
        }
    });
    assert!(passed.get() > 0 && refused.get() > 0);
}
