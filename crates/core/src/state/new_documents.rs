//! The entries that each folder lays over the copy which a new document takes.

use std::collections::BTreeMap;
use std::sync::{Arc, LazyLock};

use rustc_hash::FxHashMap;

use crate::state::column::{CHUNK, unshared};
use crate::{Acl, Edit, ElementId, Kind, Policy, Repository, Swap};

/// By folder, in copy-on-write chunks like a column's. Few elements are folders, so each chunk is a map.
#[derive(Clone, Debug, Default)]
pub(crate) struct NewDocuments(Vec<Arc<BTreeMap<ElementId, Acl>>>);

impl Repository {
    /// The entries that are laid over the folder's ACL for each new document in it. They grant nothing on the folder.
    pub fn new_documents(&self, folder: ElementId) -> &Acl {
        static NONE: LazyLock<Acl> = LazyLock::new(Acl::default);
        self.new_documents.0.get(folder.index() / CHUNK).and_then(|chunk| chunk.get(&folder)).unwrap_or(&NONE)
    }

    /// Each folder that has [entries for new documents](Repository::new_documents), in order of id.
    pub fn all_new_documents(&self) -> impl Iterator<Item = (ElementId, &Acl)> {
        self.new_documents.0.iter().flat_map(|chunk| chunk.iter()).map(|(&folder, entries)| (folder, entries))
    }

    /// What an element of `kind` gets when it is created in the container without an ACL.
    pub fn inherited(&self, kind: Kind, container: ElementId) -> Policy {
        self.copy_for(kind, container).filter(|_| kind.copies_container()).unwrap_or(Policy::bare(kind))
    }

    /// What an element of `kind` gets when it takes the container's ACL.
    pub(crate) fn copy_for(&self, kind: Kind, container: ElementId) -> Option<Policy> {
        Some(self.policy(container)?.copied_to(kind).with_new_documents(self.new_documents(container)))
    }

    /// The policy that the element is held to in looking for drift: its container's, with whatever the element has
    /// from that folder's entries for new documents. So neither having those nor being older than them is drift.
    pub fn baseline(&self, element: ElementId) -> Option<Policy> {
        Some(self.allowing_for_new_documents(self.policy(self.parent(element)?)?, element))
    }

    /// `model`, with what a document has from its folder's entries for new documents.
    pub(crate) fn allowing_for_new_documents(&self, model: &Policy, element: ElementId) -> Policy {
        let own = self.policy(element).filter(|own| own.kind == Kind::Document);
        let (Some(own), Some(folder), Some(acl)) = (own, self.parent(element), &model.acl) else {
            return model.clone();
        };
        let taken =
            self.new_documents(folder).entries().iter().map(|given| given.shared_with(own.entry(given.principal)));
        Policy { acl: Some(acl.overlaid(&Acl::from_iter(taken).limited_to(model.kind.permissions()))), ..*model }
    }

    /// This state with each folder standing in for a new document in it, which has what it would get in `source`.
    pub(crate) fn with_new_documents_of(&self, source: &Self, folders: &[ElementId]) -> Self {
        let (mut state, mut alike) = (self.clone(), FxHashMap::<_, Vec<_>>::default());
        folders
            .iter()
            .for_each(|&id| alike.entry((source.policy_id(id), source.new_documents(id))).or_default().push(id));
        alike.values().for_each(|alike| state.set_policy(alike, Some(&source.inherited(Kind::Document, alike[0]))));
        state
    }

    /// Nothing is checked.
    pub(crate) fn set_new_documents(&mut self, folder: ElementId, entries: &Acl) {
        if self.new_documents(folder) == entries {
            return;
        }
        let (chunks, number) = (&mut self.new_documents.0, folder.index() / CHUNK);
        chunks.resize_with(chunks.len().max(number + 1), Arc::default);
        let chunk = Arc::make_mut(&mut chunks[number]);
        if entries.entries().is_empty() {
            chunk.remove(&folder);
        } else {
            chunk.insert(folder, entries.clone());
        }
    }

    /// Gives folders what `change` makes of their entries, asking once for each distinct list. It gives those changed.
    pub(crate) fn map_new_documents(&mut self, folders: &[ElementId], change: &dyn Fn(&Acl) -> Acl) -> Vec<ElementId> {
        let (mut known, mut changed) = (FxHashMap::default(), Vec::new());
        for &folder in folders {
            let new: &Acl = known.entry(self.new_documents(folder).clone()).or_insert_with_key(change);
            if new != self.new_documents(folder) {
                self.set_new_documents(folder, new);
                changed.push(folder);
            }
        }
        changed
    }

    /// The folders whose entries differ in `after`, in order of id.
    pub(crate) fn other_new_documents(&self, after: &Self) -> Vec<ElementId> {
        let (old, new) = (&self.new_documents.0, &after.new_documents.0);
        let chunks = unshared(old, new).flat_map(|rows| [old, new].map(|side| side.get(rows.start / CHUNK)));
        let folders = chunks.flatten().flat_map(|chunk| chunk.keys().copied());
        crate::state::order::distinct(folders.filter(|&id| self.new_documents(id) != after.new_documents(id)))
    }

    pub(super) fn diff_new_documents(&self, after: &Self) -> impl Iterator<Item = Edit> {
        let swap = |folder| {
            let [before, after] = [self, after].map(|it| it.contains(folder).then(|| it.new_documents(folder).clone()));
            (folder, Swap { before, after })
        };
        gathered(&mut self.other_new_documents(after).into_iter().map(swap)).into_iter()
    }
}

/// One edit for all the folders whose entries change alike, in order of first folder.
pub(crate) fn gathered(swaps: &mut dyn Iterator<Item = (ElementId, Swap<Option<Acl>>)>) -> Vec<Edit> {
    let (mut groups, mut positions) = (Vec::<(Vec<ElementId>, _)>::new(), FxHashMap::default());
    for (folder, swap) in swaps {
        let position = *positions.entry((swap.before.clone(), swap.after.clone())).or_insert(groups.len());
        match groups.get_mut(position) {
            Some((folders, _)) => folders.push(folder),
            None => groups.push((vec![folder], swap)),
        }
    }
    groups.into_iter().map(|(folders, swap)| Edit::NewDocuments(folders, swap)).collect()
}
