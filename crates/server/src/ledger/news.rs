//! What a commit makes known: its notices, its webhook event, and its line in the audit log.

use std::sync::atomic::Ordering;

use serde_json::json;
use whocan_core::wire::Byline;
use whocan_core::wording::one_line;
use whocan_core::{ElementId, EndKey, NewNotice, Origin, Plan, Revision, Timestamp, UserId};

use super::{Change, Head, Ledger};
use crate::failure::Result;
use crate::storage::deliveries::{self, Event};
use crate::storage::{Connection, channels, end_warnings, notices, watches};

/// The log target of commits, sign-ins, refusals and changes to credentials.
pub const AUDIT: &str = "whocan::audit";

/// The most characters of a summary or a reason in the audit log. The history has them whole.
const AUDITED_CHARS: usize = 1000;

/// Those who have asked to hear of changes to access.
#[derive(Default)]
pub(super) struct Audience {
    watches: Vec<(UserId, ElementId)>,
    has_receivers: bool,
}

/// Worked out with the plan, and stored with the commit.
pub(super) struct News {
    at: Timestamp,
    notices: Vec<NewNotice>,
    event: Event,
    /// The user who makes the change, and the ends that they set.
    granted: Option<(UserId, Vec<EndKey>)>,
}

impl Ledger {
    pub(super) async fn audience(&self, plan: &Plan) -> Result<Audience> {
        if !plan.may_change_or_bring_access() {
            return Ok(Audience::default());
        }
        let mut db = self.storage.read().await?;
        Ok(Audience { watches: watches::all(&mut db).await?, has_receivers: channels::has_receivers(&mut db).await? })
    }

    /// From now on every commit is logged, whichever process makes it.
    pub fn start_auditing(&self) {
        self.is_audited.store(true, Ordering::Relaxed);
    }

    /// `is_own` is whether this process made it.
    pub(super) fn audit(&self, revision: Revision, [actor, summary, reason]: [&str; 3], is_own: bool) {
        if self.is_audited.load(Ordering::Relaxed) {
            let [summary, reason] = [summary, reason].map(|text| one_line(text, AUDITED_CHARS));
            let event = if is_own { "commit" } else { "commit_elsewhere" };
            tracing::info!(target: AUDIT, event, revision, actor, summary, reason);
        }
    }
}

impl News {
    /// It blocks. `head` is what the plan was made on.
    pub(super) fn of(change: &Change, head: &Head, plan: &Plan, byline: &Byline, audience: &Audience) -> Self {
        let (&Byline { at, ref actor, ref reason, ref summary }, revision) = (byline, head.revision + 1);
        let mut notices = plan.notices(revision, actor, reason, &audience.watches);
        if change.authority.origin == Origin::Expiry {
            notices.extend(plan.notices_of_ends(at));
        }
        let impact = audience.has_receivers.then(|| plan.impact());
        let access = impact.map(
            |it| json!({"gaining": it.gainers().len(), "losing": it.losers().len(), "elements": it.element_count()}),
        );
        let data = json!({
            "repository": head.repository_id,
            "revision": revision,
            "actor": actor,
            "reason": reason,
            "summary": summary,
            "request": change.approves.as_ref().map(|approving| approving.request),
            "counts": {"edits": plan.edits().len(), "access": access},
        });
        let granted = change.authority.user().map(|user| (user, Vec::from_iter(plan.ends_set())));
        Self { at, notices, event: Event::new("commit.made", at, data), granted }
    }

    pub(super) async fn store(&self, db: &mut Connection) -> Result<()> {
        for notice in &self.notices {
            notices::add(db, None, self.at, notice).await?;
        }
        if let Some((granter, ends)) = &self.granted {
            end_warnings::add_granter(db, ends, (*granter, self.at)).await?;
        }
        deliveries::add(db, &self.event).await
    }
}
