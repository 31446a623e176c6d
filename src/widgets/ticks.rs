//! Which rows are selected, and how clicks and keys change that.

use std::hash::Hash;

use rustc_hash::FxHashSet;

#[derive(Clone, Debug)]
pub struct Ticks<T> {
    ticked: FxHashSet<T>,
    /// Where a range starts.
    anchor: Option<T>,
}

impl<T> Default for Ticks<T> {
    fn default() -> Self {
        Self { ticked: FxHashSet::default(), anchor: None }
    }
}

impl<T: Copy + Eq + Hash> Ticks<T> {
    pub fn of(rows: &[T]) -> Self {
        Self { ticked: rows.iter().copied().collect(), anchor: None }
    }

    pub fn contains(&self, row: T) -> bool {
        self.ticked.contains(&row)
    }

    /// The ticked rows. A row that a filter hides is never acted on.
    pub fn among(&self, rows: &[T]) -> Vec<T> {
        rows.iter().copied().filter(|&row| self.contains(row)).collect()
    }

    pub fn toggle(&mut self, row: T) {
        if !self.ticked.remove(&row) {
            self.ticked.insert(row);
        }
        self.anchor_at(row);
    }

    /// Starts the next range here, without ticking anything.
    pub fn anchor_at(&mut self, row: T) {
        self.anchor = Some(row);
    }

    /// Ticks every row from the anchor to `to`.
    pub fn extend(&mut self, rows: &[T], to: usize) {
        let from = rows.iter().position(|&row| Some(row) == self.anchor).unwrap_or(to);
        self.anchor = rows.get(from).copied();
        self.tick_all(rows.get(from.min(to)..=from.max(to)).unwrap_or_default());
    }

    pub fn tick_all(&mut self, rows: &[T]) {
        self.ticked.extend(rows);
    }

    /// `follow` gives what a row has become.
    pub fn renumber(&mut self, follow: impl Fn(Option<T>) -> Option<T>) {
        self.ticked = self.ticked.iter().filter_map(|&row| follow(Some(row))).collect();
        self.anchor = follow(self.anchor);
    }
}
