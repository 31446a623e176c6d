//! The log as each reader is given it. It depends on their rights now, whatever they were at the time.

use rustc_hash::FxHashSet;

use crate::Capability::ReadHistory;
use crate::Permission::Protect;
use crate::state::asked::Thing;
use crate::wording::{bare, count};
use crate::{Asked, Commit, Edit, ElementId, Extent, Place, Policy, Sight, Swap, User};

impl Commit {
    /// Whether its reader is told neither who made it nor why. Its edits, if any, only serve to rewind their copy.
    pub fn is_withheld(&self) -> bool {
        self.actor.is_empty()
    }
}

impl Sight<'_> {
    /// The commits as the actor may read them. None is left out, so their [redacted](Sight::redacted) copy can be rewound.
    ///
    /// An auditor gets no description, field value or content. A manager gets the edits to what they manage, with the
    /// author; and the reason, if the commit did nothing else. Any other commit is [withheld](Commit::is_withheld).
    pub fn history(&self, commits: Vec<Commit>) -> Vec<Commit> {
        if self.is_administrator() {
            return commits;
        }
        let extent = self.extent(ReadHistory);
        let told = |commit: Commit| match extent {
            Extent::Everywhere => Commit { edits: commit.edits.into_iter().map(in_outline).collect(), ..commit },
            Extent::Managed => self.managed_part(commit),
            Extent::Nowhere => withheld(&commit, Vec::new()),
        };
        commits.into_iter().map(told).collect()
    }

    fn managed_part(&self, commit: Commit) -> Commit {
        let deleted = self.deleted_from_their_care(&commit.edits);
        let manages = |id: ElementId| self.holds(Protect, id) || deleted.contains(&id);
        let seen = |place: &Option<Place>| {
            let Place { parent, name } = place.clone()?;
            let is_known = |&id: &ElementId| self.repository.contains(id) && self.knows(id) || deleted.contains(&id);
            Some(Place { parent: parent.filter(is_known), name })
        };
        let told = |edit: &Edit| match edit {
            Edit::Policy(elements, swap) => {
                let elements = Vec::from_iter(elements.iter().copied().filter(|&id| manages(id)));
                (!elements.is_empty()).then(|| Edit::Policy(elements, swap.clone()))
            }
            Edit::NewDocuments(folders, swap) => {
                let folders = Vec::from_iter(folders.iter().copied().filter(|&id| manages(id)));
                (!folders.is_empty()).then(|| Edit::NewDocuments(folders, swap.clone()))
            }
            &Edit::Place(id, kind, ref swap) => Swap::of(seen(&swap.before), seen(&swap.after))
                .filter(|_| manages(id))
                .map(|it| Edit::Place(id, kind, it)),
            &Edit::Details(id, ref swap) if self.holds(Protect, id) => {
                let swap = Swap::of(self.narrowed(id, &swap.before), self.narrowed(id, &swap.after));
                swap.map(|swap| Edit::Details(id, Box::new(swap)))
            }
            // Who held what on their elements depends on who was who, and on the setting.
            Edit::User(id, Swap { before, after }) => {
                let unmailed = |user: &Option<User>| Some(User { email: String::new(), ..user.clone()? });
                Swap::of(unmailed(before), unmailed(after)).map(|swap| Edit::User(*id, swap))
            }
            Edit::Group(..) | Edit::Members { .. } | Edit::End(..) | Edit::WithoutAcl(_) => Some(edit.clone()),
            Edit::Details(..)
            | Edit::Role(..)
            | Edit::MasterAcl(..)
            | Edit::Guardrail(..)
            | Edit::ApprovalRule(..)
            | Edit::Accepted(..)
            | Edit::Reasons(_)
            | Edit::OwnAcl(_)
            | Edit::Auditor(..)
            | Edit::Identity(..)
            | Edit::Asked(_)
            | Edit::Approved(_)
            | Edit::By(_) => None,
        };
        let mut edits = Vec::from_iter(commit.edits.iter().filter_map(told));
        let Some(summary) = self.summary_of(&edits) else { return withheld(&commit, edits) };
        let is_theirs =
            |edit: &Edit| edit.is_note() || edit.elements().iter().map(|&id| manages(id)).min() == Some(true);
        // A step that found nothing to do leaves no edit, but the reason may still speak of it.
        let names_only_theirs = |asked: &Asked| {
            let is_anothers = |(thing, _): &(Thing, _)| matches!(*thing, Thing::NewDocuments(id) if !manages(id));
            asked.cells.iter().flat_map(|(_, runs)| runs.iter()).all(manages) && !asked.parts.iter().any(is_anothers)
        };
        let reason = if commit.edits.iter().all(is_theirs) && commit.asked().is_none_or(names_only_theirs) {
            commit.reason.clone()
        } else {
            String::new()
        };
        let undid = commit.reversals().iter().map(|undo| (undo.undone, undo.is_partial)).collect();
        edits.extend(commit.approval().cloned().map(Edit::Approved));
        edits.extend(commit.origin().map(Edit::By));
        edits.push(Edit::Asked(Box::new(Asked { undid, ..Asked::default() })));
        Commit { reason, summary, edits, ..commit }
    }

    /// The elements that the edits deleted, that are still gone, and that the actor would manage if they were not.
    fn deleted_from_their_care(&self, edits: &[Edit]) -> FxHashSet<ElementId> {
        let would_manage = |policy: &Policy| self.subject.is_some_and(|who| who.holds(policy).contains(Protect));
        let deleted = edits.iter().filter(
            |edit| matches!(edit, Edit::Policy(_, Swap { before: Some(policy), after: None }) if would_manage(policy)),
        );
        deleted.flat_map(Edit::elements).copied().filter(|&id| !self.repository.contains(id)).collect()
    }

    /// `place` is as the actor is told it, without a container that is hidden from them.
    fn former_path(&self, place: &Place) -> String {
        let container = place.parent.filter(|&id| self.repository.contains(id)).map(|id| self.path(id));
        format!("{}/{}", container.as_deref().unwrap_or("…").trim_end_matches('/'), place.name)
    }

    /// What the edits do to elements, in one line. The commit's own summary may name what the actor cannot see.
    fn summary_of(&self, edits: &[Edit]) -> Option<String> {
        let first = edits.iter().find(|edit| !edit.elements().is_empty())?;
        let mut label = bare(&self.address(first.elements()[0])).to_owned();
        let verb = match first {
            Edit::Place(_, _, Swap { before: Some(old), after: None }) => {
                label = self.former_path(old);
                "Delete"
            }
            Edit::Place(_, _, Swap { before: Some(old), after: Some(new) }) if old.name != new.name => "Rename",
            Edit::Place(_, _, Swap { before: Some(old), .. }) => {
                label = format!("{} to {label}", self.former_path(old));
                "Move"
            }
            Edit::Place(..) => "Create",
            Edit::Policy(..) => "Change the access to",
            Edit::NewDocuments(..) => "Change what new documents get in",
            Edit::User(..)
            | Edit::Group(..)
            | Edit::Members { .. }
            | Edit::Details(..)
            | Edit::WithoutAcl(_)
            | Edit::Role(..)
            | Edit::MasterAcl(..)
            | Edit::Guardrail(..)
            | Edit::ApprovalRule(..)
            | Edit::Accepted(..)
            | Edit::Asked(_)
            | Edit::Approved(_)
            | Edit::By(_)
            | Edit::Reasons(_)
            | Edit::OwnAcl(_)
            | Edit::Auditor(..)
            | Edit::Identity(..)
            | Edit::End(..) => "Edit",
        };
        let elements: FxHashSet<_> = edits.iter().flat_map(Edit::elements).collect();
        Some(match elements.len() - 1 {
            0 => format!("{verb} {label}"),
            others => format!("{verb} {label} and {}", count(others, "other")),
        })
    }
}

fn withheld(commit: &Commit, edits: Vec<Edit>) -> Commit {
    let [actor, reason, summary] = Default::default();
    let at = if edits.is_empty() { 0 } else { commit.at };
    Commit { revision: commit.revision, at, actor, reason, summary, edits }
}

fn in_outline(edit: Edit) -> Edit {
    match edit {
        Edit::Details(id, swap) => {
            Edit::Details(id, Box::new(Swap { before: swap.before.outline(), after: swap.after.outline() }))
        }
        Edit::User(..)
        | Edit::Group(..)
        | Edit::Members { .. }
        | Edit::Place(..)
        | Edit::Policy(..)
        | Edit::WithoutAcl(_)
        | Edit::Role(..)
        | Edit::MasterAcl(..)
        | Edit::Guardrail(..)
        | Edit::ApprovalRule(..)
        | Edit::Accepted(..)
        | Edit::Asked(_)
        | Edit::Approved(_)
        | Edit::By(_)
        | Edit::Reasons(_)
        | Edit::OwnAcl(_)
        | Edit::Auditor(..)
        | Edit::Identity(..)
        | Edit::NewDocuments(..)
        | Edit::End(..) => edit,
    }
}
