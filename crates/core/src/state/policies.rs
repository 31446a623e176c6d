//! The table of distinct policies, counted so that a policy no element uses frees its slot.

use std::hash::BuildHasher;
use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashMap};
use serde::{Deserialize, Serialize};

use crate::state::column::Column;
use crate::{Acl, Policy, Timestamp};

/// The number of a distinct policy within one state of a repository. Equal numbers mean equal policies.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct PolicyId(pub(crate) u32);

impl PolicyId {
    /// Marks a row that holds no element.
    pub(crate) const VACANT: Self = Self(0);

    /// The number as a position, for tables keyed by it.
    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

/// The index is split so that adding a policy to a shared table copies only a sliver of it.
const SHARDS: usize = 64;

#[derive(Clone, Debug)]
pub(crate) struct Policies {
    slots: Column<Option<Policy>>,
    uses: Column<u32>,
    /// The soonest end of each policy. It has no rows until one has an end.
    next_ends: Column<Option<Timestamp>>,
    index: Arc<[Arc<FxHashMap<Policy, PolicyId>>; SHARDS]>,
    free: Arc<Vec<PolicyId>>,
}

impl Default for Policies {
    fn default() -> Self {
        let index = Arc::new(std::array::from_fn(|_| Arc::default()));
        let (uses, next_ends, free) = Default::default();
        Self { slots: [None].into_iter().collect(), uses, next_ends, index, free }
    }
}

fn shard(policy: &Policy) -> usize {
    // The maps use the hash's lowest and highest bits themselves.
    (FxBuildHasher.hash_one(policy) >> 16) as usize % SHARDS
}

impl Policies {
    pub fn get(&self, id: PolicyId) -> Option<&Policy> {
        self.slots.get(id.index())?.as_ref()
    }

    pub fn uses(&self, id: PolicyId) -> usize {
        self.uses.value(id.index()) as usize
    }

    /// Every slot in order of id, vacant ones included.
    pub fn slots(&self) -> &Column<Option<Policy>> {
        &self.slots
    }

    pub fn iter(&self) -> impl Iterator<Item = (PolicyId, &Policy)> {
        self.slots.iter().enumerate().filter_map(|(slot, policy)| Some((PolicyId(slot as u32), policy.as_ref()?)))
    }

    /// Each policy that has an end, with its soonest.
    pub fn next_ends(&self) -> impl Iterator<Item = (PolicyId, Timestamp)> {
        self.next_ends.iter().enumerate().filter_map(|(slot, end)| Some((PolicyId(slot as u32), (*end)?)))
    }

    fn set_next_end(&mut self, id: PolicyId, end: Option<Timestamp>) {
        if self.next_ends.value(id.index()) != end {
            *self.next_ends.slot(id.index()) = end;
        }
    }

    /// Interns `policy` for `count` more elements.
    pub fn acquire(&mut self, policy: &Policy, count: usize) -> PolicyId {
        let shard = shard(policy);
        let id = self.index[shard].get(policy).copied().unwrap_or_else(|| {
            let policy = &self.sharing_entries(policy);
            let id = Arc::make_mut(&mut self.free).pop().unwrap_or(PolicyId(self.slots.len() as u32));
            *self.slots.slot(id.index()) = Some(policy.clone());
            self.set_next_end(id, policy.acl.as_ref().and_then(Acl::next_end));
            self.shard_mut(shard).insert(policy.clone(), id);
            id
        });
        *self.uses.slot(id.index()) += count as u32;
        id
    }

    /// The policy, with the very entries of one that differs only in having no ends. A check then reads no more memory
    /// for there being many ends.
    fn sharing_entries(&self, policy: &Policy) -> Policy {
        let untimed = (!policy.ends().is_empty()).then(|| policy.mapped(|acl| acl.clone().with_ends([])));
        let twin = untimed.and_then(|untimed| Some(self.index[shard(&untimed)].get_key_value(&untimed)?.0));
        twin.map_or_else(
            || policy.clone(),
            |twin| twin.mapped(|acl| acl.clone().with_ends(policy.ends().iter().copied())),
        )
    }

    fn shard_mut(&mut self, shard: usize) -> &mut FxHashMap<Policy, PolicyId> {
        Arc::make_mut(&mut Arc::make_mut(&mut self.index)[shard])
    }

    /// Notes that `count` elements no longer use the policy.
    pub fn release(&mut self, id: PolicyId, count: usize) {
        if id == PolicyId::VACANT {
            return;
        }
        let uses = self.uses.slot(id.index());
        *uses -= count as u32;
        if *uses == 0
            && let Some(policy) = self.slots.slot(id.index()).take()
        {
            self.shard_mut(shard(&policy)).remove(&policy);
            self.set_next_end(id, None);
            Arc::make_mut(&mut self.free).push(id);
        }
    }
}
