//! Committing the tray, and everyday work that needs no review.

use gloo_net::http::Method;
use leptos::prelude::*;
use leptos::task::spawn_local;
use whocan_core::wire::{ChangeRequest, Receipt, Settlement};
use whocan_core::{Action, Error, Revision};

use super::Store;
use super::delivery::{Answer, undelivered};
use super::tray::{Phase, Verdict};
use crate::platform::api::{Outcome, problem};
use crate::platform::browser::unique_key;

impl Store {
    /// Commits the staged changes as they were previewed on `base`. On failure they stay staged.
    pub async fn commit_staged(self, base: Revision) -> Outcome<()> {
        self.require_server().await?;
        self.require_present()?;
        let pending = || problem(Error::conflict("the staged changes are still being checked; try again in a moment"));
        let (check, key) = (self.check.get_untracked().ok_or_else(pending)?, unique_key());
        let call = self.call(Method::POST, "/changes");
        let call = call.json(&self.edit_tray(|tray| tray.begin_commit(&check, base, key.clone()))?);
        let reviewed = self.preview.get_untracked().and_then(Result::ok);
        let foreseen = reviewed.map(|preview| preview.plan.warnings().to_vec()).unwrap_or_default();
        let outcome = match self.send(call).await {
            Answer::Committed(receipt) => Ok(receipt),
            Answer::Refused(problem) => Err(problem),
            Answer::Lost(cause) => {
                self.tray.try_update(|tray| tray.lose_answer());
                let Some(Settlement { receipt, .. }) = self.settle(&key).await else { return Ok(()) };
                receipt.ok_or_else(|| undelivered(cause))
            }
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

    /// Finds out what became of a commit that was on its way when the page was last left.
    pub(super) fn settle_commit(self) {
        let Phase::OutcomeUnknown(key) = self.phase.get_untracked() else { return };
        spawn_local(async move {
            let Some(Settlement { receipt, .. }) = self.settle(&key).await else { return };
            if receipt.is_none() {
                self.toasts.warn("Your last commit was cut off, and changed nothing. The changes are still staged.");
            }
            self.conclude(receipt.as_ref(), &[]).await;
        });
    }

    /// If the session has ended, the stored attempt is settled after the next sign-in instead.
    async fn conclude(self, receipt: Option<&Receipt>, foreseen: &[String]) {
        if let Some(receipt) = receipt {
            self.catch_up(receipt.revision).await;
        }
        if self.has_ended() {
            return;
        }
        let verdict = if receipt.is_some() { Verdict::Committed } else { Verdict::NotCommitted };
        self.update_tray(|tray| tray.conclude(verdict));
        if let Some(receipt) = receipt {
            self.announce(receipt);
            self.pass_on_warnings(receipt, foreseen);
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
