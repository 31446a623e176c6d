//! Finding violations: all that there are, or only those that a change adds, at a cost that follows the change.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::{Guardrail, Rule, Violation};
use crate::change::impact::Reach;
use crate::decide::cohort::Cohort;
use crate::state::order::distinct;
use crate::wording::bare;
use crate::{Edit, ElementId, GroupId, Permission, Policy, Repository, Swap, UserId};

/// Elements that have the same policy and are covered by the same guardrails, both before and after.
struct Class {
    first: ElementId,
    size: usize,
}

impl Repository {
    /// Every guardrail that is broken, by name.
    pub fn violations(&self) -> Vec<Violation> {
        self.violations_of(&Vec::from_iter(self.guardrails()))
    }

    /// Those of the guardrails that `before` lacks, whoever has broken them.
    pub(crate) fn violations_of_new_guardrails(&self, before: &Self) -> Vec<Violation> {
        self.violations_of(&Vec::from_iter(self.guardrails().filter(|guardrail| !before.has_terms_of(guardrail))))
    }

    fn violations_of(&self, guardrails: &[&Guardrail]) -> Vec<Violation> {
        if guardrails.is_empty() {
            return Vec::new();
        }
        let classes = classify([self, self], guardrails, &covered(self, guardrails));
        judge(None, self, guardrails, &classes, self.directory.users_in(GroupId::EVERYONE))
    }

    /// Whether some guardrail here says the same, under whatever name.
    fn has_terms_of(&self, guardrail: &Guardrail) -> bool {
        let terms = |of: &Guardrail| (of.rule, of.principal, of.permissions, of.under);
        self.guardrails().any(|own| terms(own) == terms(guardrail))
    }

    /// The violations that are here and were not in `before`, of the guardrails that both states have.
    pub(crate) fn violations_added(&self, before: &Self, edits: &[Edit]) -> Vec<Violation> {
        let guardrails: Vec<_> = self.guardrails().filter(|guardrail| before.has_terms_of(guardrail)).collect();
        if guardrails.is_empty() {
            return Vec::new();
        }
        let mut reach = Reach::new(before, self);
        let elements = if reach.goes_beyond_policies() { covered(self, &guardrails) } else { edited(self, edits) };
        let classes = classify([before, self], &guardrails, &elements);
        for &Class { first, .. } in &classes {
            let enters = |rail: &&Guardrail| self.is_within(first, rail.under) && !before.is_within(first, rail.under);
            reach.across(before.policy(first).filter(|_| !guardrails.iter().any(enters)), self.policy(first));
        }
        judge(Some(before), self, &guardrails, &classes, &reach.into_users())
    }
}

/// Every element that a guardrail covers.
fn covered(state: &Repository, guardrails: &[&Guardrail]) -> Vec<ElementId> {
    let tops = distinct(guardrails.iter().map(|guardrail| guardrail.under));
    let outermost = tops.iter().filter(|&&top| !state.ancestors(top).any(|above| tops.contains(&above)));
    outermost.flat_map(|&top| state.subtree(top)).collect()
}

/// The elements that were created, moved or given another policy. Some may repeat.
fn edited(state: &Repository, edits: &[Edit]) -> Vec<ElementId> {
    let mut elements = Vec::new();
    for edit in edits {
        match edit {
            Edit::Policy(changed, Swap { after: Some(_), .. }) => elements.extend(changed),
            Edit::Place(id, _, Swap { before: Some(old), after: Some(new) }) if old.parent != new.parent => {
                elements.extend(state.subtree(*id));
            }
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
            | Edit::Accepted(..)
            | Edit::Asked(_)
            | Edit::By(_)
            | Edit::OwnAcl(_)
            | Edit::Auditor(..) => {}
        }
    }
    elements
}

/// Sorts the covered ones among `elements` into classes. The nearest guarded element above tells which rules apply.
fn classify(states: [&Repository; 2], guardrails: &[&Guardrail], elements: &[ElementId]) -> Vec<Class> {
    let is_guarded = |id: &ElementId| guardrails.iter().any(|guardrail| guardrail.under == *id);
    let mut nearest = [(); 2].map(|()| FxHashMap::default());
    let mut seen = FixedBitSet::with_capacity(states[1].id_bound());
    let (mut classes, mut class_of) = (Vec::new(), FxHashMap::default());
    for &element in elements.iter().filter(|element| !seen.put(element.index())) {
        let key = [0, 1].map(|side| {
            let state = states[side];
            let above = || state.ancestors(element).find(is_guarded);
            let guard = Some(element).filter(is_guarded);
            (
                guard.or_else(|| *nearest[side].entry(state.parent(element)).or_insert_with(above)),
                state.policy_id(element),
            )
        });
        if key[1].0.is_some() {
            let class = *class_of.entry(key).or_insert(classes.len());
            match classes.get_mut(class) {
                Some(Class { size, .. }) => *size += 1,
                None => classes.push(Class { first: element, size: 1 }),
            }
        }
    }
    classes
}

/// One guardrail in one state.
struct Watch<'a> {
    guardrail: &'a Guardrail,
    state: &'a Repository,
    cohort: &'a Cohort<'a>,
    members: FixedBitSet,
}

impl<'a> Watch<'a> {
    fn new(guardrail: &'a Guardrail, state: &'a Repository, cohort: &'a Cohort<'a>) -> Self {
        Self { guardrail, state, cohort, members: cohort.members(guardrail.principal) }
    }

    /// The element's policy, if the guardrail covers it.
    fn policy(&self, element: ElementId) -> Option<&'a Policy> {
        self.state.policy(element).filter(|_| self.state.is_within(element, self.guardrail.under))
    }

    fn offenders(&self, policy: &Policy, permission: Permission) -> FixedBitSet {
        let (holders, mut offenders) = (self.cohort.holders(Some(policy), permission), self.members.clone());
        match self.guardrail.rule {
            Rule::Never => offenders.intersect_with(&holders),
            Rule::Always => offenders.difference_with(&holders),
        }
        offenders
    }
}

fn judge(
    before: Option<&Repository>,
    after: &Repository,
    guardrails: &[&Guardrail],
    classes: &[Class],
    users: &[UserId],
) -> Vec<Violation> {
    if classes.is_empty() {
        return Vec::new();
    }
    let (earlier, later) = (before.map(|state| (state, Cohort::new(state, users))), Cohort::new(after, users));
    let violation = |&guardrail: &&Guardrail| {
        let was = earlier.as_ref().map(|(state, cohort)| Watch::new(guardrail, state, cohort));
        let is = Some(Watch::new(guardrail, after, &later)).filter(|watch| !watch.members.is_clear())?;
        let (mut people, mut elements, mut example) = (FixedBitSet::new(), 0, None);
        for (class, policy) in classes.iter().filter_map(|class| Some((class, is.policy(class.first)?))) {
            let mut is_broken = false;
            for permission in (guardrail.permissions & policy.kind.permissions()).iter() {
                let mut offenders = is.offenders(policy, permission);
                if let Some(was) = was.as_ref().filter(|_| !offenders.is_clear())
                    && let Some(policy) = was.policy(class.first)
                {
                    offenders.difference_with(&was.offenders(policy, permission));
                }
                if let Some(bit) = offenders.minimum() {
                    is_broken = true;
                    example.get_or_insert((users[bit], permission, class.first));
                    people.union_with(&offenders);
                }
            }
            elements += if is_broken { class.size } else { 0 };
        }
        let (user, permission, element) = example?;
        let (who, rule, address) = (after.directory.id_of(user), guardrail.rule, after.address(element));
        let verb = if before.is_some() { format!("would {}", rule.breach()) } else { format!("{}s", rule.breach()) };
        let example = format!("{who} {verb} {permission} on {}", bare(&address));
        let (guardrail, people) = (guardrail.name.clone(), people.count_ones(..));
        Some(Violation { guardrail, rule, people, elements, user, permission, element, example })
    };
    guardrails.iter().filter_map(violation).collect()
}
