//! Which rows are selected, and how clicks and keys change that.

use fixedbitset::FixedBitSet;
use whocan_core::ElementId;

use crate::store::Renumbering;

#[derive(Clone, Debug, Default)]
pub struct Ticks {
    ticked: FixedBitSet,
    /// Where a range starts.
    anchor: Option<ElementId>,
}

impl Ticks {
    pub fn contains(&self, id: ElementId) -> bool {
        self.ticked.contains(id.index())
    }

    /// Whether nothing is ticked, on show or not.
    pub fn is_empty(&self) -> bool {
        self.ticked.is_clear()
    }

    /// The ticked rows. A row that a filter hides is never acted on.
    pub fn among(&self, rows: &[ElementId]) -> Vec<ElementId> {
        if self.is_empty() {
            return Vec::new();
        }
        rows.iter().copied().filter(|&id| self.contains(id)).collect()
    }

    pub fn toggle(&mut self, id: ElementId) {
        self.ticked.grow(id.index() + 1);
        self.ticked.toggle(id.index());
        self.anchor = Some(id);
    }

    /// Starts the next range here, without ticking anything.
    pub fn anchor_at(&mut self, id: ElementId) {
        self.anchor = Some(id);
    }

    /// Ticks every row from the anchor to `to`.
    pub fn extend(&mut self, rows: &[ElementId], to: usize) {
        let from = self.anchor.and_then(|anchor| rows.iter().position(|&id| id == anchor)).unwrap_or(to);
        self.anchor = rows.get(from).copied();
        self.tick_all(rows.get(from.min(to)..=from.max(to)).unwrap_or_default());
    }

    pub fn renumber(&mut self, renumbering: &Renumbering) {
        let first = renumbering.first_provisional().min(self.ticked.len());
        let staged = self.ticked.ones().skip_while(|&index| index < first).map(|index| ElementId(index as u32));
        let followed = renumbering.elements(&Vec::from_iter(staged));
        self.ticked.remove_range(first..);
        self.tick_all(&followed);
    }

    pub fn tick_all(&mut self, rows: &[ElementId]) {
        self.ticked.extend(rows.iter().map(|id| id.index()));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const ROWS: [ElementId; 4] = [ElementId(9), ElementId(4), ElementId(7), ElementId(5)];

    #[test]
    fn a_range_follows_the_order_on_screen_in_either_direction() {
        let mut ticks = Ticks::default();
        ticks.anchor_at(ROWS[2]);
        ticks.extend(&ROWS, 1);
        assert_eq!(ticks.among(&ROWS), ROWS[1..=2]);
        ticks.extend(&ROWS, 3);
        assert_eq!(ticks.among(&ROWS), ROWS[1..]);
    }

    #[test]
    fn rows_that_are_filtered_out_are_not_acted_on() {
        let mut ticks = Ticks::default();
        ticks.tick_all(&ROWS);
        ticks.toggle(ROWS[0]);
        assert_eq!(ticks.among(&ROWS[..2]), [ROWS[1]]);
    }
}
