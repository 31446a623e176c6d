//! Edits that change what a step means without its overwriting them.
//!
//! They are an edit to a role, master ACL or ACL that it copies, or to an ACL whose finding it accepts; the
//! deactivation of a successor; and whatever has made one of its names or paths another thing's.

use rustc_hash::FxHashSet;

use super::names::{Name, Sort};
use super::{Part, by_commit};
use crate::{
    AclEdit, AclsFrom, Action, Actor, Cause, Commit, Edit, ElementId, ElementRef, Kind, Principal, Repository,
    Revision, Swap,
};

/// What an edit takes from under a step that names it.
enum Premise<'a> {
    Named(Name),
    /// An element that has come to a new path, and the name that it had within its old one.
    Placed(ElementId, Option<&'a str>),
    /// The ACLs of the edit's elements.
    Acls,
    Deactivated(Principal),
}

pub(super) struct Premises<'a> {
    now: &'a Repository,
    all: Vec<(&'a Commit, &'a Edit, Premise<'a>)>,
}

impl<'a> Premises<'a> {
    pub fn new(now: &'a Repository, news: &[&'a Commit], actions: &[Action]) -> Self {
        let has_paths = |action: &Action| matches!(action, Action::Import { .. }) || paths(action).next().is_some();
        let (has_paths, reads_acls) = (actions.iter().any(has_paths), actions.iter().any(reads_acls));
        let premise = |edit: &'a Edit| {
            Some(Premise::Named(match edit {
                Edit::Role(key, _) => Sort::Role.name(key),
                Edit::MasterAcl(key, _) => Sort::MasterAcl.name(key),
                Edit::User(id, Swap { before: Some(old), after: Some(new) }) => {
                    return (old.active && !new.active).then_some(Premise::Deactivated((*id).into()));
                }
                Edit::User(_, swap) => Sort::User.name(&come_or_gone(swap)?.id),
                Edit::Group(_, swap) => Sort::Group.name(&come_or_gone(swap)?.id),
                Edit::Place(_, Kind::Field, Swap { before: Some(old), after: None }) => Sort::Field.name(&old.name),
                Edit::Place(id, _, Swap { before, .. }) if has_paths => {
                    return Some(Premise::Placed(*id, before.as_ref().map(|old| &*old.name)));
                }
                Edit::Policy(_, Swap { before: Some(_), after: Some(_) })
                | Edit::NewDocuments(_, Swap { before: Some(_), after: Some(_) })
                    if reads_acls =>
                {
                    return Some(Premise::Acls);
                }
                Edit::Members { .. }
                | Edit::Place(..)
                | Edit::Policy(..)
                | Edit::Details(..)
                | Edit::WithoutAcl(_)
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
                | Edit::End(..) => return None,
            }))
        };
        let edits = news.iter().flat_map(|&commit| commit.edits.iter().map(move |edit| (commit, edit)));
        Self { now, all: edits.filter_map(|(commit, edit)| Some((commit, edit, premise(edit)?))).collect() }
    }

    pub fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    /// Those of one step that were committed after revision `seen`.
    pub fn of(&self, action: &Action, seen: Revision) -> Vec<Part<'a>> {
        let unseen = &self.all[self.all.partition_point(|(commit, ..)| commit.revision <= seen)..];
        if unseen.is_empty() {
            return Vec::new();
        }
        let (mut names, mut segments) = (FxHashSet::default(), FxHashSet::default());
        action.clone().visit_names(&mut |sort, name| _ = names.insert(sort.name(name)));
        if let Action::Import { bundle, .. } = action {
            segments.extend(bundle.elements.iter().flat_map(|element| element.path.split('/')));
        }
        let reached = FxHashSet::from_iter(paths(action).filter_map(|path| self.now.resolve(path).ok()));
        let read = if reads_acls(action) { self.acls_read_by(action) } else { FxHashSet::default() };
        let successor = action.succession().and_then(|[_, name]| self.now.directory.resolve(name).ok());
        let own = |edit: &Edit, premise: &Premise| {
            let is_its_own = match (premise, edit) {
                (Premise::Named(name), _) => names.contains(name),
                (Premise::Placed(id, old), _) => reached.contains(id) || old.is_some_and(|it| segments.contains(it)),
                (Premise::Deactivated(user), _) => successor == Some(*user),
                (Premise::Acls, Edit::Policy(elements, swap)) if !read.is_empty() => {
                    let elements = Vec::from_iter(elements.iter().copied().filter(|id| read.contains(id)));
                    return (!elements.is_empty()).then(|| Edit::Policy(elements, swap.clone()));
                }
                (Premise::Acls, Edit::NewDocuments(folders, swap))
                    if !matches!(action, Action::AcceptFinding { .. }) =>
                {
                    let folders = Vec::from_iter(folders.iter().copied().filter(|id| read.contains(id)));
                    return (!folders.is_empty()).then(|| Edit::NewDocuments(folders, swap.clone()));
                }
                (Premise::Acls, _) => false,
            };
            is_its_own.then(|| edit.clone())
        };
        by_commit(unseen.iter().filter_map(|(commit, edit, premise)| Some((*commit, vec![own(edit, premise)?]))))
    }

    /// For a step that [`reads_acls`], the elements whose ACLs those are.
    fn acls_read_by(&self, action: &Action) -> FxHashSet<ElementId> {
        let (now, resolve) = (self.now, |element| self.now.resolve(element).ok());
        match action {
            Action::Assign(assignment) | Action::AssignExcept { assignment, .. } => {
                let targets = FxHashSet::from_iter(now.select(Actor::Operator, &assignment.to).unwrap_or_default());
                targets.iter().filter_map(|&id| now.parent(id)).filter(|above| !targets.contains(above)).collect()
            }
            Action::Move { to, .. } | Action::Copy { to: Some(to), .. } => resolve(to).into_iter().collect(),
            Action::Copy { element, .. } => resolve(element).and_then(|id| now.parent(id)).into_iter().collect(),
            Action::AcceptFinding { cause, elements } => {
                let containers = match cause {
                    Cause::DiffersFromContainer => 1,
                    Cause::NotBrowsable => usize::MAX,
                    _ => 0,
                };
                elements
                    .iter()
                    .filter_map(resolve)
                    .flat_map(|id| now.ancestors(id).take(containers).chain([id]))
                    .collect()
            }
            _ => FxHashSet::default(),
        }
    }
}

/// Whether the step was chosen for what some ACL says. A new element takes its container's, whatever that says.
fn reads_acls(action: &Action) -> bool {
    match action {
        Action::Assign(it) | Action::AssignExcept { assignment: it, .. } => it.edit == AclEdit::ResetToContainer,
        Action::Move { acls, .. } | Action::Copy { acls, .. } => *acls == AclsFrom::Target,
        other => matches!(other, Action::AcceptFinding { .. }),
    }
}

fn come_or_gone<T>(swap: &Swap<Option<T>>) -> Option<&T> {
    swap.before.as_ref().xor(swap.after.as_ref())
}

fn paths(action: &Action) -> impl Iterator<Item = &ElementRef> {
    action.elements().into_iter().filter(|element| matches!(element, ElementRef::Path(_)))
}
