//! Counting an impact, one pair of policies at a time.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::reach::Reach;
use super::{Class, Counts, Impact, PERMISSIONS, Pair, Side, Tally};
use crate::decide::cohort::Cohort;
use crate::{Permission, Permissions, Repository};

/// Pairs counted in one step: a few milliseconds' work when every user is within reach.
const STEP: usize = 32;

/// An [`Impact`] that is being counted.
pub struct Counting<'a> {
    before: &'a Repository,
    after: &'a Repository,
    was: Cohort<'a>,
    is: Cohort<'a>,
    /// The pairs still to count, each with its size and the permissions that can differ.
    pending: Vec<(Pair, usize, Permissions)>,
    total: usize,
    gains: Accumulator,
    losses: Accumulator,
    classes: FxHashMap<Pair, Class>,
}

impl<'a> Counting<'a> {
    pub(super) fn new(before: &'a Repository, after: &'a Repository) -> Self {
        let reach = Reach::new(before, after);
        let sizes = pair_sizes(before, after, reach.goes_beyond_policies());
        Self::among(before, after, reach, &sizes)
    }

    pub(super) fn among(
        before: &'a Repository,
        after: &'a Repository,
        mut reach: Reach,
        sizes: &[(Pair, usize)],
    ) -> Self {
        let mut pending = Vec::new();
        for &((old, new), size) in sizes {
            let permissions = reach.across(before.policies.get(old), after.policies.get(new));
            if !permissions.is_empty() {
                pending.push(((old, new), size, permissions));
            }
        }
        let users = reach.into_users();
        let (was, is) = (Cohort::new(before, &users), Cohort::new(after, &users));
        let (gains, losses, classes) = Default::default();
        Self { before, after, was, is, total: pending.len(), pending, gains, losses, classes }
    }

    /// Counts a little more. It gives the fraction done, or `None` once nothing is left.
    pub fn advance(&mut self) -> Option<f64> {
        for _ in 0..STEP {
            let (pair, size, permissions) = self.pending.pop()?;
            let mut people = Counts::default();
            for permission in permissions.iter() {
                let old = self.was.holders(self.before.policies.get(pair.0), permission);
                let new = self.is.holders(self.after.policies.get(pair.1), permission);
                if old != new {
                    people.gained[permission.index()] = self.gains.add(permission, size, new.clone(), &old);
                    people.lost[permission.index()] = self.losses.add(permission, size, old, &new);
                }
            }
            if people != Counts::default() {
                self.classes.insert(pair, Class { size, people });
            }
        }
        Some(1.0 - self.pending.len() as f64 / self.total as f64)
    }

    /// Counts whatever is left.
    pub fn finish(mut self) -> Impact {
        while self.advance().is_some() {}
        let (gains, losses) = (self.gains.finish(&self.is), self.losses.finish(&self.is));
        Impact { before: self.before.clone(), after: self.after.clone(), classes: self.classes, gains, losses }
    }
}

/// How many elements have each pair: every pair, or only those of two different policies.
pub(super) fn pair_sizes(before: &Repository, after: &Repository, every_pair: bool) -> Vec<(Pair, usize)> {
    let mut classes = before.unshared_classes(after, |_, _| ());
    if !every_pair {
        classes.retain(|class| before.is_changed(after, class));
        return classes.iter().map(|class| (class.pair, class.size)).collect();
    }
    // Whatever has not been seen to take another number has the same one on both sides.
    classes.retain(|class| class.pair.0 != class.pair.1);
    let mut renumbered = vec![0; before.policies.slots().len()];
    for class in &classes {
        renumbered[class.pair.0.index()] += class.size;
    }
    let same = before.policies().map(|(id, _, uses)| ((id, id), uses - renumbered[id.index()]));
    same.filter(|&(_, size)| size > 0).chain(classes.iter().map(|class| (class.pair, class.size))).collect()
}

/// Builds a [`Side`] one class at a time.
#[derive(Default)]
struct Accumulator {
    tallies: [Tally; PERMISSIONS],
    people: [FixedBitSet; PERMISSIONS],
}

impl Accumulator {
    /// Records that those in `with` but not `without` change on `size` elements, and says how many they are.
    fn add(&mut self, permission: Permission, size: usize, mut with: FixedBitSet, without: &FixedBitSet) -> usize {
        with.difference_with(without);
        if with.is_clear() {
            return 0;
        }
        let count = with.count_ones(..);
        let tally = &mut self.tallies[permission.index()];
        tally.elements += size;
        tally.pairs += count as u64 * size as u64;
        self.people[permission.index()].union_with(&with);
        count
    }

    fn finish(mut self, cohort: &Cohort) -> Side {
        let mut anyone = FixedBitSet::new();
        for (tally, people) in self.tallies.iter_mut().zip(&self.people) {
            tally.people = people.count_ones(..);
            anyone.union_with(people);
        }
        Side { tallies: self.tallies, people: cohort.list(&anyone) }
    }
}
