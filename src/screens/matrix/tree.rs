//! The rows of the matrix: the folders in tree order, and which of them are open.

use std::collections::BTreeSet;
use std::fmt;

use fixedbitset::FixedBitSet;
use whocan_core::{ElementId, Kind, Repository};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Branch {
    pub folder: ElementId,
    /// From 0 at the top.
    pub depth: usize,
    pub has_subfolders: bool,
    /// If not, the reader may not inspect it, and it is there only as the way to one that they may.
    pub is_known: bool,
}

/// The folders that are known and those above them, each before its subfolders.
pub fn branches(repository: &Repository, mut is_known: impl FnMut(ElementId) -> bool) -> Vec<Branch> {
    let folders = repository.elements_where(|policy| policy.kind == Kind::Folder);
    let is_folder: FixedBitSet = folders.iter().map(|id| id.index()).collect();
    // Most folders hold only documents, and one may hold 100,000. Those are not looked through.
    let is_parent: FixedBitSet = folders.iter().filter_map(|&id| Some(repository.parent(id)?.index())).collect();
    let inside = |folder: ElementId| {
        let children = if is_parent.contains(folder.index()) { repository.children(folder) } else { &[] };
        children.iter().copied().filter(|id| is_folder.contains(id.index()))
    };
    let tops = [ElementId::ROOT_FOLDER].into_iter().chain(repository.top_level(Kind::Folder).iter().copied());
    // Backwards, each folder comes after its subfolders, so it is by then clear whether any of those is kept.
    let (mut kept, mut pending) = (Vec::<Branch>::new(), Vec::from_iter(tops.map(|id| (id, 0, false))));
    while let Some((folder, depth, is_visited)) = pending.pop() {
        if !is_visited {
            pending.push((folder, depth, true));
            pending.extend(inside(folder).map(|id| (id, depth + 1, false)));
            continue;
        }
        let has_subfolders = kept.last().is_some_and(|last| repository.parent(last.folder) == Some(folder));
        let is_known = is_known(folder);
        kept.extend((is_known || has_subfolders).then_some(Branch { folder, depth, has_subfolders, is_known }));
    }
    kept.reverse();
    kept
}

/// Which folders are open. In the address it is such as `12.40`, or `all.7` for all but one.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Openness {
    /// Whether a folder is open unless it has been turned. One at the top always is, and so is one that only
    /// leads to what the reader manages.
    by_default: bool,
    turned: BTreeSet<ElementId>,
}

impl Openness {
    pub const ALL: &str = "all";

    pub fn read(text: &str) -> Self {
        let mut turned = BTreeSet::new();
        turned.extend(text.split('.').filter_map(|id| id.parse().ok()).map(ElementId));
        Self { by_default: text.starts_with(Self::ALL), turned }
    }

    pub fn is_open(&self, branch: Branch) -> bool {
        (self.by_default || branch.depth == 0 || !branch.is_known) != self.turned.contains(&branch.folder)
    }

    pub fn turn(&mut self, folder: ElementId) {
        if !self.turned.remove(&folder) {
            self.turned.insert(folder);
        }
    }

    /// The branches that no closed folder hides.
    pub fn rows(&self, branches: &[Branch]) -> Vec<Branch> {
        let mut deepest = 0;
        let is_shown = |branch: &Branch| {
            let is_shown = branch.depth <= deepest;
            if is_shown {
                deepest = branch.depth + usize::from(self.is_open(*branch));
            }
            is_shown
        };
        branches.iter().copied().filter(is_shown).collect()
    }
}

impl fmt::Display for Openness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let all = self.by_default.then(|| Self::ALL.to_owned());
        f.write_str(&Vec::from_iter(all.into_iter().chain(self.turned.iter().map(ElementId::to_string))).join("."))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::{self, element};

    fn drawn(repository: &Repository, rows: &[Branch]) -> Vec<String> {
        let line = |row: &Branch| format!("{} {}", row.depth, repository.path(row.folder));
        rows.iter().map(line).collect()
    }

    #[test]
    fn only_open_folders_show_their_subfolders_and_the_address_holds_which() {
        let repository = fixture::repository();
        let all = branches(&repository, |_| true);
        let shown = |text: &str| drawn(&repository, &Openness::read(text).rows(&all));
        assert_eq!(shown(""), ["0 /", "1 /News", "1 /Vault"]);
        assert_eq!(shown("all"), ["0 /", "1 /News", "2 /News/2026", "1 /Vault", "2 /Vault/Inner"]);

        let mut openness = Openness::read("all");
        openness.turn(element(&repository, "/News"));
        assert_eq!(shown(&openness.to_string()), ["0 /", "1 /News", "1 /Vault", "2 /Vault/Inner"]);
    }

    #[test]
    fn a_manager_has_what_they_manage_and_the_way_there() {
        let repository = fixture::repository();
        let rows = branches(&repository, |id| id == element(&repository, "/News/2026"));
        assert_eq!(drawn(&repository, &Openness::default().rows(&rows)), ["0 /", "1 /News", "2 /News/2026"]);
        let facts = Vec::from_iter(rows.iter().map(|row| (row.is_known, row.has_subfolders)));
        assert_eq!(facts, [(false, true), (false, true), (true, false)]);
    }
}
