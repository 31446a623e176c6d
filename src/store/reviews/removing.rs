//! Carrying out what a review has decided: through the tray, or as a request where the user lacks the right.

use leptos::prelude::*;
use whocan_core::wire::reviews::Removals;
use whocan_core::{Action, ErrorKind};

use crate::platform::api::{Outcome, no_answer};
use crate::store::Store;

impl Store {
    /// Stages the removals that have yet to take effect, and opens the review of the tray.
    pub async fn stage_removals(self, id: u64) -> Outcome<()> {
        let Removals { revision, actions, reason, .. } = self.fetch_reviews(format!("/{id}/removals")).await?;
        self.catch_up(revision).await;
        if !actions.is_empty() && self.carry_out(actions, reason).await? {
            self.review();
        }
        Ok(())
    }

    /// Says whether the actions are now in the tray. A second time stages and requests nothing more.
    pub async fn carry_out(self, actions: Vec<Action>, reason: String) -> Outcome<bool> {
        if self.has_ended() {
            return Err(no_answer(()));
        }
        self.require_present()?;
        let missing = untrack(|| {
            self.with_staged(|staged| Vec::from_iter(actions.iter().filter(|it| !staged.contains(it)).cloned()))
        });
        if missing.is_empty() {
            return Ok(true);
        }
        match self.try_out_in_slices(missing.clone()).await {
            _ if self.has_ended() => Err(no_answer(())),
            Err(problem) if problem.kind() == ErrorKind::Security => {
                self.request_change(actions, reason).await.map(|()| false)
            }
            outcome => {
                outcome.and_then(|_| self.stage(missing))?;
                if untrack(|| self.reason()).is_empty() {
                    self.set_reason(reason);
                }
                Ok(true)
            }
        }
    }
}
