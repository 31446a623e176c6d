//! Undoing edits to folders' entries for new documents, and finding what has taken those entries since.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Subject, Undoing};
use crate::change::plan::cells::entries;
use crate::state::asked::{Part, Thing};
use crate::{Acl, Edit, ElementId, Kind, Permission, Permissions, Policy, Principal, Repository, Revision, Swap};

/// The entries that an edit found, and those that it left.
type Grant<'a> = (&'a Acl, &'a Acl);

impl Undoing<'_, '_> {
    pub(super) fn revert_new_documents(&mut self) {
        for edit in self.edits {
            let Edit::NewDocuments(folders, Swap { before: Some(before), after }) = edit else { continue };
            let first_overlap = self.overlaps.len();
            for &folder in folders {
                let (draft, merge) = (&mut self.planner.draft, &mut self.merge);
                let entries = match (after, self.found.contains(folder)) {
                    (Some(after), true) => {
                        merge.asked = self.later.parts_of(&Thing::NewDocuments(folder));
                        merge.acl(&draft.directory, before, after, self.found.new_documents(folder))
                    }
                    (None, false) => merge.living_entries(&draft.directory, before),
                    (_, exists) => {
                        merge.left_out |= !exists;
                        continue;
                    }
                };
                draft.set_new_documents(folder, &entries);
                let Some(mut overlap) = merge.take_overlap(Subject::Elements(folder, 1)) else { continue };
                overlap.what.insert_str(0, "for new documents, ");
                let is_alike =
                    |other: &&mut super::Overlap| (&other.what, other.asked_in) == (&overlap.what, overlap.asked_in);
                match self.overlaps[first_overlap..].iter_mut().find(is_alike).map(|alike| &mut alike.subject) {
                    Some(Subject::Elements(_, how_many)) => *how_many += 1,
                    _ => self.overlaps.push(overlap),
                }
            }
        }
    }

    /// Takes what the commit gave to new documents from the documents and folders that have come by it since, and adds
    /// those to `copies`. In `state`, the commit's own edits have been reverted.
    pub(super) fn take_from_heirs(&self, state: &mut Repository, copies: &mut Vec<ElementId>) {
        let mut descent: FxHashMap<ElementId, Grant> = FxHashMap::default();
        for edit in self.edits {
            if let Edit::NewDocuments(folders, Swap { before: Some(before), after: Some(after) }) = edit {
                descent.extend(folders.iter().map(|&folder| (folder, (before, after))));
            }
        }
        if descent.is_empty() {
            return;
        }
        let edited = FxHashSet::from_iter(descent.keys().copied());
        let mut listed = FxHashSet::from_iter(copies.iter().copied());
        for &(revision, original, run) in &self.later.copied {
            let Some(&grant) = descent.get(&original) else { continue };
            for heir in run.iter().filter(|heir| !edited.contains(heir)) {
                descent.insert(heir, grant);
                if self.take_from(state, [original, heir], revision, grant) && listed.insert(heir) {
                    copies.push(heir);
                }
            }
        }
    }

    /// Makes the cells that the heir has by the grant say what they would if it took them from the original now.
    fn take_from(
        &self,
        state: &mut Repository,
        [original, heir]: [ElementId; 2],
        copied_in: Revision,
        (before, after): Grant,
    ) -> bool {
        let Some(policy) = state.policy(heir).cloned() else { return false };
        let (own, source) = match (policy.kind, state.kind(original)) {
            (Kind::Folder, _) => (state.new_documents(heir).clone(), state.new_documents(original).clone()),
            (_, Some(Kind::Folder)) => (entries(&policy), entries(&state.inherited(Kind::Document, original))),
            _ => (entries(&policy), state.policy(original).map(entries).unwrap_or_default()),
        };
        let last_asked = self.later.parts_of(&Thing::NewDocuments(heir));
        let inherited = |(who, changed): (Principal, Permissions)| {
            let came_with_copy = |&cell: &Permission| last_asked.get(&Part::Cell(who, cell)) == Some(&copied_in);
            let unclaimed = match policy.kind {
                Kind::Folder => Permissions::ALL.iter().filter(came_with_copy).collect(),
                _ => Permissions::ALL - self.later.claimed_since(heir, copied_in, who),
            };
            (who, (changed & after.entry(who).mentioned() & unclaimed) - own.differing(after, who))
        };
        let rest = own.taking(&Vec::from_iter(before.changes(after).into_iter().map(inherited)), &source);
        let has_changed = rest != own;
        match policy.kind {
            Kind::Folder => state.set_new_documents(heir, &rest),
            _ if has_changed => state.set_policy(&[heir], Some(&Policy { acl: Some(rest), ..policy })),
            _ => {}
        }
        has_changed
    }
}
