//! The icicle: a column for each level, in which a cell is as tall as its subtree is large.
//!
//! Slivers are merged, which bounds the number of cells. One that stands out is enlarged instead, or, where there are
//! too many, merged only with others that stand out.

use whocan_core::{ElementId, Repository};

use super::colouring::{Colouring, MIXED};
use super::walk::contents;

/// The levels drawn below the top.
const LEVELS: usize = 4;
/// Heights are in pixels of the smallest map. This is its height before anything is enlarged.
const NOMINAL: f64 = 300.0;
const SLIVER: f64 = 4.0;
/// Room for a name.
pub const LEGIBLE: f64 = 14.0;
/// How many branches may be enlarged to show what stands out in them.
const ENLARGED: usize = 16;

#[derive(Clone, Debug, PartialEq)]
pub struct Cell {
    /// `None` where slivers are merged.
    pub element: Option<ElementId>,
    /// The cell that it lives in.
    pub parent: Option<usize>,
    pub level: usize,
    pub top: f64,
    pub height: f64,
    pub class: &'static str,
    /// How many siblings it stands for, and how many elements in all.
    pub siblings: usize,
    pub size: usize,
    pub is_odd: bool,
    /// How many odd elements it holds, and whether cells of their own show them.
    pub odd_inside: usize,
    pub is_opened: bool,
}

/// The cells, each before its contents. The first is `top`.
pub fn lay_out(repository: &Repository, colouring: &Colouring, top: ElementId) -> Vec<Cell> {
    let scale = NOMINAL / f64::from(colouring.tint(top).size);
    let mut layout = Layout { repository, colouring, scale, cells: Vec::new() };
    layout.place(top, None, 0.0, ENLARGED);
    layout.cells
}

struct Layout<'a> {
    repository: &'a Repository,
    colouring: &'a Colouring,
    scale: f64,
    cells: Vec<Cell>,
}

impl Layout<'_> {
    fn size(&self, id: ElementId) -> usize {
        self.colouring.tint(id).size as usize
    }

    /// One cell for some siblings, at least one.
    fn cell(&self, ids: &[ElementId], parent: Option<usize>, top: f64, least: f64) -> Cell {
        let (size, class) = (ids.iter().map(|&id| self.size(id)).sum(), self.colouring.class(ids[0]));
        let tints = ids.iter().map(|&id| self.colouring.tint(id));
        let odd = tints.clone().filter(|tint| tint.is_odd).count();
        let is_one = ids.len() == 1;
        Cell {
            element: is_one.then_some(ids[0]),
            parent,
            level: parent.map_or(0, |parent| self.cells[parent].level + 1),
            top,
            height: (size as f64 * self.scale).max(least),
            class: if ids.iter().all(|&id| self.colouring.class(id) == class) { class } else { MIXED },
            siblings: ids.len(),
            size,
            is_odd: is_one && odd == 1,
            odd_inside: tints.map(|tint| tint.odd_inside as usize).sum::<usize>() + if is_one { 0 } else { odd },
            is_opened: false,
        }
    }

    /// Adds the element and its contents, of which `allowance` branches may be enlarged. Gives its height.
    fn place(&mut self, id: ElementId, parent: Option<usize>, top: f64, allowance: usize) -> f64 {
        let index = self.cells.len();
        self.cells.push(self.cell(&[id], parent, top, if allowance > 0 { LEGIBLE } else { 0.0 }));
        if self.cells[index].level == LEVELS {
            return self.cells[index].height;
        }
        let children: Vec<_> = contents(self.repository, id).collect();
        let allowances = self.share(&children, allowance);
        let (mut bottom, mut merged) = (top, [Vec::new(), Vec::new()]);
        for child in children {
            let allowance = allowances.iter().find(|(id, _)| *id == child).map_or(0, |&(_, share)| share);
            if allowance > 0 || self.size(child) as f64 * self.scale >= SLIVER {
                bottom += self.place(child, Some(index), bottom, allowance);
            } else {
                merged[usize::from(!self.colouring.tint(child).stands_out)].push(child);
            }
        }
        for (ids, least) in merged.iter().zip([SLIVER, 0.0]).filter(|(ids, _)| !ids.is_empty()) {
            let cell = self.cell(ids, Some(index), bottom, least);
            bottom += cell.height;
            self.cells.push(cell);
        }
        let cell = &mut self.cells[index];
        (cell.height, cell.is_opened) = (cell.height.max(bottom - top), bottom > top);
        cell.height
    }

    /// Deals the allowance out to the children that stand out, largest first and no more than each can use.
    fn share(&self, children: &[ElementId], mut allowance: usize) -> Vec<(ElementId, usize)> {
        let notable = children.iter().filter(|&&id| self.colouring.tint(id).stands_out);
        let mut shares: Vec<_> = notable.map(|&id| (id, 0)).collect();
        shares.sort_by_key(|&(id, _)| usize::MAX - self.size(id));
        shares.truncate(allowance);
        for round in 0..ENLARGED {
            for (id, share) in &mut shares {
                if allowance > 0 && round < self.colouring.tint(*id).odd_inside.max(1) as usize {
                    (*share, allowance) = (*share + 1, allowance - 1);
                }
            }
        }
        shares
    }
}

/// Where a key moves the cursor: up and down a column, left to the container, right to the contents.
pub fn step(cells: &[Cell], from: usize, key: &str) -> Option<usize> {
    let here = cells.get(from)?;
    let mut column = (0..cells.len()).filter(|&index| cells[index].level == here.level);
    let to = match key {
        "ArrowDown" => column.find(|&index| index > from),
        "ArrowUp" => column.rfind(|&index| index < from),
        "Home" => column.next(),
        "End" => column.next_back(),
        "ArrowLeft" => here.parent,
        "ArrowRight" => here.is_opened.then_some(from + 1),
        _ => return None,
    };
    Some(to.unwrap_or(from))
}

#[cfg(test)]
mod tests {
    use serde_json::json;
    use whocan_core::Bundle;

    use super::super::colouring::Measure;
    use super::super::walk::colour;
    use super::*;
    use crate::fixture::{self, element};

    fn cells(repository: &Repository) -> Vec<Cell> {
        lay_out(repository, &colour(repository, Measure::Acl, |_| true), ElementId::ROOT_FOLDER)
    }

    /// 5,000 documents in 500 folders in 10 folders, of which the chosen ones have an ACL of their own.
    fn crowd(is_odd: impl Fn(usize) -> bool) -> Repository {
        let document = |n: usize| {
            let mut document = json!({"kind": "document", "path": format!("/{}/{}/{n}", n / 500, n / 10)});
            if is_odd(n) {
                document["acl"] = json!([{"principal": "group:everyone", "allow": ["READ"]}]);
            }
            document
        };
        let root = json!({"kind": "folder", "path": "/", "acl": []});
        let elements: Vec<_> = [root].into_iter().chain((0..5000).map(document)).collect();
        let bundle = json!({"format": "whocan/1", "elements": elements}).to_string();
        Repository::from_bundle(Bundle::parse(&bundle).unwrap()).unwrap()
    }

    #[test]
    fn one_odd_document_among_thousands_gets_a_legible_cell() {
        let repository = crowd(|n| n == 3456);
        let cells = cells(&repository);
        let odd: Vec<_> = cells.iter().filter(|cell| cell.is_odd).map(|cell| (cell.element, cell.height)).collect();
        assert_eq!(odd, [(Some(element(&repository, "/6/345/3456")), LEGIBLE)]);
        assert!(cells.len() < 30);
        assert_eq!(cells[0].size, 1 + 10 + 500 + 5000);
    }

    #[test]
    fn however_many_are_odd_the_cells_are_few_and_account_for_them_all() {
        for every in [1, 3, 97] {
            let cells = cells(&crowd(|n| n % every == 0));
            let shown = |cell: &Cell| usize::from(cell.is_odd) + if cell.is_opened { 0 } else { cell.odd_inside };
            assert_eq!(cells.iter().map(shown).sum::<usize>(), 5000_usize.div_ceil(every));
            assert!(cells.iter().all(|cell| shown(cell) == 0 || cell.height >= SLIVER));
            assert!(cells.len() < 150, "{} cells", cells.len());
        }
    }

    #[test]
    fn cells_lie_within_their_containers_and_never_overlap() {
        let (cells, mut bottoms) = (cells(&crowd(|n| n % 97 == 0)), [0.0; LEVELS + 1]);
        for cell in &cells {
            let parent = &cells[cell.parent.unwrap_or(0)];
            assert!(cell.top + 1e-6 >= parent.top.max(bottoms[cell.level]));
            bottoms[cell.level] = cell.top + cell.height;
            assert!(bottoms[cell.level] <= parent.top + parent.height + 1e-6);
        }
    }

    #[test]
    fn arrows_follow_columns_and_containers() {
        let repository = fixture::repository();
        let cells = cells(&repository);
        let after = |keys: &[&str]| {
            let end = keys.iter().fold(0, |at, key| step(&cells, at, key).unwrap());
            repository.path(cells[end].element.unwrap())
        };
        assert_eq!(after(&["ArrowRight", "ArrowDown", "ArrowRight"]), "/News/2026");
        assert_eq!(after(&["ArrowRight", "End", "ArrowDown"]), "/Vault");
        assert_eq!(after(&["ArrowRight", "ArrowLeft", "ArrowLeft"]), "/");
    }
}
