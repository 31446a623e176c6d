//! Edits that change what a step means without its overwriting them.
//!
//! They are an edit to a role or master ACL that it applies, and whatever has made one of its names or paths another
//! thing's: a deletion, a creation or a move.

use rustc_hash::FxHashSet;

use super::Part;
use super::names::{Name, Sort};
use crate::{Action, Commit, Edit, ElementId, ElementRef, Kind, Repository, Revision, Swap};

/// What an edit takes from under a step that names it.
enum Premise<'a> {
    Named(Name),
    /// An element that has come to a new path, and the name that it had within its old one.
    Placed(ElementId, Option<&'a str>),
}

pub(super) struct Premises<'a> {
    now: &'a Repository,
    all: Vec<(&'a Commit, &'a Edit, Premise<'a>)>,
}

impl<'a> Premises<'a> {
    pub fn new(now: &'a Repository, news: &[&'a Commit], actions: &[Action]) -> Self {
        let has_paths = |action: &Action| matches!(action, Action::Import { .. }) || paths(action).next().is_some();
        let has_paths = actions.iter().any(has_paths);
        let premise = |edit: &'a Edit| {
            Some(Premise::Named(match edit {
                Edit::Role(key, _) => Sort::Role.name(key),
                Edit::MasterAcl(key, _) => Sort::MasterAcl.name(key),
                Edit::User(_, swap) => Sort::User.name(&come_or_gone(swap)?.id),
                Edit::Group(_, swap) => Sort::Group.name(&come_or_gone(swap)?.id),
                Edit::Place(_, Kind::Field, Swap { before: Some(old), after: None }) => Sort::Field.name(&old.name),
                Edit::Place(id, _, Swap { before, .. }) if has_paths => {
                    return Some(Premise::Placed(*id, before.as_ref().map(|old| &*old.name)));
                }
                _ => return None,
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
        let mut parts: Vec<Part> = Vec::new();
        for &(commit, edit, ref premise) in unseen {
            let is_its_own = match premise {
                Premise::Named(name) => names.contains(name),
                Premise::Placed(id, old) => reached.contains(id) || old.is_some_and(|name| segments.contains(name)),
            };
            match parts.last_mut() {
                _ if !is_its_own => {}
                Some((last, edits)) if std::ptr::eq(*last, commit) => edits.push(edit.clone()),
                _ => parts.push((commit, vec![edit.clone()])),
            }
        }
        parts
    }
}

fn come_or_gone<T>(swap: &Swap<Option<T>>) -> Option<&T> {
    swap.before.as_ref().xor(swap.after.as_ref())
}

fn paths(action: &Action) -> impl Iterator<Item = &ElementRef> {
    action.elements().into_iter().filter(|element| matches!(element, ElementRef::Path(_)))
}
