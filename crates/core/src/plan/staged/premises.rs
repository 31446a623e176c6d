//! Edits that change what a step means without its overwriting them.
//!
//! They are an edit to a role or master ACL that it applies, the deletion of someone whom it names and whose name may
//! now be another's, and for an import, a move of something that its file names by path.

use rustc_hash::FxHashSet;

use super::Part;
use super::names::{Name, Sort};
use crate::{Action, Commit, Edit, Kind, Revision, Swap};

/// What an edit takes from under a step that names it.
enum Premise<'a> {
    Named(Name),
    /// A name within a path.
    Segment(&'a str),
}

pub(super) struct Premises<'a>(Vec<(&'a Commit, &'a Edit, Premise<'a>)>);

impl<'a> Premises<'a> {
    pub fn new(news: &[&'a Commit], actions: &[Action]) -> Self {
        let has_paths = actions.iter().any(|action| matches!(action, Action::Import { .. }));
        let premise = |edit: &'a Edit| {
            Some(Premise::Named(match edit {
                Edit::Role(key, _) => Sort::Role.name(key),
                Edit::MasterAcl(key, _) => Sort::MasterAcl.name(key),
                Edit::User(_, Swap { before: Some(user), after: None }) => Sort::User.name(&user.id),
                Edit::Group(_, Swap { before: Some(group), after: None }) => Sort::Group.name(&group.id),
                Edit::Place(_, Kind::Field, Swap { before: Some(old), after: None }) => Sort::Field.name(&old.name),
                Edit::Place(_, _, Swap { before: Some(old), .. }) if has_paths => {
                    return Some(Premise::Segment(&old.name));
                }
                _ => return None,
            }))
        };
        let edits = news.iter().flat_map(|&commit| commit.edits.iter().map(move |edit| (commit, edit)));
        Self(edits.filter_map(|(commit, edit)| Some((commit, edit, premise(edit)?))).collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Those of one step that were committed after revision `seen`.
    pub fn of(&self, action: &Action, seen: Revision) -> Vec<Part<'a>> {
        let unseen = &self.0[self.0.partition_point(|(commit, ..)| commit.revision <= seen)..];
        if unseen.is_empty() {
            return Vec::new();
        }
        let (mut names, mut segments) = (FxHashSet::default(), FxHashSet::default());
        action.clone().visit_names(&mut |sort, name| _ = names.insert(sort.name(name)));
        if let Action::Import { bundle, .. } = action {
            segments.extend(bundle.elements.iter().flat_map(|element| element.path.split('/')));
        }
        let mut parts: Vec<Part> = Vec::new();
        for &(commit, edit, ref premise) in unseen {
            let is_its_own = match premise {
                Premise::Named(name) => names.contains(name),
                Premise::Segment(name) => segments.contains(name),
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
