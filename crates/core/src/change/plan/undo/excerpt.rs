//! Excerpts of the log that are enough to plan an undo: one that is small, and one that hides what it must.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::footprint::Footprint;
use crate::Permission::{Protect, Publish, Read};
use crate::change::plan::Planner;
use crate::state::asked::Cells;
use crate::{
    Acl, Commit, Context, Details, Edit, Effect, ElementId, Entry, Error, Permissions, Place, Policy, Repository,
    Revision, Sight, Swap, UserId,
};

impl Commit {
    /// Later commits, cut down to what bears on undoing `undone`. It lets a long log be read a stretch at a time.
    pub fn bearing_on(later: Vec<Self>, undone: &[Self]) -> Vec<Self> {
        let footprint = Footprint::of(&Vec::from_iter(undone));
        let cut_down = |commit: Self| {
            if undone.iter().any(|whole| whole.revision == commit.revision) {
                return Some(commit);
            }
            let share = footprint.share_of(&commit);
            (!share.is_empty()).then(|| Self { edits: vec![Edit::Asked(Box::new(share))], ..commit })
        };
        later.into_iter().filter_map(cut_down).collect()
    }
}

impl Repository {
    /// A log with which the user's [redacted](Sight::redacted) copy plans their undos as this state does with `log`.
    ///
    /// It is refused if they may not undo one of the revisions. It tells nobody else's name, time or reason.
    pub fn log_for_undoing(&self, user: UserId, revisions: &[Revision], log: &[Commit]) -> Result<Vec<Commit>, Error> {
        let planner = Planner::new(self, Context::new(user, 0).with_log(log));
        let undone = revisions.iter().map(|&revision| planner.undoable(revision)).collect::<Result<Vec<_>, _>>()?;
        undone.iter().try_for_each(|commit| planner.authorise_undo(&commit.edits))?;
        if planner.sight.is_administrator() {
            return Ok(log.to_vec());
        }
        let (footprint, mut excerpt) = (Footprint::of(&undone), Vec::<Commit>::new());
        for commit in log {
            let mut share = footprint.share_of(commit).seen_by(planner.sight);
            share.undid.retain(|(other, _)| excerpt.binary_search_by_key(other, |told| told.revision).is_ok());
            let (actor, mut edits) = match revisions.contains(&commit.revision) {
                true => (commit.actor.clone(), planner.sight.own_edits(&commit.edits)),
                false if share.is_empty() => continue,
                false => Default::default(),
            };
            edits.push(Edit::Asked(Box::new(share)));
            let (reason, summary) = Default::default();
            excerpt.push(Commit { revision: commit.revision, at: 0, actor, reason, summary, edits });
        }
        Ok(excerpt)
    }
}

impl Sight<'_> {
    /// The edits of a commit that the actor may undo, as they would read in the actor's redacted copy.
    fn own_edits(&self, edits: &[Edit]) -> Vec<Edit> {
        let state = self.repository;
        let creations = edits.iter().filter(|edit| matches!(edit, Edit::Place(_, _, Swap { before: None, .. })));
        let created: BTreeSet<ElementId> = creations.flat_map(Edit::elements).copied().collect();
        let is_known = |id: ElementId| state.contains(id) && self.knows(id);
        let worked_on_unseen = self.worked_on_unseen(&created, edits);
        let seen = |edit: &Edit| match edit {
            Edit::Place(id, kind, Swap { before, after }) if is_known(*id) => {
                let [before, after] = [before, after].map(|place| {
                    let Place { parent, name } = place.clone()?;
                    let parent = if parent == state.parent(*id) { self.parent(*id) } else { parent };
                    Some(Place { parent: parent.filter(|&parent| is_known(parent)), name })
                });
                Some(Edit::Place(*id, *kind, Swap { before, after }))
            }
            Edit::Policy(elements, Swap { before: Some(old), after: Some(new) }) => {
                let managed: Vec<_> = elements.iter().copied().filter(|&id| self.holds(Protect, id)).collect();
                let changed = Cells::between(old, new);
                let [before, after] = [old, new].map(|policy| Some(only(&changed, policy)));
                (!managed.is_empty()).then_some(Edit::Policy(managed, Swap { before, after }))
            }
            // Of a new element, an undo asks only whether it is still as it was made.
            Edit::Policy(elements, Swap { before: None, after }) => {
                let is_as_made = |&id: &ElementId| {
                    is_known(id) && state.policy(id) == after.as_ref() && !worked_on_unseen.contains(&id)
                };
                let unedited: Vec<_> = elements.iter().copied().filter(is_as_made).collect();
                let after = self.visible_policy(*unedited.first()?);
                Some(Edit::Policy(unedited, Swap { before: None, after }))
            }
            Edit::NewDocuments(folders, Swap { before: Some(old), after: Some(new) }) => {
                let managed = Vec::from_iter(folders.iter().copied().filter(|&id| self.holds(Protect, id)));
                let changed = Cells::between_acls(old, new);
                let [before, after] = [old, new].map(|entries| Some(only_entries(&changed, entries)));
                (!managed.is_empty()).then_some(Edit::NewDocuments(managed, Swap { before, after }))
            }
            Edit::NewDocuments(folders, swap @ Swap { before: None, after: Some(made) }) => {
                let is_as_made = |&id: &ElementId| self.shows_acl(id) && state.new_documents(id) == made;
                let unedited = Vec::from_iter(folders.iter().copied().filter(is_as_made));
                (!unedited.is_empty()).then(|| Edit::NewDocuments(unedited, swap.clone()))
            }
            Edit::Details(id, swap) if is_known(*id) => {
                let swap = match created.contains(id) {
                    true if *state.details(*id) != swap.after => return None,
                    true => Swap { before: Details::default(), after: self.details(*id) },
                    false => Swap {
                        before: self.differing(*id, &swap.before, &swap.after),
                        after: self.differing(*id, &swap.after, &swap.before),
                    },
                };
                Some(Edit::Details(*id, Box::new(swap)))
            }
            Edit::By(_) => Some(edit.clone()),
            Edit::User(..)
            | Edit::Group(..)
            | Edit::Members { .. }
            | Edit::Place(..)
            | Edit::Policy(..)
            | Edit::Details(..)
            | Edit::WithoutAcl(_)
            | Edit::Role(..)
            | Edit::MasterAcl(..)
            | Edit::Guardrail(..)
            | Edit::ApprovalRule(..)
            | Edit::Accepted(..)
            | Edit::Asked(_)
            | Edit::Approved(_)
            | Edit::Reasons(_)
            | Edit::OwnAcl(_)
            | Edit::Auditor(..)
            | Edit::Identity(..)
            | Edit::NewDocuments(..)
            | Edit::End(..) => None,
        };
        edits.iter().filter_map(seen).collect()
    }

    /// Those of the elements that `edits` created whose later details, contents or uses do not show in the actor's copy.
    fn worked_on_unseen(&self, created: &BTreeSet<ElementId>, edits: &[Edit]) -> FxHashSet<ElementId> {
        let (state, mut found) = (self.repository, FxHashSet::default());
        if created.is_empty() {
            return found;
        }
        let first_details = FxHashMap::from_iter(edits.iter().filter_map(|edit| {
            let Edit::Details(id, swap) = edit else { return None };
            Some((*id, &swap.after))
        }));
        let is_unseen = |&id: &ElementId| {
            let is_described = first_details.get(&id).copied().unwrap_or(Details::EMPTY) != state.details(id);
            let is_hidden = |child: &ElementId| !created.contains(child) && self.parent(*child).is_none();
            is_described && self.details(id) == *Details::EMPTY || state.children(id).iter().any(is_hidden)
        };
        found.extend(created.iter().copied().filter(is_unseen));
        let mut first_lists = FxHashMap::default();
        for edit in edits {
            if let Edit::NewDocuments(folders, Swap { before: None, after: Some(made) }) = edit {
                first_lists.extend(folders.iter().map(|&folder| (folder, made)));
            }
        }
        let has_unseen_list = |&id: &ElementId| {
            let list = state.new_documents(id);
            first_lists.get(&id).copied().cloned().unwrap_or_default() != *list
                && (list.entries().is_empty() || !self.shows_acl(id))
        };
        found.extend(created.iter().copied().filter(has_unseen_list));
        for (_, details) in state.all_details().filter(|(id, _)| !created.contains(id) && !self.holds(Read, *id)) {
            found.extend(details.links().filter(|link| created.contains(link)));
        }
        found
    }

    /// The parts of `own` that differ from `other`'s, as far as the actor may see them on the element.
    fn differing(&self, element: ElementId, own: &Details, other: &Details) -> Details {
        fn unless_same<T: Clone + Default + PartialEq>(own: &T, other: &T) -> T {
            if own == other { T::default() } else { own.clone() }
        }
        let sees_versions = self.holds(Read, element) || self.holds(Publish, element);
        let published = unless_same(&own.published, &other.published).filter(|_| sees_versions);
        if !self.holds(Read, element) {
            return Details { published, ..Details::default() };
        }
        let mut details = Details {
            description: unless_same(&own.description, &other.description),
            doc_type: unless_same(&own.doc_type, &other.doc_type),
            categories: &own.categories - &other.categories,
            values: own.values.clone(),
            versions: Vec::new(),
            published,
            checked_out_by: unless_same(&own.checked_out_by, &other.checked_out_by),
            fields: &own.fields - &other.fields,
            styles: &own.styles - &other.styles,
            client: unless_same(&own.client, &other.client),
            layout: unless_same(&own.layout, &other.layout),
        };
        details.values.retain(|field, value| other.values.get(field) != Some(value));
        details.retain_links(|link| self.repository.contains(link) && self.knows(link));
        details
    }
}

/// The policy with nothing in any other cell.
fn only(cells: &Cells, policy: &Policy) -> Policy {
    let acl = policy.acl.as_ref().map(|acl| only_entries(cells, acl));
    Policy { kind: policy.kind, acl, restricted: policy.restricted & cells.restrictions }
}

fn only_entries(cells: &Cells, acl: &Acl) -> Acl {
    let entry = |entry: &Entry| entry.with(Effect::Unset, Permissions::ALL - cells.of_entry(entry.principal));
    Acl::from_iter(acl.entries().iter().map(entry)).ending_like(acl)
}
