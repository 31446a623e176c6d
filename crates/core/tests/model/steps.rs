//! Work that is done in steps reports rising progress, and ends as it would have in one go.

use std::cell::Cell;

use serde_json::json;
use whocan_core::{Actor, Cause, Context, Error, Preview};

use crate::office::{Office, actions, after, set};
use crate::random::check;

#[test]
fn one_drifted_folder_with_much_in_it_is_fixed_over_many_steps() {
    let drifted = json!({"kind": "folder", "path": "/Odd", "acl": [{"principal": "user:bob", "allow": ["READ"]}]});
    let mut elements = vec![json!({"kind": "folder", "path": "/", "acl": []}), drifted];
    elements.extend((0..1000).map(|number| json!({"kind": "document", "path": format!("/Odd/{number}")})));
    let office = Office::of(json!({"format": "whocan/1", "users": [{"id": "bob"}], "elements": elements}));
    let (cause, top) = (Cause::DiffersFromContainer, [office.element("/Odd")]);

    let mut fixing = office.state.fixing(cause, &top);
    let progress: Vec<f64> = std::iter::from_fn(|| fixing.advance()).collect();
    assert!(progress.len() > 5 && progress.is_sorted() && progress.iter().all(|&done| done <= 1.0), "{progress:?}");
    assert_eq!(after(&office.state, &fixing.finish()).findings(&[cause]), []);
}

#[test]
fn planning_stops_at_the_action_that_is_refused() {
    let office = Office::new();
    let allow = |principal| set("/News", "allow", principal, "READ");
    let change = actions(json!([allow("user:eve"), allow("user:bob"), allow("user:nobody"), allow("user:mia")]));
    let mut planning = office.state.planning(office.context(Actor::Operator), &change);
    assert_eq!([(); 4].map(|()| planning.advance()), [Some(0.25), Some(0.5), None, None]);
    assert_eq!(planning.done(), 2);
    assert!(planning.finish().unwrap_err().to_string().starts_with("step 3: no user `nobody`"));
}

/// All that a caller can learn from planning.
fn told(outcome: Result<Preview, Error>) -> String {
    let told = outcome.map(|preview| {
        let notes = (preview.steps(), preview.created(), preview.skipped(), preview.warnings());
        let refusal = preview.clone().into_plan().err();
        format!("{:?}", (preview.edits_to_log(), notes, preview.violations(), preview.copies_unseen_acl(), refusal))
    });
    format!("{told:?}")
}

#[test]
fn continuing_a_preview_is_the_same_as_planning_it_all_at_once() {
    let (accepted, refused, violating) = (Cell::new(0), Cell::new(0), Cell::new(0));
    check(96, |dice| {
        let mut state = dice.repository();
        for _ in 0..4 {
            let guarded = state.plan(Context::new(Actor::Operator, 0), &[dice.guardrail(&state)]);
            state = guarded.map_or(state, |plan| plan.after().clone());
        }
        let context = if dice.one_in(3) { Context::recovery(7) } else { Context::new(dice.actor(&state), 7) };
        let (mut so_far, mut preview) = (Vec::new(), state.preview(context, &[]).unwrap());
        for _ in 0..12 {
            let more: Vec<_> = (0..=dice.below(2)).map(|_| dice.action(preview.after())).collect();
            let (continued, all) = (preview.continuing(&[], &more).finish(), [&so_far[..], &more].concat());
            assert_eq!(told(continued.clone()), told(state.preview(context, &all)));
            match continued {
                Ok(continued) => {
                    accepted.update(|count| count + 1);
                    violating.update(|count| count + preview.violations().len());
                    (so_far, preview) = (all, continued);
                }
                Err(_) => refused.update(|count| count + 1),
            }
        }
    });
    let seen = [accepted, refused, violating].map(Cell::into_inner);
    assert!(seen.iter().all(|&count| count >= 10), "too few cases of one sort: {seen:?}");
}
