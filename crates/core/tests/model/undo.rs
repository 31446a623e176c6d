//! Undo restores exactly, keeps every invariant, overwrites nothing silently and grants nothing.

use serde_json::{Value, json};
use whocan_core::Permission::Protect;
use whocan_core::{Action, Actor, Bundle, Edit, ErrorKind, Overlaps, Repository, Swap};

use crate::office::{Office, actions, export, join, set, throughout};
use crate::random::check;
use crate::redaction::hidden_names;
use crate::round_trips::assert_same;

fn undo(revision: u64) -> Value {
    json!({"undo": {"revision": revision}})
}

fn undo_with(revision: u64, overlaps: &str) -> Value {
    json!({"undo": {"revision": revision, "overlaps": overlaps}})
}

#[test]
fn undoing_changes_newest_first_restores_each_export_byte_for_byte() {
    check(48, |dice| {
        let mut office = Office::starting_from(dice.repository());
        let mut states = Vec::new();
        for _ in 0..10 {
            states.push(office.state.clone());
            dice.commit(&mut office);
        }
        let last = office.state.clone();
        for (revision, earlier) in (1..11).rev().zip(states.iter().rev()) {
            let preview = office.state.preview(office.context(Actor::Operator), &actions(undo(revision))).unwrap();
            assert_same(preview.after(), earlier);
            let is_expected = |warning: &str| {
                [
                    "this saves the guardrail",
                    " audit",
                    "new documents",
                    "makes permanent",
                    "ends will break",
                    "when the grant ends",
                ]
                .iter()
                .any(|it| warning.contains(it))
            };
            assert_eq!(preview.warnings().iter().find(|warning| !is_expected(warning)), None);
            // Undoing a repair brings its violation back, which a guardrail refuses.
            let Ok(plan) = preview.into_plan() else { return };
            office.record("command line", &plan);
        }
        let redo: Vec<_> = (11..21).rev().map(undo).collect();
        assert_same(
            office.state.preview(office.context(Actor::Operator), &actions(redo.into())).unwrap().after(),
            &last,
        );
    });
}

/// An import checks names, nesting, principals and links, so what survives one is sound.
fn assert_sound(state: &Repository) {
    assert_eq!(state.in_tree_order().count(), state.element_count(), "no orphan and no loop");
    assert_eq!(export(&Repository::from_bundle(Bundle::parse(&export(state)).unwrap()).unwrap()), export(state));
    assert_same(state, &Repository::from_bytes(&state.to_bytes().unwrap()).unwrap());
    for details in state.elements().map(|id| state.details(id)) {
        assert!(details.published.is_none_or(|number| details.version(number).is_some()));
        assert!(details.checked_out_by.is_none_or(|holder| state.directory().user(holder).is_some()));
    }
}

#[test]
fn undoing_any_change_in_any_mode_leaves_a_sound_repository() {
    check(32, |dice| {
        let mut office = Office::starting_from(dice.repository());
        for round in 0..30 {
            if round < 12 || dice.one_in(3) {
                dice.commit(&mut office);
                continue;
            }
            let revision = dice.below(office.log.len()) as u64 + 1;
            let [refusing, keeping, overwriting] =
                [Overlaps::Refuse, Overlaps::Keep, Overlaps::Overwrite].map(|overlaps| {
                    office.state.plan(office.context(Actor::Operator), &[Action::Undo { revision, overlaps }])
                });
            if let Ok(plan) = refusing {
                assert_eq!(
                    [keeping.as_ref().unwrap().edits(), overwriting.as_ref().unwrap().edits()],
                    [plan.edits(); 2]
                );
            }
            match dice.pick(&[keeping, overwriting]) {
                Ok(plan) => {
                    office.record("command line", &plan);
                    assert_same(&office.state, plan.after());
                    assert_sound(&office.state);
                }
                Err(error) => assert_eq!(error.kind, ErrorKind::Conflict),
            }
        }
    });
}

#[test]
fn a_non_administrators_undo_needs_their_present_rights_and_names_nothing_hidden() {
    check(48, |dice| {
        let mut office = Office::starting_from(dice.repository());
        let authors: Vec<_> = (0..16).map(|_| dice.commit(&mut office)).collect();
        let state = &office.state;
        for (revision, author) in (1..).zip(authors) {
            let Actor::User(user) = author else { continue };
            if state.is_administrator(user) {
                continue;
            }
            let plan =
                state.plan(office.context(user), &actions(undo_with(revision, dice.pick(&["refuse", "overwrite"]))));
            let said = format!("{:?}", plan.as_ref().map(|plan| (plan.steps(), plan.warnings())));
            let own = format!("{:?}", office.log[revision as usize - 1].edits);
            let hidden = if state.is_auditor(user) { Vec::new() } else { hidden_names(state, user) };
            assert_eq!(hidden.into_iter().find(|name| said.contains(name) && !own.contains(name)), None);
            for edit in plan.iter().flat_map(|plan| plan.edits()) {
                assert!(!edit.elements().is_empty(), "only elements may change");
                if let Edit::Policy(elements, Swap { before: Some(old), after: Some(new) }) = edit {
                    assert_eq!(old.restricted, new.restricted);
                    assert_eq!(&state.accessible(user, Protect, elements), elements);
                }
            }
        }
    });
}

#[test]
fn a_later_edit_to_another_cell_of_the_same_acl_survives() {
    let mut office = Office::new();
    office.commit("mia", throughout(set("/News", "allow", "user:eve", "READ")));
    office.commit("root", set("/News/today", "allow", "user:eve", "WRITE"));
    office.commit("mia", undo(1));
    assert_eq!([office.held("eve", "/News"), office.held("eve", "/News/today")], ["", "WRITE"]);
}

#[test]
fn a_later_edit_to_the_same_cell_is_listed_and_then_kept_or_overwritten() {
    let mut office = Office::new();
    office.commit("mia", throughout(set("/News", "allow", "user:ada", "READ")));
    office.commit("root", set("/News/today", "deny", "user:ada", "READ"));
    let listed = |user| office.refusal(user, undo(1)).others[0].message.clone();
    assert_eq!(office.refusal("mia", undo(1)).message, "1 later edit overlaps revision 1");
    assert_eq!(listed("mia"), "/News/today: READ for ada changed since");
    assert_eq!(listed("root"), "/News/today: READ for ada changed since (last edited in revision 2 by user:root)");
    for (overlaps, held) in [("keep", "WRITE PUBLISH"), ("overwrite", "READ WRITE PUBLISH")] {
        let mut office = office.clone();
        office.commit("mia", undo_with(1, overlaps));
        assert_eq!(office.held("ada", "/News/today"), held);
    }
}

#[test]
fn a_created_folder_that_has_been_filled_is_not_removed_silently() {
    let mut office = Office::new();
    office.commit("mia", json!({"create": {"kind": "folder", "parent": "/News", "name": "New"}}));
    office.commit("ada", json!({"move": {"element": "/News/today", "to": "/News/New"}}));
    assert_eq!(office.refusal("mia", undo(1)).others[0].message, "/News/New: its contents changed since");
    assert_eq!(office.plan("mia", undo_with(1, "keep")).unwrap().edits(), []);
    office.commit("root", set("/News/New/today", "unset", "user:mia", "WRITE"));
    assert_eq!(office.refusal("mia", undo_with(1, "overwrite")).kind, ErrorKind::Security);
}

#[test]
fn an_undo_that_would_break_the_tree_or_the_directory_says_what_to_do_first() {
    let relocate = |element, to| json!({"move": {"element": element, "to": to}});
    let delete = |element| json!({"delete": {"element": element}});
    for (first, later, cause) in [
        (relocate("/News/Drafts", "/"), relocate("/News", "/Drafts"), "inside itself"),
        (delete("/News/today"), delete("/News"), "has been deleted"),
        (delete("/News/today"), json!({"rename": {"element": "/News/Drafts", "name": "today"}}), "share its name"),
        (
            json!({"delete_principal": {"principal": "user:ada"}}),
            json!({"create_user": {"id": "ADA"}}),
            "given to another",
        ),
        (
            json!({"remove_member": {"group": "editors", "member": "group:interns"}}),
            join("interns", "group:editors"),
            "cycle",
        ),
    ] {
        let mut office = Office::new();
        office.commit("root", first);
        office.commit("root", later);
        let refusal = office.refusal("root", undo_with(1, "overwrite"));
        assert!(refusal.message.contains(cause) && refusal.hint.is_some(), "{refusal}");
    }
}

#[test]
fn undo_is_no_way_to_gain_a_right() {
    let mut office = Office::new();
    office.commit("root", join("owners", "user:clerk"));
    office.commit("clerk", json!({"remove_member": {"group": "owners", "member": "user:clerk"}}));
    assert_eq!(office.refusal("clerk", undo(2)).kind, ErrorKind::Security);

    office.commit("mia", set("/News/today", "unset", "user:mia", "PROTECT"));
    assert_eq!(office.refusal("mia", undo(3)).kind, ErrorKind::Security);

    office.commit("root", set("/News/Drafts/plan", "deny", "user:bob", "READ"));
    office.commit("bob", json!({"delete": {"element": "/News/Drafts/plan"}}));
    assert_eq!(office.refusal("bob", undo(5)).message, "only an administrator may restore what was deleted");
    office.commit("root", undo(5));
    assert_eq!(office.held("bob", "/News/Drafts/plan"), "WRITE");
}

#[test]
fn someone_elses_change_is_refused_like_one_that_never_was() {
    let mut office = Office::new();
    office.commit("root", set("/News", "allow", "user:eve", "READ"));
    assert_eq!(office.refusal("mia", undo(1)), office.refusal("mia", undo(9)));
    assert_eq!(office.refusal("root", undo(9)).kind, ErrorKind::NotFound);
    assert_eq!(Action::revisions_needed(&actions(json!([undo(9), join("a", "b"), undo(1), undo(9)]))), [1, 9]);
}
