//! What the search can do besides going somewhere.

use leptos::prelude::*;
use leptos::task::spawn_local;
use whocan_core::Capability;

use super::{Overlay, Theme};
use crate::platform::nav::Nav;
use crate::store::{Need, Store};

pub struct Command {
    pub title: &'static str,
    pub purpose: &'static str,
    pub is_offered: fn(Store) -> bool,
    pub run: fn(Store, Nav, RwSignal<Option<Overlay>>),
}

pub const COMMANDS: &[Command] = &[
    Command {
        title: "Review the staged changes",
        purpose: "See who gains and loses, then commit",
        is_offered: |store| matches!(*store.preview.read(), Some(Ok(_))),
        run: |store, _, _| store.review(),
    },
    Command {
        title: "Discard the staged changes",
        purpose: "Empty the tray",
        is_offered: |store| store.staged_count() > 0,
        run: |store, _, _| store.discard(),
    },
    Command {
        title: "See a past or future moment",
        purpose: "Who had access, or will have, as of a date",
        is_offered: |store| store.may(Capability::SeePast),
        run: |store, _, _| store.choosing_moment.set(true),
    },
    Command {
        title: "Return to the present",
        purpose: "Leave the past or future moment",
        is_offered: |store| store.moment.read().is_some(),
        run: |_, nav, _| nav.set(&[("at", "")]),
    },
    Command {
        title: "Stop viewing as",
        purpose: "See your own access again",
        is_offered: |store| store.is_viewing_as(),
        run: |store, _, _| store.stop_viewing_as(),
    },
    Command {
        title: "Ask for access",
        purpose: "Request something that you cannot open or edit",
        is_offered: |store| !store.standing.read().is_administrator,
        run: |store, _, _| store.requests.asking.set(Some(Need::elsewhere())),
    },
    Command {
        title: "Keyboard shortcuts",
        purpose: "Help with the keys",
        is_offered: |_| true,
        run: |_, _, overlay| overlay.set(Some(Overlay::Shortcuts)),
    },
    Command { title: "Use the light theme", purpose: "", is_offered: |_| true, run: |_, _, _| Theme::Light.choose() },
    Command { title: "Use the dark theme", purpose: "", is_offered: |_| true, run: |_, _, _| Theme::Dark.choose() },
    Command { title: "Use the system theme", purpose: "", is_offered: |_| true, run: |_, _, _| Theme::System.choose() },
    Command {
        title: "Sign out",
        purpose: "Log out of this browser",
        is_offered: |_| true,
        run: |store, _, _| spawn_local(store.sign_out()),
    },
];
