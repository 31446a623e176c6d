//! The transitions that feeds are being brought through. All that go from one revision to another share one.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, PoisonError};

use tokio::sync::OnceCell;
use whocan_core::{Authority, Revision, Transition};

use super::{Head, Ledger};
use crate::failure::{Result, blocking};

/// How many are kept. Feeds are nearly always at one of the last few revisions.
const KEPT: usize = 8;

/// The generation, and the revisions before and after.
type Span = (u64, Revision, Revision);

/// Filled by the first feed to need it.
type Slot = Arc<OnceCell<Arc<Transition>>>;

/// Newest first.
#[derive(Default)]
pub(super) struct Transitions(Mutex<VecDeque<(Span, Slot)>>);

impl Transitions {
    fn slot(&self, span: Span) -> Slot {
        let mut kept = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let found = kept.iter().position(|(other, _)| *other == span).and_then(|position| kept.remove(position));
        let slot = found.map_or_else(Arc::default, |(_, slot)| slot);
        kept.truncate(KEPT - 1);
        kept.push_front((span, slot.clone()));
        slot
    }
}

impl Ledger {
    /// From one head to a later one of its generation.
    pub async fn transition(&self, from: Arc<Head>, to: Arc<Head>) -> Result<Arc<Transition>> {
        let slot = self.transitions.slot((to.generation, from.revision, to.revision));
        let make = || blocking(move || Ok(Arc::new(Transition::new(&from.repository, &to.repository))));
        slot.get_or_try_init(make).await.cloned()
    }

    /// The state that a console had before it connected; `None` if that is too far back.
    pub async fn recent_state(
        &self,
        revision: Revision,
        head: Arc<Head>,
        asker: Authority,
    ) -> Result<Option<Arc<Head>>> {
        let Some(commits) = self.recent(revision, &head, asker).await? else { return Ok(None) };
        blocking(move || Ok(Some(Arc::new(Head::new(revision, head.before(&commits)))))).await
    }

    /// The same, for a revision that something was previewed on. One that is out of reach is refused.
    pub async fn previewed_state(&self, revision: Revision, head: &Arc<Head>, asker: Authority) -> Result<Arc<Head>> {
        let state = self.recent_state(revision, head.clone(), asker).await?;
        state.ok_or_else(|| super::conflict::out_of_reach(revision, head))
    }
}
