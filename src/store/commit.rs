//! Sending changes to the server, so that each applies once however often it is sent.

use gloo_net::http::Method;
use leptos::prelude::*;
use leptos::task::spawn_local_scoped_with_cancellation;
use whocan_core::wire::{ChangeRequest, Receipt};
use whocan_core::{Action, Revision};

use super::Store;
use super::kept::Attempt;
use crate::platform::api::{Outcome, is_refusal};
use crate::platform::browser;

impl Store {
    /// Commits the staged changes as they were previewed on `base`. On failure they stay staged.
    pub async fn commit_staged(self, base: Revision, reason: String) -> Outcome<()> {
        // An attempt whose outcome is unknown is repeated as it was, under its own key.
        let earlier = self.staged.read_untracked().attempt.clone();
        let attempt = earlier.unwrap_or_else(|| Attempt { key: browser::unique_key(), reason, base });
        self.note_attempt(Some(attempt.clone()));
        let request = ChangeRequest {
            actions: self.staged.read_untracked().actions.clone(),
            reason: attempt.reason,
            base_revision: Some(attempt.base),
            idempotency_key: Some(attempt.key),
        };
        self.is_committing.set_value(true);
        let outcome = self.send(&request).await;
        if self.is_committing.try_set_value(false).is_some() {
            // The session ended meanwhile. The stored attempt will be taken up after the next sign-in.
            return Ok(());
        }
        match outcome {
            Ok(receipt) => {
                self.restage(Vec::new());
                self.announce(&receipt);
                Ok(())
            }
            Err(problem) => {
                if is_refusal(&problem) {
                    self.note_attempt(None);
                }
                Err(problem)
            }
        }
    }

    /// Commits actions at once, past the tray: for everyday work that needs no review.
    pub async fn commit_now(self, actions: Vec<Action>) -> Outcome<Receipt> {
        self.send(&ChangeRequest { actions, idempotency_key: Some(browser::unique_key()), ..Default::default() }).await
    }

    /// Finds out what became of a commit that was on its way when the page was reloaded.
    pub(super) fn resume_commit(self) {
        let Some(attempt) = self.staged.read_untracked().attempt.clone() else { return };
        spawn_local_scoped_with_cancellation(async move {
            if let Err(problem) = self.commit_staged(attempt.base, attempt.reason).await {
                self.toasts.problem(&problem);
            }
        });
    }

    async fn send(self, request: &ChangeRequest) -> Outcome<Receipt> {
        let receipt: Receipt = self.call(Method::POST, "/changes").json(request).answer().await?;
        self.catch_up(receipt.revision).await;
        Ok(receipt)
    }

    fn note_attempt(self, attempt: Option<Attempt>) {
        self.staged.write_untracked().attempt = attempt;
        self.persist();
    }

    fn announce(self, receipt: &Receipt) {
        if receipt.changed {
            self.offer_undo(format!("Committed: {}.", receipt.summary), receipt.revision);
        } else {
            self.toasts.say("Nothing to commit: it was already so.");
        }
    }
}
