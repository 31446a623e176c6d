//! The selected range, and where keys move it.

use std::ops::Range;

const PAGE: usize = 15;

/// A place in the grid. Row 0 has the principals and column 0 the folders, so the first cell is at 1, 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Spot {
    pub row: usize,
    pub column: usize,
}

impl Spot {
    pub const CORNER: Self = Self { row: 0, column: 0 };
    pub const FIRST: Self = Self { row: 1, column: 1 };

    /// Where a key leads in a grid that ends at `last`. With Control it goes all the way.
    pub fn after(self, key: &str, is_far: bool, last: Self) -> Option<Self> {
        let Self { row, column } = self;
        let (row, column) = match (key, is_far) {
            ("ArrowUp", false) => (row.saturating_sub(1), column),
            ("ArrowDown", false) => (row + 1, column),
            ("ArrowLeft", false) => (row, column.saturating_sub(1)),
            ("ArrowRight", false) => (row, column + 1),
            ("PageUp", false) => (row.saturating_sub(PAGE).max(1), column),
            ("PageDown", false) => (row + PAGE, column),
            ("ArrowUp", true) => (1, column),
            ("ArrowDown", true) => (last.row, column),
            ("ArrowLeft", true) => (row, 1),
            ("Home", false) => (row, 0),
            ("ArrowRight", true) | ("End", false) => (row, last.column),
            ("Home", true) => (1, 1),
            ("End", true) => (last.row, last.column),
            _ => return None,
        };
        Some(Self { row: row.min(last.row), column: column.min(last.column) })
    }
}

/// From where it began to where the keyboard is. One that began on a heading takes in whole rows or columns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Selection {
    pub anchor: Spot,
    pub cursor: Spot,
}

/// The selected folders and principals, by their positions from 0.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Area {
    pub rows: Range<usize>,
    pub columns: Range<usize>,
}

impl Selection {
    pub fn at(spot: Spot) -> Self {
        Self { anchor: spot, cursor: spot }
    }

    pub fn extended_to(self, to: Spot) -> Self {
        let along = |anchor: usize, to: usize| if anchor == 0 { 0 } else { to.max(1) };
        let cursor = Spot { row: along(self.anchor.row, to.row), column: along(self.anchor.column, to.column) };
        Self { cursor, ..self }
    }

    /// Widened to whole rows. The keyboard stays where it is.
    pub fn whole_rows(self) -> Self {
        Self { anchor: Spot { column: 0, ..self.anchor }, ..self }
    }

    pub fn whole_columns(self) -> Self {
        Self { anchor: Spot { row: 0, ..self.anchor }, ..self }
    }

    pub fn area(self, last: Spot) -> Area {
        let span = |anchor: usize, cursor: usize, last: usize| match anchor {
            0 => 0..last,
            _ => anchor.min(cursor).saturating_sub(1)..anchor.max(cursor),
        };
        Area {
            rows: span(self.anchor.row, self.cursor.row, last.row),
            columns: span(self.anchor.column, self.cursor.column, last.column),
        }
    }
}

impl Area {
    pub fn size(&self) -> usize {
        self.rows.len().saturating_mul(self.columns.len())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const LAST: Spot = Spot { row: 9, column: 4 };

    fn spot(row: usize, column: usize) -> Spot {
        Spot { row, column }
    }

    #[test]
    fn keys_reach_the_headings_and_stop_at_the_edges() {
        let after = |key, is_far| spot(1, 4).after(key, is_far, LAST);
        assert_eq!(after("ArrowUp", false), Some(spot(0, 4)));
        assert_eq!(after("ArrowRight", false), Some(spot(1, 4)));
        assert_eq!(after("PageDown", false), Some(LAST));
        assert_eq!(after("Home", true), Some(Spot::FIRST));
        assert_eq!(after("r", false), None);
    }

    #[test]
    fn a_heading_selects_its_whole_row_or_column_and_a_range_never_grows_into_one() {
        let area = |from, to| Selection::at(from).extended_to(to).area(LAST);
        assert_eq!(area(spot(3, 0), spot(5, 2)), Area { rows: 2..5, columns: 0..4 });
        assert_eq!(area(spot(0, 2), spot(0, 2)), Area { rows: 0..9, columns: 1..2 });
        assert_eq!(area(spot(3, 2), Spot::CORNER), Area { rows: 0..3, columns: 0..2 });
        assert_eq!(Selection::at(spot(3, 2)).whole_rows().whole_columns().area(LAST).size(), 36);
    }
}
