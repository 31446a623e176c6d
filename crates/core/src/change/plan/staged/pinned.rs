//! Actions that wait, with what each of their names meant, so that none comes to mean a namesake.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::names::Sort;
use crate::wording::quote;
use crate::{Action, ElementId, ElementRef, Error, Metadata, Principal, Repository, Sight};

/// Actions as they were written, and who or what each name in them stood for then. `None` is nothing.
///
/// It is made with no regard to sight, so only [`Pinned::known_to`] may be shown to its author.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Pinned {
    actions: Vec<Action>,
    users: BTreeMap<String, Option<Principal>>,
    groups: BTreeMap<String, Option<Principal>>,
    elements: BTreeMap<String, Option<ElementId>>,
}

impl Repository {
    /// Notes what the actions' names mean in this state.
    pub fn pin(&self, mut actions: Vec<Action>) -> Pinned {
        let (mut users, mut groups, mut elements) = (BTreeMap::new(), BTreeMap::new(), BTreeMap::new());
        for action in &mut actions {
            action.visit_names(&mut |sort, name| match sort {
                Sort::User => drop(users.insert(name.clone(), self.called(sort, name))),
                Sort::Group => drop(groups.insert(name.clone(), self.called(sort, name))),
                Sort::Field | Sort::Role | Sort::MasterAcl => {}
            });
            elements.extend(references(action).iter().map(|it| (it.to_string(), self.resolve(it).ok())));
        }
        Pinned { actions, users, groups, elements }
    }

    fn called(&self, sort: Sort, id: &str) -> Option<Principal> {
        match sort {
            Sort::User => self.directory.find_user(id).map(Principal::from),
            _ => self.directory.find_group(id).map(Principal::from),
        }
    }
}

impl Pinned {
    /// The actions that mean in `state` what these meant when they were pinned, or why there are none.
    pub fn actions_in(&self, state: &Repository) -> Result<Vec<Action>, Error> {
        let mut actions = self.with_present_people(state)?;
        let has_moved = |reference: &ElementRef| {
            self.elements.get(&reference.to_string()).is_some_and(|&meant| meant != state.resolve(reference).ok())
        };
        // After a step that rearranges elements, a path may mean what that step put there.
        let mut is_rearranged = false;
        for action in &mut actions {
            for target in targets(action).into_iter().filter(|target| !is_rearranged && has_moved(target)) {
                if let Some(&Some(meant)) = self.elements.get(&target.to_string())
                    && state.contains(meant)
                {
                    *target = meant.into();
                }
            }
            if let Some(lost) = references(action).into_iter().find(has_moved) {
                return Err(no_longer(&lost.to_string()));
            }
            is_rearranged |= matches!(action, Action::Rename { .. } | Action::Move { .. } | Action::Delete { .. });
        }
        Ok(actions)
    }

    /// The actions for their author, whom they tell nothing hidden: as written, but for renames that they may know of.
    pub fn known_to(&self, sight: &Sight) -> Vec<Action> {
        let followed = match sight.may(crate::Capability::SeePeople) {
            _ if sight.sees_everything => self.actions_in(sight.repository).ok(),
            true => self.with_present_people(sight.repository).ok(),
            false => None,
        };
        followed.unwrap_or_else(|| self.actions.clone())
    }

    /// The elements that it acts on. Empty if it also changes what is not an element's, such as a group or a rule.
    pub fn places(&self) -> BTreeSet<ElementId> {
        let mut places = BTreeSet::new();
        for mut action in self.actions.iter().filter(|it| !matches!(it, Action::LimitGrants { .. })).cloned() {
            if targets(&mut action).is_empty() {
                return BTreeSet::new();
            }
            places.extend(action.elements().iter().filter_map(|it| *self.elements.get(&it.to_string())?));
        }
        places
    }

    fn with_present_people(&self, state: &Repository) -> Result<Vec<Action>, Error> {
        let mut renames = FxHashMap::default();
        for (sort, prefix, pins) in [(Sort::User, "user", &self.users), (Sort::Group, "group", &self.groups)] {
            for (id, &meant) in pins.iter().filter(|&(id, &meant)| meant != state.called(sort, id)) {
                let meant = meant.filter(|&who| state.directory.contains(who));
                let meant = meant.ok_or_else(|| no_longer(&format!("{prefix}:{id}")))?;
                renames.insert(sort.name(id), state.directory.id_of(meant));
            }
        }
        let mut actions = self.actions.clone();
        Action::rename(&mut actions, renames);
        Ok(actions)
    }
}

fn no_longer(name: &str) -> Error {
    Error::conflict(format!("{} is no longer what it was when this was asked for", quote(name)))
        .with_hint("decline the request, so that it can be made afresh")
}

/// The references of an action on elements, which can follow those wherever they go.
fn targets(action: &mut Action) -> Vec<&mut ElementRef> {
    match action {
        Action::Assign(assignment) => assignment.to.elements.iter_mut().collect(),
        Action::AssignExcept { assignment, except, .. } | Action::AssignNewDocuments { assignment, except } => {
            assignment.to.elements.iter_mut().chain(except).collect()
        }
        Action::Create { parent, .. } => parent.iter_mut().collect(),
        Action::Move { element, to, .. } => vec![element, to],
        Action::Copy { element, to, .. } => to.iter_mut().chain([element]).collect(),
        Action::File { document, category } | Action::Unfile { document, category } => vec![document, category],
        Action::Rename { element, .. } | Action::Delete { element } | Action::Describe { element, .. } => vec![element],
        Action::Publish { document, .. } | Action::Withdraw { document } => vec![document],
        _ => Vec::new(),
    }
}

/// Every element that an action names, in its metadata and its bundle too.
fn references(action: &Action) -> Vec<ElementRef> {
    let mut all = Vec::from_iter(action.elements().into_iter().cloned());
    match action {
        Action::Describe { set, .. } => all.extend(links(set)),
        Action::Import { bundle, .. } => {
            all.extend(bundle.guardrails.iter().map(|guardrail| guardrail.under.clone()));
            all.extend(bundle.approval_rules.iter().map(|rule| rule.under.clone()));
            all.extend(bundle.accepted_findings.iter().flat_map(|accepted| accepted.elements.clone()));
            for element in &bundle.elements {
                all.push(ElementRef::Path(format!("{}:{}", element.kind, element.path)));
                all.extend(element.categories.iter().flatten().cloned());
                all.extend(element.details.iter().flat_map(|details| links(details)));
            }
        }
        _ => {}
    }
    all
}

fn links(metadata: &Metadata) -> impl Iterator<Item = ElementRef> {
    let Metadata { doc_type, layout, fields, styles, values, .. } = metadata;
    let single = [doc_type, layout].into_iter().flatten().flatten();
    let valued = values.keys().map(|field| ElementRef::Path(format!("field:/{field}")));
    single.chain([fields, styles].into_iter().flatten().flatten()).cloned().chain(valued)
}
