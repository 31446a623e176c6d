//! Dividing elements into items. A stored review is read through this, so what it gives for a state must never change.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::{Item, Topic};
use crate::Permission::Publish;
use crate::decide::cohort::Cohort;
use crate::state::order::distinct;
use crate::{ElementId, Kind, Permission, Permissions, Policy, PolicyId, Repository};

/// Elements that are sure to share an item: containers with the same access, or their contents that have one policy.
struct Part {
    item: Item,
    policy: PolicyId,
    /// For contents, the part of their containers.
    within: Option<usize>,
}

/// The items in tree order, with no lines counted yet; and by element, the position of its item.
pub(super) fn divide(state: &Repository, places: &[ElementId], judge: &mut Judge) -> (Vec<Item>, Vec<Option<u32>>) {
    let (parts, mut owners) = parts(state, places, judge);
    // Contents that have their containers' access may still differ in PUBLISH. The most common of them set the measure.
    let agrees = Vec::from_iter(parts.iter().map(|part| {
        part.within.is_some_and(|within| judge.is_same([part.policy, parts[within].policy], Permissions::ALL - Publish))
    }));
    let mut models: Vec<Option<&Part>> = vec![None; parts.len()];
    for (part, within) in
        parts.iter().zip(&agrees).filter_map(|(part, &agrees)| Some((part, part.within.filter(|_| agrees)?)))
    {
        if models[within].is_none_or(|model| model.item.elements < part.item.elements) {
            models[within] = Some(part);
        }
    }
    let (mut items, mut positions) = (Vec::<Item>::new(), Vec::<usize>::new());
    for (part, agrees) in parts.iter().zip(agrees) {
        let model = part.within.filter(|_| agrees).and_then(|within| Some((within, models[within]?)));
        match model.filter(|(_, model)| judge.is_same([part.policy, model.policy], Publish.into())) {
            Some((within, model)) => {
                let item = &mut items[positions[within]];
                item.elements += part.item.elements;
                item.policies.push(part.policy);
                item.document = model.item.samples().next();
                positions.push(positions[within]);
            }
            None => {
                positions.push(items.len());
                items.push(part.item.clone());
            }
        }
    }
    owners.iter_mut().flatten().for_each(|owner| *owner = positions[*owner as usize] as u32);
    (items, owners)
}

/// In tree order; and by element, the position of its part.
fn parts(state: &Repository, places: &[ElementId], judge: &mut Judge) -> (Vec<Part>, Vec<Option<u32>>) {
    let (mut parts, mut owners) = (Vec::<Part>::new(), vec![None::<u32>; state.id_bound()]);
    let (places, mut alike) = (distinct(places.iter().copied()), FxHashMap::default());
    let is_topmost = |&place: &ElementId| state.ancestors(place).all(|above| places.binary_search(&above).is_err());
    for element in places.iter().copied().filter(is_topmost).flat_map(|top| state.subtree(top)) {
        let (policy, next) = (state.policy_id(element), parts.len());
        let above = state.parent(element).and_then(|parent| owners[parent.index()]).map(|part| part as usize);
        let within = above.filter(|_| state.kind(element).is_some_and(|kind| !kind.is_container()));
        let position = match (within, above) {
            (Some(within), _) => *alike.entry((within, policy)).or_insert(next),
            (_, Some(above)) if judge.is_same([policy, parts[above].policy], Permissions::ALL) => above,
            _ => next,
        };
        if position == next {
            let item =
                Item { topic: Topic::Place(element), elements: 0, lines: 0, policies: Vec::new(), document: None };
            parts.push(Part { item, policy, within });
        }
        owners[element.index()] = Some(position as u32);
        let item = &mut parts[position].item;
        item.elements += 1;
        if let Err(slot) = item.policies.binary_search(&policy) {
            item.policies.insert(slot, policy);
        }
    }
    (parts, owners)
}

/// Tells who has access, and whether two policies give the same, working each thing out once. Administrators do not count.
pub(super) struct Judge<'a> {
    state: &'a Repository,
    pub cohort: Cohort<'a>,
    verdicts: FxHashMap<([PolicyId; 2], Permissions), bool>,
    counts: FxHashMap<Vec<PolicyId>, usize>,
}

impl<'a> Judge<'a> {
    pub fn new(state: &'a Repository) -> Self {
        let (verdicts, counts) = Default::default();
        Self { state, cohort: Cohort::everyone(state), verdicts, counts }
    }

    fn holders(&self, policy: Option<&Policy>, permission: Permission) -> FixedBitSet {
        let mut holders = self.cohort.holders(policy, permission);
        if policy.is_some_and(|policy| policy.kind != Kind::ContentAdmin) {
            holders.difference_with(&self.cohort.administrators);
        }
        holders
    }

    /// Those who hold anything on the item, or are in its group.
    pub fn people(&self, item: &Item) -> FixedBitSet {
        let mut people =
            if let Topic::Group(group) = item.topic { self.cohort.members(group.into()) } else { FixedBitSet::new() };
        for policy in item.samples().map(|element| self.state.policy(element)) {
            Permission::ALL.into_iter().for_each(|permission| people.union_with(&self.holders(policy, permission)));
        }
        people
    }

    /// How many those are.
    pub fn count(&mut self, item: &Item) -> usize {
        let policies = Vec::from_iter(item.samples().map(|element| self.state.policy_id(element)));
        let known = self.counts.get(&policies).copied().filter(|_| !policies.is_empty());
        let count = known.unwrap_or_else(|| self.people(item).count_ones(..));
        self.counts.insert(policies, count);
        count
    }

    /// Whether everyone holds the same under both, and as long, of those of the permissions that the first one's kind has.
    fn is_same(&mut self, pair: [PolicyId; 2], permissions: Permissions) -> bool {
        if let Some(&known) = self.verdicts.get(&(pair, permissions)) {
            return known;
        }
        let [Some(one), Some(other)] = pair.map(|policy| self.state.policies.get(policy)) else { return false };
        let compared = permissions & one.kind.permissions();
        let terms =
            [one, other].map(|it| (it.acl.as_ref().map(|acl| acl.limited_to(compared)), it.restricted & compared));
        let is_same = terms[0] == terms[1]
            || !terms.iter().flat_map(|terms| &terms.0).any(|acl| acl.has_ends())
                && compared.iter().all(|it| self.holders(Some(one), it) == self.holders(Some(other), it));
        self.verdicts.insert((pair, permissions), is_same);
        is_same
    }
}
