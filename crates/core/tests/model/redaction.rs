//! A redacted repository answers its user as the full one does, and holds nothing hidden from them.

use serde_json::json;
use whocan_core::Capability::SeeEverything;
use whocan_core::Permission::{List, Protect};
use whocan_core::{Action, Actor, Context, Edit, ElementId, ErrorKind, Repository, Transition, UserId};

use crate::naive;
use crate::office::{Office, set};
use crate::random::check;
use crate::round_trips::assert_same;

fn is_visible(state: &Repository, user: UserId, element: ElementId) -> bool {
    let details = state.details(element);
    let mut lists = state.parent(element).into_iter().chain(details.doc_type).chain(details.categories.iter().copied());
    element.is_built_in()
        || !naive::permissions(state, user, element).is_empty()
        || lists.any(|list| naive::decide(state, user, List, list).0)
}

/// The names that only hidden elements have.
pub fn hidden_names(state: &Repository, user: UserId) -> Vec<&str> {
    let (visible, hidden): (Vec<_>, Vec<_>) = state.elements().partition(|&id| is_visible(state, user, id));
    let names = hidden.into_iter().map(|id| state.name(id));
    names.filter(|&name| visible.iter().all(|&id| state.name(id) != name)).collect()
}

#[test]
fn the_copy_gives_the_same_permissions_and_holds_nothing_hidden() {
    check(48, |dice| {
        let state = dice.repository();
        let state = crate::office::after(&state, &[dice.guardrail(&state)]);
        for user in naive::users(&state).into_iter().filter(|&user| !state.is_administrator(user)) {
            let bytes = state.sight(user).redacted().to_bytes().unwrap();
            let copy = Repository::from_bytes(&bytes).unwrap();
            for element in state.elements() {
                assert_eq!(copy.contains(element), is_visible(&state, user, element));
                assert_eq!(copy.permissions(user, element), naive::permissions(&state, user, element));
                let is_shown = state.sight(user).acl(element).is_ok();
                assert_eq!(
                    copy.new_documents(element).entries(),
                    if is_shown { state.new_documents(element).entries() } else { &[] }
                );
                if state.is_authorized(user, Protect, element) {
                    for other in naive::users(&state) {
                        assert_eq!(copy.permissions(other, element), state.permissions(other, element));
                    }
                }
            }
            let text = String::from_utf8_lossy(&bytes);
            assert_eq!(hidden_names(&state, user).into_iter().find(|name| text.contains(name)), None);
            assert!(!text.contains("Rule"), "guardrails are hidden");
            assert_eq!(text.matches("@example.com").count(), 1, "only their own address");
        }
    });
}

#[test]
fn the_difference_of_two_copies_brings_a_console_up_to_date() {
    check(24, |dice| {
        let (mut state, user) = (dice.repository(), UserId(1));
        let mut console = state.sight(user).redacted();
        for _ in 0..10 {
            let next = dice.plan(&state).after().clone();
            console.apply(&state.sight(user).redacted().diff(&next.sight(user).redacted()));
            assert_eq!(console.diff(&next.sight(user).redacted()), []);
            if next.is_administrator(user) {
                assert_same(&console, &next);
            }
            state = next;
        }
    });
}

#[test]
fn patching_a_copy_gives_what_redacting_afresh_gives() {
    check(24, |dice| {
        let mut state = dice.repository();
        for _ in 0..10 {
            let next = dice.plan(&state).after().clone();
            for user in naive::users(&state) {
                let patched = next.sight(user).redacted_since(&state, &state.sight(user).redacted());
                assert_eq!(patched.diff(&next.sight(user).redacted()), []);
            }
            state = next;
        }
    });
}

#[test]
fn a_transition_tells_each_user_the_difference_between_their_copies_and_nothing_more() {
    let told = std::cell::Cell::new(0);
    check(64, |dice| {
        let mut state = dice.repository();
        for _ in 0..16 {
            let next = (0..=dice.below(4)).fold(state.clone(), |state, _| dice.plan(&state).after().clone());
            let transition = Transition::new(&state, &next);
            for user in naive::users(&state) {
                let office = |state: &Repository| (state.is_administrator(user), state.sight(user).may(SeeEverything));
                let edits = transition.seen_by(user);
                assert_eq!(edits.is_some(), office(&state) == office(&next));
                let Some(edits) = edits else { continue };
                let [mut copy, afresh] = [&state, &next].map(|state| state.sight(user).redacted());
                assert_eq!(singly(&edits), singly(&copy.diff_without_past(&afresh)));
                copy.apply(&edits);
                assert!(copy.in_tree_order().eq(afresh.in_tree_order()));
                told.update(|told| told + edits.len());
            }
            state = next;
        }
    });
    assert!(told.get() > 1000);
}

#[test]
fn an_administrator_without_read_on_content_admin_keeps_a_whole_copy() {
    let mut office = Office::new();
    office.commit("root", set("content-admin:/", "allow", "user:bob", "WRITE"));
    let (bob, before) = (office.user("bob"), office.state.clone());
    office.commit("root", json!({"describe": {"element": "content-admin:/", "set": {"description": "Ask root"}}}));
    let mut copy = before.sight(bob).redacted();
    copy.apply(&Transition::new(&before, &office.state).seen_by(bob).unwrap());
    assert_eq!(copy.details(ElementId::CONTENT_ADMIN).description, "Ask root");
}

/// The edits in words, with one for each element of an edit to several, in an order that depends on nothing else.
fn singly(edits: &[Edit]) -> Vec<String> {
    let mut all = Vec::new();
    for edit in edits {
        if let Edit::Policy(elements, swap) = edit {
            all.extend(elements.iter().map(|id| format!("{id:?} {swap:?}")));
        } else if let Edit::NewDocuments(folders, swap) = edit {
            let entries = swap.after.clone().unwrap_or_default();
            all.extend(folders.iter().map(|id| format!("new documents in {id:?} {:?} {entries:?}", swap.before)));
        } else if let Edit::Accepted(cause, rows) = edit {
            all.extend(rows.iter().map(|row| format!("{cause} {row:?}")));
        } else {
            all.push(format!("{edit:?}"));
        }
    }
    all.sort();
    all
}

#[test]
fn a_copy_that_is_patched_through_many_acl_edits_stays_right_and_in_order() {
    check(32, |dice| {
        let mut state = dice.repository();
        let users = naive::users(&state);
        let mut copies: Vec<_> = users.iter().map(|&user| state.sight(user).redacted()).collect();
        for _ in 0..20 {
            let Ok(plan) = state.plan(Context::new(Actor::Operator, 0), &[dice.assignment(&state)]) else { continue };
            for (&user, copy) in users.iter().zip(&mut copies) {
                *copy = plan.after().sight(user).redacted_since(&state, copy);
                let afresh = plan.after().sight(user).redacted();
                assert_eq!(copy.diff(&afresh), []);
                assert!(copy.in_tree_order().eq(afresh.in_tree_order()));
                assert_eq!(afresh.in_tree_order().count(), afresh.element_count());
            }
            state = plan.after().clone();
        }
    });
}

#[test]
fn a_path_that_starts_at_an_id_is_followed_only_for_those_who_know_that_element() {
    let mut office = Office::new();
    office.commit("root", set("/Finance/salaries", "allow", "user:bob", "READ WRITE"));
    let from = |top: &str, rest: &str| format!("{}{rest}", office.element(top));
    let bob = office.state.sight(office.user("bob"));
    assert_eq!(bob.resolve(&(*from("/News", "/Drafts/plan")).into()), Ok(office.element("/News/Drafts/plan")));
    assert_eq!(office.state.resolve(&(*from("/Finance", "/salaries")).into()), Ok(office.element("/Finance/salaries")));
    for path in [from("/Finance", "/salaries"), from("/News", "/a:b"), "999/".to_owned()] {
        assert_eq!(bob.resolve(&(*path).into()).unwrap_err().kind, ErrorKind::NotFound);
        let rename = json!({"rename": {"element": path, "name": "other"}});
        assert_eq!(office.refusal("bob", rename).kind, ErrorKind::NotFound);
    }
}

#[test]
fn the_copy_plans_as_the_full_repository_does_unless_something_hidden_is_in_the_way() {
    check(32, |dice| {
        let state = dice.repository();
        for user in naive::users(&state).into_iter().filter(|&user| !state.is_administrator(user)) {
            let copy = state.sight(user).redacted();
            for _ in 0..30 {
                let source = if dice.one_in(4) && state.sight(user).is_manager() { &state } else { &copy };
                let actions = [dice.action(source)];
                let [full, local] = [&state, &copy].map(|state| state.plan(Context::new(user, 0), &actions));
                let said = format!("{:?}", full.as_ref().map(|plan| (plan.steps(), plan.warnings())));
                let asked = format!("{actions:?}");
                let leaked = |name: &&str| said.contains(name) && !asked.contains(name);
                assert_eq!(hidden_names(&state, user).into_iter().find(leaked), None, "{said}");
                match (full, local) {
                    // Those who may not see the versions cannot tell the next one's number.
                    (Ok(_), Ok(_)) if matches!(actions[0], Action::CheckIn { .. }) => {}
                    (Ok(full), Ok(local)) => assert_eq!(full.steps(), local.steps()),
                    (Ok(_), Err(error)) => panic!("only the copy refuses {asked}: {error}"),
                    (Err(full), Err(local)) if full.kind == local.kind => {}
                    // `…/` leads to an element that the copy has, but cannot place, since its folder is hidden.
                    (Err(error), _) => assert!(
                        error.kind == ErrorKind::AlreadyExists
                            || ["hidden from you", "…/", "checked out by someone else", "into itself"]
                                .iter()
                                .any(|cause| error.message.contains(cause)),
                        "only the full repository refuses {asked}: {error}"
                    ),
                }
            }
        }
    });
}
