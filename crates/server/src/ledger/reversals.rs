//! Which commits stand undone. Only later commits tell, so what has been read of them is remembered.

use std::collections::BTreeMap;

use whocan_core::{Commit, Reversal, Revision};

use super::{Head, Ledger};
use crate::failure::Result;
use crate::storage::log::Depth;
use crate::workshop;

/// The undos among the commits later than `after` and no later than `through`.
#[derive(Default)]
pub(super) struct Reversals {
    generation: u64,
    after: Revision,
    through: Revision,
    /// Oldest first.
    all: Vec<Reversal>,
}

impl Ledger {
    /// The commits from `oldest` on that stand undone at `head`, by revision.
    pub async fn undone_from(&self, oldest: Revision, head: &Head) -> Result<BTreeMap<Revision, Reversal>> {
        workshop::enter().await;
        let mut known = self.reversals.lock().await;
        if known.generation != head.generation || known.after == known.through {
            let (generation, end) = (head.generation, head.revision);
            *known = Reversals { generation, after: end, through: end, all: Vec::new() };
        }
        while known.through < head.revision {
            let through = self.stretch_end(Depth::Gist, known.through, head.revision).await?;
            let commits = self.stored_commits(Depth::Gist, known.through, through).await?;
            known.all.extend(commits.iter().flat_map(Commit::reversals));
            known.through = through;
        }
        while known.after > oldest {
            let after = self.stretch_start(Depth::Gist, oldest, known.after).await?;
            let commits = self.stored_commits(Depth::Gist, after, known.after).await?;
            known.all.splice(..0, commits.iter().flat_map(Commit::reversals));
            known.after = after;
        }
        Ok(Reversal::standing(&known.all[..known.all.partition_point(|reversal| reversal.by <= head.revision)]))
    }
}
