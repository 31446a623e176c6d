//! Bringing a redacted copy up to date after edits to ACLs, without going through the whole repository.

use rustc_hash::FxHashSet;

use super::{Redactor, shows_acl};
use crate::Permission::{List, Protect};
use crate::{Details, Edit, ElementId, Kind, Repository, Swap};

/// Past this many elements to look at again, a new copy is quicker than placing each.
const MOST_STALE: usize = 2048;

/// What some edits leave to be done.
#[derive(Default)]
struct Fallout {
    /// The elements that may look different to the user.
    stale: Vec<ElementId>,
    /// Those on which they have gained or lost LIST.
    relisted: FxHashSet<ElementId>,
    /// Whether they have gained or lost PROTECT anywhere.
    is_reprotected: bool,
    /// Whether an ACL that they see has lost an entry.
    has_lost_name: bool,
}

impl Fallout {
    /// `None` once there are too many.
    fn add(&mut self, stale: &[ElementId]) -> Option<()> {
        (self.stale.len() + stale.len() <= MOST_STALE).then(|| self.stale.extend(stale))
    }
}

impl Redactor<'_> {
    /// `None` where a new copy is called for.
    pub(super) fn patch(&self, before: &Repository, mut copy: Repository) -> Option<Repository> {
        let mut fallout = self.pass_on(before, &mut copy)?;
        if fallout.is_reprotected && before.sight(self.me).is_manager() != self.is_manager {
            return None;
        }
        let relisted = std::mem::take(&mut fallout.relisted);
        self.spread(&mut fallout, &relisted)?;
        let comes_or_goes = |&id: &ElementId| self.sight.knows(id) != copy.contains(id);
        let flipped = fallout.stale.iter().copied().filter(comes_or_goes).collect();
        self.spread(&mut fallout, &flipped)?;

        for &element in &fallout.stale {
            self.refresh(&mut copy, element)?;
        }
        if !self.is_manager && (fallout.has_lost_name || !fallout.stale.is_empty()) {
            self.name_people(&mut copy);
        }
        Some(copy)
    }

    /// Copies over the edited ACLs under which the user holds what they did, and notes the rest.
    fn pass_on(&self, before: &Repository, copy: &mut Repository) -> Option<Fallout> {
        let mut fallout = Fallout::default();
        for edit in before.diff(self.source) {
            let Edit::Policy(elements, Swap { before: Some(old), after: Some(new) }) = edit else { return None };
            if new.kind == Kind::ContentAdmin {
                return None;
            }
            let held = self.sight.permissions(elements[0]);
            let differing = held.differing_from(before.permissions(self.me, elements[0]));
            if !differing.is_empty() {
                fallout.add(&elements)?;
                fallout.relisted.extend(elements.iter().filter(|_| differing.contains(List)));
                fallout.is_reprotected |= differing.contains(Protect);
            } else if shows_acl(held) {
                copy.set_policy(&elements, Some(&new));
                if !self.is_manager {
                    let has_left = |who| new.entry(who).mentioned().is_empty();
                    fallout.has_lost_name |= old.entries().iter().any(|entry| has_left(entry.principal));
                    new.entries().iter().for_each(|entry| self.introduce(&mut copy.directory, entry.principal));
                }
            }
        }
        Some(fallout)
    }

    /// What is seen of an element depends on its container and on all that it links to, so it goes stale with them.
    fn spread(&self, fallout: &mut Fallout, changed: &FxHashSet<ElementId>) -> Option<()> {
        if changed.is_empty() {
            return Some(());
        }
        changed.iter().try_for_each(|&id| fallout.add(self.source.children(id)))?;
        let mut linking = self.source.all_details().filter(|(_, all)| all.links().any(|link| changed.contains(&link)));
        linking.try_for_each(|(id, _)| fallout.add(&[id]))
    }

    /// Makes the copy's row what redacting afresh would make it.
    fn refresh(&self, copy: &mut Repository, id: ElementId) -> Option<()> {
        let is_known = self.sight.knows(id);
        if !is_known && !copy.contains(id) {
            return Some(());
        }
        if is_known != copy.contains(id) || self.sight.parent(id) != copy.parent(id) {
            copy.set_place(id, self.source.kind(id)?, is_known.then(|| (self.sight.parent(id), self.source.name(id))));
        }
        copy.set_policy(&[id], self.visible_policy(id).filter(|_| is_known).as_ref());
        for (&cause, rows) in &self.source.catalog.accepted {
            let digest = rows.get(&id).copied().filter(|_| self.sight.holds(Protect, id));
            if digest != copy.catalog.accepted(cause).get(&id).copied() {
                copy.catalog_mut().set_accepted(cause, id, digest);
            }
        }
        copy.set_details(id, if is_known { self.sight.details(id) } else { Details::default() });
        Some(())
    }
}
