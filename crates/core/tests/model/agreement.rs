//! Decision, view, who-can and impact agree with the naive evaluator.

use std::collections::BTreeSet;

use whocan_core::{Counts, ElementId, Impact, Permission, Principal, Reason, Repository, Shift, Tally, UserId};

use crate::naive;
use crate::random::check;

fn assert_answers(state: &Repository) {
    let elements: Vec<_> = (0..=state.id_bound() as u32).map(ElementId).collect();
    let users: Vec<_> = (0..9).map(UserId).collect();
    let grants = naive::grants(state);
    for permission in Permission::ALL {
        for &user in &users {
            for &element in &elements {
                let decision = state.decide(user, permission, element);
                let expected = naive::decide(state, user, permission, element);
                assert_eq!((decision.is_allowed(), decision.reason.code()), expected);
                assert_eq!(state.is_authorized(user, permission, element), expected.0);
                if let Reason::GroupAllow { route } | Reason::GroupDeny { route, .. } = &decision.reason {
                    let entry =
                        state.policy(element).unwrap().acl.as_ref().unwrap().entry(route[route.len() - 1].into());
                    assert!(if expected.0 { entry.allow } else { entry.deny }.contains(permission));
                    assert!(naive::covers(state, route[0].into(), user));
                    let holds = |pair: &[_]| state.directory().members(pair[1]).contains(&Principal::Group(pair[0]));
                    assert!(route.windows(2).all(holds));
                }
            }
            let held: Vec<_> =
                elements.iter().copied().filter(|&id| grants.contains(&(user, id, permission))).collect();
            let view = state.view(user);
            assert_eq!((view.count(permission), &view.elements(permission)), (held.len(), &held));
            assert_eq!(state.accessible(user, permission, &elements), held);
        }
        for &element in &elements {
            let holders = users.iter().copied().filter(|&user| grants.contains(&(user, element, permission)));
            assert_eq!(state.who_can(permission, element), holders.collect::<Vec<_>>());
        }
    }
}

fn distinct<T: Ord>(items: impl Iterator<Item = T>) -> Vec<T> {
    items.collect::<BTreeSet<_>>().into_iter().collect()
}

pub fn assert_impact(impact: &Impact) {
    let (before, after) = (impact.before(), impact.after());
    let (was, is) = (naive::grants(before), naive::grants(after));
    let (gains, losses) = (&is - &was, &was - &is);
    for permission in Permission::ALL {
        for (tally, side) in [(impact.gained(permission), &gains), (impact.lost(permission), &losses)] {
            let rows = || side.iter().filter(|row| row.2 == permission);
            let (people, elements) = (distinct(rows().map(|row| row.0)).len(), distinct(rows().map(|row| row.1)).len());
            assert_eq!(tally, Tally { people, elements, pairs: rows().count() as u64 });
        }
    }
    assert_eq!(impact.gainers(), distinct(gains.iter().map(|row| row.0)));
    assert_eq!(impact.losers(), distinct(losses.iter().map(|row| row.0)));
    assert_eq!(impact.people(), distinct(gains.union(&losses).map(|row| row.0)));
    assert_eq!(impact.elements(), distinct(gains.union(&losses).map(|row| row.1)));
    assert_eq!((impact.element_count(), impact.is_empty()), (impact.elements().len(), was == is));

    let counts = |keep: &dyn Fn(UserId, ElementId) -> bool| {
        let [gained, lost] = [&gains, &losses]
            .map(|side| Permission::ALL.map(|p| side.iter().filter(|row| row.2 == p && keep(row.0, row.1)).count()));
        Counts { gained, lost }
    };
    let shift = |user, id| Shift::between(naive::permissions(before, user, id), naive::permissions(after, user, id));
    let users = distinct(naive::users(before).into_iter().chain(naive::users(after)));
    let elements = distinct(before.elements().chain(after.elements()));
    for &user in &users {
        assert_eq!(impact.for_person(user), counts(&|who, _| who == user));
        let shifts: Vec<_> = elements.iter().filter_map(|&id| Some((id, shift(user, id)?))).collect();
        assert_eq!(impact.elements_of(user), shifts);
    }
    for &element in &elements {
        assert_eq!(impact.for_element(element), counts(&|_, id| id == element));
        let shifts: Vec<_> = users.iter().filter_map(|&user| Some((user, shift(user, element)?))).collect();
        assert_eq!(impact.people_on(element), shifts);
    }
    let promoted = |&&user: &&UserId| naive::is_administrator(after, user) && !naive::is_administrator(before, user);
    assert_eq!(impact.new_administrators(), users.iter().filter(promoted).copied().collect::<Vec<_>>());
}

#[test]
fn decision_view_and_who_can_agree_with_the_naive_evaluator() {
    check(32, |dice| {
        let mut state = dice.repository();
        for _ in 0..4 {
            assert_answers(&state);
            state = dice.plan(&state).after().clone();
        }
    });
}

#[test]
fn impact_equals_brute_force_for_one_change_and_for_many() {
    check(32, |dice| {
        let first = dice.repository();
        let mut state = first.clone();
        for _ in 0..8 {
            let plan = dice.plan(&state);
            assert_impact(&plan.impact());
            state = plan.after().clone();
        }
        assert_impact(&Impact::between(&first, &state));
        assert_impact(&Impact::between(&state, &Repository::from_bytes(&first.to_bytes().unwrap()).unwrap()));
    });
}
