//! The log shows each past state as it was, and finds the change behind an answer.

use serde_json::json;
use whocan_core::{ErrorKind, History, HistoryFilter, Permission, Repository};

use crate::naive;
use crate::office::{Office, join, set};
use crate::random::check;
use crate::round_trips::assert_same;

#[test]
fn as_of_and_since_equal_what_was_recorded_then() {
    check(24, |dice| {
        let mut office = Office::starting_from(dice.repository());
        let mut states = vec![office.state.clone()];
        for _ in 0..12 {
            dice.commit(&mut office);
            states.push(office.state.clone());
        }
        let earliest = dice.below(4);
        let history = History::new(&office.state, 12, &office.log[earliest..]);
        for (revision, state) in (0..).zip(&states) {
            match history.as_of(revision) {
                Ok(past) => assert_same(&past, state),
                Err(_) => assert!(revision < earliest as u64),
            }
        }
        crate::agreement::assert_impact(&history.between(4, 9).unwrap());

        for user in naive::users(&office.state) {
            for _ in 0..8 {
                let (permission, element) = (dice.pick(&Permission::ALL), dice.element(&office.state));
                let answer = |state: &Repository| {
                    let exists = state.contains(element) && state.directory().user(user).is_some();
                    (exists, naive::decide(state, user, permission, element).0)
                };
                let flipped = (earliest + 1..13).rev().find(|&n| answer(&states[n - 1]) != answer(&office.state));
                let since = history.since(user, permission, element);
                assert_eq!(
                    (since.revision as usize, since.byline.is_some()),
                    (flipped.unwrap_or(earliest), flipped.is_some())
                );
                assert_eq!(since.causes.is_empty(), flipped.is_none());
            }
        }
    });
}

fn story() -> Office {
    let mut office = Office::new();
    office.commit("mia", set("/News/Drafts/plan", "allow", "group:contractors", "WRITE"));
    office.commit("root", json!([join("editors", "group:contractors"), join("owners", "user:clerk")]));
    office.commit("root", json!({"move": {"element": "/News/Drafts", "to": "/Finance"}}));
    office.commit("root", json!({"delete": {"element": "/Finance/Drafts/plan"}}));
    office
}

#[test]
fn since_names_the_change_of_membership() {
    let office = story();
    let since = office.history().since(office.user("eve"), Permission::Read, office.element("/News"));
    assert_eq!((since.revision, since.causes), (2, vec!["Members of editors: added contractors".to_owned()]));
}

#[test]
fn filters_follow_elements_to_where_they_were_at_the_time() {
    let office = story();
    let found = |filter| office.history().matching(&filter).map(|commit| commit.revision).collect::<Vec<_>>();
    let all = HistoryFilter::default;
    let under = |path, subtree| HistoryFilter { element: Some(office.element(path)), subtree, ..all() };
    assert_eq!(found(under("/News", true)), [3, 1]);
    assert_eq!(found(under("/Finance", true)), [4, 3]);
    assert_eq!(found(under("/Finance/Drafts", false)), [3]);
    let principal = office.state.directory().resolve("group:contractors").ok();
    assert_eq!(found(HistoryFilter { principal, ..all() }), [4, 2, 1]);
    assert_eq!(found(HistoryFilter { actor: Some("MIA".into()), ..under("/News", true) }), [1]);
    assert_eq!(found(HistoryFilter { from: Some(200), until: Some(300), ..all() }), [3, 2]);
}

#[test]
fn a_moment_outside_the_log_at_hand_is_not_found() {
    let office = story();
    assert_eq!([99, 100, 250, 900].map(|time| office.history().revision_at(time).unwrap()), [0, 1, 2, 4]);
    let recent = History::new(&office.state, 4, &office.log[2..]);
    assert_eq!(recent.revision_at(150).unwrap_err().kind, ErrorKind::NotFound);
    assert_eq!([0, 2, 3, 4, 5].map(|revision| recent.around(revision).is_ok()), [false, false, true, true, false]);
    assert_eq!(History::new(&office.state, 4, &office.log[..3]).earliest(), 4, "a log that stops short is no use");
}
