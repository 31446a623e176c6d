//! What the signed-in user has been told, and the folders that they watch. The server keeps both.

use gloo_net::http::Method;
use leptos::prelude::*;
use leptos::task::spawn_local;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use whocan_core::wire::notices::{Inbox, MarkRead, Notice, Watch};
use whocan_core::{Capability, ElementId, Kind, Timestamp};

use super::Store;
use super::live::{Listing, Live};
use super::words::element_path;
use crate::platform::api::Call;

#[derive(Clone, Copy)]
pub struct Notices {
    /// `None` until the server has said.
    pub inbox: RwSignal<Option<Inbox>>,
    /// Likewise.
    pub watched: RwSignal<Option<Vec<ElementId>>>,
    /// Notified whenever any of it may have changed.
    pub changed: Trigger,
}

impl Notices {
    pub(super) fn new() -> Self {
        Self { inbox: RwSignal::new(None), watched: RwSignal::new(None), changed: Trigger::new() }
    }

    pub fn unread(self) -> usize {
        self.inbox.get().map_or(0, |inbox| inbox.unread as usize)
    }

    pub fn are_mailed(self) -> bool {
        self.inbox.get().is_some_and(|inbox| inbox.sends_mail)
    }
}

/// A webhook that its receiver has not taken.
#[derive(Clone, PartialEq, Deserialize)]
pub struct Undelivered {
    pub id: String,
    #[serde(rename = "type")]
    pub kind: String,
    pub at: Timestamp,
    pub attempts: usize,
    pub cause: String,
    /// `None` once the server has given up.
    pub next_at: Option<Timestamp>,
}

impl Store {
    pub(super) fn follow_notices(self) {
        let inbox = self.fetch_notices::<Inbox>(Signal::stored(Some("/inbox".to_owned())));
        Effect::new(move || {
            if let Some(Ok(inbox)) = inbox.get() {
                self.notices.inbox.set(Some(*inbox));
            }
        });
        let may_watch = Memo::new(move |_| self.may(Capability::Inspect));
        let watches = self
            .fetch_notices::<Listing<Watch>>(Signal::derive(move || may_watch.get().then(|| "/watches".to_owned())));
        Effect::new(move || {
            let listed = watches.get().and_then(Result::ok);
            self.notices.watched.set(listed.map(|listed| listed.items.iter().map(|watch| watch.element_id).collect()));
        });
    }

    pub fn list_notices(self, query: Signal<String>) -> Live<Listing<Notice>> {
        self.fetch_notices(Signal::derive(move || Some(format!("/notices?{}", query.get()))))
    }

    pub fn list_undelivered(self, query: Signal<String>) -> Live<Listing<Undelivered>> {
        self.fetch_notices(Signal::derive(move || Some(format!("/webhooks/failures?{}", query.get()))))
    }

    fn fetch_notices<T: DeserializeOwned + Send + Sync + 'static>(self, path: Signal<Option<String>>) -> Live<T> {
        self.keep_current(self.notices.changed, path, move |path| self.call(Method::GET, &path).answer())
    }

    /// Marks those with these ids as read, and all up to `through`.
    pub fn mark_read(self, ids: Vec<u64>, through: u64) {
        let mut marks = MarkRead::default();
        (marks.ids, marks.through) = (ids, through);
        self.change_notices(self.call(Method::POST, "/notices/read").json(&marks), None);
    }

    /// A folder that is only staged cannot be watched, since the server does not know it.
    pub fn may_watch(self, id: ElementId) -> bool {
        self.committed.read().kind(id) == Some(Kind::Folder) && self.may_on(Capability::Inspect, id)
    }

    pub fn set_watching(self, folder: ElementId, is_on: bool) {
        let path = element_path(&self.committed.read_untracked(), folder);
        let (method, outcome) = match is_on {
            true => (Method::PUT, format!("You will be told when access changes in {path}.")),
            false => (Method::DELETE, format!("You no longer watch {path}.")),
        };
        self.change_notices(self.call(method, &format!("/watches/{folder}")), Some(outcome));
    }

    /// With no id, all of them.
    pub fn send_again(self, id: Option<String>) {
        let body = id.map_or_else(|| serde_json::json!({}), |id| serde_json::json!({ "ids": [id] }));
        let outcome = "Queued. What the receiver takes will leave the list.".to_owned();
        self.change_notices(self.call(Method::POST, "/webhooks/failures/retry").json(&body), Some(outcome));
    }

    /// It goes on after the reader has left the screen. Even a lost answer may have changed something.
    fn change_notices(self, call: Call, outcome: Option<String>) {
        spawn_local(async move {
            match call.send().await {
                _ if self.has_ended() => return,
                Ok(_) => outcome.into_iter().for_each(|outcome| self.toasts.say(outcome)),
                Err(problem) => self.toasts.problem(&problem),
            }
            self.notices.changed.notify();
        });
    }
}
