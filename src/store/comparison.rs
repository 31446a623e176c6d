//! Two states, and the impact between them, counted in slices so that a huge one never freezes the page.

use std::sync::OnceLock;

use whocan_core::{Impact, Repository};

use super::Shared;
use crate::platform::slices::{in_slices, pause_if_due};

pub struct Comparison {
    before: Repository,
    after: Repository,
    impact: OnceLock<Shared<Impact>>,
}

impl Comparison {
    pub fn new(before: &Repository, after: &Repository) -> Shared<Self> {
        Shared::new(Self { before: before.clone(), after: after.clone(), impact: OnceLock::new() })
    }

    /// The impact. It is ready at the first poll unless the slice runs out; dropping it cancels the work.
    pub async fn count(&self, progress: impl Fn(f64)) -> Shared<Impact> {
        if let Some(known) = self.impact.get() {
            return known.clone();
        }
        pause_if_due(|| ()).await;
        let mut counting = Impact::counting(&self.before, &self.after);
        in_slices(|| counting.advance(), progress).await;
        self.impact.get_or_init(|| Shared::new(counting.finish())).clone()
    }
}
