//! Setting a review's items against a later state.

use rustc_hash::FxHashMap;

use super::routes::Trail;
use super::{Docket, Removal, Topic};
use crate::wire::reviews::{Proof, ProofOutcome};
use crate::{ElementId, PolicyId, Repository, Tenure, User, UserId};

/// A docket, and what has become of its items in a later state.
///
/// An item keeps its elements wherever they are moved, and takes in whatever has been created in them or moved there from
/// outside the review. Every account counts as active for good, since one that is reactivated has its access back.
pub struct Prover<'a> {
    pub(super) docket: &'a Docket,
    pub(super) present: Repository,
    /// By item.
    pub(super) reaches: Vec<Reach>,
}

/// The elements that an item has now.
#[derive(Clone, Default)]
pub(super) struct Reach {
    pub policies: Vec<PolicyId>,
    /// How many have each of those.
    pub uses: Vec<usize>,
    /// Those whose container is not the item's.
    pub tops: Vec<ElementId>,
    /// What lives in them, and is not the item's.
    pub holes: Vec<ElementId>,
}

impl<'a> Prover<'a> {
    /// It takes one pass over the elements of `present`, which has the same log as the docket's state.
    pub fn new(docket: &'a Docket, present: &Repository) -> Self {
        let mut prover =
            Self { docket, present: awake(present), reaches: vec![Reach::default(); docket.items().len()] };
        let mut slots: FxHashMap<(usize, PolicyId), usize> = FxHashMap::default();
        for (element, policy) in present.rows() {
            let (owner, above) = (prover.owner(element), present.parent(element).and_then(|it| prover.owner(it)));
            if let Some(above) = above.filter(|_| above != owner) {
                prover.reaches[above].holes.push(element);
            }
            let Some(item) = owner else { continue };
            let reach = &mut prover.reaches[item];
            let slot = *slots.entry((item, policy)).or_insert_with(|| {
                reach.policies.push(policy);
                reach.uses.push(0);
                reach.uses.len() - 1
            });
            reach.uses[slot] += 1;
            reach.tops.extend((above != owner).then_some(element));
        }
        prover
    }

    /// The item that has the element now.
    pub(super) fn owner(&self, element: ElementId) -> Option<usize> {
        let mut lineage = std::iter::once(element).chain(self.present.ancestors(element));
        lineage.find_map(|it| self.docket.covering(Topic::Place(it)))
    }

    /// Whether the person still holds anything on any of the item's elements, or is still in its group.
    pub fn outcome(&self, Removal { item, user, until }: Removal) -> ProofOutcome {
        let Some(subject) = self.present.subject(user) else { return ProofOutcome::Gone };
        let policies = || self.reaches[item].policies.iter().filter_map(|&policy| self.present.policies.get(policy));
        let topic = self.docket.items()[item].topic;
        let has_it = match topic {
            Topic::Place(_) => policies().any(|policy| !subject.holds(policy).is_empty()),
            Topic::Group(group) => self.present.directory.is_in(user, group),
        };
        let will_not = |until| {
            let timeline = self.present.timeline(user);
            match topic {
                Topic::Place(_) => {
                    let standing = timeline.standing(until);
                    policies().all(|policy| standing.holds(policy).is_empty())
                }
                Topic::Group(group) => timeline.leaves(group).is_some_and(|end| end <= until),
            }
        };
        match has_it {
            false => ProofOutcome::Gone,
            true if until.is_some_and(will_not) => ProofOutcome::Scheduled,
            true => ProofOutcome::Remains,
        }
    }

    /// The [`outcome`](Prover::outcome), with every route of someone who still has the access.
    pub fn proof(&self, removal: Removal) -> Proof {
        let outcome = self.outcome(removal);
        let trail = (outcome == ProofOutcome::Remains).then(|| self.trail(removal.item, removal.user));
        Proof { outcome, routes: trail.map(|trail| trail.in_words(&self.present.directory)).unwrap_or_default() }
    }

    pub(super) fn trail(&self, item: usize, user: UserId) -> Trail {
        Trail::new(&self.present, self.docket.items()[item].topic, &self.reaches[item].policies, user)
    }
}

/// The state with every account active, and none of them ending.
fn awake(state: &Repository) -> Repository {
    let mut awake = state.clone();
    for (id, user) in state.directory.users() {
        if !user.active {
            awake.directory.set_user(id, Some(User { active: true, ..user.clone() }));
        }
        if state.directory.account_end(id).is_some() {
            awake.directory.set_end(Tenure::Account(id), None);
        }
    }
    awake
}
