//! What approval rules hold, against the naive evaluator.

use std::collections::BTreeSet;

use serde_json::json;
use whocan_core::{Action, Context, Edit, ElementId, Kind, NamedApprovalRule, Permission, Repository, UserId};

use crate::naive;
use crate::office::{Office, actions, after, export, set};
use crate::random::{Dice, check};

/// What can be held: an element, or a document that is yet to be created in a folder.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Thing {
    Element(ElementId),
    NextDocument(ElementId),
}

/// Who holds what at each moment. `None` is a newcomer who is in no group, and a permission of `None` is auditing.
fn holdings(state: &Repository, moments: &[i64]) -> BTreeSet<(i64, Option<UserId>, Thing, Option<Permission>)> {
    let folders = state.elements_where(|policy| policy.kind == Kind::Folder);
    let next = |&id: &ElementId| json!({"create": {"kind": "document", "parent": id, "name": "next"}});
    let probes = folders.iter().map(next).chain([json!({"create_user": {"id": "newcomer"}})]).collect();
    let probed = state.plan(Context::recovery(0), &actions(probes)).unwrap().after().clone();
    let who = |user| state.directory().user(user).map(|_| user);
    let thing =
        |id| if state.contains(id) { Thing::Element(id) } else { Thing::NextDocument(probed.parent(id).unwrap()) };
    let mut all = BTreeSet::new();
    for (moment, then) in moments.iter().map(|&moment| (moment, probed.at(moment))) {
        all.extend(naive::grants(&then).into_iter().map(|(user, id, held)| (moment, who(user), thing(id), Some(held))));
        let auditors = naive::users(state).into_iter().filter(|&user| then.is_auditor(user));
        all.extend(auditors.map(|user| (moment, Some(user), Thing::Element(ElementId::CONTENT_ADMIN), None)));
    }
    all
}

fn ends(state: &Repository) -> impl Iterator<Item = i64> {
    std::iter::successors(Some(0), |&moment| state.at(moment).next_end())
}

/// A repository with some history and a rule, and the rule's place.
fn ruled_at_random(dice: &mut Dice) -> (Office, ElementId) {
    let mut office = Office::starting_from(dice.repository());
    (0..6).for_each(|_| _ = dice.commit(&mut office));
    let folders = office.state.elements_where(|policy| policy.kind == Kind::Folder);
    let place = dice.pick(&folders);
    let others = office.state.approval_rules().map(|rule| Action::DeleteApprovalRule { name: rule.name.clone() });
    office.state = after(&office.state, &Vec::from_iter(others));
    let second =
        actions(json!([{"create_user": {"id": "second"}}, set("content-admin:/", "allow", "user:second", "READ")]));
    let save = Action::SaveApprovalRule(NamedApprovalRule::new("The rule", place));
    if let Ok(plan) = office.state.plan(Context::recovery(0), &[second, vec![save]].concat()) {
        office.state = plan.after().clone();
    }
    (office, place)
}

#[test]
fn one_users_change_is_held_exactly_if_someone_gains_by_it_at_some_moment() {
    let (held, free) = (std::cell::Cell::new(0), std::cell::Cell::new(0));
    check(40, |dice| {
        let (office, place) = ruled_at_random(dice);
        let before = &office.state;
        for _ in (0..25).filter(|_| before.approval_rules().count() == 1) {
            let users = if dice.one_in(3) { naive::users(before) } else { before.administrators() };
            let user = dice.pick(&users);
            let undo = json!({"undo": {"revision": 1 + dice.below(6), "overlaps": "overwrite"}});
            let change =
                if dice.one_in(6) { actions(undo) } else { (0..=dice.below(2)).map(|_| dice.action(before)).collect() };
            let Ok(preview) = before.preview(office.context(user), &change) else { continue };
            let (after, moments) = (preview.after(), Vec::from_iter(ends(before).chain(ends(preview.after()))));
            let (had, has) = (holdings(before, &moments), holdings(after, &moments));
            let is_copy = change.iter().any(|action| matches!(action, Action::Copy { .. }));
            let must_be_held = has.difference(&had).any(|&(moment, who, thing, permission)| {
                let (Thing::Element(id) | Thing::NextDocument(id)) = thing;
                let is_ruled = before.is_within(id, place) || after.is_within(id, place);
                let Some(container) =
                    after.ancestors(id).find(|&it| before.contains(it)).filter(|_| !before.contains(id))
                else {
                    return before.contains(id) && (is_ruled || who.is_none() || id == ElementId::CONTENT_ADMIN);
                };
                let is_folder = thing == Thing::Element(id) && after.kind(id) == Some(Kind::Folder);
                let copied = if is_folder { Thing::Element(container) } else { Thing::NextDocument(container) };
                is_ruled && !is_copy && !had.contains(&(moment, who, copied, permission))
            });
            let is_about_access_alone = !preview.edits().iter().any(|edit| {
                matches!(edit, Edit::ApprovalRule(..))
                    || matches!(edit, Edit::Place(_, _, swap) if swap.after.is_some())
            });
            if must_be_held || is_about_access_alone {
                assert_eq!(preview.needs_approval(), must_be_held, "{change:?} under {place} in {}", export(before));
                let count = if must_be_held { &held } else { &free };
                count.set(count.get() + 1);
            }
        }
    });
    assert!(held.get() > 30 && free.get() > 100, "{held:?} held and {free:?} free");
}
