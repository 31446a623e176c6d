//! Every way offered to flip a decision does so, and they come in order of reach.

use whocan_core::{Actor, Context, ElementId, ErrorKind, Permission};

use crate::naive;
use crate::office::{Office, set};
use crate::random::check;

#[test]
fn each_flip_is_allowed_flips_the_answer_and_is_ranked_by_its_true_reach() {
    check(24, |dice| {
        let state = dice.repository();
        let grants = naive::grants(&state);
        for _ in 0..10 {
            let (actor, user, element) = (dice.actor(&state), dice.pick(&naive::users(&state)), dice.element(&state));
            let permission = dice.pick(&state.kind(element).unwrap().permissions().iter().collect::<Vec<_>>());
            let Ok(flips) = state.flips(Context::new(actor, 0), user, permission, element) else { continue };
            let is_ordinary = !state.is_administrator(user) && element != ElementId::CONTENT_ADMIN;
            assert!(!(actor == Actor::Operator && is_ordinary && flips.is_empty()), "there is always a way");
            assert!(flips.is_sorted_by_key(|flip| flip.other_answers));
            for flip in flips {
                let plan = state.plan(Context::new(actor, 0), &flip.actions).unwrap();
                let altered = &naive::grants(plan.after()) ^ &grants;
                assert!(altered.contains(&(user, element, permission)));
                assert_eq!(flip.other_answers as usize, altered.len() - 1);
            }
        }
    });
}

#[test]
fn a_manager_is_offered_entries_and_an_administrator_memberships_too() {
    let mut office = Office::new();
    office.commit("mia", set("/News", "deny", "group:interns", "WRITE"));
    let offered = |actor, user| {
        let context = office.context(office.user(actor));
        let flips = office.state.flips(context, office.user(user), Permission::Write, office.element("/News"))?;
        Ok::<_, whocan_core::Error>(flips.into_iter().map(|flip| flip.sentence).collect::<Vec<_>>())
    };
    assert_eq!(
        offered("mia", "bob").unwrap(),
        ["Allow WRITE for bob on /News", "Unset WRITE for interns on /News", "Allow WRITE for interns on /News"]
    );
    assert_eq!(offered("root", "eve").unwrap().last().unwrap(), "Add eve to editors");
    assert_eq!(offered("ada", "bob").unwrap_err().kind, ErrorKind::Security);
}
