//! A matrix as CSV, in the form that an import reads back.

use whocan_core::{ElementId, Kind};

use super::{EFFECTIVE_HEADING, Matrix, NO_ENTRY, Showing, spell};
use crate::Destination;
use crate::write::path_cell;

impl Matrix {
    /// The header, then a line for each of the `folders`, or for every folder in tree order.
    ///
    /// A folder that an import creates starts with a copy of its container's ACL. So that this grants nothing extra,
    /// a cell is `no entry`, and not empty, where the folder above has an entry.
    pub fn table(
        &self,
        destination: Destination,
        folders: Option<Vec<ElementId>>,
    ) -> impl Iterator<Item = String> + Send + use<> {
        let (matrix, positions, repository) = (self.clone(), self.positions(), &self.repository);
        let is_folder = |&id: &ElementId| repository.kind(id) == Some(Kind::Folder);
        let folders = folders.unwrap_or_else(|| repository.in_tree_order().filter(is_folder).collect());
        let references = Vec::from_iter(self.principals.iter().map(|&who| repository.directory().reference(who)));
        let corner = if self.showing == Showing::Entries { "path" } else { EFFECTIVE_HEADING };
        let header = Vec::from_iter([corner].into_iter().chain(references.iter().map(String::as_str)));
        let rows = folders.into_iter().map(move |folder| {
            let (repository, mut cells) = (&matrix.repository, vec![String::new(); matrix.columns.len()]);
            if matrix.showing == Showing::Entries {
                // Going by the entries is far quicker than asking for each of thousands of columns.
                for owner in repository.parent(folder).into_iter().chain([folder]) {
                    for &entry in repository.policy(owner).into_iter().flat_map(|policy| policy.entries()) {
                        if let Some(&column) = positions.get(&entry.principal) {
                            cells[column] = if owner == folder { spell(entry) } else { NO_ENTRY.to_owned() };
                        }
                    }
                }
            } else {
                for (column, text) in cells.iter_mut().enumerate() {
                    *text = matrix.cell(folder, column).map(spell).unwrap_or_default();
                }
            }
            let mut line = String::new();
            destination.push_row(&mut line, [path_cell(repository, folder)].into_iter().chain(cells));
            line
        });
        std::iter::once(destination.header(&header)).chain(rows)
    }
}
