//! Dividing access into items. A stored review is read through this, so what it gives for a state must never change.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::Topic;
use super::routes::Trail;
use crate::decide::classes::Pair;
use crate::decide::cohort::Cohort;
use crate::state::order::{distinct, sort_by};
use crate::{
    ElementId, GroupId, Kind, Permission, Permissions, Policy, PolicyId, Repository, Timestamp, UserId, name_order,
};

/// The items of a review, with the state that they are of.
pub struct Docket {
    pub(super) state: Repository,
    items: Vec<Item>,
    /// By element, the position of its item.
    owners: Vec<Option<u32>>,
    groups: FxHashMap<GroupId, usize>,
}

/// A group; a container, with all inside it that has the same access; or the documents of such a container that have
/// one other ACL, as all do where a folder gives its new documents a publisher.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Item {
    /// What it is about.
    pub topic: Topic,
    /// How many elements it covers.
    pub elements: usize,
    /// How many people there are to decide on.
    pub lines: usize,
    /// Those of its elements. Two that give the same access may do so by different routes.
    pub(super) policies: Vec<PolicyId>,
}

impl Docket {
    /// The items for some places, each with all that it holds, in tree order; and then those for some groups.
    pub fn new(state: &Repository, places: &[ElementId], groups: &[GroupId]) -> Self {
        let (mut items, mut owners) = (Vec::<Item>::new(), vec![None; state.id_bound()]);
        let (places, mut judge) = (distinct(places.iter().copied()), Judge::new(state));
        let is_topmost = |&place: &ElementId| state.ancestors(place).all(|above| places.binary_search(&above).is_err());
        let mut alike: FxHashMap<(u32, PolicyId), u32> = FxHashMap::default();
        for element in places.iter().copied().filter(is_topmost).flat_map(|top| state.subtree(top)) {
            let policy = state.policy_id(element);
            let mut start = |judge: &mut Judge| {
                let (topic, lines) = (Topic::Place(element), judge.census(policy).anything);
                items.push(Item { topic, elements: 0, lines, policies: Vec::new() });
                items.len() as u32 - 1
            };
            let owner = match state.parent(element).and_then(|parent| Some((parent, owners[parent.index()]?))) {
                Some((parent, owner)) if judge.is_same((policy, state.policy_id(parent))) => owner,
                Some((_, owner)) if state.kind(element).is_some_and(|kind| !kind.is_container()) => {
                    *alike.entry((owner, policy)).or_insert_with(|| start(&mut judge))
                }
                _ => start(&mut judge),
            };
            owners[element.index()] = Some(owner);
            let item = &mut items[owner as usize];
            item.elements += 1;
            if let Err(position) = item.policies.binary_search(&policy) {
                item.policies.insert(position, policy);
            }
        }
        let mut positions = FxHashMap::default();
        for group in distinct(groups.iter().copied()).into_iter().filter(|&it| state.directory.contains(it.into())) {
            positions.insert(group, items.len());
            let lines = judge.cohort.members(group.into()).count_ones(..);
            items.push(Item { topic: Topic::Group(group), elements: 0, lines, policies: Vec::new() });
        }
        Self { state: state.clone(), items, owners, groups: positions }
    }

    /// The state that it was made from.
    pub fn state(&self) -> &Repository {
        &self.state
    }

    /// Every item, those that have nobody to decide on included. The methods here take an item by its position.
    pub fn items(&self) -> &[Item] {
        &self.items
    }

    /// The item that covers the element, or is about the group.
    pub fn covering(&self, topic: Topic) -> Option<usize> {
        match topic {
            Topic::Place(element) => self.owners.get(element.index())?.map(|owner| owner as usize),
            Topic::Group(group) => self.groups.get(&group).copied(),
        }
    }

    /// Those to decide on, in order of id: all who hold anything there except as administrators, or are in the group.
    pub fn people(&self, item: usize) -> Vec<UserId> {
        let cohort = Cohort::everyone(&self.state);
        let people = match self.items[item].topic {
            Topic::Place(element) => Judge::holders_of_anything(&cohort, self.state.policy(element)),
            Topic::Group(group) => cohort.members(group.into()),
        };
        self.by_id(cohort.list(&people))
    }

    /// Those who hold everything there as administrators, in order of id. They are decided on at `content-admin`.
    pub fn administrators(&self, item: usize) -> Vec<UserId> {
        match self.items[item].topic {
            Topic::Place(ElementId::CONTENT_ADMIN) | Topic::Group(_) => Vec::new(),
            Topic::Place(_) => self.by_id(self.state.administrators()),
        }
    }

    fn by_id(&self, mut users: Vec<UserId>) -> Vec<UserId> {
        let directory = &self.state.directory;
        sort_by(&mut users, |&a, &b| name_order(directory.id_of(a), directory.id_of(b)));
        users
    }

    /// Whether the user is one of the item's [`people`](Docket::people).
    pub fn has_line(&self, item: usize, user: UserId) -> bool {
        match self.items[item].topic {
            Topic::Place(element) => {
                !self.held(item, user).is_empty()
                    && (element == ElementId::CONTENT_ADMIN || !self.state.is_administrator(user))
            }
            Topic::Group(group) => self.state.directory.is_active(user) && self.state.directory.is_in(user, group),
        }
    }

    /// What the user holds on the item's first element. Unless they are an administrator, they hold the same on each
    /// of its others, as far as that one's kind has it.
    pub fn held(&self, item: usize, user: UserId) -> Permissions {
        match self.items[item].topic {
            Topic::Place(element) => self.state.permissions(user, element),
            Topic::Group(_) => Permissions::NONE,
        }
    }

    /// Whether the user has something there that they lacked in an earlier state.
    pub fn is_new(&self, item: usize, user: UserId, earlier: &Repository) -> bool {
        match self.items[item].topic {
            Topic::Place(element) => {
                // What has been created since is set against the folder that it was created in.
                let mut lineage = std::iter::once(element).chain(self.state.ancestors(element));
                let Some(old) = lineage.find(|&it| earlier.contains(it)) else { return true };
                let comparable = earlier.kind(old).map_or(Permissions::NONE, |kind| kind.permissions());
                let had = earlier.permissions(user, old);
                had.is_empty() || !((self.held(item, user) & comparable) - had).is_empty()
            }
            Topic::Group(group) => !(earlier.directory.is_active(user) && earlier.directory.is_in(user, group)),
        }
    }

    /// When the last of what the user has there ends by itself.
    pub fn until(&self, item: usize, user: UserId) -> Option<Timestamp> {
        match self.items[item].topic {
            Topic::Place(element) => {
                let ends = self.held(item, user).iter().map(|it| self.state.held_until(user, it, element));
                ends.collect::<Option<Vec<_>>>()?.into_iter().max()
            }
            Topic::Group(group) => self.state.timeline(user).leaves(group),
        }
    }

    /// Every way in which the user has it, in words.
    pub fn routes(&self, item: usize, user: UserId) -> Vec<String> {
        self.trail(item, user).in_words(&self.state.directory)
    }

    pub(super) fn trail(&self, item: usize, user: UserId) -> Trail {
        Trail::new(&self.state, self.items[item].topic, &self.items[item].policies, user)
    }
}

/// How many people hold each permission under a policy, and how many hold any. Administrators do not count.
#[derive(Clone, Copy)]
struct Census {
    each: [usize; Permission::ALL.len()],
    anything: usize,
}

/// Tells whether two policies give the same access, working each thing out once.
struct Judge<'a> {
    state: &'a Repository,
    cohort: Cohort<'a>,
    censuses: FxHashMap<PolicyId, Census>,
    verdicts: FxHashMap<Pair, bool>,
}

impl<'a> Judge<'a> {
    fn new(state: &'a Repository) -> Self {
        let (censuses, verdicts) = Default::default();
        Self { state, cohort: Cohort::everyone(state), censuses, verdicts }
    }

    fn holders(cohort: &Cohort, policy: Option<&Policy>, permission: Permission) -> FixedBitSet {
        let mut holders = cohort.holders(policy, permission);
        if policy.is_some_and(|policy| policy.kind != Kind::ContentAdmin) {
            holders.difference_with(&cohort.administrators);
        }
        holders
    }

    fn holders_of_anything(cohort: &Cohort, policy: Option<&Policy>) -> FixedBitSet {
        union(&Permission::ALL.map(|permission| Self::holders(cohort, policy, permission)))
    }

    fn census(&mut self, policy: PolicyId) -> Census {
        *self.censuses.entry(policy).or_insert_with(|| {
            let holders = Permission::ALL.map(|it| Self::holders(&self.cohort, self.state.policies.get(policy), it));
            Census { anything: union(&holders).count_ones(..), each: holders.map(|set| set.count_ones(..)) }
        })
    }

    /// Whether everyone holds under the first what they hold under the second, as far as its kind has it, and as long.
    fn is_same(&mut self, pair: Pair) -> bool {
        if let Some(&known) = self.verdicts.get(&pair) {
            return known;
        }
        let (Some(own), Some(container)) = (self.state.policies.get(pair.0), self.state.policies.get(pair.1)) else {
            return false;
        };
        let copy = container.copied_to(own.kind);
        // With no ACL, a document may give PUBLISH where its folder could not.
        let is_same = own.acl.is_some() && *own == copy
            || own.ends().is_empty() && copy.ends().is_empty() && {
                let (here, there) = (self.census(pair.0).each, self.census(pair.1).each);
                let holders = |policy, permission| Self::holders(&self.cohort, Some(policy), permission);
                let mut supported = own.kind.permissions().iter();
                supported.clone().all(|it| here[it.index()] == there[it.index()])
                    && supported.all(|it| holders(own, it) == holders(container, it))
            };
        self.verdicts.insert(pair, is_same);
        is_same
    }
}

fn union(sets: &[FixedBitSet]) -> FixedBitSet {
    sets.iter().fold(FixedBitSet::new(), |mut all, set| {
        all.union_with(set);
        all
    })
}
