//! Committing the tray or sending it for approval, and everyday work that needs no review.

use gloo_net::http::Method;
use leptos::prelude::*;
use leptos::task::spawn_local;
use whocan_core::wire::{ChangeRequest, Receipt, Settlement};
use whocan_core::{Action, Error, Revision};

use super::Store;
use super::delivery::{Made, undelivered};
use super::tray::{Phase, Verdict};
use crate::platform::api::{Outcome, is_refusal, problem};
use crate::platform::browser::unique_key;

/// Where the staged changes are sent.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Route {
    Commit,
    /// To wait for a second person.
    Approval,
}

/// The server's word that it has the staged changes.
enum Arrival {
    Committed(Receipt),
    Requested(u64),
}

impl Arrival {
    fn within(Settlement { receipt, request, .. }: Settlement) -> Option<Self> {
        receipt.map(Self::Committed).or(request.map(Self::Requested))
    }
}

impl Store {
    /// Sends the staged changes as they were previewed on `base`. On failure they stay staged.
    pub async fn send_staged(self, base: Revision, route: Route) -> Outcome<()> {
        self.require_server().await?;
        self.require_present()?;
        let pending = || problem(Error::conflict("the staged changes are still being checked; try again in a moment"));
        let (check, key) = (self.check.get_untracked().ok_or_else(pending)?, unique_key());
        let change = self.edit_tray(|tray| tray.begin_commit(&check, base, key.clone()))?;
        let call = |path| self.call(Method::POST, path).json(&change);
        let reviewed = self.preview.get_untracked().and_then(Result::ok);
        let foreseen = reviewed.map(|preview| preview.plan.warnings().to_vec()).unwrap_or_default();
        let answer = match route {
            Route::Commit => self.send(call("/changes")).await.map(Arrival::Committed),
            Route::Approval => self.send(call("/requests")).await.map(|Made { id }| Arrival::Requested(id)),
        };
        let outcome = match answer {
            Err(cause) if !is_refusal(&cause) => {
                self.tray.try_update(|tray| tray.lose_answer());
                let Some(settlement) = self.settle(&key).await else { return Ok(()) };
                Arrival::within(settlement).ok_or_else(|| undelivered(cause))
            }
            answer => answer,
        };
        self.conclude(outcome.as_ref().ok(), &foreseen).await;
        outcome.map(drop)
    }

    /// Commits actions at once, past the tray, unless something that the screen has yet to show is in their way.
    pub async fn commit_now(self, actions: Vec<Action>) -> Outcome<Receipt> {
        let revision = self.revision.get_untracked();
        let plan = self.committed.get_untracked().preview(self.context(), &actions);
        let what = plan.map_or_else(|_| "your last change".to_owned(), |plan| format!("“{}”", plan.summary()));
        let request = ChangeRequest { actions, base_revision: Some(revision), ..ChangeRequest::default() };
        self.deliver(what, self.call(Method::POST, "/changes").json(&request)).await
    }

    /// Finds out what became of staged changes that were on their way when the page was last left.
    pub(super) fn settle_commit(self) {
        let Phase::OutcomeUnknown(key) = self.phase.get_untracked() else { return };
        spawn_local(async move {
            let Some(arrival) = self.settle(&key).await.map(Arrival::within) else { return };
            if arrival.is_none() {
                self.toasts.warn("What you last sent was cut off, and changed nothing. The changes are still staged.");
            }
            self.conclude(arrival.as_ref(), &[]).await;
        });
    }

    /// If the session has ended, the stored attempt is settled after the next sign-in instead.
    async fn conclude(self, arrival: Option<&Arrival>, foreseen: &[String]) {
        if let Some(Arrival::Committed(receipt)) = arrival {
            self.catch_up(receipt.revision).await;
        }
        if self.has_ended() {
            return;
        }
        let verdict = if arrival.is_some() { Verdict::Committed } else { Verdict::NotCommitted };
        self.update_tray(|tray| tray.conclude(verdict));
        match arrival {
            Some(Arrival::Committed(receipt)) => {
                self.announce(receipt);
                self.pass_on_warnings(receipt, foreseen);
            }
            Some(&Arrival::Requested(id)) => self.announce_request(id),
            None => {}
        }
    }

    pub fn announce(self, receipt: &Receipt) {
        if receipt.changed {
            self.offer_undo(format!("Committed: {}.", receipt.summary), receipt.revision);
        } else {
            self.toasts.say("Nothing to commit: it was already so.");
        }
    }
}
