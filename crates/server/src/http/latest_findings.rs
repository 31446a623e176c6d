//! The list of findings that someone is paging through, so that each page does not work all of it out again.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use whocan_core::{Authority, Cause, Revision};

use super::caller::Caller;
use crate::answers::Finding;

/// How long a list is kept. One can take a hundred megabytes, so there is only ever one.
const KEPT_FOR: Duration = Duration::from_secs(60);

/// All that a list depends on: the log's generation and revision, who asks, and for which cause.
type Question = (u64, Revision, Authority, Option<Cause>);

type Kept = Option<(Question, Arc<[Finding]>)>;

#[derive(Clone, Default)]
pub struct LatestFindings(Arc<Mutex<Kept>>);

impl LatestFindings {
    /// The caller's findings of one cause, or of all.
    pub fn of(&self, caller: &Caller, cause: Option<Cause>) -> Arc<[Finding]> {
        let question = (caller.head.generation, caller.head.revision, caller.authority, cause);
        if let Some((_, findings)) = self.kept().as_ref().filter(|(asked, _)| *asked == question) {
            return findings.clone();
        }
        let causes = if cause.is_some() { cause.as_slice() } else { &Cause::ALL };
        let findings: Arc<[Finding]> = Finding::all(caller.repository(), caller.authority, causes).into();
        *self.kept() = Some((question, findings.clone()));
        let latest = self.clone();
        tokio::spawn(async move {
            tokio::time::sleep(KEPT_FOR).await;
            latest.kept().take_if(|(asked, _)| *asked == question);
        });
        findings
    }

    fn kept(&self) -> MutexGuard<'_, Kept> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
