//! Finding the cells that do not tell the whole story, because something in the folder has other access.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;
use whocan_core::Permission::Publish;
use whocan_core::{ElementId, Entry, Kind, Permissions, PolicyId, Principal, Repository};

use super::{Matrix, Showing};

/// How many elements one step looks at.
const STEP: usize = 128;

/// For each folder, the columns in which something that it holds, at any depth, is unlike it.
///
/// Only permissions that both have are compared. No folder has PUBLISH, so where documents do is told apart.
#[derive(Clone, Debug, Default)]
pub struct Differences {
    unlike: Marks,
    publishing: Marks,
}

impl Differences {
    /// Whether the contents differ in this column.
    pub fn in_cell(&self, folder: ElementId, column: usize) -> bool {
        self.unlike.has(folder, column)
    }

    /// Whether they differ in any.
    pub fn in_row(&self, folder: ElementId) -> bool {
        self.unlike.0.contains_key(&folder)
    }

    /// Whether the column has PUBLISH on a document in there, or an entry that will give it on new ones.
    pub fn publishes(&self, folder: ElementId, column: usize) -> bool {
        self.publishing.has(folder, column)
    }
}

/// Some columns of each folder. A folder has all the marks of those in it.
#[derive(Clone, Debug, Default)]
struct Marks(FxHashMap<ElementId, FixedBitSet>);

impl Marks {
    fn has(&self, folder: ElementId, column: usize) -> bool {
        self.0.get(&folder).is_some_and(|columns| columns.contains(column))
    }

    fn add(&mut self, repository: &Repository, folder: ElementId, columns: &FixedBitSet) {
        for above in std::iter::once(folder).chain(repository.ancestors(folder)).filter(|_| !columns.is_clear()) {
            let marked = self.0.entry(above).or_default();
            if columns.is_subset(marked) {
                break;
            }
            marked.union_with(columns);
        }
    }
}

/// The search for [`Differences`], a step at a time.
///
/// Something differs from a folder exactly if something in there differs from its own container. So each element is
/// compared only with that, and each pair of policies only once.
pub struct Comparing<'a, F> {
    matrix: &'a Matrix,
    is_known: F,
    positions: FxHashMap<Principal, usize>,
    /// The folders that are left, each with those of its children that are.
    pending: Vec<(ElementId, &'a [ElementId])>,
    folders: usize,
    by_pair: FxHashMap<(PolicyId, PolicyId), [FixedBitSet; 2]>,
    found: Differences,
}

impl Matrix {
    /// Starts the search. It passes over the elements that are not known: whose ACL, in this copy, is a stand-in.
    pub fn compare_contents<F: FnMut(ElementId) -> bool>(&self, is_known: F) -> Comparing<'_, F> {
        let folders = self.repository.elements_where(|policy| policy.kind == Kind::Folder);
        let pending = Vec::from_iter(folders.into_iter().map(|folder| (folder, self.repository.children(folder))));
        let (by_pair, found) = Default::default();
        Comparing {
            matrix: self,
            is_known,
            positions: self.positions(),
            folders: pending.len(),
            pending,
            by_pair,
            found,
        }
    }

    /// The columns that have PUBLISH on the element.
    fn publishing(&self, element: ElementId, positions: &FxHashMap<Principal, usize>) -> FixedBitSet {
        let allows = |entry: &Entry| entry.allow.contains(Publish);
        match self.repository.policy(element).filter(|policy| policy.kind == Kind::Document) {
            None => FixedBitSet::new(),
            Some(policy) if self.showing == Showing::Entries => publishers(policy.entries(), positions),
            Some(_) => {
                (0..self.columns.len()).filter(|&at| self.cell(element, at).as_ref().is_some_and(allows)).collect()
            }
        }
    }

    /// The columns in which an element is unlike its folder.
    fn unlike(&self, folder: ElementId, inner: ElementId, positions: &FxHashMap<Principal, usize>) -> FixedBitSet {
        let mut columns = FixedBitSet::new();
        let Some((above, below)) = self.repository.policy(folder).zip(self.repository.policy(inner)) else {
            return columns;
        };
        let shared = above.kind.permissions() & below.kind.permissions();
        let differs = |(a, b): (Entry, Entry)| {
            (a.allow.differing_from(b.allow) | a.deny.differing_from(b.deny)) & shared != Permissions::NONE
        };
        if self.showing == Showing::Entries {
            let (above, below) = (above.acl.clone().unwrap_or_default(), below.acl.clone().unwrap_or_default());
            let differing = above.differences(&below).filter(|&pair| differs(pair));
            columns.extend(differing.filter_map(|(entry, _)| positions.get(&entry.principal).copied()));
        } else if above.inherited_by(below.kind) != *below {
            let pair = |column| self.cell(folder, column).zip(self.cell(inner, column));
            columns.extend((0..self.columns.len()).filter(|&column| pair(column).is_some_and(differs)));
        }
        columns
    }
}

fn publishers(entries: &[Entry], positions: &FxHashMap<Principal, usize>) -> FixedBitSet {
    let allowing = entries.iter().filter(|entry| entry.allow.contains(Publish));
    allowing.filter_map(|entry| positions.get(&entry.principal).copied()).collect()
}

impl<F: FnMut(ElementId) -> bool> Comparing<'_, F> {
    /// Does a little more, and gives the fraction that is done. `None` once it all is.
    pub fn advance(&mut self) -> Option<f64> {
        let (matrix, repository) = (self.matrix, &self.matrix.repository);
        let (folder, children) = self.pending.pop()?;
        let (children, rest) = children.split_at(children.len().min(STEP));
        if (self.is_known)(folder) {
            self.pending.extend((!rest.is_empty()).then_some((folder, rest)));
            let (mut columns, mut previous) = (FixedBitSet::new(), repository.policy_id(folder));
            let future = repository.new_documents(folder).entries();
            let mut publishing =
                publishers(if matrix.showing == Showing::Entries { future } else { &[] }, &self.positions);
            for &child in children {
                let policy = repository.policy_id(child);
                if policy != previous && (self.is_known)(child) {
                    let compare =
                        || [matrix.unlike(folder, child, &self.positions), matrix.publishing(child, &self.positions)];
                    let pair = self.by_pair.entry((repository.policy_id(folder), policy)).or_insert_with(compare);
                    columns.union_with(&pair[0]);
                    publishing.union_with(&pair[1]);
                    previous = policy;
                }
            }
            self.found.unlike.add(repository, folder, &columns);
            self.found.publishing.add(repository, folder, &publishing);
        }
        Some(1.0 - self.pending.len() as f64 / self.folders as f64)
    }

    /// Does whatever is left.
    pub fn finish(mut self) -> Differences {
        while self.advance().is_some() {}
        self.found
    }
}
