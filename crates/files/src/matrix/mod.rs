//! The matrix: folders down, users and groups across. Files and the console's screen share this model of it.
//!
//! ```
//! use whocan_core::{Bundle, Repository};
//! use whocan_files::Destination;
//! use whocan_files::matrix::{Matrix, Showing};
//!
//! let repository = Repository::from_bundle(Bundle::parse(r#"{
//!     "format": "whocan/1",
//!     "groups": [{"id": "temps"}],
//!     "elements": [
//!         {"kind": "folder", "path": "/HR", "acl": [{"principal": "group:temps", "allow": ["READ", "LIST"]}]},
//!         {"kind": "folder", "path": "/HR/Pay", "acl": []}
//!     ]
//! }"#)?)?;
//! let matrix = Matrix::new(&repository, vec![repository.directory().resolve("group:temps")?], Showing::Entries);
//! let file: String = matrix.table(Destination::StandardOutput, None).collect();
//! assert_eq!(file, "path,group:temps\n/,\n/HR,R\n/HR/Pay,no entry\n");
//! # Ok::<(), whocan_core::Error>(())
//! ```

mod cell;
mod differences;
mod table;
#[cfg(feature = "xlsx")]
mod workbook;

use rustc_hash::{FxHashMap, FxHashSet};
use whocan_core::{ElementId, Entry, Kind, NewMember, Permissions, Principal, Repository, UserId};

#[cfg(feature = "read")]
pub(crate) use self::cell::SHORTHANDS;
pub use self::cell::{Cell, NO_ENTRY, Words, column_letters, spell};
pub use self::differences::{Comparing, Differences};
#[cfg(feature = "xlsx")]
pub use self::workbook::workbook;

/// The most users and groups in a file. With the paths, that is as many columns as a spreadsheet has.
pub const MAX_PRINCIPALS: usize = 16_383;

/// Heads the paths of a matrix of effective access, so that it is never read back as entries.
pub(crate) const EFFECTIVE_HEADING: &str = "path (effective access)";

/// What the cells of a matrix hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Showing {
    /// Each principal's own entry.
    Entries,
    /// What a user holds by any route, and for a group, what someone would who was in it and in no other.
    Effective,
}

/// How one column is filled in.
#[derive(Clone)]
enum Column {
    Entries,
    User(UserId),
    Group(NewMember),
}

/// One state of a repository, with a column for each of some principals. Cells are worked out when they are asked for.
#[derive(Clone)]
pub struct Matrix {
    repository: Repository,
    principals: Vec<Principal>,
    columns: Vec<Column>,
    showing: Showing,
}

impl Matrix {
    /// A principal that is given twice has only its first column.
    pub fn new(repository: &Repository, mut principals: Vec<Principal>, showing: Showing) -> Self {
        let mut seen = FxHashSet::default();
        principals.retain(|&principal| seen.insert(principal));
        let column = |principal: &Principal| match (showing, *principal) {
            (Showing::Entries, _) => Column::Entries,
            (Showing::Effective, Principal::User(user)) => Column::User(user),
            (Showing::Effective, Principal::Group(group)) => Column::Group(repository.new_member(group)),
        };
        Self { repository: repository.clone(), columns: principals.iter().map(column).collect(), principals, showing }
    }

    /// The state that it shows.
    pub fn repository(&self) -> &Repository {
        &self.repository
    }

    /// Whose the columns are.
    pub fn principals(&self) -> &[Principal] {
        &self.principals
    }

    /// What the cells hold.
    pub fn showing(&self) -> Showing {
        self.showing
    }

    /// One cell, unless the element or the column does not exist. Effective access is an entry that denies nothing.
    pub fn cell(&self, element: ElementId, column: usize) -> Option<Entry> {
        let (policy, principal) = (self.repository.policy(element)?, *self.principals.get(column)?);
        let held = match &self.columns[column] {
            Column::Entries => return Some(policy.entry(principal)),
            Column::User(user) => self.repository.permissions(*user, element),
            Column::Group(member) => member.holds(policy),
        };
        Some(Entry::new(principal, held, Permissions::NONE))
    }

    /// The column of each principal.
    fn positions(&self) -> FxHashMap<Principal, usize> {
        self.principals.iter().copied().zip(0..).collect()
    }
}

/// Those who have an entry on any folder: groups before users, and the most often named first.
pub fn most_named(repository: &Repository) -> Vec<Principal> {
    let mut folders = FxHashMap::<Principal, usize>::default();
    for (_, policy, uses) in repository.policies().filter(|(_, policy, _)| policy.kind == Kind::Folder) {
        policy.entries().iter().for_each(|entry| *folders.entry(entry.principal).or_default() += uses);
    }
    let directory = repository.directory();
    let rank = |&(who, uses): &(Principal, usize)| {
        (matches!(who, Principal::User(_)), std::cmp::Reverse(uses), directory.id_of(who))
    };
    let mut named = Vec::from_iter(folders);
    named.sort_unstable_by_key(rank);
    named.into_iter().map(|(who, _)| who).collect()
}
