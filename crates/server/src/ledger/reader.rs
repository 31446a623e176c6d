//! Someone who reads the log, and what they are shown of it and of the state that it led to.

use std::sync::Arc;

use whocan_core::{Actor, Authority, Capability, Commit, Repository, Sight};

use super::Head;
use crate::failure::Result;
use crate::workshop::heavy;

/// A reader, with the present state, on which their rights are judged.
#[derive(Clone)]
pub struct Reader {
    pub present: Arc<Head>,
    authority: Authority,
}

impl Reader {
    pub fn new(present: Arc<Head>, authority: Authority) -> Self {
        Self { present, authority }
    }

    /// One from whom nothing is hidden.
    pub(super) fn of_everything(present: Arc<Head>) -> Self {
        Self::new(present, Actor::Operator.into())
    }

    pub fn sight(&self) -> Sight<'_> {
        self.present.repository.sight(self.authority)
    }

    /// The reader's copy of the present, which their commits rewind.
    pub(super) async fn copy(&self) -> Result<Arc<Head>> {
        let reader = self.clone();
        heavy(move || Ok(Arc::new(Head::new(reader.present.revision, reader.snapshot())))).await
    }

    /// All that the reader may see. Endings that the log lacks are applied only where they could hide something.
    pub fn snapshot(&self) -> Repository {
        let logged = self.present.as_logged().repository.sight(self.authority);
        let sees_everything = [logged, self.sight()].iter().all(|sight| sight.may(Capability::SeeEverything));
        if sees_everything && logged.is_administrator() == self.sight().is_administrator() {
            logged
        } else {
            self.sight()
        }
        .redacted()
    }

    /// The commits as the reader may read them.
    pub async fn told(&self, commits: Vec<Commit>) -> Result<Vec<Commit>> {
        let reader = self.clone();
        heavy(move || Ok(reader.sight().history(commits))).await
    }
}
