//! One request as its reader finds it, with the exact review for an approver, and approving just that.

use std::fmt::Write;

use gloo_net::http::Method;
use leptos::prelude::*;
use whocan_core::wire::{RequestDetail, RequestState, Terms};
use whocan_core::{Action, Repository, Revision, Timestamp, Until, time};

use crate::platform::api::Outcome;
use crate::platform::browser::encoded;
use crate::store::live::Live;
use crate::store::{Preview, Shared, Store};

/// How long an approver lets a grant last, at most.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Length {
    AsAsked,
    Seconds(u64),
    Until(Timestamp),
}

pub struct Case {
    pub detail: RequestDetail,
    /// What it was fetched by, which holds the terms that its review is of.
    pub query: String,
    /// The server's review, planned again here. `None` if the copy cannot do that, or has moved on.
    pub preview: Option<Shared<Preview>>,
}

impl Case {
    pub fn query(way: Option<&str>, length: Length) -> String {
        let mut query = way.map(|key| format!("&way={}", encoded(key))).unwrap_or_default();
        _ = match length {
            Length::AsAsked => Ok(()),
            Length::Seconds(seconds) => write!(query, "&seconds={seconds}"),
            Length::Until(end) => write!(query, "&until={}", time::rfc3339(end)),
        };
        query.replacen('&', "?", 1)
    }
}

impl Store {
    /// A request on the terms of a [`Case::query`], kept current as others commit.
    pub fn open_request(self, id: u64, query: Signal<String>) -> Live<Case> {
        let query = Signal::derive(move || {
            self.revision.track();
            Some(query.get())
        });
        let case = self.keep_current(self.requests.changed, query, move |query| self.fetch_case(id, query));
        self.notice_lapse(Signal::derive(move || {
            let request = &case.get()?.ok()?.detail.request;
            (request.state == RequestState::Waiting).then_some(request.lapses_at)
        }));
        case
    }

    async fn fetch_case(self, id: u64, query: String) -> Outcome<Case> {
        let asked_on = self.state_at_hand();
        let detail: RequestDetail = self.call(Method::GET, &format!("/requests/{id}{query}")).answer().await?;
        let preview = self.plan_review(&detail, asked_on).await;
        Ok(Case { detail, query, preview })
    }

    fn state_at_hand(self) -> Option<(Revision, Shared<Repository>)> {
        self.revision.try_get_untracked().zip(self.committed.try_get_untracked())
    }

    async fn plan_review(
        self,
        RequestDetail { request, review, .. }: &RequestDetail,
        asked_on: Option<(Revision, Shared<Repository>)>,
    ) -> Option<Shared<Preview>> {
        let review = review
            .as_ref()
            .filter(|review| review.obstacle.is_none() && !review.actions.is_empty() && !self.has_ended())?;
        self.catch_up(review.revision).await;
        let mut states = [self.state_at_hand(), asked_on].into_iter().flatten();
        let (_, base) = states.find(|(revision, _)| *revision == review.revision)?;
        if let Some(&oldest) = Action::revisions_needed(&review.actions).first().filter(|_| !self.has_ended()) {
            self.load_log_back_to(oldest).await.ok()?;
        }
        let context = self.context().approving(request.id, request.requester.number?);
        if self.has_ended() { None } else { self.planner.preview_apart(context, &base, &review.actions).await }
    }

    /// Commits what the case's review shows, or nothing.
    pub async fn approve(
        self,
        case: Shared<Case>,
        way: Option<String>,
        length: Length,
        comment: String,
    ) -> Outcome<()> {
        let (id, review, mut terms) = (case.detail.request.id, case.detail.review.as_ref(), Terms::default());
        (terms.base_revision, terms.way, terms.comment) = (review.map(|review| review.revision), way, comment);
        match length {
            Length::AsAsked => {}
            Length::Seconds(seconds) => terms.seconds = Some(seconds),
            Length::Until(end) => terms.until = Some(Until(end)),
        }
        let call = self.call(Method::POST, &format!("/requests/{id}/approve")).json(&terms);
        let outcome = self.deliver(format!("the approval of request {id}"), call).await;
        self.refresh_requests();
        outcome.map(|receipt| self.offer_undo(format!("Approved: {}.", receipt.summary), receipt.revision))
    }
}
