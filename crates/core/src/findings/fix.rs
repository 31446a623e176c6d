//! The change that puts a finding right.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Cause, Examiner};
use crate::Permission::{List, Protect, Write};
use crate::{
    AclEdit, Action, Directory, Effect, ElementId, Entry, Permission, Permissions, Policy, Principal, Repository,
    Selection,
};

/// An edit to one element, in a form that lets equal ones be gathered into one assignment.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Step {
    Close,
    Reset,
    Set(Principal, Effect, Permissions),
    Restrict(Permissions),
    Lift(Permissions),
}

impl Step {
    pub fn edit(self, directory: &Directory) -> AclEdit {
        match self {
            Self::Close => AclEdit::SetAcl(Vec::new()),
            Self::Reset => AclEdit::ResetToContainer,
            Self::Set(principal, effect, permissions) => {
                AclEdit::set(directory.reference(principal), effect, permissions)
            }
            Self::Restrict(permissions) => AclEdit::Restrict(permissions),
            Self::Lift(permissions) => AclEdit::Lift(permissions),
        }
    }
}

/// What makes `own` agree with `model` in the permissions that both kinds have. A document keeps its publishers.
pub(crate) fn alignment(own: &Policy, model: &Policy) -> Vec<Step> {
    let shared = own.kind.permissions() & model.kind.permissions();
    let [here, there] = [own, model].map(|policy| policy.acl.clone().unwrap_or_default());
    let mut steps = Vec::new();
    for (is, wanted) in here.differences(&there) {
        for effect in [Effect::Allow, Effect::Deny, Effect::Unset] {
            let changed = (wanted.saying(effect) - is.saying(effect)) & shared;
            steps.extend((!changed.is_empty()).then_some(Step::Set(is.principal, effect, changed)));
        }
    }
    let (added, lifted) = ((model.restricted - own.restricted) & shared, (own.restricted - model.restricted) & shared);
    steps.extend((!added.is_empty()).then_some(Step::Restrict(added)));
    steps.extend((!lifted.is_empty()).then_some(Step::Lift(lifted)));
    steps
}

impl Repository {
    /// The change that puts the cause right on these elements: a finding's, or some of them.
    ///
    /// It leaves out an element where there is nobody obvious to give a permission to, or where LIST is denied or
    /// restricted on purpose, and so may be empty.
    pub fn fix(&self, cause: Cause, elements: &[ElementId]) -> Vec<Action> {
        let mut fixer = Fixer { examiner: Examiner::new(self), state: self, steps: BTreeMap::new() };
        let found: Vec<_> = elements.iter().copied().filter(|&id| fixer.examiner.facts(cause, id).is_some()).collect();
        match (cause, cause.unheld()) {
            (Cause::DiffersFromContainer, _) => fixer.realign(found),
            (Cause::NoAcl, _) => fixer.supply(&found),
            (Cause::NotBrowsable, _) => fixer.open_routes(&found),
            (_, Some(permission)) => fixer.appoint(permission, &found),
            _ => found.into_iter().for_each(|element| fixer.trim(cause, element)),
        }
        let assignment =
            |(step, elements): (Step, Vec<_>)| Action::assign(Selection::of(&elements), step.edit(&self.directory));
        fixer.steps.into_iter().map(assignment).collect()
    }
}

struct Fixer<'a> {
    state: &'a Repository,
    examiner: Examiner<'a>,
    steps: BTreeMap<Step, Vec<ElementId>>,
}

impl Fixer<'_> {
    fn add(&mut self, element: ElementId, steps: impl IntoIterator<Item = Step>) {
        for step in steps {
            self.steps.entry(step).or_default().push(element);
        }
    }

    /// Takes out the entries concerned. What is open for want of an ACL gets an empty one.
    fn trim(&mut self, cause: Cause, element: ElementId) {
        let (Some(policy), Some(facts)) = (self.state.policy(element), self.examiner.facts(cause, element)) else {
            return;
        };
        if policy.acl.is_none() {
            return self.add(element, [Step::Close]);
        }
        let unset =
            |entry: &Entry| Step::Set(entry.principal, Effect::Unset, entry.mentioned() & policy.kind.permissions());
        self.add(element, facts.entries.iter().map(unset));
    }

    /// Closing comes first and resetting runs top down, so a container that is mended too has an ACL to copy by then.
    fn supply(&mut self, elements: &[ElementId]) {
        let state = self.state;
        let mended: FxHashSet<ElementId> = elements.iter().copied().collect();
        let will_have_acl = |id| mended.contains(&id) || state.policy(id).is_some_and(|policy| policy.acl.is_some());
        for &element in elements {
            self.add(
                element,
                [if state.parent(element).is_some_and(will_have_acl) { Step::Reset } else { Step::Close }],
            );
        }
    }

    /// Contents that agree with a drifted container follow it, or mending it would make each of them differ.
    fn realign(&mut self, mut drifted: Vec<ElementId>) {
        let state = self.state;
        drifted.sort_by_cached_key(|&element| state.ancestors(element).count());
        let mut waiting: FxHashSet<ElementId> = drifted.iter().copied().collect();
        let mut known = FxHashMap::default();
        for top in drifted {
            let Some(container) = state.parent(top).filter(|_| waiting.remove(&top)) else { continue };
            let mut pending = vec![top];
            while let Some(element) = pending.pop() {
                let (Some(own @ Policy { acl: Some(_), .. }), Some(model)) =
                    (state.policy(element), state.policy(container))
                else {
                    continue;
                };
                let key = (state.policy_id(element), state.policy_id(container));
                self.add(element, known.entry(key).or_insert_with(|| alignment(own, model)).iter().copied());
                let follows = |child: &ElementId| {
                    waiting.remove(child) || self.examiner.facts(Cause::DiffersFromContainer, *child).is_none()
                };
                pending.extend(state.children(element).iter().copied().filter(follows));
            }
        }
    }

    /// Gives the permission to those who have it next door, or else to those who manage or write the element.
    fn appoint(&mut self, permission: Permission, elements: &[ElementId]) {
        let state = self.state;
        let (mut neighbours, mut known) = (FxHashMap::default(), FxHashMap::default());
        for &element in elements {
            let neighbour =
                *neighbours.entry(state.parent(element)).or_insert_with_key(|&parent: &Option<ElementId>| {
                    let mut tried = FxHashSet::default();
                    let nearby = parent.into_iter().chain(state.children(parent?).iter().copied());
                    nearby.filter(|&id| tried.insert(state.policy_id(id))).find(|&id| {
                        state.policy(id).is_some_and(|policy| {
                            policy.entries().iter().any(|entry| entry.allow.contains(permission))
                                && !self.examiner.is_unheld(policy, permission)
                        })
                    })
                });
            let key = (state.policy_id(element), neighbour.map(|id| state.policy_id(id)));
            let chosen = known.entry(key).or_insert_with(|| self.appointees(permission, element, neighbour));
            self.add(element, chosen.iter().map(|&who| Step::Set(who, Effect::Allow, permission.into())));
        }
    }

    fn appointees(&self, permission: Permission, element: ElementId, neighbour: Option<ElementId>) -> Vec<Principal> {
        let Some(own) = self.state.policy(element) else { return Vec::new() };
        let sources = [(neighbour, permission), (Some(element), Protect), (Some(element), Write)];
        let candidates = sources.into_iter().filter_map(|(source, held)| {
            let entries = self.state.policy(source?)?.entries().iter().filter(|entry| entry.allow.contains(held));
            let is_fit = |&who: &Principal| {
                own.entry(who).effect(permission) == Effect::Unset
                    && !self.examiner.is_universal(who)
                    && self.examiner.staleness(who).is_none()
            };
            Some(entries.map(|entry| entry.principal).filter(is_fit).collect::<Vec<_>>())
        });
        let works = |chosen: &Vec<Principal>| {
            let added = chosen.iter().map(|&who| own.entry(who).with(Effect::Allow, permission.into()));
            let acl = Some(own.entries().iter().copied().chain(added).collect());
            !self.examiner.is_unheld(&Policy { acl, ..*own }, permission)
        };
        candidates.into_iter().find(works).unwrap_or_default()
    }

    /// Allows the readers LIST on each container above that some of them cannot list.
    fn open_routes(&mut self, elements: &[ElementId]) {
        let state = self.state;
        let (mut seen, mut known) = (FxHashSet::default(), FxHashMap::default());
        for &element in elements {
            let Some(facts) = self.examiner.facts(Cause::NotBrowsable, element) else { continue };
            for reader in facts.entries.iter().map(|entry| entry.principal) {
                for above in state.ancestors(element).take_while(|&above| seen.insert((above, reader))) {
                    let cohort = &self.examiner.cohort;
                    let helps = |policy: &Policy| {
                        !policy.restricted.contains(List)
                            && policy.entry(reader).effect(List) == Effect::Unset
                            && !cohort.members(reader).is_subset(&cohort.holders(Some(policy), List))
                    };
                    if *known
                        .entry((state.policy_id(above), reader))
                        .or_insert_with(|| state.policy(above).is_some_and(helps))
                    {
                        self.add(above, [Step::Set(reader, Effect::Allow, List.into())]);
                    }
                }
            }
        }
    }
}
