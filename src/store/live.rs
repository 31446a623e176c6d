//! Answers that are no part of the console's copy, such as requests, fetched again whenever they may have changed.

use gloo_timers::future::TimeoutFuture;
use leptos::prelude::*;
use leptos::task::spawn_local;
use serde::Deserialize;

use crate::platform::api::{Outcome, is_refusal, no_answer};
use crate::store::sync::Backoff;
use crate::store::{Connection, Shared, Store};

/// The least time between two fetches of the same thing, so that a burst of news costs a few.
const REST_MS: u32 = 400;

/// The latest answer, which outlasts a lost connection. `None` until there is one.
pub type Live<T> = ReadSignal<Option<Outcome<Shared<T>>>>;

/// One page of a list.
#[derive(Deserialize)]
pub struct Listing<T> {
    pub items: Vec<T>,
    pub total: usize,
}

impl Store {
    /// Fetches again when `changed` is notified, and when anything does that `query` reads. With no query, it rests.
    pub(super) fn keep_current<T: Send + Sync + 'static, Answer: Future<Output = Outcome<T>> + 'static>(
        self,
        changed: Trigger,
        query: Signal<Option<String>>,
        fetch: impl Fn(String) -> Answer + Copy + 'static,
    ) -> Live<T> {
        let (latest, set_latest) = signal(None::<Outcome<Shared<T>>>);
        let (due, is_running) = (StoredValue::new(None), StoredValue::new(false));
        let show = move |outcome: Outcome<T>| {
            let has_answer = latest.try_with_untracked(|latest| matches!(latest, Some(Ok(_)))) == Some(true);
            if !has_answer || outcome.as_ref().err().is_none_or(|problem| is_refusal(problem)) {
                set_latest.try_set(Some(outcome.map(Shared::new)));
            }
        };
        let work = move || async move {
            let mut backoff = Backoff::default();
            while let Some(query) = due.try_update_value(Option::take).flatten() {
                let outcome = fetch(String::clone(&query)).await;
                let has_failed = outcome.as_ref().is_err_and(|problem| !is_refusal(problem));
                show(outcome);
                if has_failed && self.connection.try_get_untracked() == Some(Connection::Live) {
                    due.try_update_value(|due| _ = due.get_or_insert(query));
                    backoff.wait().await;
                } else if due.try_with_value(|due| due.as_ref() == Some(&query)) == Some(true) {
                    TimeoutFuture::new(REST_MS).await;
                }
            }
            is_running.try_set_value(false);
        };
        Effect::new(move || {
            changed.track();
            let connection = self.connection.get();
            due.set_value(query.get().filter(|_| matches!(connection, Connection::Live | Connection::Delayed)));
            if matches!(connection, Connection::Offline(_)) {
                show(Err(no_answer(())));
            } else if !is_running.get_value() {
                is_running.set_value(true);
                spawn_local(work());
            }
        });
        latest
    }
}
