//! Exactly who gains and loses what between two states, worked out once for each distinct pair of policies.

mod counting;
pub(crate) mod gains;
pub(crate) mod outlook;
mod reach;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

pub use self::counting::Counting;
pub(crate) use self::reach::Reach;
use crate::decide::classes::Pair;
use crate::model::ends::NEVER;
use crate::state::order::distinct;
use crate::{ElementId, Permission, Permissions, Policy, Repository, UserId};

const PERMISSIONS: usize = Permission::ALL.len();

/// The size of one permission's gain or loss.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
pub struct Tally {
    /// Users for whom it changes on at least one element.
    pub people: usize,
    /// Elements on which it changes for at least one user.
    pub elements: usize,
    /// Pairs of a user and an element for which it changes.
    pub pairs: u64,
}

/// What one user gains and loses on one element.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
pub struct Shift {
    /// Held after and not before.
    pub gained: Permissions,
    /// Held before and not after.
    pub lost: Permissions,
}

impl Shift {
    /// `None` if nothing differs.
    pub fn between(before: Permissions, after: Permissions) -> Option<Self> {
        (before != after).then(|| Self { gained: after - before, lost: before - after })
    }
}

/// Gains and losses by [`Permission::index`]: of elements for one user, or of users for one element.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
pub struct Counts {
    /// How many gain each permission.
    pub gained: [usize; PERMISSIONS],
    /// How many lose each permission.
    pub lost: [usize; PERMISSIONS],
}

impl Counts {
    pub(crate) fn add(&mut self, shift: Shift, times: usize) {
        for (permissions, totals) in [(shift.gained, &mut self.gained), (shift.lost, &mut self.lost)] {
            permissions.iter().for_each(|permission| totals[permission.index()] += times);
        }
    }
}

/// The elements that share a pair, and so an outcome.
#[derive(Clone, Debug)]
struct Class {
    size: usize,
    people: Counts,
}

/// One direction of change, gains or losses.
#[derive(Clone, Debug, Default)]
struct Side {
    tallies: [Tally; PERMISSIONS],
    people: Vec<UserId>,
}

/// The difference in effective access between two states of one repository.
///
/// It counts without listing. The lists are produced on request, for one user or element at a time.
#[derive(Clone, Debug)]
pub struct Impact {
    before: Repository,
    after: Repository,
    /// Only the classes in which someone's access differs.
    classes: FxHashMap<Pair, Class>,
    gains: Side,
    losses: Side,
}

impl Impact {
    /// Compares two states whose ids mean the same things: one must descend from the other, or both from a third.
    pub fn between(before: &Repository, after: &Repository) -> Self {
        Self::counting(before, after).finish()
    }

    /// As [`Impact::between`], in steps, for a caller that has to stay responsive.
    pub fn counting<'a>(before: &'a Repository, after: &'a Repository) -> Counting<'a> {
        Counting::new(before, after)
    }

    /// As [`Impact::between`], counting only so many elements of each pair. Its lists of elements are not narrowed.
    pub(crate) fn among(before: &Repository, after: &Repository, sizes: &[(Pair, usize)]) -> Self {
        Counting::among(before, after, Reach::new(before, after), sizes).finish()
    }

    /// The earlier state.
    pub fn before(&self) -> &Repository {
        &self.before
    }

    /// The later state.
    pub fn after(&self) -> &Repository {
        &self.after
    }

    /// Whether nobody's access changes.
    pub fn is_empty(&self) -> bool {
        self.classes.is_empty()
    }

    /// How much of the permission is gained.
    pub fn gained(&self, permission: Permission) -> Tally {
        self.gains.tallies[permission.index()]
    }

    /// How much of the permission is lost.
    pub fn lost(&self, permission: Permission) -> Tally {
        self.losses.tallies[permission.index()]
    }

    /// Everyone who gains anything, in order of id.
    pub fn gainers(&self) -> &[UserId] {
        &self.gains.people
    }

    /// Everyone who loses anything, in order of id.
    pub fn losers(&self) -> &[UserId] {
        &self.losses.people
    }

    /// Everyone whose access changes, in order of id.
    pub fn people(&self) -> Vec<UserId> {
        distinct([self.gainers(), self.losers()].concat())
    }

    /// On how many elements anyone's access changes.
    pub fn element_count(&self) -> usize {
        self.classes.values().map(|class| class.size).sum()
    }

    /// The elements on which anyone's access changes, in order of id.
    pub fn elements(&self) -> Vec<ElementId> {
        self.rows().filter(|(_, pair)| self.classes.contains_key(pair)).map(|(id, _)| id).collect()
    }

    /// On how many elements the user gains and loses each permission.
    pub fn for_person(&self, user: UserId) -> Counts {
        let mut counts = Counts::default();
        for (pair, shift) in self.shifts(user) {
            counts.add(shift, self.classes[&pair].size);
        }
        counts
    }

    /// How many users gain and lose each permission on the element.
    pub fn for_element(&self, element: ElementId) -> Counts {
        let pair = (self.before.policy_id(element), self.after.policy_id(element));
        self.classes.get(&pair).map(|class| class.people).unwrap_or_default()
    }

    /// Each element on which the user's access changes, in order of id.
    pub fn elements_of(&self, user: UserId) -> Vec<(ElementId, Shift)> {
        let shifts: FxHashMap<Pair, Shift> = self.shifts(user).collect();
        self.rows().filter_map(|(id, pair)| Some((id, *shifts.get(&pair)?))).collect()
    }

    /// Each user whose access to the element changes, in order of id.
    pub fn people_on(&self, element: ElementId) -> Vec<(UserId, Shift)> {
        let shift =
            |user| Shift::between(self.before.permissions(user, element), self.after.permissions(user, element));
        self.people().into_iter().filter_map(|user| Some((user, shift(user)?))).collect()
    }

    /// Those who are administrators after and were not before.
    pub fn new_administrators(&self) -> Vec<UserId> {
        let mut administrators = self.after.administrators();
        administrators.retain(|&user| !self.before.is_administrator(user));
        administrators
    }

    /// How many existing elements start to offer some permission to everyone.
    pub fn opened_to_everyone(&self) -> usize {
        let offered = |state: &Repository, id| Some(offered_to_everyone(state, state.policies.get(id)?));
        let opens = |&(old, new): &Pair| {
            offered(&self.before, old).zip(offered(&self.after, new)).is_some_and(|(was, is)| !(is - was).is_empty())
        };
        // Those who join later gain even where nobody does today, so this looks beyond the classes.
        let every_pair = self.before.without_acl() != self.after.without_acl();
        let pairs = counting::pair_sizes(&self.before, &self.after, every_pair);
        pairs.into_iter().filter(|(pair, _)| opens(pair)).map(|(_, size)| size).sum()
    }

    /// Whether the same people gain and lose as much as in `other`, on the same elements.
    pub(crate) fn is_like(&self, other: &Self) -> bool {
        let same = |a: &Side, b: &Side| a.tallies == b.tallies && a.people == b.people;
        same(&self.gains, &other.gains) && same(&self.losses, &other.losses) && {
            let elements = self.elements();
            elements == other.elements() && elements.iter().all(|&id| self.for_element(id) == other.for_element(id))
        }
    }

    fn shifts(&self, user: UserId) -> impl Iterator<Item = (Pair, Shift)> {
        let [was, is] = [&self.before, &self.after].map(|state| {
            let subject = state.subject(user);
            move |id| subject.zip(state.policies.get(id)).map_or(Permissions::NONE, |(who, policy)| who.holds(policy))
        });
        self.classes.keys().filter_map(move |&pair| Some((pair, Shift::between(was(pair.0), is(pair.1))?)))
    }

    fn rows(&self) -> impl Iterator<Item = (ElementId, Pair)> {
        all_rows(&self.before, &self.after)
    }
}

/// What the policy gives to anyone who has no more particular entry.
fn offered_to_everyone(state: &Repository, policy: &Policy) -> Permissions {
    Permissions::ALL.iter().filter(|&it| gains::offered(state, policy, it) != NEVER).collect()
}

fn all_rows<'a>(before: &'a Repository, after: &'a Repository) -> impl Iterator<Item = (ElementId, Pair)> + 'a {
    let ids = (0..before.id_bound().max(after.id_bound())).map(ElementId::at);
    ids.map(|id| (id, (before.policy_id(id), after.policy_id(id))))
}
