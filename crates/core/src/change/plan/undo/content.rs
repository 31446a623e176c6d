//! Undoing edits to elements: their places, policies and details.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Subject, Undoing, blocked};
use crate::Permission::Write;
use crate::change::plan::elements::has_siblings;
use crate::decide::classes::Class;
use crate::model::path::MAX_DEPTH;
use crate::state::asked::{Part, Thing};
use crate::text::error::quote;
use crate::{Details, Edit, ElementId, Error, Kind, Place, Policy, PolicyId, Swap};

impl<'a> Undoing<'a, '_> {
    fn places(&self) -> impl Iterator<Item = (ElementId, Kind, &'a Swap<Option<Place>>)> + use<'a> {
        self.edits.iter().filter_map(|edit| {
            let Edit::Place(id, kind, swap) = edit else { return None };
            Some((*id, *kind, swap))
        })
    }

    /// The elements that the undo has put somewhere, each with the name that it had before the commit.
    fn placed(&self) -> impl Iterator<Item = (ElementId, Kind, &'a str)> {
        let places = self.places().filter(|&(id, ..)| self.planner.draft.contains(id));
        places.filter_map(|(id, kind, swap)| Some((id, kind, &*swap.before.as_ref()?.name)))
    }

    pub(super) fn revert_places(&mut self) -> Result<(), Error> {
        let (found, mut places) = (self.found.clone(), Vec::new());
        for (id, kind, swap) in self.places() {
            let (draft, merge) = (&mut self.planner.draft, &mut self.merge);
            match (&swap.before, &swap.after, self.found.contains(id)) {
                (Some(old), None, false) => {
                    draft.set_policy(&[id], Some(&Policy::bare(kind)));
                    places.push((id, kind, Some((old.parent, &*old.name))));
                }
                (Some(old), Some(new), true) => {
                    merge.asked = self.later.parts_of(&Thing::Element(id));
                    let parent = merge.value(
                        Part::Container,
                        "its container",
                        [&old.parent, &new.parent, &self.found.parent(id)],
                    );
                    let name = merge.value(Part::Name, "its name", [&&*old.name, &&*new.name, &found.name(id)]);
                    places.push((id, kind, Some((parent, name))));
                    self.note(Subject::Elements(id, 1));
                }
                (Some(_), Some(_), false) => merge.left_out = true,
                _ => {}
            }
        }
        self.planner.draft.set_places(&places);
        self.check_tree()
    }

    /// Until this has passed the draft may hold a loop, so nothing may walk it without a bound.
    fn check_tree(&self) -> Result<(), Error> {
        let draft = &self.planner.draft;
        let is_too_deep = |id| draft.ancestors(id).nth(MAX_DEPTH).is_some();
        for (id, _, name) in self.placed() {
            if draft.parent(id).is_some_and(|parent| !draft.contains(parent)) {
                return Err(blocked(
                    format!("the container of {} has been deleted", quote(name)),
                    "undo that deletion",
                ));
            }
            let has_moved = self.found.contains(id) && self.found.parent(id) != draft.parent(id);
            if is_too_deep(id) || has_moved && draft.subtree(id).any(is_too_deep) {
                let cause = format!("{} would be inside itself, or more than {MAX_DEPTH} levels deep", quote(name));
                return Err(blocked(cause, "undo the later move"));
            }
        }
        Ok(())
    }

    pub(super) fn revert_policies(&mut self) {
        let mut reversals = Vec::new();
        for edit in self.edits {
            let Edit::Policy(elements, Swap { before: Some(before), after }) = edit else { continue };
            // Elements on which different cells have been asked for must not share a class.
            let partition = match self.later.has_claims() {
                true => self.found.partition_with(elements, |id| PolicyId(self.later.list_number(id))),
                false => self.found.partition(elements),
            };
            reversals.extend(partition.classes.iter().map(|class| self.reverted(class, before, after.as_ref())));
            if let [Some(only)] = &reversals[..] {
                self.planner.draft.set_policy(elements, Some(only));
            } else {
                for (element, class) in partition.members() {
                    if let Some(policy) = &reversals[class] {
                        self.planner.draft.set_policy(&[element], Some(policy));
                    }
                }
            }
            reversals.clear();
        }
    }

    /// What the class's policy becomes, given what the commit found and left. `None` leaves it.
    fn reverted(&mut self, class: &Class, before: &Policy, after: Option<&Policy>) -> Option<Policy> {
        let (directory, merge) = (&self.planner.draft.directory, &mut self.merge);
        let is_whole = || before.entries().iter().all(|entry| directory.contains(entry.principal));
        let policy = match (after, self.found.policy(class.first)) {
            (after, now) if after == now && self.later.list_number(class.first) == 0 && is_whole() => before.clone(),
            (Some(after), Some(now)) => {
                merge.asked = self.later.cells_of(class.first, before, after);
                merge.policy(directory, before, after, now)
            }
            (None, None) => {
                Policy { acl: before.acl.as_ref().map(|acl| merge.living_entries(directory, acl)), ..*before }
            }
            (_, now) => {
                merge.left_out |= now.is_none();
                return None;
            }
        };
        self.note(Subject::Elements(class.first, class.size));
        Some(policy)
    }

    pub(super) fn revert_details(&mut self) {
        let comes_or_goes = self.places().filter(|(.., swap)| swap.before.is_none() || swap.after.is_none());
        // These were created, or have already been restored by someone else.
        let whole: FxHashSet<_> = comes_or_goes.map(|(id, ..)| id).filter(|&id| self.found.contains(id)).collect();
        for edit in self.edits {
            let draft = &mut self.planner.draft;
            if let Edit::Details(id, swap) = edit
                && draft.contains(*id)
                && !whole.contains(id)
            {
                self.merge.asked = self.later.parts_of(&Thing::Element(*id));
                draft.set_details(*id, self.merge.details(draft, swap, self.found.details(*id)));
                self.note(Subject::Elements(*id, 1));
            }
        }
    }

    /// An element that has been worked on since is an overlap. Keeping it keeps the containers that it is in.
    pub(super) fn remove_created_elements(&mut self) -> Result<(), Error> {
        let is_standing =
            |&(id, _, swap): &(_, _, &Swap<Option<Place>>)| swap.before.is_none() && self.found.contains(id);
        let created: Vec<_> = self.places().filter(is_standing).collect();
        if created.is_empty() {
            return Ok(());
        }
        let now = self.planner.context.now;
        let mut doomed: FxHashSet<ElementId> = created.iter().map(|&(id, ..)| id).collect();
        let (mut policies, mut details, mut lists) = (FxHashMap::default(), FxHashMap::default(), FxHashMap::default());
        for edit in self.edits {
            if let Edit::Policy(ids, Swap { before: None, after }) = edit {
                // That something has ended in it is nobody's work.
                let after = after.as_ref().map(|policy| policy.mapped(|acl| acl.at(now)));
                policies.extend(ids.iter().map(|&id| (id, after.clone())));
            } else if let Edit::Details(id, swap) = edit {
                details.insert(*id, &swap.after);
            } else if let Edit::NewDocuments(ids, Swap { before: None, after: Some(after) }) = edit {
                lists.extend(ids.iter().map(|&id| (id, after)));
            }
        }
        let draft = self.planner.draft.clone();
        let mut linked = FxHashSet::default();
        for kind in Kind::ALL.into_iter().filter(|&kind| created.iter().any(|creation| creation.1 == kind)) {
            for (_, details) in draft.able_to_link_to(kind).filter(|(id, _)| !doomed.contains(id)) {
                self.planner.meter.work(1)?;
                linked.extend(details.links().filter(|link| doomed.contains(link)));
            }
        }

        let mut kept = Vec::new();
        for &(id, _, swap) in &created {
            let place = swap.after.as_ref().map(|place| (place.parent, &*place.name));
            // A delegate's excerpt of the log leaves out the policy of whatever is no longer as it was made.
            let acl = if policies.contains_key(&id) { "its ACL" } else { "its ACL, or something hidden from you," };
            for (part, differs) in [
                ("its name or container", place != Some((draft.parent(id), draft.name(id)))),
                (acl, policies.get(&id).and_then(Option::as_ref) != draft.policy(id)),
                ("its details", details.get(&id).copied().unwrap_or(Details::EMPTY) != draft.details(id)),
                (
                    "what it gives to new documents",
                    lists.get(&id).map(|list| list.at(now)).unwrap_or_default() != *draft.new_documents(id),
                ),
                ("its contents", draft.children(id).iter().any(|child| !doomed.contains(child))),
                ("what refers to it", linked.contains(&id)),
            ] {
                if differs && !self.merge.overlap(part) {
                    kept.push(id);
                }
            }
            self.note(Subject::Elements(id, 1));
        }
        while let Some(id) = kept.pop() {
            if doomed.remove(&id) {
                kept.extend(draft.ancestors(id).chain(draft.details(id).links()));
            }
        }

        let is_top =
            |&id: &ElementId| doomed.contains(&id) && !draft.ancestors(id).any(|above| doomed.contains(&above));
        let mut erased = Vec::new();
        for top in created.iter().map(|&(id, ..)| id).filter(is_top) {
            self.planner.require_throughout(Write, top)?;
            erased.extend(draft.subtree(top));
        }
        erased.iter().try_for_each(|&id| self.planner.require_not_held(id))?;
        self.planner.erase(&erased)?;
        self.planner.tie_loose_ends()
    }

    pub(super) fn check_element_names(&self) -> Result<(), Error> {
        let draft = &self.planner.draft;
        match self.placed().find(|&(id, kind, _)| draft.has_namesake(kind, id) && has_siblings(kind, draft.parent(id)))
        {
            Some((.., name)) => {
                Err(blocked(format!("{} would share its name", quote(name)), "rename the other element"))
            }
            None => Ok(()),
        }
    }
}
