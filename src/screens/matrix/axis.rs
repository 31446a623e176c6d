//! The arithmetic of scrolling along one side of the grid, of which only what is in view is drawn.

use std::ops::Range;

/// Browsers cap an element's size, so a longer axis scrolls proportionally faster.
const LONGEST: f64 = 15_000_000.0;

/// So many cells of one size, seen through so much room beside the headings. Lengths are in pixels.
#[derive(Clone, Copy)]
pub struct Axis {
    pub count: usize,
    pub size: f64,
    pub room: f64,
}

/// The cells to draw, and how far along the first one goes.
#[derive(Clone, Debug, PartialEq)]
pub struct Stretch {
    pub cells: Range<usize>,
    pub offset: f64,
}

impl Axis {
    /// So much is drawn on either side of what is in view, for a frame that scrolls before it is drawn again.
    const MARGIN: f64 = 100.0;

    pub fn extent(self) -> f64 {
        (self.count as f64 * self.size).min(LONGEST)
    }

    fn speed(self) -> f64 {
        if self.extent() < LONGEST { 1.0 } else { (self.count as f64 * self.size - self.room) / (LONGEST - self.room) }
    }

    pub fn drawn(self, scroll: f64) -> Stretch {
        let scroll = scroll.min(self.extent() - self.room).max(0.0);
        let start = scroll * self.speed();
        let first = ((start - Self::MARGIN) / self.size) as usize;
        let end = (((start + self.room + Self::MARGIN) / self.size) as usize + 1).min(self.count);
        Stretch { cells: first.min(end)..end, offset: first as f64 * self.size - start + scroll }
    }

    /// A scroll position that shows the whole cell: the nearest to `scroll`, unless that is far, and then centred.
    pub fn revealing(self, cell: usize, scroll: f64) -> f64 {
        let (start, now) = (cell as f64 * self.size, scroll * self.speed());
        let nearest = now.max(start + self.size - self.room).min(start);
        let is_jump = (nearest - now).abs() > 2.0 * self.size;
        (if is_jump { start - (self.room - self.size) / 2.0 } else { nearest }) / self.speed()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_cell_can_be_reached_however_many_there_are() {
        for count in [1, 200, 20_000, 3_000_000] {
            let axis = Axis { count, size: 32.0, room: 640.0 };
            let Stretch { cells, offset } = axis.drawn(axis.revealing(count - 1, 0.0));
            assert!(cells.end == count && cells.len() < 30, "{cells:?} of {count}");
            assert!((offset + cells.len() as f64 * 32.0 - axis.extent()).abs() < 1.0, "{count} cells end at the end");
        }
    }
}
