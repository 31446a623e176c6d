//! Who made the commits that were logged with only a name: whoever had that name then, as later commits tell.

use std::collections::{BTreeMap, HashMap};

use whocan_core::{Commit, Edit, Origin, Revision, UserId, fold};

use super::{Head, Ledger};
use crate::failure::Result;
use crate::storage::log::Depth;

/// What has been learnt by reading the log backwards from some head.
pub(super) struct Authors {
    generation: u64,
    /// How far back it has been read.
    reached: Revision,
    /// The users as of that revision, by folded id.
    users: HashMap<String, UserId>,
    found: BTreeMap<Revision, UserId>,
}

impl Authors {
    fn at(head: &Head) -> Self {
        let users = head.repository.directory().users().map(|(number, user)| (fold(&user.id), number)).collect();
        Self { generation: head.generation, reached: head.revision, users, found: BTreeMap::new() }
    }

    fn step_back(&mut self, commit: &Commit) {
        let changed = commit.edits.iter().filter_map(|edit| {
            let Edit::User(number, swap) = edit else { return None };
            Some((*number, swap))
        });
        // Every new id goes before any old one returns, since two users can swap.
        for new in changed.clone().filter_map(|(_, swap)| swap.after.as_ref()) {
            self.users.remove(&fold(&new.id));
        }
        self.users.extend(changed.filter_map(|(number, swap)| Some((fold(&swap.before.as_ref()?.id), number))));
        let author = bare_name(commit).and_then(|id| self.users.get(&fold(id)));
        self.found.extend(author.map(|&user| (commit.revision, user)));
    }
}

/// The id of the user who made the commit, if that is all that the log says of them.
fn bare_name(commit: &Commit) -> Option<&str> {
    commit.actor.strip_prefix("user:").filter(|_| commit.origin().is_none())
}

impl Ledger {
    /// Gives each of the commits, which are in order, the identity that it lacks.
    pub(super) async fn attribute(&self, commits: &mut [Commit]) -> Result<()> {
        let Some(oldest) = commits.iter().find(|commit| bare_name(commit).is_some()) else { return Ok(()) };
        let (floor, head) = (oldest.revision - 1, self.head());
        let mut known = self.authors.lock().await;
        known.take_if(|authors| authors.generation != head.generation);
        let authors = known.get_or_insert_with(|| Authors::at(&head));
        while authors.reached > floor {
            let after = self.stretch_start(Depth::Whole, floor, authors.reached).await?;
            self.stored_commits(Depth::Whole, after, authors.reached)
                .await?
                .iter()
                .rev()
                .for_each(|commit| authors.step_back(commit));
            authors.reached = after;
        }
        for commit in commits {
            if let Some(&user) = authors.found.get(&commit.revision) {
                commit.attribute_to(Origin::User(user));
            }
        }
        Ok(())
    }
}
