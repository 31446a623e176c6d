//! What is created in a container or moved there, and has not simply taken that container's ACL.

use std::cell::OnceCell;

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::and_others;
use crate::Capability::Inspect;
use crate::decide::cohort::Cohort;
use crate::wording::{bare, list};
use crate::{Edit, ElementId, Permissions, Policy, PolicyId, Preview, Repository, Sight, Swap};

impl Preview {
    /// Those that are new or moved, or inside what is moved, and whose policy is not their container's copy.
    pub(super) fn arrivals(&self) -> impl Iterator<Item = ElementId> {
        let (after, mut differs) = (self.after(), FxHashMap::default());
        let placed = self.edits().iter().filter_map(|edit| {
            let &Edit::Place(id, _, Swap { before: ref old, after: Some(ref new) }) = edit else { return None };
            // What a new container holds has edits of its own.
            let reach = if old.is_some() { usize::MAX } else { 1 };
            old.as_ref().is_none_or(|old| old.parent != new.parent).then(|| after.subtree(id).take(reach))
        });
        placed.flatten().filter(move |&id| {
            let is_own = || after.copy_in_place_of(id).is_some_and(|copy| Some(&copy) != after.policy(id));
            *differs.entry((after.parent(id), after.policy_id(id))).or_insert_with(is_own)
        })
    }
}

impl Repository {
    /// What the element would have, had it been created where it is with no ACL of its own.
    pub(super) fn copy_in_place_of(&self, element: ElementId) -> Option<Policy> {
        Some(self.inherited(self.kind(element)?, self.parent(element)?))
    }
}

/// The arrivals under each watched folder, and whom they give more than a copy would.
pub(super) struct Arrivals<'a> {
    change: &'a Preview,
    under: FxHashMap<ElementId, Vec<ElementId>>,
    everyone: OnceCell<Cohort<'a>>,
    /// By container and policy.
    excesses: FxHashMap<(Option<ElementId>, PolicyId), (FixedBitSet, Permissions)>,
}

impl<'a> Arrivals<'a> {
    pub fn new(change: &'a Preview, watched: &FxHashSet<ElementId>) -> Self {
        let (before, mut under) = (change.before(), FxHashMap::<_, Vec<_>>::default());
        for element in change.arrivals() {
            let is_new_to = |&folder: &ElementId| !before.contains(element) || !before.is_within(element, folder);
            for folder in change.after().ancestors(element).filter(|folder| watched.contains(folder)).filter(is_new_to)
            {
                under.entry(folder).or_default().push(element);
            }
        }
        Self { change, under, everyone: OnceCell::new(), excesses: FxHashMap::default() }
    }

    /// A line about those under the folder that the watcher may inspect, with their containers, if any gives anyone more.
    pub fn account(&mut self, sight: &Sight, folder: ElementId) -> Option<String> {
        let (after, arrivals) = (self.change.after(), self.under.get(&folder)?);
        let everyone = self.everyone.get_or_init(|| Cohort::everyone(after));
        let (mut gainers, mut permissions, mut wider) = (FixedBitSet::new(), Permissions::NONE, Vec::new());
        let inspects = |id| sight.may_on(Inspect, id);
        for &element in arrivals.iter().filter(|&&id| inspects(id) && after.parent(id).is_some_and(inspects)) {
            let class = (after.parent(element), after.policy_id(element));
            let (users, given) = self.excesses.entry(class).or_insert_with(|| excess(after, everyone, element));
            if !given.is_empty() {
                gainers.union_with(users);
                permissions |= *given;
                wider.push(element);
            }
        }
        let places = and_others(bare(&sight.address(*wider.first()?)), wider.len(), "element");
        let (what, who) = (list(permissions.iter()), self.change.names(&everyone.list(&gainers)));
        Some(format!("New here, and giving {what} to {who} beyond what the folder gives: {places}"))
    }
}

/// Who holds more on the element than they would on a copy, and what.
fn excess(state: &Repository, everyone: &Cohort, element: ElementId) -> (FixedBitSet, Permissions) {
    let (copy, mut users) = (state.copy_in_place_of(element), FixedBitSet::new());
    let given = Permissions::ALL.iter().filter(|&permission| {
        let mut holders = everyone.holders(state.policy(element), permission);
        holders.difference_with(&everyone.holders(copy.as_ref(), permission));
        users.union_with(&holders);
        !holders.is_clear()
    });
    let given = given.collect();
    (users, given)
}
