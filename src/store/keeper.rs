//! Keeping staged changes in the browser: with their tab while it is open, and for the next tab once it has closed.

use std::hash::BuildHasher;

use leptos::prelude::*;
use serde::{Deserialize, Serialize};
use whocan_core::wire::Session;
use whocan_core::wording::count;
use whocan_core::{Action, Commit, Revision};

use super::{Store, Toasts};
use crate::platform::browser::{lasting_storage, tab_storage};

/// In the tab's storage, the key of the staged changes that are to outlive it.
const TO_LEAVE: &str = "whocan.to-leave";

/// A commit that was sent and may or may not have arrived.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Attempt {
    pub key: String,
    pub reason: String,
    pub base: Revision,
}

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Staged {
    pub actions: Vec<Action>,
    pub attempt: Option<Attempt>,
    /// The commits that the actions undo. An administrator's console fetches them instead.
    pub undone: Vec<Commit>,
}

fn storage_key(session: &Session) -> String {
    format!("whocan.staged.{}.{}", session.repository, session.user_number)
}

/// Where a closed tab leaves them. The name comes from the content, so two tabs never overwrite each other's.
fn left_key(key: &str, json: &str) -> String {
    format!("{key}/{:x}", rustc_hash::FxBuildHasher.hash_one(json))
}

/// A tab cannot tell closing from reloading, so it always leaves a copy, and takes it back if it returns.
///
/// This touches nothing reactive, and so works after a panic and after the session has ended.
pub fn keep_staged_when_the_tab_closes() {
    let leave = || {
        let tab = tab_storage()?;
        let key = tab.get_item(TO_LEAVE).ok()??;
        let json = tab.get_item(&key).ok()??;
        lasting_storage()?.set_item(&left_key(&key, &json), &json).ok()
    };
    window_event_listener_untyped("pagehide", move |_| _ = leave());
}

/// Whoever signs out may be at a shared computer, so nothing of theirs stays once the tab closes.
pub(super) fn confine_to_this_tab() {
    let _ = tab_storage().map(|tab| tab.remove_item(TO_LEAVE));
}

/// What this tab has stored, with any copy that it left taken back.
fn own(key: &str) -> Option<String> {
    let json = tab_storage()?.get_item(key).ok()??;
    let _ = lasting_storage().map(|lasting| lasting.remove_item(&left_key(key, &json)));
    Some(json)
}

/// Takes over what one closed tab left.
fn take_left(key: &str) -> Option<String> {
    let (lasting, prefix) = (lasting_storage()?, format!("{key}/"));
    let left = (0..).map_while(|index| lasting.key(index).ok()?).find(|left| left.starts_with(&prefix))?;
    let json = lasting.get_item(&left).ok()?;
    lasting.remove_item(&left).ok()?;
    json
}

impl Staged {
    pub fn restore(session: &Session, toasts: Toasts) -> Self {
        let key = storage_key(session);
        let _ = tab_storage().map(|tab| tab.set_item(TO_LEAVE, &key));
        let read = |json: String| serde_json::from_slice::<Self>(json.as_bytes()).ok();
        if let Some(json) = own(&key) {
            return read(json).unwrap_or_default();
        }
        let Some(left) = take_left(&key).and_then(read) else { return Self::default() };
        // Its commit may have been abandoned on purpose, days ago, so it is not sent again unasked.
        let staged = Self { attempt: None, ..left };
        staged.keep(session);
        toasts.say(format!("Restored {} from a tab that was closed.", count(staged.actions.len(), "staged change")));
        staged
    }

    /// Whether it was stored. If it was not, nothing older is left to be mistaken for it.
    fn keep(&self, session: &Session) -> bool {
        let key = storage_key(session);
        let _ = own(&key).and(tab_storage()).map(|tab| tab.remove_item(&key));
        let store = || tab_storage()?.set_item(&key, &serde_json::to_string(self).ok()?).ok();
        self.actions.is_empty() || store().is_some()
    }
}

impl Store {
    pub(super) fn persist(self) {
        let is_kept = self.staged.read_untracked().keep(&self.session.read_value());
        self.is_unkept.set_value(!is_kept);
        if !is_kept {
            self.toasts.warn("This browser cannot store these staged changes, so a reload would lose them.");
        }
    }

    pub(super) fn warn_before_losing_staged(self) {
        let listener = window_event_listener_untyped("beforeunload", move |event| {
            if self.is_unkept.get_value() {
                event.prevent_default();
            }
        });
        on_cleanup(move || listener.remove());
    }
}
