//! Which rows are selected, and how clicks and keys change that.

use rustc_hash::FxHashSet;
use whocan_core::Principal;

#[derive(Clone, Debug, Default)]
pub struct Ticks {
    ticked: FxHashSet<Principal>,
    /// Where a range starts.
    anchor: Option<Principal>,
}

impl Ticks {
    pub fn of(rows: &[Principal]) -> Self {
        Self { ticked: rows.iter().copied().collect(), anchor: None }
    }

    pub fn contains(&self, principal: Principal) -> bool {
        self.ticked.contains(&principal)
    }

    /// The ticked rows. A row that a filter hides is never acted on.
    pub fn among(&self, rows: &[Principal]) -> Vec<Principal> {
        rows.iter().copied().filter(|&principal| self.contains(principal)).collect()
    }

    pub fn toggle(&mut self, principal: Principal) {
        if !self.ticked.remove(&principal) {
            self.ticked.insert(principal);
        }
        self.anchor_at(principal);
    }

    /// Starts the next range here, without ticking anything.
    pub fn anchor_at(&mut self, principal: Principal) {
        self.anchor = Some(principal);
    }

    /// Ticks every row from the anchor to `to`.
    pub fn extend(&mut self, rows: &[Principal], to: usize) {
        let from = rows.iter().position(|&row| Some(row) == self.anchor).unwrap_or(to);
        self.anchor = rows.get(from).copied();
        self.tick_all(rows.get(from.min(to)..=from.max(to)).unwrap_or_default());
    }

    pub fn tick_all(&mut self, rows: &[Principal]) {
        self.ticked.extend(rows);
    }

    /// `follow` gives what a principal has become.
    pub fn renumber(&mut self, follow: impl Fn(Option<Principal>) -> Option<Principal>) {
        self.ticked = self.ticked.iter().filter_map(|&principal| follow(Some(principal))).collect();
        self.anchor = follow(self.anchor);
    }
}
