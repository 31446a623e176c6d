//! Access reviews: those that concern the signed-in user, and opening and ending them.

mod deciding;
mod removing;

use gloo_net::http::Method;
use leptos::prelude::*;
use serde::de::DeserializeOwned;
use whocan_core::wire::reviews::{NewReview, Passing, Progress, Review, Workload};

use self::deciding::Ruling;
pub use self::deciding::Sheet;
use super::sync::Backoff;
use super::{Listing, Live, Store};
use crate::platform::api::{Call, Outcome, is_outage, no_answer, parsed};

/// More than are ever open at once, and those come first.
const AT_HAND: usize = 50;

#[derive(Clone, Copy)]
pub struct Reviews {
    /// The signed-in user's share of each open one in which they have any.
    own: RwSignal<Vec<Progress>>,
    /// Whether there is such a one.
    pub has_own: Memo<bool>,
    /// How many lines wait for them.
    pub awaiting: Memo<usize>,
    /// Notified whenever any may have changed.
    pub(super) changed: Trigger,
    /// The user's decisions in this session, oldest first, but for those that were refused.
    rulings: RwSignal<Vec<Ruling>>,
    /// How many of those the server has taken.
    saved: RwSignal<usize>,
}

impl Reviews {
    pub(super) fn new() -> Self {
        let own = RwSignal::new(Vec::new());
        Self {
            own,
            has_own: Memo::new(move |_| !own.read().is_empty()),
            awaiting: Memo::new(move |_| own.get().into_iter().map(undecided).sum()),
            changed: Trigger::new(),
            rulings: RwSignal::default(),
            saved: RwSignal::new(0),
        }
    }
}

/// How many lines are still to be decided.
pub fn undecided(progress: Progress) -> usize {
    progress.lines.saturating_sub(progress.decided)
}

impl Store {
    pub(super) fn follow_reviews(self) {
        let listed = self.watch_reviews::<Listing<Review>>(Signal::derive(move || {
            self.standing.track();
            Some(format!("?limit={AT_HAND}"))
        }));
        let leaving = window_event_listener_untyped("beforeunload", move |event| {
            if untrack(|| self.unsaved_decisions()) > 0 {
                event.prevent_default();
            }
        });
        on_cleanup(move || leaving.remove());
        Effect::new(move || {
            if let Some(Ok(listing)) = listed.get() {
                let own = Vec::from_iter(listing.items.iter().map(|review| review.mine).filter(|mine| mine.lines > 0));
                self.reviews.own.set(own);
            }
        });
    }

    fn refresh_reviews(self) {
        if !self.has_ended() {
            self.reviews.changed.notify();
        }
    }

    /// The answer at `/reviews` followed by `path`.
    pub async fn fetch_reviews<T: DeserializeOwned>(self, path: String) -> Outcome<T> {
        self.review_call(Method::GET, &path)?.answer().await
    }

    /// As [`Store::fetch_reviews`], kept current.
    pub fn watch_reviews<T: DeserializeOwned + Send + Sync + 'static>(self, path: Signal<Option<String>>) -> Live<T> {
        self.keep_current(self.reviews.changed, path, move |path| self.fetch_reviews(path))
    }

    /// How much work the draft would be, with the JSON of the draft that it was worked out for.
    pub fn weigh_review(self, json: Signal<Option<String>>) -> Live<(String, Workload)> {
        // What other reviews decide changes nothing here.
        self.keep_current(Trigger::new(), json, move |json: String| async move {
            let call = self.review_call(Method::POST, "/workload")?.body("application/json", json.as_str().into());
            Ok((json, call.answer().await?))
        })
    }

    /// However often it is sent under one key, it opens one review.
    pub async fn open_review(self, draft: NewReview, key: String) -> Outcome<Review> {
        self.require_server().await?;
        let json = serde_json::to_string(&draft).unwrap_or_default();
        let opened = self.insist("", &json, Some(&key)).await?;
        parsed(&opened)
    }

    /// Makes its decisions final, and goes on to the removals.
    pub async fn close_review(self, id: u64) -> Outcome<()> {
        self.require_present()?;
        self.require_server().await?;
        self.insist(&format!("/{id}/close"), "{}", None).await?;
        self.stage_removals(id).await
    }

    pub async fn cancel_review(self, id: u64) -> Outcome<()> {
        self.require_server().await?;
        self.insist(&format!("/{id}/cancel"), "{}", None).await.map(drop)
    }

    pub async fn stop_series(self, id: u64) -> Outcome<()> {
        let outcome = self.review_call(Method::DELETE, &format!("/{id}/series"))?.send().await;
        self.refresh_reviews();
        outcome.map(drop)
    }

    pub async fn pass_on(self, id: u64, item: String, passing: Passing) -> Outcome<()> {
        self.require_server().await?;
        self.all_saved().await;
        let outcome = self.review_call(Method::POST, &format!("/{id}/items/{item}/pass"))?.json(&passing).send().await;
        outcome.map(drop)
    }

    /// Posts what does no harm twice, until the server answers.
    async fn insist(self, path: &str, json: &str, key: Option<&str>) -> Outcome<Vec<u8>> {
        let mut backoff = Backoff::default();
        loop {
            let call = self.review_call(Method::POST, path)?.body("application/json", json.into());
            match key.into_iter().fold(call, Call::keyed).bytes().await {
                Err(problem) if is_outage(&problem) => backoff.wait().await,
                outcome => {
                    self.refresh_reviews();
                    return outcome;
                }
            }
        }
    }

    /// These calls often follow a wait, in which the session may have ended.
    fn review_call(self, method: Method, path: &str) -> Outcome<Call> {
        if self.has_ended() { Err(no_answer(())) } else { Ok(self.call(method, &format!("/reviews{path}"))) }
    }
}
