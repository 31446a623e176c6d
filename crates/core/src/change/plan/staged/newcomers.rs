//! What has come into a container since a step listed that container and its contents one by one, as a fix does.
//!
//! A newcomer has copied the ACL that the step is about to change, and the list does not name it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Part;
use crate::{Action, Commit, Edit, ElementId, ElementRef, Preview, Repository, Revision, Selection, Swap};

struct Newcomer<'a> {
    commit: &'a Commit,
    edit: &'a Edit,
    element: ElementId,
    container: ElementId,
}

pub(super) struct Newcomers<'a> {
    before: &'a Repository,
    all: Vec<Newcomer<'a>>,
}

impl<'a> Newcomers<'a> {
    pub fn new(plan: &'a Preview, news: &[&'a Commit]) -> Self {
        let (before, after) = (&plan.before, &plan.after);
        let arrival = |(commit, edit): (&'a Commit, &'a Edit)| {
            let &Edit::Place(element, _, Swap { before: ref old, after: Some(ref new) }) = edit else { return None };
            let container = new.parent.filter(|&id| old.as_ref().is_none_or(|old| old.parent != Some(id)))?;
            (before.parent(element) == Some(container)).then_some(Newcomer { commit, edit, element, container })
        };
        let edits = news.iter().flat_map(|&commit| commit.edits.iter().map(move |edit| (commit, edit)));
        let mut all = Vec::from_iter(edits.filter_map(arrival));
        let arrived = FxHashSet::from_iter(all.iter().map(|newcomer| newcomer.element));
        let is_left_behind = |id| is_like_container(before, id) && after.contains(id) && !is_like_container(after, id);
        let is_changed = |id| before.policy(id) != after.policy(id);
        // An edit to a container alone is not meant to reach its contents, old or new.
        let takes_contents_along = |&container: &ElementId| {
            let older = before.children(container).iter().copied().filter(|id| !arrived.contains(id));
            !older.clone().any(is_left_behind) && older.chain(before.parent(container)).any(is_changed)
        };
        let mut verdicts = FxHashMap::default();
        all.retain(|it| {
            is_left_behind(it.element) && *verdicts.entry(it.container).or_insert_with_key(takes_contents_along)
        });
        Self { before, all }
    }

    pub fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    /// The arrivals after revision `seen` that the step misses, and the step with those in its list.
    pub fn missed_by(&self, action: &Action, seen: Revision) -> Option<(Vec<Part<'a>>, Action)> {
        let mut widened = self.all.last().filter(|latest| latest.commit.revision > seen).map(|_| action.clone())?;
        let (Action::Assign(assignment) | Action::AssignExcept { assignment, .. }) = &mut widened else { return None };
        let Selection { elements, subtree: false, .. } = &mut assignment.to else { return None };
        let mut listed = FxHashSet::from_iter(elements.iter().filter_map(|element| self.before.resolve(element).ok()));
        let mut parts = Vec::new();
        for &Newcomer { commit, edit, element, container } in &self.all {
            if commit.revision > seen && listed.contains(&container) && !listed.contains(&element) {
                parts.push((commit, vec![edit.clone()]));
                for id in self.before.subtree(element).filter(|&id| is_like_container(self.before, id)) {
                    let follows = self.before.parent(id).is_some_and(|above| listed.contains(&above));
                    elements.extend((follows && listed.insert(id)).then_some(ElementRef::Id(id)));
                }
            }
        }
        (!parts.is_empty()).then(|| (super::by_commit(parts), widened))
    }
}

/// Whether the element has just the ACL that it would get if it were created now.
fn is_like_container(state: &Repository, element: ElementId) -> bool {
    let container = state.parent(element).zip(state.policy(element));
    container.is_some_and(|(container, own)| state.inherited(own.kind, container).acl == own.acl)
}
