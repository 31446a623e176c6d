//! What the server knows of each directory's last sync. None of it is in the repository, so it is fetched.

use std::time::Duration;

use gloo_net::http::Method;
use leptos::prelude::*;
use leptos::task::spawn_local;
use serde::Deserialize;
use whocan_core::wording::count;
use whocan_core::{Capability, Edit, Repository, Revision, Timestamp};
use whocan_files::Account;

use crate::store::Store;
use crate::widgets::principal_name;

/// A sync that commits nothing comes through no feed.
const BETWEEN_LOOKS: Duration = Duration::from_secs(3);

#[derive(Clone, PartialEq, Deserialize)]
pub struct Synced {
    pub name: String,
    pub last: Option<Report>,
    pub synced_at: Option<Timestamp>,
    pub due_at: Option<Timestamp>,
}

#[derive(Clone, PartialEq, Deserialize)]
pub struct Report {
    pub outcome: String,
    pub at: Timestamp,
    pub revision: Option<Revision>,
    pub summary: String,
    pub account: Option<Account>,
    /// What it is committed by, if it is held.
    pub digest: Option<String>,
}

impl Synced {
    /// What about its last sync needs an administrator, if anything does.
    pub fn trouble(&self) -> Option<&'static str> {
        let last = self.last.as_ref()?;
        match &*last.outcome {
            "held" => Some("waiting for review"),
            "failed" => Some("failed"),
            _ => (!last.account.as_ref()?.refused.is_empty()).then_some("partly refused"),
        }
    }
}

/// A caution, if the edits change what a directory decides.
pub fn overruled(before: &Repository, edits: &[Edit]) -> Option<String> {
    let overruled = before.overruled(edits);
    let (&first, others) = (overruled.first()?, overruled.len() - 1);
    let (name, directory) = (principal_name(before.directory(), first), &before.identity(first)?.directory);
    let others = if others > 0 { format!(" and {}", count(others, "other")) } else { String::new() };
    Some(format!("The next sync of the directory {directory} will put back what this changes of {name}{others}."))
}

/// Every directory, kept up to date for as long as the caller is shown. There is none for one who may not know.
pub fn watch(store: Store) -> Memo<Vec<Synced>> {
    #[derive(Deserialize)]
    struct Page {
        items: Vec<Synced>,
    }
    let (all, is_asking) = (RwSignal::new(Vec::new()), StoredValue::new(false));
    let may_know = move || store.may(Capability::SeeGovernance) && store.moment.read().is_none();
    let look = move || {
        if !untrack(may_know) || is_asking.get_value() {
            return;
        }
        is_asking.set_value(true);
        spawn_local(async move {
            if let Ok(Page { items }) = store.call(Method::GET, "/directories").answer().await {
                all.try_set(items);
            }
            is_asking.try_set_value(false);
        });
    };
    look();
    // Where there is no directory, nothing is asked again.
    let timer = set_interval_with_handle(move || _ = (!all.read_untracked().is_empty()).then(look), BETWEEN_LOOKS);
    on_cleanup(move || timer.iter().for_each(IntervalHandle::clear));
    Memo::new(move |_| if may_know() { all.get() } else { Vec::new() })
}
