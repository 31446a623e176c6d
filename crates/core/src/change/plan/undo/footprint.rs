//! What the commits to be undone have changed, and how much of a later commit bears on that.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::Permission::Protect;
use crate::state::asked::{Asked, Cells, Part, Runs, Thing};
use crate::{Commit, Details, Edit, ElementId, Permissions, Policy, Principal, Sight, Swap, Tenure};

/// The cells, on whichever elements, and the other values that some commits have changed.
#[derive(Default)]
pub(super) struct Footprint {
    entries: FxHashMap<Principal, Permissions>,
    restrictions: Permissions,
    has_acls: bool,
    parts: FxHashSet<(Thing, Part)>,
    /// The cells of entries for new documents, on whichever folders.
    new_documents: FxHashSet<Part>,
}

impl Footprint {
    pub fn of(commits: &[&Commit]) -> Self {
        let mut footprint = Self::default();
        for edit in commits.iter().flat_map(|commit| &commit.edits) {
            if let Edit::Policy(_, Swap { before: Some(old), after: Some(new) }) = edit {
                let cells = Cells::between(old, new);
                for (principal, permissions) in cells.entries {
                    *footprint.entries.entry(principal).or_default() |= permissions;
                }
                footprint.restrictions |= cells.restrictions;
                footprint.has_acls |= old.acl != new.acl;
            }
            if let Edit::NewDocuments(_, swap) = edit {
                let Swap { before: Some(old), after: Some(new) } = swap else { continue };
                let cells = Cells::between_acls(old, new);
                // Documents come by these cells as they come by those of their folder's ACL.
                cells.entries.iter().for_each(|&(who, cells)| *footprint.entries.entry(who).or_default() |= cells);
                footprint.has_acls = true;
                footprint.new_documents.extend(cells.parts());
                continue;
            }
            if let Edit::Members { group, .. } = *edit {
                footprint.parts.insert((Thing::Principal(group.into()), Part::AllMembers));
            }
            footprint.parts.extend(changed_parts(edit));
        }
        footprint
    }

    /// All that the commit asked for or changed within the footprint.
    pub fn share_of(&self, commit: &Commit) -> Asked {
        let undid: Vec<_> = commit.reversals().iter().map(|undo| (undo.undone, undo.is_partial)).collect();
        // Where the log does not say whose ACL a new element took, it was most likely its container's.
        let infers_copies = self.has_acls && commit.asked().is_none() && undid.is_empty();
        let mut share = Asked { undid, ..commit.asked().map(|asked| self.narrowed(asked)).unwrap_or_default() };
        for edit in &commit.edits {
            if let Edit::Policy(elements, Swap { before: Some(old), after: Some(new) }) = edit {
                let cells = self.within(&Cells::between(old, new));
                share.changed.extend(cells.map(|cells| (cells, Arc::new(elements.iter().copied().collect()))));
            } else if let Edit::Place(id, kind, Swap { before: None, after: Some(place) }) = edit {
                if let Some(container) = place.parent.filter(|_| infers_copies && kind.copies_container()) {
                    share.note_copy(container, *id);
                }
            } else if !self.parts.is_empty() || !self.new_documents.is_empty() {
                share.parts.extend(changed_parts(edit).into_iter().filter(|part| self.has(part)));
            }
        }
        share
    }

    pub fn narrowed(&self, asked: &Asked) -> Asked {
        let narrow = |all: &[(Cells, Arc<Runs>)]| {
            all.iter().filter_map(|(cells, elements)| Some((self.within(cells)?, elements.clone()))).collect()
        };
        Asked {
            cells: narrow(&asked.cells),
            changed: narrow(&asked.changed),
            parts: asked.parts.iter().filter(|part| self.has(part)).cloned().collect(),
            copied: if self.has_acls { asked.copied.clone() } else { Vec::new() },
            undid: asked.undid.clone(),
        }
    }

    fn has(&self, part: &(Thing, Part)) -> bool {
        if let (Thing::NewDocuments(_), cell) = part {
            self.new_documents.contains(cell)
        } else {
            self.parts.contains(part)
        }
    }

    fn within(&self, cells: &Cells) -> Option<Cells> {
        let shared = |&(principal, permissions): &(Principal, Permissions)| {
            Some((principal, permissions & *self.entries.get(&principal)?))
        };
        let cells = Cells {
            whole_acl: cells.whole_acl && self.has_acls,
            restrictions: cells.restrictions & self.restrictions,
            ..Cells::of(cells.entries.iter().filter_map(shared))
        };
        (!cells.is_empty()).then_some(cells)
    }
}

impl Asked {
    /// As much as can bear on an undo by this actor, who learns of ACLs only on the elements that they manage.
    pub(super) fn seen_by(self, sight: Sight) -> Self {
        if sight.is_administrator() {
            return self;
        }
        let manages = |&element: &ElementId| sight.holds(Protect, element);
        let managed = |all: Vec<(Cells, Arc<Runs>)>| {
            let all = all.into_iter().map(|(cells, runs)| (cells, Runs::from_iter(runs.iter().filter(manages))));
            all.filter(|(_, runs)| !runs.is_empty()).map(|(cells, runs)| (cells, Arc::new(runs))).collect()
        };
        let is_known = |part: &(Thing, Part)| match *part {
            (Thing::Element(element), Part::Link(other) | Part::Value(other)) => {
                sight.knows(element) && sight.knows(other)
            }
            (Thing::Element(element), _) => sight.knows(element),
            (Thing::NewDocuments(folder), _) => manages(&folder),
            _ => false,
        };
        let mut seen = Self {
            cells: managed(self.cells),
            changed: managed(self.changed),
            parts: self.parts.into_iter().filter(is_known).collect(),
            copied: Vec::new(),
            undid: self.undid,
        };
        for (original, copies) in self.copied {
            // Where the original may not be told, a copy of itself still says that its whole ACL was replaced.
            let original = Some(original).filter(manages);
            copies.iter().filter(manages).for_each(|copy| seen.note_copy(original.unwrap_or(copy), copy));
        }
        seen
    }
}

/// The values that an edit changes, besides the cells of elements.
fn changed_parts(edit: &Edit) -> Vec<(Thing, Part)> {
    let (thing, parts) = match edit {
        Edit::User(id, Swap { before: Some(old), after: Some(new) }) => {
            let parts = [
                (Part::Id, old.id != new.id),
                (Part::Name, old.name != new.name),
                (Part::Email, old.email != new.email),
                (Part::Active, old.active != new.active),
            ];
            (Thing::Principal((*id).into()), marked(&parts))
        }
        Edit::Group(id, Swap { before: Some(old), after: Some(new) }) => {
            let parts = [(Part::Id, old.id != new.id), (Part::Name, old.name != new.name)];
            (Thing::Principal((*id).into()), marked(&parts))
        }
        Edit::Members { group, added, removed } => {
            (Thing::Principal((*group).into()), added.iter().chain(removed).copied().map(Part::Member).collect())
        }
        Edit::Place(id, _, Swap { before: Some(old), after: Some(new) }) => {
            let parts = [(Part::Name, old.name != new.name), (Part::Container, old.parent != new.parent)];
            (Thing::Element(*id), marked(&parts))
        }
        Edit::Details(id, swap) => (Thing::Element(*id), changed_details(swap)),
        Edit::WithoutAcl(_) => (Thing::Setting, vec![Part::Whole]),
        Edit::OwnAcl(_) => (Thing::OwnAcl, vec![Part::Whole]),
        Edit::Auditor(principal, _) => (Thing::Auditor(*principal), vec![Part::Whole]),
        Edit::Identity(principal, _) => (Thing::Identity(*principal), vec![Part::Whole]),
        &Edit::End(Tenure::Account(user), _) => (Thing::Principal(user.into()), vec![Part::End]),
        &Edit::End(Tenure::Membership(group, member), _) => {
            (Thing::Principal(group.into()), vec![Part::Member(member)])
        }
        Edit::Role(key, _) => (Thing::Role(key.clone()), vec![Part::Whole]),
        Edit::Guardrail(key, _) => (Thing::Guardrail(key.clone()), vec![Part::Whole]),
        Edit::ApprovalRule(key, _) => (Thing::ApprovalRule(key.clone()), vec![Part::Whole]),
        Edit::Reasons(_) => (Thing::Reasons, vec![Part::Whole]),
        Edit::MasterAcl(key, Swap { before, after }) => {
            let [old, new] = [before, after].map(|master| Policy {
                acl: master.as_ref().map(|master| master.acl.clone()),
                ..Policy::bare(crate::Kind::Folder)
            });
            (Thing::MasterAcl(key.clone()), Cells::between(&old, &new).parts().chain([Part::Whole]).collect())
        }
        Edit::NewDocuments(folders, Swap { before, after: Some(new) }) => {
            let cells = Vec::from_iter(Cells::between_acls(&before.clone().unwrap_or_default(), new).parts());
            return folders
                .iter()
                .flat_map(|&id| cells.iter().map(move |&cell| (Thing::NewDocuments(id), cell)))
                .collect();
        }
        Edit::User(..)
        | Edit::Group(..)
        | Edit::Place(..)
        | Edit::Policy(..)
        | Edit::NewDocuments(..)
        | Edit::Accepted(..)
        | Edit::Asked(_)
        | Edit::Approved(_)
        | Edit::By(_) => {
            return Vec::new();
        }
    };
    parts.into_iter().map(|part| (thing.clone(), part)).collect()
}

fn changed_details(Swap { before: old, after: new }: &Swap<Details>) -> Vec<Part> {
    let mut parts = marked(&[
        (Part::Description, old.description != new.description),
        (Part::DocType, old.doc_type != new.doc_type),
        (Part::Versions, old.versions != new.versions),
        (Part::Published, old.published != new.published),
        (Part::CheckOut, old.checked_out_by != new.checked_out_by),
        (Part::Client, old.client != new.client),
        (Part::Layout, old.layout != new.layout),
    ]);
    for (was, is) in [(&old.categories, &new.categories), (&old.fields, &new.fields), (&old.styles, &new.styles)] {
        parts.extend(was.symmetric_difference(is).copied().map(Part::Link));
    }
    let fields = old.values.keys().chain(new.values.keys());
    parts.extend(fields.filter(|field| old.values.get(field) != new.values.get(field)).copied().map(Part::Value));
    parts
}

fn marked(parts: &[(Part, bool)]) -> Vec<Part> {
    parts.iter().filter(|(_, is_changed)| *is_changed).map(|&(part, _)| part).collect()
}
