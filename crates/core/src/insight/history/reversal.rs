//! Which commits have been undone, and by which.

use std::collections::BTreeMap;

use super::History;
use crate::{Commit, Revision};

/// One commit's undoing of another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reversal {
    /// The revision that was undone.
    pub undone: Revision,
    /// The revision that undid it.
    pub by: Revision,
    /// Whether some of it stayed, for the sake of later edits.
    pub is_partial: bool,
}

impl Reversal {
    /// Of `all`, oldest first, those that have not been undone in their turn, by the revision that each undid.
    pub fn standing(all: &[Self]) -> BTreeMap<Revision, Self> {
        let mut standing = BTreeMap::new();
        for reversal in all.iter().rev() {
            if !standing.contains_key(&reversal.by) {
                standing.entry(reversal.undone).or_insert(*reversal);
            }
        }
        standing
    }
}

impl Commit {
    /// What it undid.
    pub fn reversals(&self) -> Vec<Reversal> {
        let reversal = |(undone, is_partial)| Reversal { undone, by: self.revision, is_partial };
        match self.asked() {
            Some(asked) => asked.undid.iter().copied().map(reversal).collect(),
            None => self.undone_by_summary().map(|undone| reversal((undone, false))).into_iter().collect(),
        }
    }

    /// An undo that was logged without [`Edit::Asked`](crate::Edit::Asked) is known only by how its summary starts.
    fn undone_by_summary(&self) -> Option<Revision> {
        self.summary.strip_prefix("Undo revision ")?.split([':', ',']).next()?.parse().ok()
    }
}

impl History<'_> {
    /// The commits that stand undone, by revision. It is complete for the part of the log at hand.
    pub fn undone(&self) -> BTreeMap<Revision, Reversal> {
        Reversal::standing(&Vec::from_iter(self.log.iter().flat_map(Commit::reversals)))
    }
}
