//! Edits, snapshots and bundles lose nothing.

use whocan_core::{Action, Actor, Bundle, Context, Edit, ErrorKind, Repository};

use crate::office::export;
use crate::random::check;

/// The export covers the index of children, and the diff covers ids and versions.
#[track_caller]
pub fn assert_same(left: &Repository, right: &Repository) {
    assert_eq!(left.diff(right), []);
    assert_eq!(export(left), export(right));
    assert_eq!(left.element_count(), right.elements().count());
    for (id, user) in right.directory().users() {
        assert_eq!(left.directory().find_user(&user.id), Some(id));
    }
}

#[test]
fn stored_edits_replay_to_the_preview_and_rewind_to_the_start() {
    check(32, |dice| {
        let mut state = dice.repository();
        for _ in 0..12 {
            let plan = dice.plan(&state);
            let edits = Edit::from_bytes(&plan.bytes_to_log().unwrap()).unwrap();
            assert_eq!(edits, plan.edits_to_log());
            state.apply(&edits);
            assert_same(&state, plan.after());
            let mut rewound = state.clone();
            rewound.rewind(&edits);
            assert_same(&rewound, plan.before());
        }
    });
}

#[test]
fn a_snapshot_and_an_export_each_bring_the_repository_back() {
    check(32, |dice| {
        let state = (0..10).fold(dice.repository(), |state, _| dice.plan(&state).after().clone());
        let restored = Repository::from_bytes(&state.to_bytes().unwrap()).unwrap();
        assert_same(&restored, &state);
        assert_eq!(restored.id_bound(), state.id_bound());

        let bundle = Bundle::parse(&export(&state)).unwrap();
        let imported = Repository::from_bundle(bundle.clone()).unwrap();
        assert_eq!(export(&imported), export(&state));
        let again = [Action::Import { bundle: bundle.into(), create_principals: false }];
        for state in [&state, &imported] {
            assert_eq!(state.plan(Context::new(Actor::Operator, 0), &again).unwrap().edits(), []);
        }
    });
}

#[test]
fn a_snapshot_cut_short_is_a_system_error() {
    let bytes = crate::office::Office::new().state.to_bytes().unwrap();
    for length in (0..bytes.len()).step_by(7) {
        assert_eq!(Repository::from_bytes(&bytes[..length]).unwrap_err().kind, ErrorKind::System);
    }
}
