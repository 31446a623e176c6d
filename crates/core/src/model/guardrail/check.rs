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
        self.violations_of(&self.guardrails_by(before, false))
    }

    fn violations_of(&self, guardrails: &[&Guardrail]) -> Vec<Violation> {
        if guardrails.is_empty() {
            return Vec::new();
        }
        let tops = tops(guardrails);
        let classes = classify([self, self], &tops, &covered(self, &tops));
        judge(None, self, guardrails, &classes, self.directory.users_in(GroupId::EVERYONE))
    }

    /// The guardrails whose terms `before` has too, under whatever name; or the others.
    fn guardrails_by(&self, before: &Self, is_known: bool) -> Vec<&Guardrail> {
        let terms = |of: &Guardrail| (of.rule == Rule::Never, of.principal, of.permissions.bits(), of.under);
        let known = distinct(before.guardrails().map(terms));
        self.guardrails().filter(|guardrail| known.binary_search(&terms(guardrail)).is_ok() == is_known).collect()
    }

    /// The violations that are here and were not in `before`, of the guardrails that both states have.
    pub(crate) fn violations_added(&self, before: &Self, edits: &[Edit]) -> Vec<Violation> {
        let mut guardrails = self.guardrails_by(before, true);
        if guardrails.is_empty() {
            return Vec::new();
        }
        let (mut reach, all_tops) = (Reach::new(before, self), tops(&guardrails));
        let mut classes = classify([before, self], &all_tops, &edited(self, edits));
        for &Class { first, .. } in &classes {
            let enters =
                lineage(self, first).any(|top| all_tops.contains(top.index()) && !before.is_within(first, top));
            reach.across(before.policy(first).filter(|_| !enters), self.policy(first));
        }
        let (goes_beyond_policies, users) = (reach.goes_beyond_policies(), reach.into_users());
        if goes_beyond_policies {
            // Only what is under a guardrail about one of those users has to be looked through.
            let cohort = Cohort::new(self, &users);
            guardrails.retain(|guardrail| !cohort.members(guardrail.principal).is_clear());
            let tops = tops(&guardrails);
            classes = classify([before, self], &tops, &covered(self, &tops));
        }
        judge(Some(before), self, &guardrails, &classes, &users)
    }
}

/// The elements that the guardrails name, as bits by id.
fn tops(guardrails: &[&Guardrail]) -> FixedBitSet {
    guardrails.iter().map(|guardrail| guardrail.under.index()).collect()
}

/// The element, then each container above it.
fn lineage(state: &Repository, element: ElementId) -> impl Iterator<Item = ElementId> {
    std::iter::once(element).chain(state.ancestors(element))
}

/// Every element that is one of `tops`, or lives in one.
fn covered(state: &Repository, tops: &FixedBitSet) -> Vec<ElementId> {
    let is_outermost = |&top: &ElementId| !state.ancestors(top).any(|above| tops.contains(above.index()));
    tops.ones().map(ElementId::at).filter(is_outermost).flat_map(|top| state.subtree(top)).collect()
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
            | Edit::End(..) => {}
        }
    }
    elements
}

/// Sorts the covered ones among `elements` into classes. The nearest guarded element above tells which rules apply.
fn classify(states: [&Repository; 2], tops: &FixedBitSet, elements: &[ElementId]) -> Vec<Class> {
    let is_guarded = |id: &ElementId| tops.contains(id.index());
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
    let (tops, mut under) = (tops(guardrails), FxHashMap::<ElementId, Vec<&Class>>::default());
    for class in classes {
        for top in lineage(after, class.first).filter(|top| tops.contains(top.index())) {
            under.entry(top).or_default().push(class);
        }
    }
    let violation = |&guardrail: &&Guardrail| {
        let classes = under.get(&guardrail.under)?;
        let was = earlier.as_ref().map(|(state, cohort)| Watch::new(guardrail, state, cohort));
        let is = Some(Watch::new(guardrail, after, &later)).filter(|watch| !watch.members.is_clear())?;
        let (mut people, mut elements, mut example) = (FixedBitSet::new(), 0, None);
        for (class, policy) in classes.iter().filter_map(|class| Some((class, after.policy(class.first)?))) {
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
