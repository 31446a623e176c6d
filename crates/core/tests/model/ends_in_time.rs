//! Properties of end dates under an injected clock, against an evaluator that reads each end where it meets it.

use std::collections::BTreeSet;

use whocan_core::{
    Action, Actor, Bundle, Commit, Context, ElementId, Ends, Origin, Overlaps, Permission, Permissions, Principal,
    Repository, Timestamp, Transition, Until,
};

use crate::naive;
use crate::office::{Office, after, export};
use crate::random::{Dice, ENDS, check};

/// The present, and either side of each end.
fn moments() -> impl Iterator<Item = Timestamp> {
    [0].into_iter().chain(ENDS.into_iter().flat_map(|end| [end - 1, end]))
}

/// A repository in which several changes have set ends.
fn timed(dice: &mut Dice) -> Repository {
    (0..6).fold(dice.repository(), |state, _| dice.plan(&state).after().clone())
}

#[track_caller]
fn assert_answers_at(state: &Repository, moment: Timestamp) {
    let then = state.at(moment);
    assert!(!then.has_ended_by(moment));
    for (user, element) in naive::users(state).into_iter().flat_map(|user| state.elements().map(move |id| (user, id))) {
        for permission in Permission::ALL {
            let decision = then.decide(user, permission, element);
            let expected = naive::decide_at(state, user, permission, element, moment);
            assert_eq!((decision.is_allowed(), decision.reason.code()), expected);
            assert_eq!(then.is_authorized(user, permission, element), expected.0);
        }
    }
}

#[test]
fn every_answer_at_every_moment_is_the_naive_one_and_says_until_when() {
    check(12, |dice| {
        let state = timed(dice);
        moments().for_each(|moment| assert_answers_at(&state, moment));
        let later = ENDS.map(|end| (end, naive::grants_at(&state, end)));
        for grant @ (user, element, permission) in naive::grants(&state) {
            let end = later.iter().find(|(_, grants)| !grants.contains(&grant)).map(|&(end, _)| end);
            assert_eq!(state.held_until(user, permission, element), end);
        }
    });
}

/// The state as a server that starts now would have it: from a checkpoint's bytes, and the stored log after it.
fn restarted(checkpoint: &[u8], log: &[Commit]) -> Repository {
    let mut state = Repository::from_bytes(checkpoint).unwrap();
    Commit::from_bytes(&Commit::to_bytes(log).unwrap()).unwrap().iter().for_each(|commit| state.apply(&commit.edits));
    state
}

#[test]
fn answers_stay_right_through_copies_undos_imports_restarts_and_downtime() {
    check(16, |dice| {
        let mut office = Office::starting_from(timed(dice));
        let (checkpoint, mut exports) = (office.state.to_bytes().unwrap(), vec![export(&office.state)]);
        for _ in 0..14 {
            let (before, later) = (office.state.clone(), office.now + dice.pick(&[0, 0, 500_000, 1_000_000]));
            let left = naive::grants_at(&before, later);
            // While it is down nothing is committed, and the next change finds the endings still to make.
            if dice.one_in(3) {
                office.now = later;
                office.state = restarted(&checkpoint, &office.log);
                assert_eq!(office.state.diff(&before), []);
            } else {
                office.wait_until(later);
                assert_eq!(naive::grants(&office.state), left);
                assert_eq!(office.state.expire(later).unwrap().edits(), [], "it is made once");
            }
            assert_eq!(naive::grants(&office.state.at(later)), left);
            let action = match dice.below(4) {
                0 => Action::undo(1 + dice.below(office.log.len().max(1)) as u64, Overlaps::Overwrite, dice.one_in(2)),
                1 => Action::Import {
                    bundle: Bundle::parse(&dice.pick(&exports)).unwrap().into(),
                    create_principals: false,
                },
                _ => dice.action(&office.state),
            };
            let (actor, actions) = (dice.actor(&office.state), [action]);
            let plan = office.state.plan(office.context(actor), &actions);
            let on_time = office.state.at(later).plan(office.context(actor), &actions);
            assert_eq!(plan.as_ref().err(), on_time.as_ref().err(), "what has ended authorises nothing");
            let Ok(plan) = plan else { continue };
            office.record("someone", &plan);
            assert_eq!(office.state.diff(plan.after()), []);
            assert!(!office.state.has_ended_by(later), "nothing that has ended is in force after a commit");
            assert_answers_at(&office.state, dice.pick(&ENDS).max(later));
            exports.push(export(&office.state));
        }
    });
}

/// An element, a principal and a permission; or no element, a member and a group.
type Cell = (Option<ElementId>, Principal, String);

/// Each allowed cell and each membership, with how long it lasts.
fn cells(state: &Repository) -> Vec<(Cell, Timestamp)> {
    let directory = state.directory();
    let mut all = Vec::new();
    for (id, policy) in state.elements().map(|id| (id, state.policy(id).unwrap())) {
        for (who, permission) in policy.entries().iter().flat_map(|it| it.allow.iter().map(|held| (it.principal, held)))
        {
            all.push(((Some(id), who, permission.to_string()), policy.end(who, permission).unwrap_or(Timestamp::MAX)));
        }
    }
    for (group, _) in directory.groups() {
        let lasts = |&member| directory.membership_end(group, member).unwrap_or(Timestamp::MAX);
        all.extend(directory.members(group).iter().map(|member| ((None, *member, group.to_string()), lasts(member))));
    }
    all
}

#[test]
fn only_a_step_that_is_about_a_grant_moves_its_end_and_none_for_a_time_shortens_it() {
    check(400, |dice| {
        let state = dice.repository();
        let actions = [dice.action(&state)];
        let Ok(plan) = state.plan(Context::new(Actor::Operator, 0), &actions) else { return };
        let json = serde_json::to_string(&actions[0]).unwrap_or_default();
        let is_any = |names: &[&str]| {
            names.iter().any(|name| json.contains(&format!("\"{name}\":{{")) || json.contains(&format!("\"{name}\"}}")))
        };
        let replaces =
            json.contains("reset_to_container") || is_any(&["set_end", "set_membership_end", "import", "move", "copy"]);
        let gives = ["allow", "apply_role", "apply_master_acl", "merge_master_acl", "replace_principal", "temporarily"];
        let may_prolong = is_any(&gives) || is_any(&["add_member", "add_member_until", "hand_over", "merge_groups"]);
        let old = cells(&state);
        for (cell, is) in cells(plan.after()).into_iter().filter(|_| !replaces) {
            let Some(&(_, was)) = old.iter().find(|(other, _)| *other == cell) else { continue };
            assert!(is == was || may_prolong && is > was, "{json} took {cell:?} from {was} to {is}");
        }
    });
}

#[test]
fn gains_are_what_brute_force_finds_at_any_moment() {
    check(40, |dice| {
        let state = timed(dice);
        let plan = dice.plan(&state);
        let (new, gains) = (plan.after(), state.gains(plan.after()));
        let gained = BTreeSet::from_iter(
            [0].into_iter().chain(ENDS).flat_map(|at| &naive::grants_at(new, at) - &naive::grants_at(&state, at)),
        );
        for element in new.elements() {
            assert_eq!(gains.under(element), gained.iter().any(|grant| new.is_within(grant.1, element)));
            assert_eq!(gains.on([element]), gained.iter().any(|grant| grant.1 == element), "{}", plan.summary());
        }
        let audits =
            |user| [0].into_iter().chain(ENDS).any(|at| new.at(at).is_auditor(user) && !state.at(at).is_auditor(user));
        for user in naive::users(new) {
            assert_eq!(
                gains.by(user),
                gained.iter().any(|grant| grant.0 == user) || audits(user),
                "{}",
                plan.summary()
            );
        }
        let administers = gained.iter().any(|grant| grant.1 == ElementId::CONTENT_ADMIN);
        assert_eq!(gains.appoints(), administers || naive::users(new).into_iter().any(audits));
    });
}

#[test]
fn a_limited_change_gives_no_entry_membership_or_account_beyond_its_limit() {
    check(150, |dice| {
        let (state, until) = (dice.repository(), dice.end());
        let mut actions = Vec::from_iter((0..3).map(|_| dice.action(&state)));
        let Ok(whole) = state.plan(Context::new(Actor::Operator, 0), &actions) else { return };
        actions.push(Action::LimitGrants { until });
        let Ok(limited) = state.plan(Context::new(Actor::Operator, 0), &actions) else { return };
        assert_eq!(naive::grants(limited.after()), naive::grants(whole.after()));
        let (old, unlimited) = (cells(&state), cells(whole.after()));
        for ((cell, is), (_, asked)) in cells(limited.after()).into_iter().zip(unlimited) {
            if cell.0.is_none_or(|element| state.contains(element)) {
                let was = old.iter().find(|(other, _)| *other == cell).map_or(0, |&(_, was)| was);
                assert_eq!(is, asked.min(until.0.max(was)), "{cell:?} after {}", limited.summary());
            }
        }
    });
}

#[test]
fn endings_account_for_all_that_is_lost_and_can_each_be_moved_alone() {
    check(20, |dice| {
        let state = timed(dice);
        let endings = state.endings(Timestamp::MAX);
        for end in ENDS {
            let [was, is] = [end - 1, end].map(|moment| naive::grants_at(&state, moment));
            let effects = Vec::from_iter(endings.iter().filter(|it| it.at == end).map(|it| state.effect_of(it)));
            let users = |grants: BTreeSet<_>| BTreeSet::from_iter(grants.into_iter().map(|(user, _, _)| user));
            assert_eq!(BTreeSet::from_iter(effects.iter().flat_map(|it| it.losers.clone())), users(&was - &is));
            assert_eq!(BTreeSet::from_iter(effects.iter().flat_map(|it| it.gainers.clone())), users(&is - &was));
        }
        for ending in &endings {
            let moved = ending.moved_to(&state, Some(9_000_000));
            let Ok(plan) = state.plan(Context::recovery(0), &moved) else { continue };
            let mut expected = endings.clone();
            let mut one = expected.remove(endings.iter().position(|other| other == ending).unwrap());
            one.at = 9_000_000;
            expected.push(one);
            assert_eq!(plan.after().endings(Timestamp::MAX), expected);
            assert!(!matches!(&ending.what, Ends::Entry { permissions: Permissions::NONE, .. }));
        }
    });
}

#[test]
fn each_users_copy_follows_an_ending_even_if_it_was_made_after_the_moment() {
    check(12, |dice| {
        let state = timed(dice);
        let Until(end) = dice.end();
        let ending = state.expire(end).unwrap();
        assert!(ending.edits().is_empty() || ending.log_notes().contains(&whocan_core::Edit::By(Origin::Expiry)));
        for user in naive::users(&state).into_iter().filter(|&user| ending.after().directory().is_active(user)) {
            let Some(edits) = Transition::new(&state, ending.after()).seen_by(user) else { continue };
            let expected = ending.after().sight(user).redacted();
            for mut copy in [state.sight(user).redacted(), expected.clone()] {
                copy.apply(&edits);
                assert_eq!(export(&copy), export(&expected));
            }
        }
    });
}

#[test]
fn copying_access_or_an_acl_makes_nothing_last_longer_than_its_source() {
    check(20, |dice| {
        let state = timed(dice);
        let (to, like) = (dice.element(&state), dice.element(&state));
        if state.kind(to) == state.kind(like) && state.guardrails().next().is_none() && to != ElementId::CONTENT_ADMIN {
            assert_eq!(after(&state, &state.give_same_acl(to, like).unwrap()).policy(to), state.policy(like));
        }
    });
}
