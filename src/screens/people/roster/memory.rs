//! Bringing a selection back to someone who has left the table to look at one person, and returns to the same address.

use std::cell::RefCell;

use leptos::prelude::*;
use whocan_core::Principal;

use super::Roster;
use super::pasted::Pasted;
use crate::store::Store;
use crate::widgets::Ticks;

struct Left {
    /// Who left it, and its address with the page that was open beside it.
    place: (String, String),
    /// By reference, since a number may have passed to somebody else by then.
    ticked: Vec<String>,
    pasted: Option<(Vec<String>, Pasted)>,
}

thread_local! {
    static LEFT: RefCell<Option<Left>> = const { RefCell::new(None) };
}

pub fn remember(roster: Roster, store: Store) {
    let (nav, world) = (roster.nav, store.world.get_untracked());
    let place = move || (store.world.read().directory().reference(store.me), nav.here(&[]));
    if let Some(Left { ticked, pasted, .. }) = LEFT.take().filter(|left| left.place == untrack(place)) {
        let find = |all: &[String]| Vec::from_iter(all.iter().filter_map(|it| world.directory().resolve(it).ok()));
        roster.ticks.set(Ticks::of(&find(&ticked)));
        roster.pasted.set(pasted.map(|(found, pasted)| Pasted { found: find(&found), ..pasted }));
    }
    Effect::new(move || {
        // The address changes before the screen goes.
        if nav.path() != "/people" {
            return;
        }
        let directory = store.world.read().directory().clone();
        let references = |all: &[Principal]| Vec::from_iter(all.iter().map(|&who| directory.reference(who)));
        LEFT.set(nav.param("who").map(|_| Left {
            place: place(),
            ticked: references(&roster.selected.read()),
            pasted: roster.pasted.get().map(|pasted| (references(&pasted.found), pasted)),
        }));
    });
}
