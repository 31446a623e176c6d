//! Keeping staged work in the browser, through a reload, a closed tab, a crash and an upgrade.
//!
//! Each tab writes a record of its own to local storage at every edit, and holds a lock of the same name. A record
//! whose lock is free was left by a tab that has gone, and the next tab takes it over.

use leptos::ev;
use leptos::prelude::*;
use whocan_core::wire::Session;
use whocan_core::wording::count;

use super::Store;
use super::tray::{Kept, Phase};
use crate::platform::browser::{lasting_storage, save_file, tab_storage, unique_key};
use crate::platform::lock::Lock;

/// How long a reloaded page waits for its predecessor to let go. A duplicated tab waits in vain.
const RELOAD_PATIENCE_MS: u32 = 1000;

/// A record that this version cannot read. It stays in the browser until its owner discards it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Unreadable {
    record: String,
    text: String,
}

/// What a tab finds when it starts.
#[derive(Default)]
pub(super) struct Found {
    pub kept: Kept<'static>,
    /// Whether another tab left it.
    pub is_inherited: bool,
    pub unreadable: Vec<Unreadable>,
}

pub(super) struct Keeper {
    /// What the names of this user's records start with. In the tab's own storage, it holds work that must not outlive it.
    prefix: String,
    record: String,
    _lock: Option<Lock>,
    /// How many steps there were, if the browser has refused the last write.
    refused: Option<usize>,
}

fn stored(name: &str) -> Option<String> {
    lasting_storage()?.get_item(name).ok()?
}

fn erase(name: &str) {
    _ = lasting_storage().map(|lasting| lasting.remove_item(name));
}

fn records(prefix: &str) -> Vec<String> {
    let names = (0..).map_while(|index| lasting_storage()?.key(index).ok()?);
    names.filter(|name| name.strip_prefix(prefix).is_some_and(|rest| rest.starts_with('/'))).collect()
}

impl Keeper {
    /// Takes over this tab's own record if it has one, or else one that was left, or else starts one.
    pub async fn claim(session: &Session) -> (Self, Found) {
        let prefix = format!("whocan.staged.{}.{}", session.repository, session.user_number);
        let pointer = format!("{prefix}.record");
        let in_tab = |name: &str| tab_storage()?.get_item(name).ok()?;
        let (mut found, own) = (Found::default(), in_tab(&pointer));
        let mut fresh = Self::fresh(prefix.clone()).await;
        if let Some(text) = in_tab(&prefix) {
            // The first versions kept it in the tab, and left a copy whenever the page was unloaded.
            records(&prefix).iter().filter(|name| stored(name).as_ref() == Some(&text)).for_each(|name| erase(name));
            if let Some(kept) = Kept::parse(&text) {
                return (fresh, Found { kept, ..found });
            }
            fresh.write(Some(&text));
            fresh = Self::fresh(prefix.clone()).await;
        }
        let mut candidates = records(&prefix);
        candidates.sort_by_key(|record| Some(record) != own.as_ref());
        let mut claimed = None;
        for record in candidates {
            let is_own = Some(&record) == own.as_ref();
            let Some(lock) = Lock::take(&record, if is_own { RELOAD_PATIENCE_MS } else { 0 }).await else { continue };
            let Some(text) = stored(&record) else { continue };
            match Kept::parse(&text) {
                None => found.unreadable.push(Unreadable { record, text }),
                Some(_) if claimed.is_some() => {}
                Some(kept) => {
                    (found.kept, found.is_inherited) = (kept, !is_own);
                    claimed = Some(Self { prefix: prefix.clone(), record, _lock: Some(lock), refused: None });
                }
            }
        }
        (claimed.unwrap_or(fresh), found)
    }

    async fn fresh(prefix: String) -> Self {
        let record = format!("{prefix}/{}", unique_key());
        Self { _lock: Lock::take(&record, 0).await, prefix, record, refused: None }
    }

    /// Stores the text, or nothing, and says whether it could. If not, nothing older is left to be mistaken for it.
    fn write(&self, text: Option<&str>) -> bool {
        let store = |text| lasting_storage()?.set_item(&self.record, text).ok();
        let is_stored = text.is_none_or(|text| store(text).is_some());
        if text.is_none() || !is_stored {
            erase(&self.record);
        }
        if let Some(tab) = tab_storage() {
            _ = tab.remove_item(&self.prefix);
            _ = tab.set_item(&format!("{}.record", self.prefix), &self.record);
        }
        is_stored
    }
}

impl Store {
    pub(super) fn persist(self) {
        let tray = self.tray.read_untracked();
        let (steps, refused) = (tray.actions().len(), self.keeper.read_value().refused);
        // A tray that is too large is also slow to write out, and it has not shrunk.
        if refused.is_some_and(|then| then > 0 && steps >= then) {
            return;
        }
        let mut kept = tray.kept();
        kept.errands = self.errands.get_value();
        let text = serde_json::to_string(&kept).ok().filter(|_| !kept.is_empty());
        let mut keeper = self.keeper.write_value();
        keeper.refused = (!keeper.write(text.as_deref())).then_some(steps);
        if keeper.refused.is_some() && refused.is_none_or(|then| then == 0) && steps > 0 {
            self.toasts.warn("This browser cannot store these staged changes, so a reload would lose them.");
        }
    }

    /// Whether a reload would lose staged work.
    pub(super) fn is_unkept(self) -> bool {
        self.keeper.read_value().refused.is_some()
    }

    /// Whoever signs out may be at a shared computer, so nothing of theirs stays once the tab closes.
    pub(super) fn confine_to_this_tab(self) {
        let keeper = self.keeper.read_value();
        if let Some((tab, text)) = tab_storage().zip(stored(&keeper.record)) {
            _ = tab.set_item(&keeper.prefix, &text);
        }
        erase(&keeper.record);
    }

    pub(super) fn keep_staged(self, is_inherited: bool) {
        let steps = untrack(|| self.step_count());
        if is_inherited && steps > 0 {
            self.toasts.say(format!("Restored {} from a tab that was closed.", count(steps, "staged change")));
        }
        // Where there are no locks, this is how a tab that is still open learns that its record has been taken.
        erase(&self.keeper.read_value().record);
        self.persist();
        let unloading = window_event_listener_untyped("beforeunload", move |event| {
            if self.is_unkept() {
                event.prevent_default();
            }
        });
        let taken = window_event_listener(ev::storage, move |event| {
            if event.key().is_some_and(|name| name == self.keeper.read_value().record) {
                self.give_way();
            }
        });
        on_cleanup(move || [unloading, taken].into_iter().for_each(WindowListenerHandle::remove));
    }

    /// Two tabs that held the same steps could each commit them.
    fn give_way(self) {
        let mut keeper = self.keeper.write_value();
        keeper.record = format!("{}/{}", keeper.prefix, unique_key());
        drop(keeper);
        self.cancel_rework();
        if untrack(|| self.staged_count() > 0 && self.phase.get() == Phase::Editing) {
            _ = self.edit_tray(|tray| tray.stage(0, &[]));
            self.toasts.warn("The staged changes have moved to the tab that was just opened.");
        }
    }

    pub fn save_unreadable(self, Unreadable { text, .. }: Unreadable) {
        let save = save_file("staged changes.json", "application/json", std::iter::once(text));
        self.toasts.attend("Writing the staged changes".to_owned(), save);
    }

    pub fn discard_unreadable(self, unwanted: &Unreadable) {
        erase(&unwanted.record);
        self.unreadable.write().retain(|other| other != unwanted);
    }
}
