//! Storing the files of a large upload ahead of its commit, so that other writers are not kept waiting for them, and
//! taking them back if the commit fails.

use std::collections::HashSet;

use super::job::digests_in;
use super::{Head, Ledger, reading};
use crate::failure::Result;
use crate::storage::bodies::{self, Content};
use crate::storage::log::Depth;

impl Ledger {
    /// Stores contents in short transactions. Those that were not there before go in `stocked`, even if it then fails.
    pub(super) async fn stock(&self, contents: &[Content], stocked: &mut Vec<Content>) -> Result<()> {
        for batch in bodies::batches(contents) {
            let mut transaction = self.storage.write().await?;
            stocked.extend(bodies::lacking(&mut transaction, batch).await?.into_iter().cloned());
            for content in batch {
                bodies::put(&mut transaction, content).await?;
            }
            transaction.commit().await?;
        }
        Ok(())
    }

    /// Removes what was stocked after `head`, except what a commit since then has used.
    ///
    /// Another upload that counts on any of it finds it lacking when it commits, and stores it again.
    pub(super) async fn unstock(&self, stocked: &[Content], head: &Head) -> Result<()> {
        let (mut used, mut seen) = (HashSet::new(), head.revision);
        for batch in bodies::batches(stocked) {
            let mut turn = self.turn().await?;
            if turn.head.generation != head.generation {
                break;
            }
            while seen < turn.head.revision {
                let through = reading::stretch_end(&mut turn.db, Depth::Whole, seen, turn.head.revision).await?;
                let commits = reading::read(&self.storage, &mut turn.db, Depth::Whole, seen, through).await?;
                used.extend(commits.iter().flat_map(|commit| digests_in(&commit.edits)).cloned());
                seen = through;
            }
            for content in batch.iter().filter(|content| !used.contains(&content.name)) {
                bodies::remove(&mut turn.db, &content.name).await?;
            }
            turn.db.commit().await?;
        }
        Ok(())
    }
}
